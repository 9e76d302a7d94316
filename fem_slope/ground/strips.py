"""The section, its water and its loads as vertical strips, within which each is a straight line."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fem_slope.case.lines import crossings, ends_along
from fem_slope.case.model import Case
from fem_slope.ground.frame import DECIMALS, Frame
from fem_slope.ground.loads import load_pressure
from fem_slope.support.arrays import Floats, Ints, Structs, struct
from fem_slope.support.compiled import INNER, kernel
from fem_slope.support.units import WATER_WEIGHT

# A line is its value at the left edge and its slope. The strip's layers are first..stop, from the top down.
STRIP = struct(
    "left right ground ground_slope base base_slope table table_slope water_weight load load_slope wall_load",
    "first stop",
)
LAYER = struct("bottom slope", "material")


class Stack(NamedTuple):
    """A strip's boundaries from the base up, as heights at its two edges, and the materials between."""

    left: float
    right: float
    heights: Floats
    materials: Ints


@kernel(**INNER)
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
    if case.water_line is not None:
        table = _water_table(frame, width)
        x = with_cuts(table[:, 0])
        x = with_cuts(crossings(table, frame.line(case.section.ground), x))
    strips = np.zeros(len(x) - 1, STRIP)
    layers: list[tuple[float, float, int]] = []
    owners = np.searchsorted([stack.right for stack in stacks], 0.5 * (x[:-1] + x[1:]))
    for strip, (left, right), owner in zip(strips, pairwise(x), owners, strict=True):
        stack = stacks[owner]
        heights, slopes = _heights_at(stack, left), np.diff(stack.heights)[:, 0] / (stack.right - stack.left)
        strip["left"], strip["right"], strip["first"] = left, right, len(layers)
        strip["ground"], strip["ground_slope"] = heights[-1], slopes[-1]
        strip["base"], strip["base_slope"] = heights[0], slopes[0]
        layers += list(zip(heights[:-1], slopes[:-1], stack.materials, strict=True))[::-1]
        strip["stop"] = len(layers)
    strips["table"], strips["water_weight"] = -math.inf, water_weight(case)
    if case.water_line is not None:
        ends = ends_along(table, x)
        strips["table"], strips["table_slope"] = ends[:, 0], np.diff(ends)[:, 0] / np.diff(x)
    # Loads jump at the edges, so they are read a quarter of the way in from each.
    near, far = (
        load_pressure(case, frame.origin[0] + frame.sign * (x[:-1] + share * np.diff(x)))
        for share in (0.25, 0.75)
    )
    strips["load"], strips["load_slope"] = 1.5 * near - 0.5 * far, 2 * (far - near) / np.diff(x)
    strips["wall_load"][1:] = np.minimum(strips["load"][1:], (1.5 * far - 0.5 * near)[:-1])
    return strips, np.array(layers, dtype=LAYER)


def _stacks(frame: Frame) -> list[Stack]:
    """The section's strips, without the boundaries and cuts that only part a material from itself."""
    strips, soils = frame.case.section.strips, list(frame.case.materials.values())
    # Two names for one soil are one material, unless their properties are drawn separately.
    twins = [index if soil.random_variables else soils.index(soil) for index, soil in enumerate(soils)]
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


def _water_table(frame: Frame, width: float) -> Floats:
    """The table, run on level beyond both sides."""
    assert frame.case.water_line is not None
    table = frame.line(frame.case.water_line.points)
    reach = width + np.abs(table[:, 0]).max()
    return np.vstack([[-reach, table[0, 1]], table, [reach + width, table[-1, 1]]])


def water_weight(case: Case) -> float:
    return case.water.unit_weight if case.water else WATER_WEIGHT
