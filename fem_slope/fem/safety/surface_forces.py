"""Resisting and driving forces on slip surfaces, from the stresses of a block of instants.

R = Σ (c + max(σ′ₙ, 0) tan φ) Δl and S = Σ τ Δl, with τ signed in the direction of sliding.
Stresses come as (instants, 4 × points), in single precision.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.fem.safety.pieces import COS_2THETA, SIGNED_LENGTH, SIN_2THETA, Pieces
from fem_slope.fem.solver.lanes import hot
from fem_slope.support.arrays import Floats, Ints

# A driving force below this share of the normal force is rounding, as under level ground.
NEGLIGIBLE = 1e-6
# Elastic stresses can pull soil apart, past the apex of its envelope. A surface through such soil has shear
# but no strength, and yet it is opening, not sliding. A search ranks it as if it had at least this
# multiple of the excess for its strength.
OPENING_COST = np.float32(5)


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


def by_element(stress: Floats, extra_rows: int = 0) -> Floats:
    """(elements, 9, instants): each point's mean stress, half difference and shear, with time innermost."""
    history = np.empty((stress.shape[1] // 12, 9 + extra_rows, len(stress)), dtype=np.float32)
    _transpose(stress, history)
    return history


@hot
def _transpose(stress: Floats, history: Floats) -> None:
    half = np.float32(0.5)
    for element in range(len(history)):
        for instant in range(len(stress)):
            for corner in range(3):
                first = 12 * element + 4 * corner
                history[element, corner, instant] = half * (
                    stress[instant, first] + stress[instant, first + 1]
                )
                history[element, 3 + corner, instant] = half * (
                    stress[instant, first] - stress[instant, first + 1]
                )
                history[element, 6 + corner, instant] = stress[instant, first + 3]


def scan(pieces: Pieces, cohesion: Floats, tan_friction: Floats, history: Floats) -> tuple[Floats, Floats]:
    """The forces whose ratio a search minimises, for every surface and instant of ``by_element``'s history.

    The resistance is raised where the surface is pulled open. Strengths are by element.
    """
    resisting, driving, opening = np.zeros((3, len(pieces.start) - 1, history.shape[2]), dtype=np.float32)
    _scan(pieces, cohesion, tan_friction, history, resisting, driving, opening)
    return np.maximum(resisting, OPENING_COST * opening), driving


@hot
def _scan(
    pieces: Pieces,
    cohesion: Floats,
    tan_friction: Floats,
    history: Floats,
    resisting: Floats,
    driving: Floats,
    opening: Floats,
) -> None:
    geometry = pieces.geometry
    for surface in range(len(resisting)):
        for piece in range(pieces.start[surface], pieces.start[surface + 1]):
            element = pieces.element[piece]
            stress = history[element]
            a, b, c = geometry[piece, 0], geometry[piece, 1], geometry[piece, 2]
            cosine, sine, length = (
                geometry[piece, COS_2THETA],
                geometry[piece, SIN_2THETA],
                geometry[piece, SIGNED_LENGTH],
            )
            adhesion, friction = (
                np.float32(abs(length) * cohesion[element]),
                np.float32(abs(length) * tan_friction[element]),
            )
            for now in range(history.shape[2]):
                mean = a * stress[0, now] + b * stress[1, now] + c * stress[2, now]
                half = a * stress[3, now] + b * stress[4, now] + c * stress[5, now]
                shear = a * stress[6, now] + b * stress[7, now] + c * stress[8, now]
                normal = half * cosine + shear * sine - mean
                rubbing = friction * normal
                resisting[surface, now] += adhesion + (rubbing if rubbing > 0 else np.float32(0))
                excess = -(adhesion + rubbing)
                opening[surface, now] += excess if excess > 0 else np.float32(0)
                driving[surface, now] += length * (shear * cosine - half * sine)
