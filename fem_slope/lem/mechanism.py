"""A surface on a face, and its solution in the terms of the case."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.properties import Properties, mean_properties
from fem_slope.lem import layout
from fem_slope.lem.face import Face
from fem_slope.lem.layout import Arc, Solution
from fem_slope.lem.methods.solving import assess
from fem_slope.lem.restraints import MemberForce, member_forces
from fem_slope.lem.search.circles import arc_of, lay_arc
from fem_slope.lem.search.polylines import lay_polyline
from fem_slope.lem.sums import slice_sums
from fem_slope.mesh.field import NO_FIELD, MeshField
from fem_slope.slip.surface import SlipSurface, refuse_if_blocked
from fem_slope.support.arrays import Floats, Structs
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen

NO_ARC = Arc(0.0, 0.0, 0.0)
MAX_KH = 5.0


@dataclass(frozen=True, eq=False)
class Mechanism(Frozen):
    """A sliding mass and its factor of safety."""

    fs: float
    """Infinite if nothing drives the mass."""
    surface: SlipSurface
    interslice_ratio: float | None
    """λ in X = λ f(x) E, for Spencer and Morgenstern-Price."""
    slices: Mapping[str, np.ndarray]
    """Columns of geometry and forces (kN/m), from left to right."""
    stages: tuple[float, ...] = ()
    """The Fs of each of the three stages of a drawdown. `slices` are those of the last."""
    members: tuple[MemberForce, ...] = ()
    """One for each of the case's reinforcement."""
    balance: str | None = None
    """What the slices' `resisting` and `driving` are: "moments", "forces" or "thrusts"."""
    correction: float = 1.0
    """Fs is this times the ratio of their sums."""


@dataclass(frozen=True, eq=False)
class Shape:
    """A surface in the frame of a face: a polyline, or an arc with its two ends."""

    face: Face
    vertices: Floats
    arc: Arc = NO_ARC

    @classmethod
    def of_circle(cls, face: Face, trial: Floats) -> "Shape":
        arc, toe, head = arc_of(face.problem.ground, face.problem.settings, trial)
        return cls(face, np.array([[toe, 0.0], [head, 0.0]]), arc)

    @classmethod
    def given(
        cls, case: Case, surface: SlipSurface, method: int, slices: int, strengths: MeshField = NO_FIELD
    ) -> "Shape":
        face = Face.of(case, surface.slides_toward, method, slices, strengths)
        face = face.using(searched=False, min_depth=0.0, least_arm=-math.inf, follow_base=True)
        vertices = face.frame.line(surface.points)
        upright = np.flatnonzero(np.diff(vertices[:, 0]) <= 0)
        upright = upright[np.abs(np.diff(vertices[:, 1]))[upright] > case.section.tolerance]
        if len(upright):
            x, y = face.frame.world(vertices[upright[0]])
            refuse_if_blocked(case, surface.circle or np.array(case.surface.polyline or surface.points), x)
            raise InputError(
                f"the given surface is vertical at ({x:.2f}, {y:.2f}), where no slice can stand on it; "
                "incline that leg, or keep the surface clear of the step in the base"
            )
        if surface.circle is None:
            return cls(face, vertices[np.append(True, np.diff(vertices[:, 0]) > 0)])
        x, y = face.frame.local(np.array([surface.circle.x, surface.circle.y])).tolist()
        return cls(face, vertices[[0, -1]], Arc(x, y, float(surface.circle.radius)))

    def using(self, **settings: float) -> "Shape":
        return replace(self, face=self.face.using(**settings))

    def lay(self) -> int:
        """Put the nodes of this surface into the scratch space of its face, and return their number."""
        problem = self.face.problem
        if self.arc.radius > 0:
            toe, head = self.vertices[[0, -1], 0].tolist()
            return lay_arc(problem.nodes, problem.settings.slices, self.arc, toe, head)
        return lay_polyline(problem.nodes, problem.settings.slices, np.array(self.vertices, order="C"))

    def solve(self, soil: Properties) -> tuple[Solution, Structs]:
        solution = assess(self.face.problem, soil, self.lay(), self.arc)
        return solution, self.face.problem.slices[: solution.size].copy()

    def mechanism(self, soil: Properties) -> Mechanism:
        solution, slices = self.solve(soil)
        ratio = solution.ratio if math.isfinite(solution.ratio) else None
        surface = self.face.surface(slices, self.arc)
        members = member_forces(self.face, _mobilised(self.face, solution)) if len(slices) else ()
        count = self.face.problem.settings.stages
        stages = tuple(self.using(stages=stage + 1).solve(soil)[0].fs for stage in range(count))
        sums = slice_sums(slices, solution, self.face.problem.settings, self.arc)
        table = _slice_table(self.face, slices, solution, sums.columns if sums else {})
        return Mechanism(solution.fs, surface, ratio, table, stages, members, *(sums[:2] if sums else ()))

    def surface(self) -> SlipSurface:
        """In the coordinates of the case, and ended at the tension crack."""
        return self.face.surface(self.solve(mean_properties(self.face.case))[1], self.arc)

    def yield_coefficient(self, soil: Properties) -> float:
        """The kh at which Fs is 1: zero if it is below 1 already, and NaN if the method fails on the way."""

        def excess(kh: float) -> float:
            fs = self.using(kh=kh).solve(soil)[0].fs
            return 1 / fs - 1 if fs != 0 else math.inf

        # 1 / Fs is nearly linear in kh. Start where the surface is known to converge.
        kh = self.face.problem.settings.kh
        value, slope = excess(kh), 2.0
        for _ in range(60):
            if abs(value) < 1e-8 or (kh == 0 and value > 0):
                return kh
            if kh == MAX_KH and value < 0:
                return math.inf
            target = min(max(kh - value / slope, 0.0), MAX_KH)
            for _ in range(6):
                if not math.isnan(reached := excess(target)):
                    break
                target = 0.5 * (kh + target)
            if math.isnan(reached) or target == kh:
                break
            secant = (reached - value) / (target - kh)
            kh, value, slope = target, reached, secant if 0 < secant < math.inf else 0.5 * slope
        return math.nan


def _mobilised(face: Face, solution: Solution) -> float:
    """1 / Fs. Janbu's forces are in equilibrium at the Fs before its correction."""
    fs = solution.estimate if face.problem.settings.method == layout.JANBU else solution.fs
    return 1 / fs if fs > 0 else 0.0


def _slice_table(
    face: Face, slices: Structs, solution: Solution, more: dict[str, Floats]
) -> dict[str, np.ndarray]:
    middle = face.frame.world(np.column_stack([slices["x"], slices["y"]]))
    strength = slices["cohesion"] + slices["normal"] * slices["friction"]
    mobilised = _mobilised(face, solution)
    tilt = np.nan_to_num(solution.ratio) * slices["shape"]
    friction = mobilised * slices["friction"]
    m_alpha = slices["cos"] + friction * slices["sin"] + tilt * (slices["sin"] - friction * slices["cos"])
    columns = {
        "x": middle[:, 0],
        "base_y": middle[:, 1],
        "top_y": 0.5 * (slices["top_left"] + slices["top_right"]) + face.frame.origin[1],
        "width": slices["width"],
        "base_length": slices["length"],
        "base_angle": np.degrees(np.arcsin(slices["sin"])),
        "material": slices["material"],
        "cohesion": slices["cohesion"] / slices["length"],
        "friction_angle": np.degrees(np.arctan(slices["friction"])),
        "weight": slices["weight"],
        "load_down": slices["down"],
        "load_forward": slices["push"],
        "pore_force": slices["pore_force"],
        "effective_normal": slices["normal"],
        "strength": strength,
        "shear": mobilised * strength,
        "m_alpha": m_alpha / np.hypot(1, tilt),
    }
    if slices["held"].any():
        for name, axis in (("line_down", "vertical"), ("line_forward", "horizontal")):
            columns[name] = slices[f"active_{axis}"] + mobilised * slices[f"passive_{axis}"]
    if math.isfinite(solution.ratio):
        columns["thrust"] = slices["thrust"] + slices["still_right"]
        columns["interslice_shear"] = tilt * slices["thrust"]
    return {
        name: np.ascontiguousarray(column[:: face.frame.sign]) for name, column in (columns | more).items()
    }
