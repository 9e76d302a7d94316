"""The members and line loads of a case, and the forces in them, in words and tables."""

from collections.abc import Iterator, Sequence

from fem_slope.case.model import Case
from fem_slope.case.reinforcement import OF_ELEMENTS
from fem_slope.lem.restraints import MemberForce
from fem_slope.report.content import Table, number
from fem_slope.report.pages.ground import value_text

ACTIONS = {
    False: "An active member's force is applied whole, as a load.",
    True: "A passive member's force is divided by Fs, as the soil's strength is.",
}
DIRECTIONS = {"axial": "toward the tip", "tangent": "up the slip surface", "normal": "square to the pile"}
IN_ELEMENTS = (
    "The members are tied to the mesh by springs that yield. They are put in once the ground has settled "
    "elastically under its own weight, and before any load. They have no mass and no damping."
)


def label(case: Case, place: int) -> str:
    return f"{case.reinforcement[place].kind} {place}"


def member_inputs(case: Case, elements: bool = True) -> Iterator[Table | str]:
    """Slices need no `elements`."""
    members = case.reinforcement
    meanings = {
        key: each
        for member in members
        for key, each in member.meanings()
        if elements or key not in OF_ELEMENTS
    }
    if members:
        header = [f"{each.label} ({each.unit})" for each in meanings.values()]
        rows = [
            [
                label(case, place),
                _point(member.head),
                _point(member.tip),
                *(value_text(member, key) for key in meanings),
            ]
            for place, member in enumerate(members)
        ]
        caption = "The members, counted from 0." + " A geogrid's figures are for each metre." * any(
            each.kind == "geogrid" for each in members
        )
        yield Table(["Member", "Head", "Tip", *header], rows, caption)
    if case.line_loads:
        rows = [[_point(load.at), *(f"{each:g}" for each in load.force)] for load in case.line_loads]
        yield Table(
            ["Line load at", "To the right (kN/m)", "Upward (kN/m)"], rows, "These are never factored."
        )


def _point(point: Sequence[float]) -> str:
    return f"({point[0]:z.2f}, {point[1]:z.2f})"


def conventions(case: Case) -> Iterator[str]:
    """Of the members in limit equilibrium."""
    members = case.reinforcement
    if members:
        ways = dict.fromkeys(DIRECTIONS[each.chosen_direction] for each in members)
        actions = [ACTIONS[passive] for passive in sorted({each.is_passive for each in members})]
        yield " ".join([*actions, f"It acts where the surface cuts the member, {' or '.join(ways)}."])


def force_table(case: Case, forces: Sequence[MemberForce]) -> Table:
    rows = []
    for each in forces:
        member = case.reinforcement[each.number]
        convention = f"{'passive' if member.is_passive else 'active'}, {member.chosen_direction}"
        values = number(each.force * member.each, 1), number(each.force, 1), number(each.applied, 1)
        limit = each.limited_by or ("no capacity" if member.is_idle else "does not act")
        rows.append([label(case, each.number), convention, number(each.distance, 2), *values, limit])
    header = [
        "Member",
        "Convention",
        "Cut at (m)",
        "Each (kN)",
        "Force (kN/m)",
        "Applied (kN/m)",
        "Limited by",
    ]
    return Table(header, rows, "The cut is measured from the head.")
