"""What every analysis says of a case before it solves anything."""

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import present
from fem_slope.ground.frame import Frame
from fem_slope.ground.points import conditions_at
from fem_slope.ground.seepage.doubts import seepage_doubts
from fem_slope.ground.strips import lay_strips
from fem_slope.ground.wet_doubts import idle_doubts

NOTICED = 1.0  # kPa; a table drawn by eye along the ground stays under it


def case_doubts(case: Case) -> list[str]:
    return [*case.warnings(), *seepage_doubts(case), *idle_doubts(case), *_lifted(case)]


def _may_float(case: Case) -> bool:
    """A table that is shared also ponds, so alone it lifts only soil that is lighter than water."""
    soils = present(case.materials, case.section).values()
    if case.seepage or any(soil.water_table for soil in soils):
        return True
    water = case.water_line
    return water is not None and any(
        soil.mean(key) * (1 - soil.mean("ru")) < water.unit_weight
        for soil in soils
        for key in ["unit_weight" if soil.saturated_unit_weight is None else "saturated_unit_weight"]
    )


def _lifted(case: Case) -> list[str]:
    """Where pore pressure passes the weight above it. That is worst at a corner of a layer."""
    if not _may_float(case):
        return []
    frame = Frame(case, "left")
    strips, layers = lay_strips(frame)
    strip = strips[np.repeat(np.arange(len(strips)), strips["stop"] - strips["first"])]
    along = np.outer([0.001, 0.999], strip["right"] - strip["left"])
    bottom, ground = (
        layers["bottom"] + layers["slope"] * along,
        strip["ground"] + strip["ground_slope"] * along,
    )
    top = np.where(np.arange(len(layers)) == strip["first"], ground, np.roll(bottom, 1, axis=1))
    y = np.array([0.999 * top + 0.001 * bottom, 0.001 * top + 0.999 * bottom]) + frame.origin[1]
    x = np.broadcast_to(strip["left"] + along + frame.origin[0], y.shape)
    found, notes = conditions_at(case, x, y), []
    for number, (name, soil) in enumerate(case.materials.items()):
        excess = np.where(layers["material"] == number, -found.vertical_stress, 0)
        worst = np.unravel_index(excess.argmax(), excess.shape)
        feels_it = soil.drainage == "drained" or soil.undrained_ratio is not None
        if excess[worst] > NOTICED and feels_it and not soil.impenetrable:
            remedy = "Check that the unit weights are total, not buoyant, and any ru."
            if case.seepage:
                remedy = "Check the permeabilities, and that seepage.heads covers the bed of each pond."
            if soil.water_table:
                remedy = "Check its water_table, which makes no pond: give open water under [water]."
            notes.append(
                f"The pore pressure in materials.{name} passes the weight above it, by {excess[worst]:.3g} "
                f"kPa at ({x[worst]:.1f}, {y[worst]:.1f}). The ground would heave there, and has no "
                f"friction. {remedy}"
            )
    return notes
