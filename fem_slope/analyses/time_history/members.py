"""What is kept of the forces in the members."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.members.embedding import HINGE, Embedded
from fem_slope.fem.members.forces import MemberForces, forces_along
from fem_slope.fem.members.spans import spans_of
from fem_slope.support.arrays import Floats
from fem_slope.support.frozen import Frozen


@dataclass(frozen=True, eq=False)
class MemberHistory(Frozen):
    """Of one member, in kN and kN·m; of a geogrid, for each metre."""

    force: Floats
    """At each step: the greatest tension in a bar, or the greatest shear in a pile."""
    moment: Floats | None
    """At each step: the greatest in a pile."""
    greatest: MemberForces
    """Along the member: the most that each place has carried; in a pile, either way."""

    def summary(self, time: Floats) -> dict[str, Any]:
        steps = {"at_rest": 0, "final": -1}
        return (
            self.greatest.summary()
            | {name: float(self.force[step]) for name, step in steps.items()}
            | {"peak_time": float(time[self.force.argmax()])}
        )


class MemberRecorder:
    def __init__(self, case: Case, members: Embedded, most: Floats, steps: int) -> None:
        """`most` is what each spring can carry, whether or not this response holds it to that."""
        self._case, self._members, self._spans = case, members, spans_of(case, members, most)
        self._piles = [each.number for each in self._spans if case.reinforcement[each.number].is_pile]
        groups = [each.springs for each in self._spans] + [members.rows(each, HINGE) for each in self._piles]
        self._rows, self._first = np.concatenate(groups), np.cumsum([0, *map(len, groups[:-1])])
        springs = members.springs[self._rows]
        spacing = np.array([each.each for each in case.reinforcement])[springs["number"]]
        self._scale = spacing * np.where(springs["role"] == HINGE, springs["share"], 1.0)
        self._mirror = -1.0 * np.isin(springs["number"], self._piles)
        self._history = np.zeros((steps, len(groups)))
        self._low, self._high = np.full(len(most), np.inf), np.full(len(most), -np.inf)

    def record(self, step: int, force: Floats) -> None:
        own = force[self._rows] * self._scale
        self._history[step] = np.maximum.reduceat(np.maximum(own, self._mirror * own), self._first)
        np.minimum(self._low, force, out=self._low)
        np.maximum(self._high, force, out=self._high)

    def histories(self) -> tuple[MemberHistory, ...]:
        either_way = np.isin(self._members.springs["number"], self._piles)
        extreme = np.where(either_way, np.maximum(-self._low, self._high), self._high)
        moments = dict(zip(self._piles, self._history.T[len(self._spans) :], strict=True))
        return tuple(
            MemberHistory(force.copy(), moments.get(each.number), each)
            for force, each in zip(
                self._history.T, forces_along(self._case, self._members, self._spans, extreme), strict=False
            )
        )
