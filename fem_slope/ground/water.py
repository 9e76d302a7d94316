"""The pressure of water in the soil and on it, in kPa. `along` is measured from the left of a strip."""

from typing import Any

from fem_slope.ground.properties import RU, Properties
from fem_slope.support.compiled import INNER, kernel


@kernel(inline="always", **INNER)
def table_level(strip: Any, along: float) -> float:
    return strip.table + strip.table_slope * along


@kernel(inline="always", **INNER)
def hydrostatic_pressure(strip: Any, along: float, y: float) -> float:
    """Below the water table: in the soil, or ponded on it."""
    return strip.water_weight * max(table_level(strip, along) - y, 0.0)


@kernel(inline="always", **INNER)
def pore_pressure(soil: Properties, material: int, from_table: float, overburden: float) -> float:
    return from_table + soil.uniform[material, RU] * overburden


@kernel(**INNER)
def wall_thrust(strip: Any, level: float, low: float, high: float, about: float) -> tuple[float, float]:
    """Of water that stands to `level` against a wall from `low` to `high`, and its moment about a height."""
    deep, shallow = max(level - low, 0.0), max(level - max(high, low), 0.0)
    thrust = 0.5 * (deep**2 - shallow**2)
    moment = thrust * (level - about) - (deep**3 - shallow**3) / 3.0
    return strip.water_weight * thrust, strip.water_weight * moment
