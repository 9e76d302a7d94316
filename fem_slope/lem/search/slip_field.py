"""The critical slip field of Zhu (1997): the critical surface by dynamic programming.

State points stand on vertical lines, at even heights and on every material boundary, and straight legs
join the points of neighbouring lines. With the interslice forces at one inclination, the thrust that a
leg adds does not depend on the rest of the surface. So one sweep from the head to the toe finds, for
every point, the surface that passes on the greatest thrust, and Fs is adjusted until the greatest
thrust at any exit is zero.
"""

import math
from typing import NamedTuple

import numpy as np

from fem_slope.ground.properties import Properties
from fem_slope.lem import layout
from fem_slope.lem.holding import hold
from fem_slope.lem.layout import Arc, Problem
from fem_slope.lem.methods.bases import apply_soil
from fem_slope.lem.methods.drawdown import draw_down_roughly
from fem_slope.lem.methods.solving import LEAST_M_ALPHA
from fem_slope.lem.search.circle_search import within
from fem_slope.lem.slicer import cut, greatest_depth
from fem_slope.support.arrays import Floats, Ints, Structs
from fem_slope.support.bundles import bundle
from fem_slope.support.compiled import LEAN, kernel

LEAST_SLOPE, GREATEST_SLOPE = -1.2, 3.2
POINTS_PER_WIDTH = 4
MAX_POINTS_PER_LINE = 70


@bundle
class SlipField(NamedTuple):
    """Points are x, y, and the distance along the ground, which is NaN for those beneath it.

    A leg is its toe point, its head point, and its first and stop slice; legs nearer the head come first.
    For each point, `state` holds the greatest thrust and its derivative by 1 / Fs, and `behind` the point
    from which that thrust comes.
    """

    points: Floats
    legs: Ints
    slices: Structs
    state: Floats
    behind: Ints

    def copy(self) -> "SlipField":
        return self._replace(slices=self.slices.copy(), state=self.state.copy(), behind=self.behind.copy())


def build_field(problem: Problem, soil: Properties, left: float, right: float, lines: int) -> SlipField:
    """A field of about `lines` lines between two values of x."""
    strips, ground = problem.strips, problem.ground
    left, right = max(left, 0.0), min(right, float(strips["right"][-1]))
    x = np.linspace(left, right, lines + 1)
    # Lines move onto the nearest corners, those of the ground last so that they prevail.
    ranges = np.array([*problem.settings.exit, *problem.settings.entry])
    held = np.interp(ranges[np.isfinite(ranges)], ground["distance"], ground["x"])
    for corner in np.concatenate([strips["left"], ground["x"], held]):
        if left <= corner <= right:
            x[round((corner - left) / (right - left) * lines)] = corner
    x = np.unique(x)
    floor = np.interp(x, ground["x"], ground["y"]).min() - 0.4 * (right - left)
    spacing = (right - left) / lines / POINTS_PER_WIDTH
    height = np.interp(x, ground["x"], ground["y"]).max() - max(floor, 0.0)
    columns = [_line(problem, at, floor, max(spacing, height / MAX_POINTS_PER_LINE)) for at in x]
    starts = np.cumsum([0] + [len(column) for column in columns])
    pairs = []
    for index in range(len(x) - 2, -1, -1):
        slope = (columns[index + 1][:, 1] - columns[index][:, 1:2]) / (x[index + 1] - x[index])
        pairs.append(
            np.argwhere((slope >= LEAST_SLOPE) & (slope <= GREATEST_SLOPE)) + starts[index : index + 2]
        )
    points = np.vstack(columns)
    legs = np.pad(np.vstack(pairs), ((0, 0), (0, 2)))
    toe, head = points[legs[:, :2].T, 2]
    allowed = np.isnan(toe) | within(problem.settings.exit, toe)
    allowed &= np.isnan(head) | within(problem.settings.entry, head)
    legs = np.ascontiguousarray(legs[allowed])
    slices = np.zeros(2 * len(legs) + 1, layout.SLICE)
    while (needed := _cut_legs(problem, soil, points, legs, slices)) > len(slices):
        slices = np.zeros(needed, layout.SLICE)
    state, behind = np.zeros((len(points), 2)), np.zeros(len(points), dtype=np.int64)
    return SlipField(points, legs[legs[:, 3] > legs[:, 2]], slices[:needed], state, behind)


def _line(problem: Problem, x: float, floor: float, spacing: float) -> Floats:
    strips, ground, snap = problem.strips, problem.ground, problem.settings.snap
    tops, bases, boundaries = [], [], []
    for strip in strips[(strips["left"] <= x + snap) & (strips["right"] >= x - snap)]:
        along, layers = x - strip["left"], problem.layers[strip["first"] : strip["stop"]]
        tops.append(strip["ground"] + along * strip["ground_slope"])
        bases.append(strip["base"] + along * strip["base_slope"])
        boundaries.extend(layers["bottom"] + along * layers["slope"])
    even = np.arange(max(tops), max(min(bases), floor), -spacing)
    y = np.unique(np.round(np.concatenate([even, tops, boundaries]), 9))
    y = y[y >= max(min(floor, min(tops)), min(bases) - snap)]
    # On a vertical face every point is an exit, and distance along the ground runs with the height.
    foot = np.interp(x, ground["x"], ground["distance"])
    if abs(tops[0] - tops[-1]) > snap:
        foot = ground["distance"][np.searchsorted(ground["x"], x - snap)]
    distance = np.where(y >= min(tops) - snap, foot + np.abs(y - tops[0]), np.nan)
    return np.column_stack([np.full(len(y), x), y, distance])


@kernel(**LEAN)
def _cut_legs(problem: Problem, soil: Properties, points: Floats, legs: Ints, slices: Structs) -> int:
    """Slice every leg that lies in the soil, and return the number of slices that this takes."""
    total = 0
    for leg in legs:
        for end in range(2):
            problem.nodes[end, 0], problem.nodes[end, 1] = points[leg[end], 0], points[leg[end], 1]
        count = max(cut(problem, soil, 2, Arc(0.0, 0.0, 0.0), math.inf), 0)
        if greatest_depth(problem.slices[:count]) <= problem.settings.snap:
            count = 0
        if count:
            hold(problem, problem.outline, soil, problem.slices[:count], False, False, False)
        leg[2], leg[3] = total, total + count
        total += count
        if total <= len(slices):
            for index in range(count):
                slices[leg[2] + index] = problem.slices[index]
    return total


@kernel(**LEAN)
def _sweep(field: SlipField, mobilised: float, ratio: float) -> None:
    state = field.state
    for point in range(len(state)):
        state[point, 0], state[point, 1], field.behind[point] = -math.inf, 0.0, -1
    least = LEAST_M_ALPHA * math.sqrt(1.0 + ratio * ratio)
    for leg in field.legs:
        # A surface starts at a point of the ground, and never passes through one.
        entry = not math.isnan(field.points[leg[1], 2])
        thrust, derivative = (0.0, 0.0) if entry else (state[leg[1], 0], state[leg[1], 1])
        for index in range(leg[2], leg[3]):
            piece = field.slices[index]
            horizontal = piece.horizontal + piece.still_right - piece.still_left
            horizontal += mobilised * piece.passive_horizontal
            vertical = piece.vertical + mobilised * piece.passive_vertical
            m_slope, a_slope = piece.friction * piece.sin, -piece.friction * piece.cos
            m, a = piece.cos + mobilised * m_slope, piece.sin + mobilised * a_slope
            if m + a * ratio < least:
                thrust = -math.inf
                break
            inverse = 1.0 / (m + a * ratio)
            added = (m * horizontal + a * vertical - mobilised * piece.cohesion) * inverse
            thrust += added
            derivative += inverse * (
                m_slope * (horizontal - added) + a_slope * (vertical - ratio * added) - piece.cohesion
            )
            derivative += inverse * (m * piece.passive_horizontal + a * piece.passive_vertical)
        if thrust > state[leg[0], 0]:
            state[leg[0], 0], state[leg[0], 1], field.behind[leg[0]] = thrust, derivative, leg[1]


@kernel(shared=True, **LEAN)
def exit_strength(field: SlipField, point: int, mobilised: float) -> float:
    """One Newton step toward the 1 / Fs at which the thrust at an exit is zero; 0 if it is no exit."""
    if math.isnan(field.points[point, 2]) or field.behind[point] < 0 or field.state[point, 1] >= 0.0:
        return 0.0
    return max(mobilised - field.state[point, 0] / field.state[point, 1], 0.0)


@kernel(**LEAN)
def settle(
    problem: Problem, soil: Properties, field: SlipField, fs: float, ratio: float
) -> tuple[int, float]:
    """Adjust Fs from a first guess. Returns the critical exit (-1 if none) and the last sweep's 1 / Fs."""
    settings = problem.settings
    if settings.stages:
        draw_down_roughly(field.slices, soil, soil.kinds, settings)
    apply_soil(field.slices, soil, settings, settings.kh, settings.kv)
    mobilised, critical = 1.0 / fs, -1
    for remaining in range(7, -1, -1):
        _sweep(field, mobilised, ratio)
        greatest, critical = 0.0, -1
        for point in range(len(field.points)):
            strength = exit_strength(field, point, mobilised)
            if strength > greatest:
                greatest, critical = strength, point
        if remaining == 0 or abs(greatest - mobilised) < 0.02 * mobilised:
            break
        mobilised = max(greatest, 0.5 * mobilised)
    return critical, mobilised


@kernel(**LEAN)
def trace(field: SlipField, point: int, trial: Floats) -> int:
    """Follow the kept legs back from an exit, into the rows of `trial`; return their number."""
    count = 0
    while True:
        for column in range(3):
            trial[count, column] = field.points[point, column]
        count += 1
        if math.isnan(trial[count - 1, 2]):
            trial[count - 1, 2] = 0.0
        elif count > 1:
            return count
        point = field.behind[point]
