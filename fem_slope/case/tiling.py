"""Make a section of polygons: mend their rounding, check that they tile it, and simplify a survey."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from fem_slope.case import rounding
from fem_slope.case.section import SNAP, Section, describe
from fem_slope.case.survey import is_simplified, simplify_rings
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

Regions = Sequence[tuple[int, Floats]]
Arrange = Callable[[list[Floats]], Regions]

CHORD = 1e-4  # how far the chords of a drawn curve may stray from it, as a share of the section's size


def build_section(
    regions: Regions,
    survey_tolerance: float | None = None,
    arrange: Arrange | None = None,
    curved: bool = False,
) -> Section:
    """`arrange` turns the mended rings into regions, where they may lie within one another."""
    rings = [points.astype(float) for _, points in regions]
    points, edges = np.vstack(rings), rounding.ring_edges(rings)
    size = float(np.ptp(points, axis=0).max())
    tolerance = SNAP * size
    points, leans = rounding.plumb_sides(points, edges, tolerance)

    def attempt(reach: float) -> Section:
        upright, step = rounding.plumb_steps(points, edges, reach * (reach > tolerance))
        mended, miss = rounding.conforming(rounding.as_rings(upright, rings), reach, tolerance)
        if reach > tolerance and not np.allclose(_areas(mended), _areas(rings), rtol=0.05, atol=0):
            raise InputError("a thin region would be lost")
        materials = [material for material, _ in regions]
        if arrange is not None:
            arranged = arrange(mended)
            materials = [material for material, _ in arranged]
            mended, _ = rounding.conforming([ring for _, ring in arranged], tolerance * 1e-3, 0)
        miss = max(miss, step)
        gaps = [miss.warning()] if miss.width > tolerance * (1 if curved else 0.1) else []
        section = _section(materials, mended, size, survey_tolerance, curved)
        return replace(section, warnings=(*leans, *gaps, *section.warnings, *rounding.leaning_sides(section)))

    section, fault = None, None
    try:
        section = attempt(tolerance)
        if not rounding.has_slot(section):
            return section
    except InputError as error:
        fault = error
    for reach in rounding.GAPS:
        with suppress(InputError):
            if tolerance < reach <= 1e-3 * size and not rounding.has_slot(mended := attempt(reach)):
                return mended
    if fault is not None:
        raise fault
    assert section is not None
    return section


def _section(
    materials: list[int], rings: list[Floats], size: float, survey_tolerance: float | None, curved: bool
) -> Section:
    shapes = [simple_polygon(f"regions[{number}].polygon", ring) for number, ring in enumerate(rings)]
    _check_tiling(shapes, size)
    rings = [
        ring if shape.exterior.is_ccw else ring[::-1].copy()
        for ring, shape in zip(rings, shapes, strict=True)
    ]
    if curved:
        rings, _ = simplify_rings(rings, CHORD * size)
    warnings, strayed = [], 0.0
    if is_simplified(sum(map(len, rings)), survey_tolerance):
        rings, outcome = simplify_rings(rings, survey_tolerance)
        if outcome.after < outcome.before:
            warnings, strayed = [outcome.warning("the section")], outcome.strayed
    return replace(
        describe(tuple(zip(materials, rings, strict=True))), warnings=tuple(warnings), strayed=strayed
    )


def _areas(rings: list[Floats]) -> Floats:
    return np.array([shapely.Polygon(ring).area if len(ring) > 2 else 0.0 for ring in rings])


def simple_polygon(name: str, ring: Floats) -> shapely.Polygon:
    if len(ring) < 3 or shapely.LineString(ring).convex_hull.area == 0:
        raise InputError(f"{name} has no area; give three or more corners not in line")
    shape = shapely.Polygon(ring)
    if not shape.is_valid:
        raise InputError(
            f"{name} crosses or touches itself ({shapely.is_valid_reason(shape)}); "
            "list its corners in order around it"
        )
    return shape


def without_holes(shape: shapely.Polygon) -> list[Floats]:
    """Cut a polygon around a lens into simple ones, and give their anticlockwise rings."""
    if not shape.interiors:
        ring = shapely.get_coordinates(shape.exterior)[:-1]
        return [ring if shape.exterior.is_ccw else ring[::-1].copy()]
    x = shapely.Polygon(shape.interiors[0]).representative_point().x
    left, bottom, right, top = shape.bounds
    halves = shape & shapely.box([left - 1, x], bottom - 1, [x, right + 1], top + 1)
    return [ring for part in shapely.get_parts(halves) if part.area > 0 for ring in without_holes(part)]


def near(shape: shapely.Geometry) -> str:
    point = shape.representative_point()
    return f"near ({point.x:z.2f}, {point.y:z.2f})"


def _check_tiling(shapes: list[shapely.Polygon], size: float) -> None:
    for first, second in shapely.STRtree(shapes).query(shapes, "intersects").T:
        if first < second and (common := shapes[first] & shapes[second]).area > 1e-12 * size**2:
            raise InputError(
                f"regions[{first}] and regions[{second}] overlap {near(common)}; "
                "make them share the corners of their common edge"
            )
    whole = shapely.union_all(shapes)
    if not isinstance(whole, shapely.Polygon):
        loose = min(whole.geoms, key=lambda part: part.area)
        raise InputError(
            f"regions are disconnected: the part {near(loose)} shares no edge with the rest; "
            "join or remove it"
        )
    if whole.interiors:
        raise InputError(f"regions leave a gap {near(shapely.Polygon(whole.interiors[0]))}; close or fill it")
