"""The strength of any material, at one place or at many."""

from typing import Any

import numpy as np

from fem_slope.ground.cyclic import CyclicResistance
from fem_slope.ground.properties import Properties, sample_of
from fem_slope.ground.strength.line import SHAKEN, Line, Place
from fem_slope.ground.strength.models import apply_model
from fem_slope.ground.strength.tension import cut_off_shear
from fem_slope.support.arrays import Floats, Structs, struct
from fem_slope.support.compiled import LEAN, kernel

SITE = struct(" ".join(Place._fields), "material zone saturated")
"""A `Place` in an array."""


def under_shaking(sites: Structs, liquefied: bool = False) -> Structs:
    """A copy. With `liquefied`, all that can liquefy has."""
    shaken = sites.copy()
    shaken["loading"], shaken["excess"] = SHAKEN * sites["saturated"], liquefied * sites["saturated"]
    return shaken


@kernel(forceinline=True, **LEAN)
def own_line(soil: Properties, zone: int) -> Line:
    """The c and tan φ that the material states: its whole strength, if it has no models."""
    return Line(soil.strength[zone], soil.strength[zone + 1])


@kernel(**LEAN)
def line_at(soil: Properties, material: int, zone: int, place: Place) -> Line:
    line, start = own_line(soil, zone), zone + 2
    for _ in range(soil.kinds[material].models):
        stop = start + 2 + int(soil.strength[start + 1])
        line = apply_model(int(soil.strength[start]), soil.strength[start + 2 : stop], place, line)
        start = stop
    return line


@kernel(forceinline=True, **LEAN)
def _place(site: Any, plastic_strain: float, normal: float, excess: float) -> Place:
    y, below_top, vertical_stress = site.y, site.below_top, site.vertical_stress
    return Place(
        y, below_top, vertical_stress, plastic_strain, site.inclination, normal, site.loading, excess
    )


@kernel(**LEAN)
def line_of(soil: Properties, site: Any, plastic_strain: float, normal: float, excess: float) -> Line:
    """At a site, in another state than its own."""
    return line_at(soil, site.material, site.zone, _place(site, plastic_strain, normal, excess))


@kernel(**LEAN)
def shear_strength(soil: Properties, material: int, zone: int, place: Place) -> float:
    """On a plane whose stresses are known. Tension takes none away, unless there is a tensile strength."""
    y, below_top, vertical_stress, plastic_strain, inclination, normal, loading, excess = place
    pressed = Place(
        y, below_top, vertical_stress, plastic_strain, inclination, max(normal, 0.0), loading, excess
    )
    line = line_at(soil, material, zone, pressed)
    return cut_off_shear(
        line.cohesion, line.tan_friction, soil.kinds[material].tensile_strength, place.normal
    )


def cyclic_resistance(batch: Properties, sites: Structs) -> CyclicResistance:
    """Arrays of (samples, sites), in materials that liquefy. It ends their runs, as that model acts last."""
    ends = sites["zone"] + batch.kinds["width"][sites["material"]]
    return CyclicResistance._make(
        batch.strength[:, ends - back] for back in range(len(CyclicResistance._fields), 0, -1)
    )


def shear_strengths(batch: Properties, sites: Structs) -> Floats:
    """(samples, sites)."""
    shear = np.empty((batch.samples, len(sites)))
    if shear.size:
        _fill_shear(batch._replace(kinds=batch.all_kinds), np.ascontiguousarray(sites), shear)
    return shear


@kernel(**LEAN)
def _fill_shear(batch: Properties, sites: Structs, shear: Floats) -> None:
    for sample in range(len(shear)):
        soil = sample_of(batch, sample)
        for number in range(len(sites)):
            site = sites[number]
            place = _place(site, site.plastic_strain, site.normal, site.excess)
            shear[sample, number] = shear_strength(soil, site.material, site.zone, place)


def lines_at(batch: Properties, sites: Structs) -> tuple[Floats, Floats]:
    """The c and the tan φ of every sample at every site: two arrays of (samples, sites)."""
    if not batch.all_kinds["models"][sites["material"]].any():
        return batch.strength[:, sites["zone"]], batch.strength[:, sites["zone"] + 1]
    cohesion, tan_friction = np.empty((2, batch.samples, len(sites)))
    _fill_lines(batch, np.ascontiguousarray(sites), cohesion, tan_friction)
    return cohesion, tan_friction


@kernel(**LEAN)
def _fill_lines(batch: Properties, sites: Structs, cohesion: Floats, tan_friction: Floats) -> None:
    for sample in range(len(cohesion)):
        soil = sample_of(batch, sample)
        for number in range(len(sites)):
            site = sites[number]
            line = line_of(soil, site, site.plastic_strain, site.normal, site.excess)
            cohesion[sample, number], tan_friction[sample, number] = line
