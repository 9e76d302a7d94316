"""Decide what to keep from the stream of time steps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fem_slope.analyses.time_history.excess_recording import ExcessRecorder
from fem_slope.analyses.time_history.members import MemberRecorder
from fem_slope.analyses.time_history.peaks import PeakRecorder
from fem_slope.analyses.time_history.response import Frames
from fem_slope.analyses.time_history.site_recording import Gauges, SiteRecorder
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.energy import Energy, energy_terms
from fem_slope.fem.safety.critical import Tracker
from fem_slope.fem.safety.surface_forces import Instants
from fem_slope.fem.solver.elements import PointState
from fem_slope.fem.solver.smoothing import steadied
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.motion.measures import arias_history
from fem_slope.motion.shaking import Shaking
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.frozen import Frozen
from fem_slope.support.units import G

BLOCK = 64  # instants whose stresses are searched together
FRAMES, STRESS_FRAMES = 121, 11
FRAME_BUDGET = 600_000  # triangles times frames


@dataclass(frozen=True, eq=False)
class Step(Frozen):
    """What an observer sees of one instant. Nodes include the midside ones; a triangle has three points."""

    time: float
    nodes: Floats
    """(nodes, 2): coordinates."""
    displacement: Floats
    """(nodes, 2): relative to the base, in m."""
    acceleration: Floats
    """(nodes, 2): absolute, in g."""
    points: Floats
    """(points, 2): coordinates."""
    area: Floats
    """The area that each point stands for, in m²."""
    material: Ints
    """Each point's place in the case's materials."""
    stress: Floats
    """(points, 4): effective xx, yy, zz and xy in kPa, positive in tension."""
    plastic_strain: Floats
    """The plastic shear strain accumulated at each point, gravity's included."""
    ru: Floats | None = None
    """The excess pore pressure ratio that cycles have built up at each point."""
    pore_pressure: Floats | None = None
    """What changes of volume have added to it at each point, in kPa: none, unless the water is undrained."""


Observer = Callable[[Step], Any]


class Recorder:
    """Keeps short histories, a few frames and one block of stresses: nothing of size steps × elements."""

    def __init__(
        self,
        dynamics: Dynamics,
        shaking: Shaking,
        gravity: PointState,
        tracker: Tracker | None,
        observers: Mapping[str, Observer],
        sliding_mass: Floats | None,
        gauges: Gauges | None,
        excess: ExcessRecorder | None,
        members: MemberRecorder | None,
    ) -> None:
        self.excess, self.members = excess, members
        self.dynamics, self._time, self._gravity, self.tracker = dynamics, shaking.time, gravity, tracker
        self.site = SiteRecorder(gauges, len(self._time)) if gauges else None
        self.peaks = PeakRecorder(dynamics.model, len(self._time))
        self._observers, self._sliding_mass = observers, sliding_mass
        triangles = len(dynamics.model.mesh.triangles)
        self._block = np.empty(
            (BLOCK if triangles < 30_000 else BLOCK // 4, len(gravity.stress)), dtype=np.float32
        )
        softening_points = len(gravity.plastic_strain) * bool(tracker and tracker.pool.softens)
        self._strains = np.empty((len(self._block), softening_points), dtype=np.float32)
        self._ratios = np.zeros((len(self._block), len(gravity.plastic_strain) * bool(excess)), np.float32)
        self._springs = np.zeros((len(self._block), len(gravity.springs)), np.float32)
        self._frame_steps = _frame_steps(
            shaking, int(np.clip(FRAME_BUDGET // triangles, STRESS_FRAMES, FRAMES))
        )
        self._stress_frames = np.unique(
            np.linspace(0, len(self._frame_steps) - 1, STRESS_FRAMES).round()
        ).astype(np.int64)
        self._frames: list[tuple[Floats, Floats]] = []
        self._stresses: list[Floats] = []
        self._energy: list[tuple[float, ...]] = []
        self.monitors = np.empty((len(self._time), 2, dynamics.monitor_count, 2))
        """Displacement and acceleration of each monitor."""
        self.mass_acceleration = np.zeros(len(self._time))
        """The mean horizontal acceleration of the sliding mass, in g."""
        self.observed: dict[str, list[Any]] = {name: [] for name in observers}
        self.largest_displacement = self.damping_drag = 0.0

    def record(self, step: int, stepper: Stepper) -> None:
        self.monitors[step] = (
            self.dynamics.monitor_displacement(stepper),
            self.dynamics.monitor_acceleration(stepper),
        )
        if self._sliding_mass is not None:
            self.mass_acceleration[step] = (
                self._sliding_mass @ stepper.motion.acceleration + stepper.loading.ground[0]
            ) / G
        self.peaks.record(step, stepper)
        if self.site:
            self.site.record(step, stepper)
        row = (step - 1) % len(self._block)
        if self.members:
            self._springs[row] = force = stepper.spring_force
            self.members.record(step, force)
        if step and self.tracker:  # the tracker starts from the resting stress
            self._block[row] = stepper.state.stress
            if self._strains.size:
                self._strains[row] = stepper.state.plastic_strain
            if self.excess:  # that of the step before, whose strength this step's stress was held to
                self._ratios[row] = self.excess.latest
            if row == len(self._block) - 1 or step == len(self._time) - 1:
                blocks = (each[: row + 1] for each in (self._block, self._strains, self._ratios))
                self.tracker.observe(Instants._make([*blocks, True, self._springs[: row + 1]]))
        is_frame = step == self._frame_steps[len(self._frames)]
        if self.excess:
            self.excess.record(step, stepper.excess, is_frame)
        if is_frame:
            self._record_frame(step, stepper)
        if step == len(self._time) - 1:
            self.damping_drag = float(self.dynamics.damping_drag(stepper)[0])
            if stepper.system.ringing:
                self.monitors[:, 1] = steadied(self.monitors[:, 1], stepper.system.ringing)
        if self._observers:
            view = self._view(step, stepper)
            for name, observer in self._observers.items():
                self.observed[name].append(observer(view))

    def _record_frame(self, step: int, stepper: Stepper) -> None:
        model, displacement = self.dynamics.model, self.dynamics.displacement(stepper)
        if len(self._frames) in self._stress_frames:
            self._stresses.append(stepper.state.stress.reshape(-1, 3, 4).mean(axis=1).astype(np.float32))
        strain = (stepper.state.plastic_strain - self._gravity.plastic_strain).reshape(-1, 3) @ np.full(
            3, 1 / 3
        )
        self._frames.append(
            (displacement[model.node[: len(model.mesh.points)]].astype(np.float32), strain.astype(np.float32))
        )
        self._energy.append((self._time[step], *energy_terms(stepper, self._gravity)))
        self.largest_displacement = float(np.hypot(*displacement.T).max())

    def _view(self, step: int, stepper: Stepper) -> Step:
        model, state = self.dynamics.model, stepper.state
        return Step(
            float(self._time[step]),
            model.coordinates[model.in_soil],
            self.dynamics.displacement(stepper)[model.in_soil],
            (stepper.motion.acceleration.reshape(-1, 2)[model.in_soil] + stepper.loading.ground) / G,
            model.points,
            np.repeat(model.elements.weight, 3),
            model.point_material,
            state.stress.reshape(-1, 4).copy(),
            state.plastic_strain.copy(),
            stepper.excess.copy(),
            stepper.water.pressure.copy() if stepper.water else np.zeros(len(model.points)),
        )

    def frames(self) -> Frames:
        displacement, strain = map(np.array, zip(*self._frames, strict=True))
        ru = np.array(self.excess.frames) if self.excess else None
        return Frames(
            self._frame_steps, displacement, strain, self._stress_frames, np.array(self._stresses), ru
        )

    def energy(self) -> Energy:
        return Energy(*np.array(self._energy).T.copy())


def _frame_steps(shaking: Shaking, count: int) -> Ints:
    """From the first step to the last, closer together where the shaking is strong."""
    intensity = arias_history(np.hypot(shaking.horizontal, shaking.vertical), shaking.dt)
    progress = np.linspace(0, 1, len(intensity)) + intensity / (intensity[-1] or 1)
    steps = np.interp(np.linspace(0, progress[-1], count), progress, np.arange(len(progress)))
    return np.unique(steps.round()).astype(np.int64)
