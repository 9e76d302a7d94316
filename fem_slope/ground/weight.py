"""The weight of the soil above a point."""

from typing import Any, NamedTuple

from fem_slope.ground.properties import UNIT_WEIGHT, WET_GAIN, Properties
from fem_slope.ground.water import table_level
from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel


class Overburden(NamedTuple):
    stress: float
    lift: float
    """The stress times the height of its centre above the point."""
    layer: int
    """The layer that holds the point."""
    layer_top: float
    """The highest top of that body of soil, straight above."""


@kernel(forceinline=True, **LEAN)
def overburden(
    strip: Any, layers: Structs, soil: Properties, along: float, top: float, y: float, level: float
) -> Overburden:
    """Weigh the soil from `top` down to `y`. The layer is the one at `level`, or on a boundary that above."""
    stress = lift = 0.0
    index = strip.first
    for index in range(strip.first, strip.stop):
        layer = layers[index]
        bottom = layer.bottom + layer.slope * along
        low = max(bottom, y)
        if top > low:
            share = soil.uniform[layer.material, UNIT_WEIGHT] * (top - low)
            stress += share
            lift += share * (0.5 * (top + low) - y)
            gain = soil.uniform[layer.material, WET_GAIN]
            if soil.kinds is not None and gain != 0.0:
                wet = min(max(table_level(layer, along), low), top)
                stress += gain * (wet - low)
                lift += gain * (wet - low) * (0.5 * (wet + low) - y)
        if bottom <= level or index == strip.stop - 1:
            break
        top = bottom
    if soil.kinds is not None:
        top += layers[index].cover + layers[index].cover_slope * along
    return Overburden(stress, lift, index, top)


@kernel(**LEAN)
def weighs_the_same(first: Properties, second: Properties) -> bool:
    same = True
    for material in range(len(first.uniform)):
        for column in (UNIT_WEIGHT, WET_GAIN):
            same &= first.uniform[material, column] == second.uniform[material, column]
    return same
