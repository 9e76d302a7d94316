"""What each member gives a solved mass, and what an engineer should be told of that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.reinforcement import Member, listed
from fem_slope.ground.reinforcement import CAUSES
from fem_slope.lem.face import Face
from fem_slope.slip.surface import SlipSurface

SHORT_SOCKET = 0.25  # of a pile's length, behind the surface
CLOSE = 2.0  # diameters between centres


@dataclass(frozen=True)
class MemberForce:
    """One member's part in a limit-equilibrium solution."""

    number: int
    """Its place in the case's reinforcement."""
    force: float = 0.0
    """The most that it holds at the cut, in kN for each metre of slope."""
    applied: float = 0.0
    """That, or for a passive member that divided by Fs."""
    limited_by: str | None = None
    """None if it does not act on this mass."""
    distance: float | None = None
    """From its head to the cut, in m."""


def member_forces(face: Face, mobilised: float) -> tuple[MemberForce, ...]:
    """Of every member, on the surface that this face has just solved."""
    found = [MemberForce(number) for number in range(len(face.case.reinforcement))]
    members, restraints = (
        face.problem.members[["number", "passive"]].tolist(),
        face.problem.restraints[["force", "distance", "cause"]].tolist(),
    )
    for (number, passive), (force, distance, cause) in zip(members, restraints, strict=True):
        if cause >= 0:
            applied = force * mobilised if passive else force
            found[number] = MemberForce(number, force, applied, CAUSES[cause], distance)
    return tuple(found)


def restraint_doubts(
    case: Case, surface: SlipSurface, forces: Sequence[MemberForce], others: Sequence[MemberForce] = ()
) -> Iterator[str]:
    """`others` are the forces on the other critical surfaces."""
    members = case.reinforcement
    idle = [each.number for each in forces if each.limited_by is None and not members[each.number].is_idle]
    crossed = [n for n in idle if _holds_the_tip(surface, members[n], case.section.reach)]
    if crossed:
        yield (
            f"The sliding mass holds the tip of {listed(crossed)} and not its head, so it gets no force "
            "from it. If the head is the end that is held fast, swap head and tip."
        )
    unused = sorted(set(idle) - set(crossed) - {each.number for each in others if each.limited_by})
    if idle and not any(each.limited_by for each in forces):
        yield (
            f"The critical surface passes by all of {listed(idle)}, so more capacity would not raise Fs. "
            "Lengthen or move the members; or if a facing holds the ground between their heads, set "
            "surface.min_depth."
        )
    elif unused:
        yield (
            f"No critical surface cuts {listed(unused)}, which so adds nothing to Fs; check its length and "
            "place."
        )
    piles = [
        (each, members[each.number]) for each in forces if members[each.number].is_pile and each.distance
    ]
    if short := [e.number for e, pile in piles if (e.distance or 0) > (1 - SHORT_SOCKET) * pile.length]:
        yield (
            f"Under a quarter of {listed(short)} lies behind the surface. Slices do not ask whether the "
            "ground there can hold a pile, so Fs may be too high: lengthen it, or compare ssrm."
        )
    flowing = [(each.number, pile) for each, pile in piles if each.limited_by == "soil flow"]
    if close := [number for number, pile in flowing if pile.each < CLOSE * (pile.diameter or 0)]:
        yield (
            f"{listed(close)} stands under {CLOSE:g} diameters apart, where Ito and Matsui's pressure grows "
            "without bound. Give its shear_capacity and moment_capacity."
        )


def _holds_the_tip(surface: SlipSurface, member: Member, reach: float) -> bool:
    """Whether a mass holds a member's tip, and not its head."""
    x, y = np.array([member.head, member.tip]).T
    head, tip = y - np.interp(x, surface.points[:, 0], surface.points[:, 1], left=np.inf, right=np.inf)
    return bool(head < -reach and tip > reach)
