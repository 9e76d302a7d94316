"""The forces that the soil puts on each slice, and the strength of its base.

The methods know only straight lines of strength. A curve is given to them as its tangent at each base's
normal stress, and the method is repeated until those stresses settle: Newton's iteration, slice by slice.
"""

import math
from typing import Any

import numpy as np

from fem_slope.ground.properties import Properties
from fem_slope.ground.strength.asking import SITE, line_at, own_line
from fem_slope.ground.strength.line import AT_REST, SHAKEN, Line, Place, shear_on
from fem_slope.ground.water import drained, pore_pressure
from fem_slope.lem.layout import Settings
from fem_slope.support.arrays import Structs
from fem_slope.support.compiled import LEAN, kernel

SETTLED = 1e-6  # the gap between the tangents and their curves, as a share of the strength
MAX_PASSES = 40


@kernel(**LEAN)
def _place(piece: Any, soil: Properties, settings: Settings, normal: float, loading: float) -> Place:
    overburden = piece.weight / piece.width
    water = pore_pressure(soil, piece.material, piece.water_pressure, overburden)
    inclination = settings.sign * math.asin(piece.sin) if soil.kinds[piece.material].bedded else 0.0
    vertical = overburden + piece.down / piece.width - water
    if loading == SHAKEN and (settings.stages or not (settings.shaken and water > 0.0)):
        loading = AT_REST
    excess = 1.0 if loading == SHAKEN and settings.liquefied else 0.0
    return Place(
        piece.y + settings.datum, piece.below_top, vertical, 0.0, inclination, normal, loading, excess
    )


@kernel(**LEAN)
def line_under(piece: Any, soil: Properties, settings: Settings, normal: float, loading: float) -> Line:
    """`SHAKEN` holds only if the settings say so, below the water, and not in a drawdown."""
    return line_at(soil, piece.material, piece.zone, _place(piece, soil, settings, normal, loading))


@kernel(forceinline=True, **LEAN)
def _line(piece: Any, soil: Properties, settings: Settings, normal: float) -> Line:
    return line_under(piece, soil, settings, normal, SHAKEN)


@kernel(**LEAN)
def strength_beside(piece: Any, soil: Properties, settings: Settings) -> tuple[Line, float]:
    """Of the soil at a base, under its vertical effective stress; and that stress."""
    vertical = max(_place(piece, soil, settings, 0.0, AT_REST).vertical_stress, 0.0)
    if math.isnan(piece.given_cohesion):
        return _line(piece, soil, settings, vertical), vertical
    return Line(piece.given_cohesion, piece.given_friction), vertical


@kernel(forceinline=True, **LEAN)
def _give(piece: Any, line: Line) -> None:
    piece.cohesion, piece.friction = line.cohesion * piece.length, line.tan_friction
    # Pore pressure that lifts a slice takes its strength away, but cannot make it negative.
    if piece.cohesion * piece.cos + (piece.vertical - piece.active_vertical) * piece.friction < 0.0:
        piece.cohesion = piece.friction = 0.0


@kernel(**LEAN)
def apply_soil(slices: Structs, soil: Properties, settings: Settings, kh: float, kv: float) -> bool:
    """Gather the known forces on each slice and the strength of its base. Say whether any is curved."""
    for piece in slices:
        pressure = pore_pressure(soil, piece.material, piece.water_pressure, piece.weight / piece.width)
        pressure *= drained(soil.kinds, piece.material)
        piece.pore_force = pressure * piece.length
        piece.vertical = piece.weight * (1.0 + kv) + piece.down - piece.pore_force * piece.cos
        piece.horizontal = piece.weight * kh + piece.push + piece.pore_force * piece.sin
        piece.moment = piece.lift * kh + piece.couple
        if piece.held:
            piece.vertical += piece.active_vertical
            piece.horizontal += piece.active_horizontal
            piece.moment += piece.active_moment
        _give(piece, own_line(soil, piece.zone))
    return _apply_models(slices, soil, soil.kinds, settings)


@kernel(**LEAN)
def _apply_models(slices: Structs, soil: Properties, kinds: Structs | None, settings: Settings) -> bool:
    if kinds is None:
        return False
    curved = 0
    for piece in slices:
        if not math.isnan(piece.given_cohesion):
            _give(piece, Line(piece.given_cohesion, piece.given_friction))
        elif kinds[piece.material].models:
            # The normal stress if half of tan φ = 1 were mobilised.
            normal = piece.vertical / piece.width / max(1.0 + 0.5 * piece.sin / piece.cos, 0.5)
            _give(piece, _line(piece, soil, settings, normal))
            curved |= kinds[piece.material].curved
    return curved > 0


@kernel(**LEAN)
def follow_curves(
    slices: Structs, soil: Properties, kinds: Structs | None, settings: Settings, fs: float, ratio: float
) -> bool:
    """Move each tangent to the normal stress that a method found, and say whether they were there already."""
    if kinds is None:
        return True
    gap = total = 0.0
    for piece in slices:
        used = (piece.cohesion + piece.normal * piece.friction) / piece.length
        total += abs(used) * piece.length
        if not (kinds[piece.material].curved and math.isnan(piece.given_cohesion)):
            continue
        normal = piece.normal / piece.length
        line = _line(piece, soil, settings, normal)
        true = shear_on(line, normal)
        if true <= 0.0 < used and piece.sin > 0.0:
            line = _near_the_foot(piece, soil, settings, used, fs, ratio)
        before = piece.cohesion, piece.friction
        _give(piece, line)
        if (piece.cohesion, piece.friction) != before:
            gap += abs(used - true) * piece.length
    return gap <= SETTLED * total


@kernel(**LEAN)
def _near_the_foot(
    piece: Any, soil: Properties, settings: Settings, used: float, fs: float, ratio: float
) -> Line:
    """A tangent's shear has lifted a steep base past the foot of its curve, and with no shear it would press
    again. The answer lies between, where σ + τ(σ) tan(α - θ) / Fs has the same value."""
    tilt = ratio * piece.shape
    lift = max((piece.sin - tilt * piece.cos) / (piece.cos + tilt * piece.sin), 0.0) / fs
    low = piece.normal / piece.length
    high = load = low + used * lift
    for _ in range(20):
        middle = 0.5 * (low + high)
        if middle + lift * shear_on(_line(piece, soil, settings, middle), middle) < load:
            low = middle
        else:
            high = middle
    return _line(piece, soil, settings, high)


def sites_of(slices: Structs, soil: Properties, settings: Settings) -> Structs:
    """The bases of solved slices. A plain material needs to know nothing of the place."""
    sites = np.zeros(len(slices), SITE)
    sites["material"], sites["zone"] = slices["material"], slices["zone"]
    if soil.kinds is not None:
        _fill_sites(slices, soil, settings, sites)
    return sites


@kernel(**LEAN)
def _fill_sites(slices: Structs, soil: Properties, settings: Settings, sites: Structs) -> None:
    for index in range(len(slices)):
        piece, site = slices[index], sites[index]
        place = _place(piece, soil, settings, piece.normal / piece.length, SHAKEN)
        site.y, site.below_top, site.vertical_stress, site.plastic_strain = place[:4]
        site.inclination, site.normal, site.loading, site.excess = place[4:]
