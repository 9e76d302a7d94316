"""What an engineer should be told about the strength that the finite elements gave the soil."""

import math

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.laws.strength import PointStrength, mean_strength
from fem_slope.fem.solver.elements import PointState
from fem_slope.fem.statics import Statics
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError
from fem_slope.support.units import G

# Tension below these shares of γH is usual behind a crest, and costs a few per cent of Fs.
AT_REST, AT_FAILURE = 0.07, 0.15
HELD_BY_TENSION = 0.9  # the share of Fs at which the slope is tried without its tension


def tension_doubts(
    case: Case, statics: Statics, force: Floats, state: PointState, fs: float, usual: float
) -> list[str]:
    """Warn if soil with no tensile strength of its own is in much tension, and the slope needs it."""
    model, soils = statics.model, list(case.materials.values())
    free = np.array([each.tensile_strength is None and not each.impenetrable for each in soils])[
        model.point_material
    ]
    xx, yy, zz, xy = state.stress.reshape(-1, 4).T
    tension = free * np.maximum((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy), zz)
    height, worst = case.section.relief or float(np.ptp(case.section.outline[:, 1])), int(tension.argmax())
    if tension[worst] <= usual * G * model.density.mean() * height or not 0 < fs < math.inf:
        return []
    whole = mean_strength(case, model, HELD_BY_TENSION * fs)
    limits = np.where(free, 0.0, np.inf if whole.now.tensile is None else whole.now.tensile)
    cracked = PointStrength(whole.now._replace(tensile=limits), whole.changing).copy()
    try:
        if statics.settle(force, cracked).stands or not statics.settle(force, whole).stands:
            return []
        effect = "Without it, Fs is lower by more than a tenth"
    except ConvergenceError:
        effect = "Without it, Fs may be much lower"
    name, (x, y) = list(case.materials)[model.point_material[worst]], model.points[worst]
    return [
        f"{name} is left in {tension[worst]:.0f} kPa of tension near ({x:z.1f}, {y:z.1f}). {effect}. Give "
        f"materials.{name}.tensile_strength: 0 suits soil, which cracks."
    ]


def softening_doubts(case: Case) -> list[str]:
    present = [list(case.materials.items())[number] for number in case.section.materials]
    return [
        f"materials.{name}.residual makes the answer depend on the mesh: strain gathers in a band one "
        "element thick, so a finer mesh softens sooner. Compare two values of mesh.size, and the residual "
        "strength alone."
        for name, material in present
        if material.residual is not None
    ]
