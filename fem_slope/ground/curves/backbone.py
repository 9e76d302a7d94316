"""The backbone of hysteretic soil, as Iwan's parts: springs side by side, each of which slips at a strain.

Stresses here are over Gmax, so a backbone starts with a slope of 1.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.case.curves import CurveTable
from fem_slope.case.materials import Material
from fem_slope.ground.curves.places import Curve
from fem_slope.ground.curves.tables import STRAINS, Points
from fem_slope.support.arrays import Floats

# The corners of a formula, over the strain that halves its modulus. Chords sag, so the corners lie a
# little above the curve, and the backbone then stays within 1.5 % of a hyperbola.
CORNERS, LIFT = np.array([0.0047, 0.044, 0.15, 0.35, 0.65, 1.2, 2.25, 4.6, 10, 24, 60]), 1.014
# Those of a published table: its own points, and some between them where it bends most.
TABLE_CORNERS = np.sort([*STRAINS[1:], 1.78e-4, 5.62e-4, 1.78e-3])
FAILURE_STRAIN = 0.05  # at which a named curve is bent to meet the strength
KEPT_TO = 0.001  # the strain up to which it is never bent, since tests fix it there
LEAST_RISE = 0.3  # of its tail, in strengths for each failure strain: confinement may raise the strength


class Parts(NamedTuple):
    """(places, parts). The shares of Gmax sum to 1."""

    slip_strain: Floats
    share: Floats

    def stress(self, strain: Floats) -> Floats:
        """At one strain for each place, or at many for a single place."""
        return (self.share * np.minimum(self.slip_strain, strain[:, None])).sum(axis=1)


def parts_of(material: Material, curve: Curve, strength: Floats) -> Parts:
    """For places of one material, with the shear strength over Gmax at each."""
    if isinstance(material.curves, CurveTable):
        return Parts(*(np.tile(each, (len(strength), 1)) for each in table_parts(material.curves)))
    if isinstance(curve, Points):
        strain, lift = np.outer(TABLE_CORNERS, np.ones(len(strength))), 1.0
    else:
        strain, lift = np.outer(CORNERS, curve.half_strain), LIFT
    stress = strain * np.minimum(lift * curve.modulus(strain), 1)
    stress[0] = strain[0]
    strain, stress = strain.T, stress.T
    slopes = _concave_slopes(strain, stress)
    # From where its tangent points at the strength, the backbone follows that tangent, and on past it.
    stress = np.cumsum(slopes * np.diff(strain, prepend=0), axis=1)
    ahead = np.where(strain < FAILURE_STRAIN / 2, FAILURE_STRAIN - strain, np.nan)
    aimed = np.nanmin((strength[:, None] - stress) / ahead, axis=1)
    steepest = np.where(strain - np.diff(strain, prepend=0) < KEPT_TO, slopes, 1).min(axis=1)
    tail = np.minimum(np.maximum(aimed, LEAST_RISE * strength / FAILURE_STRAIN), steepest)[:, None]
    slopes = np.hstack([np.maximum(slopes, tail), tail])
    return Parts(np.pad(strain, ((0, 0), (0, 1)), constant_values=1e30), -np.diff(slopes, append=0))


def table_parts(table: CurveTable) -> Parts:
    """Straight between the points and flat after the last; across a dip, from point to higher point."""
    strain, modulus = np.array(table.strain), np.array(table.modulus)
    if modulus[0] < 1:
        strain, modulus = np.r_[0.1 * modulus[0] * strain[0], strain], np.r_[1, modulus]
    share = -np.diff(_concave_slopes(strain[None], (strain * modulus)[None])[0], append=0)
    return Parts(strain[None, share > 1e-12], share[None, share > 1e-12])


def _concave_slopes(strain: Floats, stress: Floats) -> Floats:
    """Up to each point, of the lowest line that never steepens, never falls, and passes under no point."""
    slopes = np.empty_like(strain)
    last = reached = 0 * strain[:, :1]
    for point in range(strain.shape[1]):
        slopes[:, point] = ((stress[:, point:] - reached) / (strain[:, point:] - last)).max(axis=1).clip(0)
        reached, last = reached + slopes[:, [point]] * (strain[:, [point]] - last), strain[:, [point]]
    return np.minimum.accumulate(slopes, axis=1)
