"""One direction of sliding of a case, laid out for the kernels."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.plausibility import refuse_pond_as_soil
from fem_slope.case.pressures import load_pressure, material_means
from fem_slope.case.settings import Circle, Direction
from fem_slope.lem import layout
from fem_slope.lem.layout import Arc, Problem, Properties, Records, Settings
from fem_slope.lem.methods.solving import LEAST_ARM
from fem_slope.slip.surface import SlipSurface, crossings, ends_along, min_depth
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.units import WATER_WEIGHT

# Slices and starting inclinations, for an answer and for the trial surfaces of a search.
SLICES, STARTS = 60, 8
TRIAL_SLICES, TRIAL_STARTS = 20, 3
# Local coordinates are rounded to this many decimals, so that moving a section leaves them as they were.
DECIMALS = 7


class Stack(NamedTuple):
    """A strip's boundaries from the base up, as heights at its two edges, and the materials between."""

    left: float
    right: float
    heights: Floats
    materials: Ints


def mean_properties(case: Case) -> Properties:
    tan_friction = np.array([material.tan_friction for material in case.materials.values()])
    unit_weight, ru, cohesion = (material_means(case, key) for key in ("unit_weight", "ru", "cohesion"))
    return Properties(unit_weight, ru, cohesion, tan_friction)


@dataclass(frozen=True, eq=False)
class Face:
    """The section seen so that it slides to the left, with the origin at its lower left corner."""

    case: Case
    slides_toward: Direction
    problem: Problem

    @classmethod
    def of(cls, case: Case, slides_toward: Direction, method: int, slices: int = SLICES) -> "Face":
        refuse_pond_as_soil(case.materials, case.water_line, case.section)
        frame = Frame(case, slides_toward)
        strips, layers = _strips(frame)
        points = frame.line(case.section.ground)
        ground = np.zeros(len(points), layout.STATION)
        ground["x"], ground["y"] = points.T
        ground["distance"][1:] = np.cumsum(np.hypot(*np.diff(points, axis=0).T))
        grids = np.zeros(len(case.materials), layout.GRID)
        grids["first"], grids["columns"], grids["rows"] = np.arange(len(grids)), 1, 1
        crack = case.tension_crack
        settings = Settings(
            method=method,
            slices=slices,
            starts=STARTS,
            kh=float(case.pseudo_static.kh),
            kv=float(case.pseudo_static.kv),
            water_weight=float(case.water_line.unit_weight) if case.water_line else WATER_WEIGHT,
            still_level=_still_level(strips, case.section.tolerance),
            crack_depth=float(crack.depth) if crack else 0.0,
            crack_water=float(crack.water_depth) if crack else 0.0,
            min_depth=float(min_depth(case)),
            least_arm=LEAST_ARM,
            follow_base=case.surface.follow_base,
            tolerance=1e-8 * round(case.section.size, DECIMALS),
            snap=round(case.section.tolerance, DECIMALS),
        )
        nodes = np.zeros((slices + 200 + 3 * len(case.surface.polyline or ()) + 4 * len(strips), 2))
        # A circle may cross each boundary twice; a given polyline once more for each of its legs.
        room = (len(nodes) + 4 * len(strips)) + 2 * len(layers) + 8 * len(case.surface.polyline or ()) + 500
        problem = Problem(strips, layers, ground, grids, np.zeros(room, layout.SLICE), nodes, settings)
        return cls(case, slides_toward, problem)

    @cached_property
    def frame(self) -> "Frame":
        return Frame(self.case, self.slides_toward)

    def using(self, **settings: Any) -> "Face":
        """A copy with other settings and its own scratch space, fit for another thread."""
        problem = self.problem
        problem = problem._replace(
            slices=np.zeros_like(problem.slices),
            nodes=np.zeros_like(problem.nodes),
            settings=problem.settings._replace(**settings),
        )
        return replace(self, problem=problem)

    def for_trials(self) -> "Face":
        return self.using(slices=min(TRIAL_SLICES, self.problem.settings.slices), starts=TRIAL_STARTS)

    def surface(self, slices: Records, arc: Arc) -> SlipSurface:
        """The surface under some slices, in the coordinates of the case."""
        half = 0.5 * slices["length"][:, None] * np.column_stack([slices["cos"], slices["sin"]])
        middle = np.column_stack([slices["x"], slices["y"]])
        points = np.vstack([middle[:1] - half[:1], middle + half])
        points = points[np.r_[True, np.abs(np.diff(slices["sin"])) > 1e-7, True]]
        circle = None
        if arc.radius > 0:
            x, y = self.frame.world(np.array([arc.x, arc.y])).tolist()
            circle = Circle(x=x, y=y, radius=arc.radius)
        return SlipSurface(self.frame.world(points)[:: self.frame.sign].copy(), self.slides_toward, circle)


class Frame:
    """The change between the coordinates of a case and those of a face."""

    def __init__(self, case: Case, slides_toward: Direction) -> None:
        self.case, self.sign = case, 1 if slides_toward == "left" else -1
        section = case.section
        self.origin = np.array([section.ground[0 if self.sign > 0 else -1, 0], section.base[:, 1].min()])

    def local(self, points: Floats) -> Floats:
        return np.round((points - self.origin) * [self.sign, 1], DECIMALS) + 0.0

    def line(self, points: Floats) -> Floats:
        """A line in local coordinates, still running from left to right."""
        return self.local(points)[:: self.sign].copy()

    def world(self, points: Floats) -> Floats:
        return points * [self.sign, 1] + self.origin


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


def _strips(frame: Frame) -> tuple[Records, Records]:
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
    strips = np.zeros(len(x) - 1, layout.STRIP)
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
    strips["table"] = -math.inf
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
    return strips, np.array(layers, dtype=layout.LAYER)


def _still_level(strips: Records, tolerance: float) -> float:
    """The level of the water that stands against this face, if any does."""
    half = 0.5 * (strips["right"] - strips["left"])
    table = strips["table"] + half * strips["table_slope"]
    ground = strips["ground"] + half * strips["ground_slope"]
    ponded = np.flatnonzero(table > ground + tolerance)
    in_front = len(ponded) and ground[ponded[0] :].max() >= ground.max() - tolerance
    return float(table[ponded[0]]) if in_front else -math.inf
