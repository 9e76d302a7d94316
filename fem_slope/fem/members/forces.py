"""The forces along each member, as results hold them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.members.embedding import HINGE, Embedded
from fem_slope.fem.members.spans import Spans
from fem_slope.ground.reinforcement import CAUSES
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
    available: float
    """The most that it can hold where the force has its peak."""
    limited_by: str

    @property
    def peak_moment(self) -> float | None:
        return None if self.moment is None else float(np.abs(self.moment).max())

    def summary(self) -> dict[str, Any]:
        names = "number", "peak", "available", "limited_by", "peak_moment"
        return {name: getattr(self, name) for name in names}


def forces_along(
    case: Case, members: Embedded, spans: list[Spans], force: Floats
) -> tuple[MemberForces, ...]:
    """From the `force` in each spring."""
    found = []
    for number, springs, ends, available, cause in spans:
        member, hinges = case.reinforcement[number], members.rows(number, HINGE)
        own, moment = member.each * force[springs], None
        if member.is_pile:
            moment = np.pad(member.each * force[hinges] * members.springs["share"][hinges], 1)
        size = np.abs(own) if member.is_pile else own.clip(0)
        # Of the places that share the peak, the weakest.
        at = int(np.where(size >= 0.999 * size.max(), available, np.inf).argmin())
        limit = float(member.each * available[at])
        found.append(
            MemberForces(number, np.append(0, ends), own, moment, float(size.max()), limit, CAUSES[cause[at]])
        )
    return tuple(found)
