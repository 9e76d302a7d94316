"""The backbone of each element, from its curves and from its strength at rest."""

import numpy as np

from fem_slope.fem.laws.iwan import GROUP, Backbone
from fem_slope.fem.model import Model
from fem_slope.fem.solver.elements import PointState, Strength
from fem_slope.ground.curves.backbone import parts_of
from fem_slope.ground.curves.places import PlacedCurves
from fem_slope.support.arrays import Floats


def shear_strength(strength: Strength, gravity: PointState) -> Floats:
    """Of each element in simple shear, in kPa."""
    vertical = np.maximum(-gravity.stress[1::4], 0)
    at_points = strength.cohesion * strength.cos_friction + vertical * strength.sin_friction
    return at_points.reshape(-1, 3).mean(axis=1)


def backbone_of(curves: PlacedCurves, model: Model, strength: Strength, gravity: PointState) -> Backbone:
    """Only the shares depend on the strength, so the samples of a batch have the rest in common."""
    modulus = model.elements.shear_modulus
    relative = shear_strength(strength, gravity) / modulus
    owners, limits, shares = [model.mesh.material[:0]], [modulus[:0]], [modulus[:0]]
    for material, elements, curve in curves.at(np.arange(len(modulus))).each():
        strain, share = parts_of(material, curve, relative[elements])
        spare = (0, 0), (0, -share.shape[1] % GROUP)
        strain, share = np.pad(strain, spare, "edge"), np.pad(share, spare)
        owners.append(np.repeat(elements, share.shape[1]))
        limits.append((strain * modulus[elements, None]).ravel())
        shares.append(share.ravel())
    order = np.argsort(owner := np.concatenate(owners), kind="stable")
    start = np.searchsorted(owner[order], np.arange(len(modulus) + 1))
    return Backbone(start, np.concatenate(limits)[order], np.concatenate(shares)[order])
