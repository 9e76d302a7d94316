"""What an engineer should be told about water that is shaken or drawn down."""

import math
from collections.abc import Iterator

import numpy as np

from fem_slope.case.materials import Material
from fem_slope.case.model import Case
from fem_slope.case.section import present
from fem_slope.ground.groundwater import seeping
from fem_slope.ground.points import conditions_at, is_wet
from fem_slope.ground.spots import spread_through
from fem_slope.motion.shaking import Shaking

STRONG = 0.1  # g
ARTESIAN = 0.05  # of the section's height
# Sand has no more cohesion (kPa) or plasticity than this, and no less friction or permeability (m/s).
SAND_COHESION, SAND_PLASTICITY, SAND_FRICTION, SAND_PERMEABILITY = 5.0, 7.0, math.tan(math.radians(26)), 1e-7


def _saturated(case: Case) -> dict[str, Material]:
    """The materials of which some part is."""
    if not is_wet(case):
        return {}
    points = np.array([spread_through(case.section.strips, each) for each in case.section.materials])
    wet = conditions_at(case, points[..., 0], points[..., 1]).saturated.max(axis=1)
    return dict(
        each for each, kept in zip(present(case.materials, case.section).items(), wet, strict=True) if kept
    )


def _drawdown_doubts(case: Case, soils: dict[str, Material]) -> Iterator[str]:
    if not any(each.undrained_envelope for each in soils.values()):
        yield (
            "No material has an undrained_envelope, so all drain as fast as the water falls and the drawdown "
            "is not rapid. Give one to each soil that is less permeable than about 1e-6 m/s."
        )
    for name in (name for name, each in soils.items() if each.water_table):
        yield (
            f"materials.{name}.water_table does not fall in the drawdown, though the pond does. Remove it if "
            "that soil's water comes from the pool."
        )
    if case.seepage:
        flow, table, _ = seeping(case)
        x = flow.mesh.points[:, 0]
        level = np.interp(x, *table.T)
        rise = np.where(
            level > np.interp(x, *case.section.ground.T) + case.section.tolerance, flow.head - level, 0
        )
        if rise.max() > ARTESIAN * case.section.height:
            yield (
                f"Under the pond the head is up to {rise.max():.2g} m above it, near x = "
                f"{x[rise.argmax()]:z.1f}. The drawdown lowers that head with the pond, though its source "
                "may not fall. Solve the seepage at the low pool too, without [drawdown]."
            )


def idle_doubts(case: Case) -> Iterator[str]:
    soils = present(case.materials, case.section)
    yield from _drawdown_doubts(case, soils) if case.drawdown else ()
    changing = [name for name, each in soils.items() if each.changes_when_shaken]
    for name in sorted(set(changing) - set(_saturated(case))) if changing else ():
        keys = " and ".join(key for key in ("seismic_strength", "liquefaction") if getattr(soils[name], key))
        yield f"None of materials.{name} is below the water, so its {keys} can do nothing; check the water."


def sand_doubts(case: Case, shaking: Shaking) -> Iterator[str]:
    if np.abs(shaking.horizontal).max() < STRONG:
        return
    sands = [
        name
        for name, each in _saturated(case).items()
        if _is_sand(each) and (case.has_table or each.water_table)
    ]
    if sands:
        yield (
            f"Saturated soil with little cohesion may liquefy under this shaking, yet it keeps its drained "
            f"strength in {', '.join(sands)}. Give each liquefaction = {{ n1_60cs = … }}, however dense "
            "it is, or a seismic_strength if it is clay."
        )


def _is_sand(soil: Material) -> bool:
    return (
        not soil.changes_when_shaken
        and soil.drainage == "drained"
        and soil.tan_friction >= SAND_FRICTION
        and soil.mean("cohesion") <= SAND_COHESION
        and (soil.plasticity_index or 0) <= SAND_PLASTICITY
        and max(soil.permeabilities or [1]) >= SAND_PERMEABILITY
    )


def shaken_water_doubts(case: Case, shaking: Shaking) -> Iterator[str]:
    """Of the finite elements."""
    yield from sand_doubts(case, shaking)
    if case.dynamics.pore_water == "undrained":
        for name in (name for name, each in _saturated(case).items() if each.dilation_angle):
            yield (
                f"Undrained, materials.{name} gains suction and strength without limit as it dilates, so it "
                "may move far too little. Set its dilation_angle to 0."
            )
    elif shaking.vertical.any() and _saturated(case):
        yield (
            "Wet ground is shaken vertically while its water stays static, so the soil's skeleton carries "
            'all of the inertia, and Fs swings too far. Set dynamics.pore_water = "undrained".'
        )
