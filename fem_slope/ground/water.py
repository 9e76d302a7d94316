"""The pressure of water in the soil and on it, in kPa. `along` is measured from the left of a strip."""

from typing import Any

from fem_slope.ground.properties import RU, Properties
from fem_slope.mesh.field import MeshField, holder, value_in
from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel


@kernel(forceinline=True, **LEAN)
def table_level(owner: Any, along: float) -> float:
    """Of a strip's open water, or of the water in a layer."""
    return owner.table + owner.table_slope * along


@kernel(forceinline=True, **LEAN)
def table_pressure(owner: Any, along: float, y: float) -> float:
    return owner.water_weight * max(table_level(owner, along) - y, 0.0)


@kernel(forceinline=True, **LEAN)
def water_pressure(strip: Any, layer: Any, seepage: MeshField, x: float, y: float) -> float:
    """In the soil, before any ru. `seepage` has the pressure head, or is empty."""
    if seepage.grid.columns == 0 or layer.own_table:
        return table_pressure(layer, x - strip.left, y)
    head = value_in(seepage, holder(seepage, x, y), 0, x, y)
    return strip.water_weight * head if head > 0.0 else 0.0


@kernel(forceinline=True, **LEAN)
def open_level(strip: Any, along: float, lowered: int) -> float:
    """Of a strip's open water, before a drawdown or after it."""
    return strip.low_table + strip.low_slope * along if lowered else table_level(strip, along)


@kernel(forceinline=True, **LEAN)
def surface_pressure(strip: Any, along: float, ground: float, level: float) -> float:
    """Of the loads, and of a pond at `level`."""
    return strip.load + strip.load_slope * along + strip.water_weight * max(level - ground, 0.0)


@kernel(forceinline=True, **LEAN)
def pore_pressure(soil: Properties, material: int, from_table: float, overburden: float) -> float:
    return from_table + soil.uniform[material, RU] * overburden


@kernel(forceinline=True, **LEAN)
def drained(kinds: Structs | None, material: int) -> float:
    """The share of the pore pressure that acts: none in an undrained material, which is in total stress."""
    if kinds is None:
        return 1.0
    return kinds[material].drained


@kernel(**LEAN)
def wall_thrust(strip: Any, level: float, low: float, high: float, about: float) -> tuple[float, float]:
    """Of water that stands to `level` against a wall from `low` to `high`, and its moment about a height."""
    deep, shallow = max(level - low, 0.0), max(level - max(high, low), 0.0)
    thrust = 0.5 * (deep**2 - shallow**2)
    moment = thrust * (level - about) - (deep**3 - shallow**3) / 3.0
    return strip.water_weight * thrust, strip.water_weight * moment
