"""What an engineer should be told about the curves of a case that is to be shaken."""

from collections.abc import Iterator

import numpy as np

from fem_slope.case.curves import CurveTable
from fem_slope.case.model import Case
from fem_slope.case.section import present
from fem_slope.case.settings import SOFTENING, DynamicsSettings
from fem_slope.ground.curves.backbone import FAILURE_STRAIN, table_parts
from fem_slope.ground.curves.tables import PLASTICITY, Points, tabulated
from fem_slope.ground.spots import Spots

FAR = 2.0  # a ratio of strengths, or of moduli
SHORT = 0.85  # of the strength: a hysteretic table that ends below this lets the slope slide too soon
ASTRAY, LATE_START = 0.02, 0.9


def curve_doubts(case: Case) -> Iterator[str]:
    soils, settings = present(case.materials, case.section), case.dynamics
    usual = DynamicsSettings.model_fields["damping_ratio"].default
    if settings.damping_ratio != usual and all(each.has_own_damping for each in soils.values()):
        yield (
            "dynamics.damping_ratio has no effect, since every material has damping of its own, by its "
            "curves or its damping_ratio; remove it, or set the materials' damping_ratio."
        )
    if not settings.softens:
        return
    if not any(each.curves for each in soils.values()):
        names = " and ".join(each for each in settings.models if each in SOFTENING)
        yield (
            f"No material has curves, so nothing softens before it yields in the {names} response; "
            'add curves = "darendeli", or others, to the soils.'
        )
    if (rock := settings.half_space) is not None and rock not in soils and case.materials[rock].curves:
        yield f"materials.{rock}.curves has no effect, since the half-space stays linear; remove it."
    for name, soil in soils.items():
        if isinstance(soil.curves, CurveTable):
            yield from _table_doubts(f"materials.{name}.curves", soil.curves, settings)
        if soil.curves == "vucetic-dobry" and (soil.plasticity_index or 0) > PLASTICITY[-1]:
            yield (
                f"materials.{name}.plasticity_index is past the last of Vucetic and Dobry's curves, so that "
                f"for {PLASTICITY[-1]} is used; give a table of your own."
            )
        if soil.curves and not soil.impenetrable:
            yield from _strength_doubts(case, name)


def _table_doubts(key: str, table: CurveTable, settings: DynamicsSettings) -> Iterator[str]:
    if table.modulus[0] < LATE_START:
        yield (
            f"{key} starts at a modulus of {table.modulus[0]:g}, so weak shaking never meets the given "
            "stiffness; begin the table at a strain small enough for a modulus of 1."
        )
    if table.damping is None and "equivalent-linear" in settings.models:
        yield (
            f"{key} has no damping, so the equivalent-linear response estimates it from the loops of the "
            "modulus curve, by Darendeli's rule; add the measured damping to the table."
        )
    strain = np.array(table.strain)
    between, parts = np.sqrt(strain[1:] * strain[:-1]), table_parts(table)
    sag = tabulated(table).modulus(between) * between / parts.stress(between)
    if sag.max() > FAR:
        yield (
            f"{key} has too few points near a strain of {between[sag.argmax()]:.2g}: equivalent-linear soil "
            f"is {sag.max():.1f} times as stiff there as hysteretic soil, by the way that each joins them. "
            "Give three points or more for each tenfold rise in strain."
        )
    excess = parts.stress(strain) / (strain * table.modulus) - 1
    if "hysteretic" in settings.models and excess.max() > ASTRAY:
        yield (
            f"The stress of {key}, strain × modulus, dips near a strain of {strain[excess.argmax()]:g}. "
            f"Hysteretic soil cannot follow that, and is {excess.max():.0%} stiffer there; smooth the table."
        )


def implied_strength(spot: Spots) -> float:
    """In kPa: the greatest stress of a table, or a formula's at failure."""
    ((_, _, curve),) = spot.curves.each()
    strain = np.array(curve.table.strain if isinstance(curve, Points) else [FAILURE_STRAIN])
    return float(spot.elasticity.shear_modulus[0] * (strain * curve.modulus(strain)).max())


def _strength_doubts(case: Case, name: str) -> Iterator[str]:
    spot = Spots.of(case, list(case.materials).index(name)).middle()
    implied, strength = implied_strength(spot), float(spot.strength[0])
    hysteretic = "hysteretic" in case.dynamics.models
    limits = hysteretic and isinstance(case.materials[name].curves, CurveTable)
    if implied > FAR * strength:
        effect = (
            "Hysteretic soil leaves the curve abruptly at its strength"
            if hysteretic
            else "Equivalent-linear soil will carry more than it can"
        )
        remedy = "Check the stiffness and the strength"
    elif limits and implied < SHORT * strength:
        effect = "Hysteretic soil fails at the lower figure, while Fs is reckoned on the higher"
        remedy = "Extend the table until it meets the strength"
    elif implied < strength / FAR:
        effect = (
            "Hysteretic soil is bent far above the curve to meet it"
            if hysteretic
            else "Equivalent-linear soil will be too soft under strong shaking"
        )
        remedy = "Check the stiffness and the strength, or give a table of curves"
    else:
        return
    yield (
        f"materials.{name}.curves implies a shear strength of {implied:,.0f} kPa at the material's middle "
        f"depth, where its strength is {strength:,.0f} kPa. {effect}. {remedy}."
    )
