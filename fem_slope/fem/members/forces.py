"""The forces along each member, as results hold them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.members.embedding import HINGE, Embedded
from fem_slope.fem.members.spans import Spans
from fem_slope.ground.reinforcement import CAUSES, MOMENT
from fem_slope.support.arrays import Floats
from fem_slope.support.frozen import Frozen


@dataclass(frozen=True, eq=False)
class MemberForces(Frozen):
    """Of one member, in kN and kN·m; of a geogrid, for each metre."""

    number: int
    """Its place in the case's reinforcement."""
    distance: Floats
    """From the head to each station, in m."""
    force: Floats
    """Between each two stations: a bar's tension, or a pile's shear."""
    moment: Floats | None
    """At each station of a pile."""
    peak: float
    used: float
    """The peak as a share of what that place can hold; or a pile's moment, if that is nearer its limit."""
    limited_by: str

    @property
    def peak_moment(self) -> float | None:
        return None if self.moment is None else float(np.abs(self.moment).max())

    def summary(self) -> dict[str, Any]:
        names = "number", "peak", "used", "limited_by", "peak_moment"
        return {name: getattr(self, name) for name in names}


def forces_along(
    case: Case, members: Embedded, spans: list[Spans], force: Floats
) -> tuple[MemberForces, ...]:
    """From the `force` in each spring."""
    found = []
    for number, springs, ends, available, cause, most_moment, _ in spans:
        member, hinges = case.reinforcement[number], members.rows(number, HINGE)
        own, moment = member.each * force[springs], None
        if member.is_pile:
            moment = np.pad(member.each * force[hinges] * members.springs["share"][hinges], 1)
        size = np.abs(own) if member.is_pile else own.clip(0)
        # Of the places that share the peak, the weakest.
        at = int(np.where(size >= 0.999 * size.max(), available, np.inf).argmin())
        shares = {CAUSES[cause[at]]: size.max() / max(member.each * available[at], 1e-9)}
        if moment is not None and most_moment < np.inf:
            shares[CAUSES[MOMENT]] = np.abs(moment).max() / max(member.each * most_moment, 1e-9)
        limited_by = max(shares, key=shares.__getitem__)
        found.append(
            MemberForces(
                number,
                np.append(0, ends),
                own,
                moment,
                float(size.max()),
                float(shares[limited_by]),
                limited_by,
            )
        )
    return tuple(found)
