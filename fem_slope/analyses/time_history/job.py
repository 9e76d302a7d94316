"""The seismic time history: Fs(t), Ps(t) and displacement, for each response."""

import threading
from collections.abc import Mapping
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from threadpoolctl import threadpool_limits

from fem_slope.analyses.time_history import block_comparison
from fem_slope.analyses.time_history.block_comparison import BlockComparison
from fem_slope.analyses.time_history.cross_check import cross_check, mechanisms_at_rest
from fem_slope.analyses.time_history.doubts import (
    ARTEFACT,
    artefact_doubts,
    missed_mechanism_doubts,
    response_doubts,
    shaking_doubts,
    static_doubts,
)
from fem_slope.analyses.time_history.recording import Observer, Recorder
from fem_slope.analyses.time_history.response import MonitorHistory, Response
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.boundary import boundary_warnings
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.custom import MaterialLaw
from fem_slope.fem.model import mean_strength
from fem_slope.fem.safety.critical import Pool, Tracker
from fem_slope.fem.safety.surface_forces import safety
from fem_slope.ground.stiffness import wave_speeds
from fem_slope.ground.variability import has_random_strength, sample_strengths, strength_warnings
from fem_slope.lem.samples.mechanisms import Mechanisms
from fem_slope.lem.search.limits import set_limits
from fem_slope.mesh.sizes import coarse_mesh_warnings, crowded_mesh_warnings, element_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.measures import arias_window
from fem_slope.motion.shaking import Shaking, build_shaking
from fem_slope.reliability.time_indices import indices, survival
from fem_slope.slip.surface import SlipSurface, min_depth
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.frozen import Frozen
from fem_slope.support.progress import Advance, task
from fem_slope.support.result import Result

SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class Static(Frozen):
    """Before the shaking."""

    fs: float
    ps: float
    surface: SlipSurface
    bishop: float | None
    """Fs by limit equilibrium; None where the method does not suit the surface or finds no answer."""
    spencer: float | None
    ps_system: float | None = None
    """The reliability of the whole slope, over every mechanism; `ps` is that of the one surface."""


@dataclass(frozen=True, eq=False)
class TimeHistory(Result):
    """The result of ``time_history``."""

    kind: ClassVar[str] = "time_history"
    case: Case
    """With the defaults filled in."""
    mesh: Triangulation
    dofs: int
    shaking: Shaking
    frequencies: tuple[float, float]
    """The first two, in Hz, on a fixed base. Free-field sides sway as level ground does."""
    static: Static
    responses: Mapping[str, Response]
    """By model. The first is the headline."""
    strong_phase: tuple[float, float]
    """The 5-95 % Arias interval, in s."""
    clipped: float
    """The share of strength samples with a draw moved back into its physical range."""
    block: BlockComparison | None
    warnings: tuple[str, ...] = ()
    limits: tuple[str, ...] = ()
    """What the search covered."""

    def summary(self) -> dict[str, Any]:
        static, block = self.static, self.block
        return {
            "case": self.case.model_dump(mode="json", exclude_none=True),
            "mesh": {"elements": len(self.mesh.triangles), "dofs": self.dofs},
            "frequencies": self.frequencies,
            "static": {name: getattr(static, name) for name in ("fs", "ps", "ps_system", "bishop", "spencer")}
            | {"surface": static.surface.summary()},
            "limits": self.limits,
            "window": [0.0, float(self.shaking.time[-1])],
            "strong_phase": self.strong_phase,
            "clipped": self.clipped,
            "block": block and {"ky": block.ky, "rigid": block.rigid, "decoupled": block.decoupled},
            "responses": {name: response.summary() for name, response in self.responses.items()},
        }


def time_history(
    case: Case,
    *,
    shaking: Shaking | None = None,
    law: MaterialLaw | None = None,
    observers: Mapping[str, Observer] | None = None,
) -> TimeHistory:
    """Apply gravity, shake the slope, and follow its safety and reliability.

    ``shaking`` takes the place of the case's motion. ``law`` takes the place of Mohr-Coulomb plasticity,
    in gravity too, and its response goes by its name. Each of ``observers`` is called with every ``Step``
    of every response, and what it returns is kept in ``response.observed``.
    """
    shaking = shaking or build_shaking(case.motion, case.dynamics.time_step)
    if law is not None and "mohr-coulomb" not in case.dynamics.models:
        raise InputError('a law takes the place of "mohr-coulomb"; add that to dynamics.models')
    # The idle threads of BLAS would spin on the cores that the responses need.
    with threadpool_limits(1, "blas"), ThreadPoolExecutor(1) as beside:
        return _Run(case, shaking, law, observers or {}, beside).result()


class _Run:
    def __init__(
        self,
        case: Case,
        shaking: Shaking,
        law: MaterialLaw | None,
        observers: Mapping[str, Observer],
        beside: ThreadPoolExecutor,
    ) -> None:
        """Limit equilibrium works `beside` the finite elements."""
        self.case, self.shaking, self.law, self.observers = case, shaking, law, observers
        self.stop = threading.Event()
        self.size = element_size(case, shaking, wave_speeds(case))
        self.window = arias_window(
            shaking.horizontal if shaking.horizontal.any() else shaking.vertical, shaking.dt
        )
        with task("Mesh, gravity and static safety"):
            mesh = triangulate(case, self.size)
            checks = beside.submit(cross_check, case)
            self.dynamics = Dynamics(case, mesh)
            self.strength = mean_strength(case, self.dynamics.model)
            self.gravity = self.dynamics.gravity(self.strength, law)
            self.dynamics.system.scheme(shaking.dt)
            self.check = checks.result()
            self.yielding = beside.submit(block_comparison.yielding, case, self.check)
            self.tracker = Tracker(Pool(case, self.dynamics.model, self.check.surfaces), self.gravity.stress)
            self.samples, self.clipped = self._draw_strengths()

    def _draw_strengths(self) -> tuple[Floats, float]:
        settings = self.case.reliability
        count = (settings.samples or SAMPLES) if has_random_strength(self.case) else 1
        cohesion, tan_friction, clipped = sample_strengths(self.case, count, settings.seed)
        return np.hstack([cohesion, tan_friction]), clipped

    def result(self) -> TimeHistory:
        case, shaking, models = self.case, self.shaking, self.case.dynamics.models
        # An observer may keep state of its own, so with one the responses take turns.
        with (
            task("Shaking", len(models) * len(shaking.time)) as advance,
            ThreadPoolExecutor(1 if self.observers else 2) as cores,
        ):
            running = [cores.submit(self._respond, model, advance) for model in models]
            mechanisms = cores.submit(self._mechanisms)  # on the core that is free first
            jobs: list[Future[Any]] = [*running, mechanisms]
            try:
                for finished in wait(jobs, return_when=FIRST_EXCEPTION).done:
                    finished.result()
            finally:
                self.stop.set()
        outcomes = {model: each.result() for model, each in zip(models, running, strict=True)}
        responses = {
            self.law.name if self.law and model != "elastic" else model: outcomes[model][0]
            for model in models
        }
        first = outcomes[models[0]][0]
        static = self._static(first, mechanisms.result())
        mass_acceleration = outcomes["elastic"][1] if "elastic" in outcomes else None
        yielding = self.yielding.result()
        block = yielding and block_comparison.compare(yielding, shaking, mass_acceleration)
        mesh = self.dynamics.model.mesh
        warnings = (
            *case.warnings(),
            *shaking.warnings,
            *coarse_mesh_warnings(case, mesh, shaking, wave_speeds(case)),
            *crowded_mesh_warnings(case, mesh, self.size),
            *boundary_warnings(case),
            *strength_warnings(case),
            *static_doubts(case, static.fs, self.check, self.tracker.pool.resolution, self.clipped),
            *missed_mechanism_doubts(mechanisms.result(), static.ps),
            *shaking_doubts(case, shaking, self.dynamics.frequencies[0], responses),
            *(note for model in models for note in outcomes[model][2]),
            *response_doubts(case, mesh, responses),
        )
        return TimeHistory(
            self._resolved_case(),
            mesh,
            self.dynamics.model.dofs,
            shaking,
            self.dynamics.frequencies,
            static,
            responses,
            self.window,
            self.clipped,
            block,
            warnings,
            self._limits(),
        )

    def _mechanisms(self) -> Mechanisms | None:
        self.yielding.result()  # it works in the scratch space of the same searches
        return None if self.stop.is_set() else mechanisms_at_rest(self.case, self.check)

    def _static(self, response: Response, mechanisms: Mechanisms | None) -> Static:
        fs, ps, check = float(response.fs[0]), float(response.ps[0]), self.check
        whole = ps if mechanisms is None else min(ps, 1 - mechanisms.pf)
        return Static(fs, ps, response.surface_at(0), check.bishop, check.spencer, whole)

    def _limits(self) -> tuple[str, ...]:
        if self.check.governing is None:
            return ()
        shapes = "arcs and wedges" if self.case.surface.follow_base else "circles only"
        return (f"{shapes} that the mesh resolves", *set_limits(self.check.governing))

    def _respond(self, model: str, advance: Advance) -> tuple[Response, Floats, list[str]]:
        strength, law, sliding_mass = self.strength, self.law, None
        if model == "elastic":
            strength, law = strength._replace(cohesion=np.full_like(strength.cohesion, np.inf)), None
            if yielding := self.yielding.result():
                sliding_mass = block_comparison.sliding_mass_weights(self.dynamics.model, yielding[1])
        recorder = Recorder(
            self.dynamics, self.shaking, self.gravity, self.tracker.fork(), self.observers, sliding_mass
        )
        for step, stepper in enumerate(self.dynamics.steps(strength, self.gravity, self.shaking, law)):
            if self.stop.is_set():
                raise InterruptedError
            recorder.record(step, stepper)
            advance(1)
        response, notes = self._assess(recorder, admissible=model != "elastic" and law is None)
        return response, recorder.mass_acceleration, notes

    def _assess(self, recorder: Recorder, admissible: bool) -> tuple[Response, list[str]]:
        """`admissible` says that the stresses nowhere pass the Mohr-Coulomb strength."""
        settings, time, tracker = self.case.reliability, self.shaking.time, recorder.tracker
        surface_index, totals = tracker.history()
        resisting = totals.resisting(tracker.pool.cohesion, tracker.pool.tan_friction)
        fs, driving = safety(resisting, totals.driving), totals.driving
        notes = list(artefact_doubts(fs)) if admissible else []
        if notes:
            driving, fs = (
                np.where(fs < ARTEFACT, np.maximum(resisting, 1e-9), driving),
                np.where(fs < ARTEFACT, 1.0, fs),
            )
        # Where nothing drives, even a sample with no strength survives.
        demand = np.where(driving > 0, driving, np.minimum(driving, -1e-9))
        ps, throughout = survival(self.samples, np.hstack([totals.length, totals.normal]), demand)
        strong = (time > self.window[0] - self.shaking.dt) & (time < self.window[1] + self.shaking.dt)
        monitors = recorder.monitors.transpose(2, 1, 3, 0).reshape(-1, 4, len(time))
        response = Response(
            time,
            fs,
            ps,
            resisting,
            driving,
            *indices(fs, ps, settings.required_fs, settings.allowed_failure),
            throughout,
            indices(fs[strong], ps[strong], settings.required_fs, settings.allowed_failure),
            {name: MonitorHistory(*rows) for name, rows in zip(self.case.monitors, monitors, strict=True)},
            recorder.largest_displacement,
            tuple(tracker.surfaces),
            surface_index,
            recorder.energy(),
            recorder.frames(),
            {name: np.array(values, dtype=float) for name, values in recorder.observed.items()},
            recorder.damping_drag,
        )
        return response, notes

    def _resolved_case(self) -> Case:
        case = self.case
        return case.updated(
            {
                "mesh.size": None if case.mesh.file else self.size,
                "surface.min_depth": min_depth(case),
                "dynamics.time_step": self.shaking.dt,
                "dynamics.rayleigh_frequencies": self.dynamics.rayleigh_frequencies
                if case.dynamics.damping == "rayleigh"
                else case.dynamics.rayleigh_frequencies,
                "reliability.samples": case.reliability.samples or SAMPLES,
            }
        )
