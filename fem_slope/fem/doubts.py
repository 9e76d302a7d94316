"""What an engineer should be told about the strength that the finite elements gave the soil."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import present
from fem_slope.fem.boundary import Boundary
from fem_slope.fem.laws.strength import mean_strength
from fem_slope.fem.model import Model
from fem_slope.fem.solver.elements import PointState, add_internal_force
from fem_slope.fem.statics import Equilibrium, Statics
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import ConvergenceError
from fem_slope.support.units import G

# Tension below these shares of γH is usual behind a crest, and costs a few per cent of Fs.
AT_REST, AT_FAILURE = 0.07, 0.15
HELD_BY_TENSION = 0.9  # the share of Fs at which the slope is tried without its tension
BENDING = 0.002  # a material that takes up this share of a mechanism's work, elastically, is tried stiffer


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
    much = tension > usual * G * model.elasticity.density.mean() * case.section.height
    if not (much.any() and 0 < fs < math.inf):
        return []
    whole = mean_strength(case, model, HELD_BY_TENSION * fs)
    # A concrete wall may carry the most, but it is the soil beside it that would crack.
    worst = int((much * tension / (whole.now.cohesion + tension.max())).argmax())
    limits = np.where(free, 0.0, np.inf if whole.now.tensile is None else whole.now.tensile)
    cracked = replace(whole, now=whole.now._replace(tensile=limits)).copy()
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


def bending_doubts(case: Case, model: Model, force: Floats, failure: Equilibrium, fs: float) -> list[str]:
    """In a true collapse, what has not yielded stores no more energy. A wall that only bends far does."""
    stress, movement = failure.state.stress.reshape(len(model.points), -1), failure.last_movement
    for number in case.section.materials:
        own, resistance = model.point_material == number, np.zeros_like(force)
        if failure.state.plastic_strain[own].any():
            continue
        add_internal_force(model.elements, (stress * own[:, None]).ravel(), 1.0, resistance)
        if abs(resistance @ movement) <= BENDING * abs(force @ movement):
            continue
        name, material = list(case.materials.items())[number]
        key = (
            f"materials.{name}.{'shear_wave_velocity' if material.shear_wave_velocity else 'youngs_modulus'}"
        )
        stiff = model.with_moduli(model.elasticity.scaled(np.where(own[::3], 100.0, 1.0)))
        statics = Statics(stiff, Boundary.of(stiff, case.section))
        with suppress(ConvergenceError):
            if statics.settle(force, mean_strength(case, stiff, 1.03 * fs)).stands:
                return [
                    f"{name} does not yield, but bends so far that the slope was taken to have failed. Fs "
                    f"against collapse is higher: check {key}, or raise it."
                ]
    return []


def softening_doubts(case: Case) -> list[str]:
    return [
        f"materials.{name}.residual makes the answer depend on the mesh: strain gathers in a band one "
        "element thick, so a finer mesh softens sooner. Compare two values of mesh.size, and the residual "
        "strength alone."
        for name, material in present(case.materials, case.section).items()
        if material.residual is not None
    ]
