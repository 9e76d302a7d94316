"""The forces that the finite elements found in the members."""

from collections.abc import Iterator, Sequence
from functools import partial

from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.case.model import Case
from fem_slope.fem.members.forces import MemberForces
from fem_slope.report.content import Chapter, Picture, Table, number
from fem_slope.report.figures.history import plastic_response
from fem_slope.report.figures.members import draw_along, draw_through_time
from fem_slope.report.pages.members import IN_ELEMENTS, label

SPENT = 0.99
MEASURE = (
    "The force is a bar's greatest tension or a pile's greatest shear, for one member or a metre of geogrid."
)
IN_FS = (
    "Fs(t) counts the most that each member could hold where the surface cuts it: as a load if it is active, "
    "and divided by Fs if it is passive."
)
REDUCED = "The limits of a passive member are divided by the factor too, and those of an active one are not."


def at_failure(case: Case, forces: Sequence[MemberForces]) -> Iterator[Chapter]:
    if forces:
        rows = [[label(case, each.number), *_peak_cells(each)] for each in forces]
        caption = f"At the greatest factor at which the slope stands. {MEASURE}"
        table = Table(["Member", "Force (kN)", "Used (%)", "Limited by", "Moment (kN·m)"], rows, caption)
        picture = Picture("members", "The forces along the members.", partial(draw_along, case, forces), 3.0)
        yield Chapter("Members", [f"{IN_ELEMENTS} {REDUCED}", table, picture])


def _peak_cells(forces: MemberForces) -> list[str]:
    return [
        number(forces.peak, 1),
        number(100 * forces.used, 0),
        forces.limited_by,
        number(forces.peak_moment, 1),
    ]


def member_findings(result: TimeHistory) -> Iterator[str]:
    shown = plastic_response(result)
    forces = [each.greatest for each in result.responses[shown].members]
    if forces:
        worst = max(forces, key=lambda each: each.used)
        spent = sum(each.used >= SPENT for each in forces)
        yield (
            f"In the {shown} response {spent} of {len(forces)} members reach their limit. The most used is "
            f"{label(result.case, worst.number)}, at {worst.used:.0%} ({worst.limited_by}), with a peak of "
            f"{number(worst.peak, 0)} kN." + " They are taken to yield without breaking." * bool(spent)
        )


def member_chapters(result: TimeHistory) -> Iterator[Chapter]:
    case, shown = result.case, plastic_response(result)
    if not (members := (response := result.responses[shown]).members):
        return
    rows = [
        [label(case, each.greatest.number), name, number(each.force[0], 1), number(each.force[-1], 1)]
        + [number(own.time[each.force.argmax()], 2), *_peak_cells(each.greatest)]
        for name, own in result.responses.items()
        for each in own.members
    ]
    header = [
        "Member",
        "Response",
        "At rest (kN)",
        "Final (kN)",
        "Peak at (s)",
        "Peak (kN)",
        "Used (%)",
    ]
    height = 2.8 + 1.8 * any(each.moment is not None for each in members)
    greatest = [each.greatest for each in members]
    yield Chapter(
        "Members",
        [
            f"{IN_ELEMENTS} {IN_FS}",
            Picture(
                "member-forces",
                f"The members in the {shown} response.",
                partial(draw_through_time, case, response),
                height,
            ),
            Picture(
                "members", "The most that each place has carried.", partial(draw_along, case, greatest), 3.0
            ),
            Table(
                [*header, "Limited by", "Peak moment (kN·m)"],
                rows,
                f"{MEASURE} In a linear response nothing yields.",
            ),
        ],
    )
