"""The section as slip surfaces see it: its base is the top of whatever they cannot enter."""

from dataclasses import replace

import numpy as np
import shapely

from fem_slope.case.model import Case
from fem_slope.case.section import Section, along_boundaries, occupied_by, present
from fem_slope.case.settings import Circle
from fem_slope.support.arrays import Floats


def sliding_section(case: Case, surface: Circle | Floats | None = None) -> Section:
    """With the base raised over impenetrable material that lies on it, and any body that `surface` cuts."""
    section, strips = case.section, case.section.strips
    if not any(soil.impenetrable for soil in present(case.materials, section).values()):
        return section
    rock = np.array([soil.impenetrable for soil in case.materials.values()] + [False])[strips.material]
    floor = strips.start[:-1].copy()
    if surface is not None:
        rows = np.flatnonzero(rock)
        strip = np.searchsorted(strips.start, rows, side="right") - 1
        x = (strips.x[strip] + strips.x[strip + 1]) / 2
        y = (strips.left[rows] + strips.right[rows] + strips.left[rows + 1] + strips.right[rows + 1]) / 4
        cut = shapely.intersects_xy(_bodies_cut(case, surface), x, y)
        np.maximum.at(floor, strip[cut], rows[cut])
    while rock[floor].any():
        floor += rock[floor]
    return replace(section, base=along_boundaries(strips, floor))


def _bodies_cut(case: Case, surface: Circle | Floats) -> shapely.Geometry:
    if isinstance(surface, Circle):
        angles = np.linspace(-np.pi, 0, 2001)
        surface = np.array([surface.x, surface.y]) + surface.radius * np.column_stack(
            [np.cos(angles), np.sin(angles)]
        )
    rock = [number for number, soil in enumerate(case.materials.values()) if soil.impenetrable]
    bodies, line = shapely.get_parts(occupied_by(case.section, rock)), shapely.LineString(surface)
    return shapely.union_all(
        bodies[shapely.intersects(shapely.buffer(bodies, -case.section.tolerance), line)]
    )
