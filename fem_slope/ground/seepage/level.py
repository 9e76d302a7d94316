"""The water table that a flow makes: the top of the saturated soil, and the level of each pond.

It serves for weights, ponds and drawings. Pore pressure comes from the heads, which are not hydrostatic.
"""

import numpy as np
import shapely

from fem_slope.case.lines import crossings, ends_along
from fem_slope.case.section import Section
from fem_slope.case.seepage import Stretch
from fem_slope.ground.seepage.flow import Flow
from fem_slope.support.arrays import Floats

STRAY = 3e-3  # of the section's height; each vertex of the table costs a slice


def water_table(flow: Flow, section: Section, stretches: list[Stretch]) -> Floats:
    """Points from left to right; a step repeats its x."""
    ground, top = section.ground, _saturated_top(flow, section)
    x = np.unique(np.concatenate([ground[:, 0], top[:, 0], *(each.marks()[:, 0] for each in stretches)]))
    x = np.union1d(x, crossings(top, ground, x))
    x = x[np.append(np.diff(x) > section.tolerance / 10, True)]
    x[0] = ground[0, 0]
    surface = ends_along(ground, x)
    levels = np.minimum(ends_along(top, x), surface)
    middles = np.column_stack([0.5 * (x[:-1] + x[1:]), surface.mean(axis=1)])
    for each in stretches:
        if each.head is not None:
            on = shapely.distance(each.line, shapely.points(middles)) <= section.tolerance / 100
            levels[on & (middles[:, 1] < each.head)] = each.head
    return _simplified(np.column_stack([np.repeat(x, 2)[1:-1], levels.ravel()]), section.tolerance)


def _saturated_top(flow: Flow, section: Section) -> Floats:
    """Above the ground where that is wet, and on the base where nothing is."""
    slack = section.tolerance / 100  # so that a seepage face, where the pressure is zero, counts as wet
    points, pressure = flow.mesh.points, flow.pressure_head + slack
    # A trickle through dry soil wets single points, but no whole triangle.
    soaked = flow.mesh.triangles[(pressure[flow.mesh.triangles] > 0).all(axis=1)]
    pressure = np.where(np.isin(np.arange(len(points)), soaked), pressure, np.minimum(pressure, 0))
    pairs = np.sort(np.stack([flow.mesh.triangles, np.roll(flow.mesh.triangles, 1, axis=1)], axis=2), axis=2)
    first, second = np.divmod(np.unique(pairs.reshape(-1, 2) @ [len(points), 1]), len(points))
    cut = (pressure[first] > 0) != (pressure[second] > 0)
    share = pressure[first[cut]] / (pressure[first[cut]] - pressure[second[cut]])
    zeros = points[first[cut], 0] + share * (points[second[cut], 0] - points[first[cut], 0])
    x = np.unique(np.concatenate([zeros, section.ground[:, 0], section.base[:, 0]]))
    x = x[np.append(True, np.diff(x) > section.tolerance)]
    x = np.concatenate([x[:1], x[1:-1], section.ground[-1:, 0]])
    # Where each side of a triangle passes each x.
    low, high = np.sort([points[first, 0], points[second, 0]], axis=0)
    start, stop = (
        np.searchsorted(x, low - slack),
        np.searchsorted(x, high + slack),
    )
    counts = (stop - start) * (high - low > slack)
    side = np.repeat(np.arange(len(counts)), counts)
    column = start[side] + np.arange(len(side)) - np.searchsorted(side, side)
    first, second = first[side], second[side]
    share = ((x[column] - points[first, 0]) / (points[second, 0] - points[first, 0])).clip(0, 1)
    y, pressure = (
        values[first] + share * (values[second] - values[first]) for values in (points[:, 1], pressure)
    )
    order = np.lexsort((y, column))
    column, y, pressure = column[order], y[order], pressure[order]
    # The water stands at the highest wet point, and then up to where the pressure has fallen to zero.
    above = np.minimum(np.arange(len(y)) + 1, len(y) - 1)
    rises = (column[above] == column) & (pressure[above] <= 0) & (pressure > 0)
    y[rises] += (y[above] - y)[rises] * pressure[rises] / (pressure - pressure[above])[rises]
    top = np.interp(x, *section.base.T)
    np.maximum.at(top, column[pressure > 0], y[pressure > 0] - slack)
    return _simplified(np.column_stack([x, top]), STRAY * section.height)


def _simplified(line: Floats, tolerance: float) -> Floats:
    return shapely.get_coordinates(shapely.LineString(line).simplify(tolerance, preserve_topology=False))
