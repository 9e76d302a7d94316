"""Solve gravity and the whole elasto-plastic history for many samples of strength, a batch at a time."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem_slope.analyses.time_history.after_shaking import anywhere, as_shaken, may_flow, weakest
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.fem.aftermath import Aftermath
from fem_slope.fem.boundary import boundary_warnings
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import PointStrength, point_sites, shaken_strength
from fem_slope.fem.solver.elements import PointState
from fem_slope.fem.solver.lanes import WIDTH
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.ground.properties import Properties
from fem_slope.ground.stiffness import require_dynamic_properties
from fem_slope.ground.variability import sample_variability
from fem_slope.motion.shaking import Shaking
from fem_slope.studies.samples.severity import Mobilisation
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import CollapseError, ConvergenceError

Sample = tuple[PointStrength, PointState]
FLOW = "a flow failure: on the strength that the shaking leaves, a surface has Fs = {:.2f}"


@dataclass(frozen=True)
class SampleHistory:
    status: Literal["solved", "collapsed", "flowed", "fault"]
    """A sample collapses under gravity, or flows after the shaking; a fault is the solver's."""
    monitors: Floats
    """Displacements, (steps, monitors, 2)."""
    largest: float = np.nan
    """The largest displacement anywhere, at the end."""
    message: str = ""
    damping_drag: float = 0.0
    severity: tuple[float, ...] = ()
    """If it was asked for: by each monitor, and then by the whole slope."""


class SampleSolver:
    """One mesh serves every sample and record, and so does one factorisation unless a velocity is random."""

    width = WIDTH

    def __init__(self, case: Case, mesh: Triangulation, ranks: bool = False) -> None:
        """If it `ranks` the samples, each has a severity."""
        require_dynamic_properties(case)
        self._case, self._mesh, self._dynamics = case, mesh, Dynamics(case, mesh)
        model, self._ranks = self._dynamics.model, ranks
        self.inputs = sample_variability(case, model.points, model.point_material)
        self._sites = point_sites(case, model)
        self._sites["zone"] = self.inputs.zones
        self._aftermath = Aftermath(case, model, self._sites, sampled=True) if may_flow(case) else None
        self._afterwards = anywhere(as_shaken(case)) if self._aftermath else case
        self.warnings = [*boundary_warnings(case), *self.inputs.warnings]

    def with_velocities(self, velocities: Mapping[str, float]) -> "SampleSolver":
        """For one sample, whose stiffness needs matrices of its own. `velocities` go by material."""
        twin, materials = copy(self), self._case.materials
        changed = {
            name: material.model_copy(update={"shear_wave_velocity": velocities[name]})
            for name, material in materials.items()
            if name in velocities
        }
        case = self._case.updated({"materials": {**materials, **changed}})
        twin._dynamics = Dynamics(case, self._mesh)
        return twin

    def solve(self, soils: Properties, shaking: Shaking, own: Sequence[Shaking] = ()) -> list[SampleHistory]:
        """`soils` are draws of `inputs`, and each may have its `own` motion, like `shaking`. Within the
        solver's tolerance, a sample's answer does not depend on the others."""
        histories: dict[int, SampleHistory] = {}
        standing: dict[int, Sample] = {}
        for number in range(soils.samples):
            try:
                standing[number] = self._at_rest(soils.rows(number))
            except ConvergenceError as error:
                histories[number] = _unsolved(error)
        numbers = list(standing)
        for start in range(0, len(numbers) if soils.samples > 1 else 0, WIDTH):
            batch = numbers[start : start + WIDTH]
            full = (batch + batch[:1] * WIDTH)[:WIDTH]  # the first sample fills any place that is left
            shaken = self._shake(
                *_together([standing[n] for n in full]), shaking, [own[n] for n in full if own]
            )
            found = self._histories(*shaken, [soils.rows(n) for n in batch])
            histories |= {batch[lane]: history for lane, history in found.items()}
        for number in standing.keys() - histories.keys():
            try:
                monitors, end, severity = self._shake(*standing[number], shaking, own[number : number + 1])
                histories[number] = self._histories(monitors[..., None], end, severity, [soils.rows(number)])[
                    0
                ]
            except ConvergenceError as error:
                histories[number] = _unsolved(error)
        return [histories[number] for number in range(soils.samples)]

    def _at_rest(self, soil: Properties) -> Sample:
        members = self._dynamics.model.members
        strength = PointStrength.of(self._case, self._sites, soil, members=members)
        sample = strength, self._dynamics.gravity(strength)
        if self._case.dynamics.sample_model == "hysteretic":
            sample = self._dynamics.hysteretic(*sample)
        return self._dynamics.undrained(*sample, shaken_strength(self._case, self._sites, soil, members))

    def _shake(
        self, strength: PointStrength, gravity: PointState, shaking: Shaking, own: Sequence[Shaking]
    ) -> tuple[Floats, Stepper, Floats]:
        """The monitors' displacements, the state at the end, and each sample's severities."""
        monitors, mobilised = [], Mobilisation(self._dynamics, shaking.dt) if self._ranks else None
        for stepper in self._dynamics.steps(strength, gravity, shaking, own=own):
            monitors.append(self._dynamics.monitor_displacement(stepper))
            if mobilised:
                mobilised.follow(stepper)
            if stepper.strayed.all():
                break
        return np.array(monitors), stepper, mobilised.severity(stepper) if mobilised else np.empty((WIDTH, 0))

    def _histories(
        self, monitors: Floats, end: Stepper, severity: Floats, soils: list[Properties]
    ) -> dict[int, SampleHistory]:
        """By place in the batch. Samples that needed a step cut are left out."""
        largest = np.linalg.norm(self._dynamics.displacement(end), axis=1).max(axis=0).reshape(-1)
        drag, histories = self._dynamics.damping_drag(end), {}
        for lane in np.flatnonzero(~end.strayed[: len(soils)]).tolist():
            if (fs := self._fs_afterwards(soils[lane], end, lane)) < 1:
                histories[lane] = SampleHistory("flowed", np.empty((0, 0, 2)), message=FLOW.format(fs))
            else:
                moved = monitors[..., lane].copy()
                histories[lane] = SampleHistory(
                    "solved",
                    moved,
                    float(largest[lane]),
                    "",
                    float(drag[lane]),
                    tuple(severity[lane].tolist()),
                )
        return histories

    def _fs_afterwards(self, soil: Properties, end: Stepper, lane: int) -> float:
        if self._aftermath is None:
            return np.inf
        state = (each.reshape(len(each), -1)[:, lane] for each in (*end.state[:2], end.excess))
        found = weakest(self._afterwards, self._aftermath.strengths(soil, *state), enough=1.0)
        return found[0].fs if found else np.inf


def _together(samples: list[Sample]) -> Sample:
    strengths, states = zip(*samples, strict=True)
    stress, plastic_strain, memory, _, springs = zip(*states, strict=True)
    gravity = PointState(
        np.column_stack(stress), np.column_stack(plastic_strain), memory[0], springs=np.column_stack(springs)
    )
    return PointStrength.together(list(strengths)), gravity


def _unsolved(error: ConvergenceError) -> SampleHistory:
    return SampleHistory(
        "collapsed" if isinstance(error, CollapseError) else "fault", np.empty((0, 0, 2)), message=str(error)
    )
