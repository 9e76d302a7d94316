"""A member as its spans between stations: the force in each, and the most that could cross it."""

from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.members import embedding as role
from fem_slope.fem.members.embedding import Embedded
from fem_slope.ground import reinforcement as cause
from fem_slope.support.arrays import Floats, Ints


class Spans(NamedTuple):
    """Of one member, from its head. The force is a bar's tension or a pile's shear, for a metre of slope."""

    number: int
    springs: Ints
    ends: Floats
    """The distance to the far end of each."""
    available: Floats
    cause: Ints
    """What limits it."""
    moment: float
    """The most that a pile can carry."""
    by_lever: Floats
    """The force that gives that moment at the span, on the lever arm that slices assume."""


def spans_of(case: Case, members: Embedded, most: Floats) -> list[Spans]:
    """`most` is the limit of each spring."""
    found, springs = [], members.springs
    for number, member in cause.acting(case).items():
        rows = members.rows(number, *([role.SHEAR] if member.is_pile else [role.AXIAL, role.FREE]))
        rows = rows[np.argsort(springs["distance"][rows])]
        ties = members.rows(number, role.SIDE if member.is_pile else role.SHAFT)
        middles = springs["distance"][rows]
        arms = middles[:, None] - springs["distance"][ties]
        before, behind = (np.where(side, most[ties], 0).sum(axis=1) for side in (arms > 0, arms < 0))
        moment, arm = np.inf, middles / 3
        if member.is_pile:
            if member.diameter:
                arm = (arms.clip(0) @ most[ties]) / np.maximum(before, 1e-30)
            hinge = members.rows(number, role.HINGE)[0]
            moment = most[hinge] * springs["share"][hinge]
            limits = {cause.SHEAR: most[rows], cause.SOIL_FLOW: np.minimum(before, behind)}
        else:
            head = most[members.rows(number, role.HEAD, role.FREE)[0]]
            limits = {
                cause.CAPACITY: most[rows[-1]] + 0 * middles,
                cause.BOND: behind,
                cause.HEAD: head + before,
            }
        table = np.array(list(limits.values()))
        ends = middles + springs["share"][rows] / 2
        found.append(
            Spans(
                number,
                rows,
                ends,
                table.min(axis=0),
                np.array(list(limits))[table.argmin(axis=0)],
                moment,
                moment / np.maximum(arm, 1e-9),
            )
        )
    return found
