"""The section, its water and its loads as vertical strips, within which each is a straight line."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.case.lines import crossings, ends_along
from fem_slope.case.model import Case
from fem_slope.case.section import occupied_by
from fem_slope.ground.frame import DECIMALS, Frame
from fem_slope.ground.groundwater import shared_table
from fem_slope.ground.loads import load_pressure
from fem_slope.ground.properties import models_of
from fem_slope.support.arrays import Floats, Ints, Structs, struct
from fem_slope.support.compiled import LEAN, kernel

# A line is its value at the left edge and its slope. The strip's layers are first..stop, from the top down.
STRIP = struct(
    "left right ground ground_slope base base_slope table table_slope water_weight load load_slope wall_load"
    " low_table low_slope low_weight",
    "first stop",
)
# A strip's table is that of open water, and its base is the top of any bedrock. A layer has the table of its
# own material, and its water_weight is the pore pressure for each metre below that.
# The low table is the one after a drawdown, and low_weight is its pore pressure for each metre.
# `cover` is how far the same body of soil rises over the top of the layer, as it does over a lens.
LAYER = struct(
    "bottom slope table table_slope water_weight cover cover_slope", "material own_table impenetrable"
)


class Stack(NamedTuple):
    """A strip's boundaries from the base up, as heights at its two edges, and the materials between."""

    left: float
    right: float
    heights: Floats
    materials: Ints


@kernel(**LEAN)
def strip_at(strips: Structs, x: float) -> int:
    low, high = 0, len(strips) - 1
    while low < high:
        middle = (low + high) // 2
        if strips[middle].right <= x:
            low = middle + 1
        else:
            high = middle
    return low


def lay_strips(frame: Frame) -> tuple[Structs, Structs]:
    """The strips from left to right, and their layers."""
    case, stacks = frame.case, _stacks(frame)
    width = stacks[-1].right
    x = np.array([stack.left for stack in stacks] + [width])

    def with_cuts(cuts: Floats) -> Floats:
        cuts = np.unique(cuts[(cuts > 0) & (cuts < width)])
        return np.union1d(x, cuts[np.abs(cuts[:, None] - x).min(axis=1, initial=np.inf) > 1e-7 * width])

    for load in case.all_loads:
        x = with_cuts(frame.local(np.array(load.ends))[:, 0])
    soils = list(case.materials.values())
    shared, low = (
        None if points is None else _run_on(frame, np.array(points), width)
        for points in (shared_table(case), case.drawdown and case.drawdown.table)
    )
    own = {
        number: _run_on(frame, np.array(soils[number].water_table), width)
        for number in case.section.materials
        if soils[number].water_table
    }
    ponding = [table for table in (shared, low) if table is not None]
    for table in [*own.values(), *ponding]:
        x = with_cuts(table[:, 0])
    for table in ponding:
        x = with_cuts(crossings(table, frame.line(case.section.ground), x))
    strips, rock = np.zeros(len(x) - 1, STRIP), np.array([soil.impenetrable for soil in soils])
    rows: list[tuple[float, float, int]] = []
    owners = np.searchsorted([stack.right for stack in stacks], 0.5 * (x[:-1] + x[1:]))
    for strip, (left, right), owner in zip(strips, pairwise(x), owners, strict=True):
        stack = stacks[owner]
        heights, slopes = _heights_at(stack, left), np.diff(stack.heights)[:, 0] / (stack.right - stack.left)
        strip["left"], strip["right"], strip["first"] = left, right, len(rows)
        strip["ground"], strip["ground_slope"] = heights[-1], slopes[-1]
        bedrock = rock[stack.materials].cumprod().sum()
        strip["base"], strip["base_slope"] = heights[bedrock], slopes[bedrock]
        rows += list(zip(heights[:-1], slopes[:-1], stack.materials, strict=True))[::-1]
        strip["stop"] = len(rows)
    layers = np.zeros(len(rows), LAYER)
    layers["bottom"], layers["slope"], layers["material"] = zip(*rows, strict=True)
    layers["impenetrable"] = rock[layers["material"]]
    _add_water(case, strips, layers, shared, low, own)
    for number in case.section.materials:
        if (gradient := soils[number].cohesion_gradient) and gradient.datum is None:
            _add_cover(frame, strips, layers, number)
    # Loads jump at the edges, so they are read a quarter of the way in from each.
    near, far = (
        load_pressure(case, frame.origin[0] + frame.sign * (x[:-1] + share * np.diff(x)))
        for share in (0.25, 0.75)
    )
    strips["load"], strips["load_slope"] = 1.5 * near - 0.5 * far, 2 * (far - near) / np.diff(x)
    strips["wall_load"][1:] = np.minimum(strips["load"][1:], (1.5 * far - 0.5 * near)[:-1])
    return strips, layers


def _add_water(
    case: Case,
    strips: Structs,
    layers: Structs,
    shared: Floats | None,
    low: Floats | None,
    own: dict[int, Floats],
) -> None:
    x = np.append(strips["left"], strips["right"][-1])

    def by_strip(table: Floats) -> tuple[Floats, Floats]:
        ends = ends_along(table, x)
        return ends[:, 0], np.diff(ends)[:, 0] / np.diff(x)

    strips["table"], strips["table_slope"] = (-math.inf, 0.0) if shared is None else by_strip(shared)
    strips["low_table"], strips["low_slope"] = (-math.inf, 0.0) if low is None else by_strip(low)
    strips["water_weight"] = strips["low_weight"] = layers["water_weight"] = case.water_weight
    strip = np.repeat(np.arange(len(strips)), strips["stop"] - strips["first"])
    layers["table"], layers["table_slope"] = strips["table"][strip], strips["table_slope"][strip]
    for material, table in own.items():
        rows = layers["material"] == material
        layers["table"][rows], layers["table_slope"][rows] = (
            values[strip[rows]] for values in by_strip(table)
        )
        layers["own_table"][rows] = 1
    if case.water and case.water.phreatic:
        layers["water_weight"] /= 1 + layers["table_slope"] ** 2
        strips["low_weight"] /= 1 + strips["low_slope"] ** 2


def _add_cover(frame: Frame, strips: Structs, layers: Structs, material: int) -> None:
    section = frame.case.section
    bodies = shapely.get_parts(occupied_by(section, [material]).buffer(section.tolerance))
    for strip in strips:
        own = layers[strip["first"] : strip["stop"]]
        if len(rows := np.flatnonzero(own["material"] == material)) < 2:
            continue
        top, slope = np.append(strip["ground"], own["bottom"]), np.append(strip["ground_slope"], own["slope"])
        half = 0.5 * (strip["right"] - strip["left"])
        y = top + slope * half
        middles = np.column_stack([np.full(len(rows), strip["left"] + half), 0.5 * (y[rows] + y[rows + 1])])
        body = shapely.distance(bodies[:, None], shapely.points(frame.world(middles))).argmin(axis=0)
        highest = rows[(body[:, None] == body).argmax(axis=1)]
        own["cover"][rows], own["cover_slope"][rows] = top[highest] - top[rows], slope[highest] - slope[rows]


def _stacks(frame: Frame) -> list[Stack]:
    """The section's strips, without the boundaries and cuts that only part a material from itself."""
    strips, soils = frame.case.section.strips, list(frame.case.materials.values())
    # Two names for one soil are one material, unless each has its own draws or its own top.
    apart = [bool(soil.random_variables or models_of(soil)) for soil in soils]
    twins = [index if apart[index] else soils.index(soil) for index, soil in enumerate(soils)]
    strips = strips._replace(material=np.array([*twins, -1])[strips.material])
    stacks: list[Stack] = []
    for index in range(len(strips.x) - 1)[:: frame.sign]:
        rows = np.arange(strips.start[index], strips.start[index + 1])
        rows = rows[np.append(True, np.diff(strips.material[rows]) != 0)]
        heights = np.column_stack([strips.left[rows], strips.right[rows]])[:, :: frame.sign] - frame.origin[1]
        left, right = np.round((strips.x[index : index + 2] - frame.origin[0]) * frame.sign, DECIMALS)[
            :: frame.sign
        ]
        stack = Stack(left + 0.0, right, heights, strips.material[rows[:-1]])
        if stacks and np.array_equal(stacks[-1].materials, stack.materials):
            last = stacks[-1]
            joined = stack._replace(
                left=last.left, heights=np.column_stack([last.heights[:, 0], heights[:, 1]])
            )
            middle = _heights_at(joined, left)
            if max(np.abs(middle - last.heights[:, 1]).max(), np.abs(middle - heights[:, 0]).max()) < 1e-6:
                stacks[-1] = joined
                continue
        stacks.append(stack)
    return [stack._replace(heights=np.round(stack.heights, DECIMALS)) for stack in stacks]


def _heights_at(stack: Stack, x: float) -> Floats:
    share = (x - stack.left) / (stack.right - stack.left)
    return stack.heights[:, 0] + share * (stack.heights[:, 1] - stack.heights[:, 0])


def _run_on(frame: Frame, points: Floats, width: float) -> Floats:
    """A water table, run on level beyond both sides."""
    table = frame.line(points)
    reach = width + np.abs(table[:, 0]).max()
    return np.vstack([[-reach, table[0, 1]], table, [reach + width, table[-1, 1]]])
