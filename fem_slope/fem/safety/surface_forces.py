"""Resisting and driving forces on slip surfaces, from the stresses of a block of instants.

R = Σ (c + max(σ′ₙ, 0) tan φ) Δl and S = Σ τ Δl, with τ signed in the direction of sliding.
Stresses come as (instants, 4 × points), in single precision.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.fem.safety.pieces import COS_2THETA, SIGNED_LENGTH, SIN_2THETA, Pieces
from fem_slope.fem.solver.lanes import (
    WIDTH,
    Value,
    aligned,
    hot,
    inlined,
    larger,
    load,
    prefetch,
    smaller,
    store,
    zero_like,
)
from fem_slope.support.arrays import Floats, Ints

# A driving force below this share of the normal force is rounding, as under level ground.
NEGLIGIBLE = 1e-6
# Elastic stresses can pull soil apart, past the apex of its envelope. A surface through such soil has shear
# but no strength, and yet it is opening, not sliding. A search ranks it as if it had at least this
# multiple of the excess for its strength.
OPENING_COST = np.float32(5)
GROUP = 2 * WIDTH  # the instants in one vector, in single precision


class Instants(NamedTuple):
    """A row for each, in single precision."""

    stress: Floats
    plastic_strain: Floats
    """It has no columns unless some soil softens."""
    excess: Floats = np.zeros((1, 0), np.float32)
    """ru. It has no columns unless some soil liquefies."""
    shaken: bool = False
    """Whether soil has its seismic strength."""
    springs: Floats = np.zeros((1, 0), np.float32)
    """The force in each of the members' springs."""


class Resultants(NamedTuple):
    """A row for each surface or instant. R is linear in each material's c and tan φ, with these weights."""

    length: Floats  # (rows, materials)
    normal: Floats  # (rows, materials)
    driving: Floats


def safety(resisting: Floats, driving: Floats) -> Floats:
    """Fs, unbounded where nothing drives."""
    return np.divide(resisting, driving, out=np.full(driving.shape, np.inf), where=driving > 0)


def resultants(
    pieces: Pieces, material: Ints, materials: int, stress: Floats, surfaces: Ints, instants: Ints
) -> Resultants:
    """On each of ``surfaces`` at the matching one of ``instants``."""
    totals = Resultants(
        np.zeros((len(surfaces), materials)), np.zeros((len(surfaces), materials)), np.zeros(len(surfaces))
    )
    _sum_resultants(pieces, material, stress, surfaces, instants, totals)
    return totals


@hot
def _sum_resultants(
    pieces: Pieces, material: Ints, stress: Floats, surfaces: Ints, instants: Ints, totals: Resultants
) -> None:
    geometry = pieces.geometry
    for row in range(len(surfaces)):
        instant, driving, scale = instants[row], 0.0, 0.0
        for piece in range(pieces.start[surfaces[row]], pieces.start[surfaces[row] + 1]):
            element = pieces.element[piece]
            xx = yy = xy = 0.0
            for corner in range(3):
                first, weight = 12 * element + 4 * corner, np.float64(geometry[piece, corner])
                xx += weight * stress[instant, first]
                yy += weight * stress[instant, first + 1]
                xy += weight * stress[instant, first + 3]
            cosine, sine, length = (
                geometry[piece, COS_2THETA],
                geometry[piece, SIN_2THETA],
                geometry[piece, SIGNED_LENGTH],
            )
            normal = 0.5 * (xx - yy) * cosine + xy * sine - 0.5 * (xx + yy)
            totals.length[row, material[element]] += abs(length)
            totals.normal[row, material[element]] += abs(length) * max(normal, 0.0)
            driving += length * (xy * cosine - 0.5 * (xx - yy) * sine)
            scale += abs(length * normal)
        totals.driving[row] = driving if abs(driving) > NEGLIGIBLE * scale else 0.0


def by_element(stress: Floats, extra_rows: int = 0, together: int = GROUP) -> Floats:
    """(groups, elements, 9, instants of a group): each point's mean stress, half difference and shear.

    A group is one vector, and is small enough to stay in the processor's cache while it is searched.
    Instants that do not make whole groups go one by one.
    """
    together = 1 if len(stress) % together else together
    history = aligned((len(stress) // together, stress.shape[1] // 12, 9 + extra_rows, together), np.float32)
    _transpose(stress.ravel(), history.shape[1], 9 + extra_rows, together, history.ravel())
    return history


@hot
def _transpose(stress: Floats, elements: int, rows: int, together: int, history: Floats) -> None:
    for group in range(len(history) // (elements * rows * together)):
        for element in range(elements):
            for now in range(together):
                source = 12 * ((group * together + now) * elements + element)
                target = (group * elements + element) * rows * together + now
                prefetch(stress, source + 12 * 4)  # too many streams for a processor to follow
                for corner in range(3):
                    xx, yy = load(stress, source + 4 * corner), load(stress, source + 4 * corner + 1)
                    store(history, target + corner * together, np.float32(0.5) * (xx + yy))
                    store(history, target + (3 + corner) * together, np.float32(0.5) * (xx - yy))
                    store(history, target + (6 + corner) * together, load(stress, source + 4 * corner + 3))


def scan(pieces: Pieces, cohesion: Floats, tan_friction: Floats, history: Floats) -> tuple[Floats, Floats]:
    """The forces whose ratio a search minimises, for every surface and instant of ``by_element``'s history.

    The resistance is raised where the surface is pulled open. Strengths are by element, in single precision.
    """
    groups, together, surfaces = len(history), history.shape[3], len(pieces.start) - 1
    forces, lanes = np.empty((2, surfaces, groups * together), np.float32), (GROUP,) * (together > 1)
    _scan(pieces, cohesion, tan_friction, groups, *(each.reshape(-1, *lanes) for each in (history, *forces)))
    return forces[0], forces[1]


@hot
def _scan(
    pieces: Pieces,
    cohesion: Floats,
    tan_friction: Floats,
    groups: int,
    history: Floats,
    resisting: Floats,
    driving: Floats,
) -> None:
    for group in range(groups):
        for surface in range(len(pieces.start) - 1):
            holding = opening = sliding = zero_like(history)
            for piece in range(load(pieces.start, surface), load(pieces.start, surface + 1)):
                element, geometry = load(pieces.element, piece), pieces.geometry[np.uint64(piece)]
                row = 9 * (group * len(cohesion) + element)
                mean = _interpolated(geometry, history, row)
                half = _interpolated(geometry, history, row + 3)
                shear = _interpolated(geometry, history, row + 6)
                cosine, sine, length = geometry[COS_2THETA], geometry[SIN_2THETA], geometry[SIGNED_LENGTH]
                rubbing = load(tan_friction, element) * (half * cosine + shear * sine - mean)
                holding += abs(length) * (load(cohesion, element) + larger(rubbing, 0.0))
                opening -= abs(length) * smaller(load(cohesion, element) + rubbing, 0.0)
                sliding += length * (shear * cosine - half * sine)
            store(resisting, groups * surface + group, larger(holding, OPENING_COST * opening))
            store(driving, groups * surface + group, sliding)


@inlined
def _interpolated(weights: Floats, history: Floats, row: int) -> Value:
    first, second, third = load(history, row), load(history, row + 1), load(history, row + 2)
    return weights[0] * first + weights[1] * second + weights[2] * third
