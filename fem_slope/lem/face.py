"""One direction of sliding of a case, laid out for the kernels."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.plausibility import refuse_pond_as_soil
from fem_slope.case.settings import Circle, Direction
from fem_slope.ground.frame import DECIMALS, Frame
from fem_slope.ground.groundwater import pressure_head, refuse_rising_drawdown, shared_table
from fem_slope.ground.properties import material_zones
from fem_slope.ground.reinforcement import lay_members
from fem_slope.ground.strips import lay_strips
from fem_slope.lem import layout
from fem_slope.lem.layout import Arc, Problem, Settings
from fem_slope.lem.methods.solving import LEAST_ARM
from fem_slope.mesh.field import NO_FIELD, MeshField
from fem_slope.slip.ends import stretch_of_ground
from fem_slope.slip.surface import SlipSurface, min_depth
from fem_slope.support.arrays import Structs

# Slices and starting inclinations, for an answer and for the trial surfaces of a search.
SLICES, STARTS = 60, 8
TRIAL_SLICES, TRIAL_STARTS = 20, 3


@dataclass(frozen=True, eq=False)
class Face:
    """The section seen so that it slides to the left, with the origin at its lower left corner."""

    case: Case
    slides_toward: Direction
    problem: Problem

    @classmethod
    def of(
        cls,
        case: Case,
        slides_toward: Direction,
        method: int,
        slices: int = SLICES,
        strengths: MeshField = NO_FIELD,
    ) -> "Face":
        refuse_pond_as_soil(case.materials, shared_table(case), case.section)
        refuse_rising_drawdown(case)
        frame = Frame(case, slides_toward)
        strips, layers = lay_strips(frame)
        points = frame.line(case.section.ground)
        ground = np.zeros(len(points), layout.STATION)
        ground["x"], ground["y"] = points.T
        ground["distance"][1:] = np.cumsum(np.hypot(*np.diff(points, axis=0).T))
        grids = np.zeros(len(case.materials), layout.GRID)
        grids["first"], grids["columns"], grids["rows"] = material_zones(case)[:-1], 1, 1
        crack = case.tension_crack
        settings = Settings(
            method=method,
            slices=slices,
            starts=STARTS,
            little_friction=0.0,
            kh=float(case.pseudo_static.kh),
            kv=float(case.pseudo_static.kv),
            shaken=case.pseudo_static.chosen_strength != "static",
            liquefied=case.pseudo_static.chosen_strength == "after-shaking",
            stages=3 if case.drawdown else 0,
            still_level=(
                _still_level(strips, "table", "table_slope", case.section.tolerance),
                _still_level(strips, "low_table", "low_slope", case.section.tolerance),
            ),
            crack_depth=float(crack.depth) if crack else 0.0,
            crack_water=float(crack.water_depth) if crack else 0.0,
            searched=True,
            min_depth=float(min_depth(case)),
            least_arm=LEAST_ARM,
            follow_base=case.surface.follow_base,
            floating_rock=_has_floating_rock(layers, strips),
            exit=stretch_of_ground(case, slides_toward, case.surface.exit),
            entry=stretch_of_ground(case, slides_toward, case.surface.entry),
            sign=float(frame.sign),
            datum=float(frame.origin[1]),
            tolerance=1e-8 * round(case.section.size, DECIMALS),
            snap=round(case.section.tolerance, DECIMALS),
        )
        nodes = np.zeros((slices + 200 + 3 * len(case.surface.polyline or ()) + 4 * len(strips), 2))
        # A circle may cross each boundary and table twice; a given polyline once more for each of its legs.
        room = (len(nodes) + 4 * len(strips)) + 4 * len(layers) + 8 * len(case.surface.polyline or ()) + 500
        seepage, strengths = (
            each.seen_from(frame.origin, frame.sign) for each in (pressure_head(case), strengths)
        )
        scratch = np.zeros(room + 2 * len(strips), layout.SLICE)
        members, loads = lay_members(frame), np.zeros(len(case.line_loads), layout.LINE_LOAD)
        for row, load in enumerate(case.line_loads):
            loads[row] = (*frame.local(np.array(load.at)), frame.sign * load.force[0], load.force[1])
        outline = np.zeros((len(scratch) + 1, 2)) if len(members) or len(loads) else None
        problem = Problem(
            strips,
            layers,
            ground,
            grids,
            seepage,
            strengths,
            members,
            loads,
            scratch,
            nodes,
            outline,
            np.zeros(len(members), layout.RESTRAINT),
            settings,
        )
        return cls(case, slides_toward, problem)

    @cached_property
    def frame(self) -> Frame:
        return Frame(self.case, self.slides_toward)

    def using(self, **settings: Any) -> "Face":
        """A copy with other settings and its own scratch space, fit for another thread."""
        problem = self.problem.with_own_scratch()._replace(
            settings=self.problem.settings._replace(**settings)
        )
        return replace(self, problem=problem)

    def for_trials(self) -> "Face":
        return self.using(slices=min(TRIAL_SLICES, self.problem.settings.slices), starts=TRIAL_STARTS)

    def surface(self, slices: Structs, arc: Arc) -> SlipSurface:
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


def _has_floating_rock(layers: Structs, strips: Structs) -> bool:
    over_soil = layers["impenetrable"] > np.roll(layers["impenetrable"], -1)
    return bool(np.delete(over_soil, strips["stop"] - 1).any())


def _still_level(strips: Structs, level: str, slope: str, tolerance: float) -> float:
    """The level of the water that stands against this face, if any does."""
    half = 0.5 * (strips["right"] - strips["left"])
    table = strips[level] + half * strips[slope]
    ground = strips["ground"] + half * strips["ground_slope"]
    ponded = np.flatnonzero(table > ground + tolerance)
    in_front = len(ponded) and ground[ponded[0] :].max() >= ground.max() - tolerance
    return float(table[ponded[0]]) if in_front else -math.inf
