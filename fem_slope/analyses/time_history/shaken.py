"""One response: shake the slope, and turn what was recorded into Fs(t), Ps(t) and their indices."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np

from fem_slope.analyses.time_history import block_comparison
from fem_slope.analyses.time_history.after_shaking import after_shaking
from fem_slope.analyses.time_history.doubts import ARTEFACT, artefact_doubts
from fem_slope.analyses.time_history.excess_recording import ExcessRecorder
from fem_slope.analyses.time_history.members import MemberRecorder
from fem_slope.analyses.time_history.recording import Observer, Recorder
from fem_slope.analyses.time_history.response import MonitorHistory, Response
from fem_slope.analyses.time_history.rest import AtRest
from fem_slope.analyses.time_history.slices import SlicesBeside
from fem_slope.analyses.time_history.threads import Tick
from fem_slope.case.settings import LINEAR
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.equivalent_linear import PeakStrain, Settled, settle
from fem_slope.fem.safety.critical import Tracker
from fem_slope.fem.safety.surface_forces import safety
from fem_slope.fem.solver.stepper import Stepper
from fem_slope.ground.properties import mean_properties
from fem_slope.motion.measures import arias_window
from fem_slope.motion.shaking import Shaking
from fem_slope.reliability.time_indices import indices, survival
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.progress import task


class Shaken(NamedTuple):
    name: str
    response: Response
    mass_acceleration: Floats | None
    """Of the sliding mass, in a linear response."""
    notes: list[str]


def strong_phase(shaking: Shaking) -> tuple[float, float]:
    return arias_window(shaking.horizontal if shaking.horizontal.any() else shaking.vertical, shaking.dt)


def shake(
    rest: AtRest,
    shaking: Shaking,
    observers: Mapping[str, Observer],
    slices: SlicesBeside,
    model: str,
    tick: Tick,
) -> Shaken:
    strength, gravity, law, tracker = rest.starts[model]
    sliding_mass = None
    if model in LINEAR and (yielding := slices.yielding):
        sliding_mass = block_comparison.sliding_mass_weights(rest.dynamics.model, yielding[1])

    last = deque[Stepper](maxlen=1)

    def recorded(dynamics: Dynamics, observers: Mapping[str, Observer], tick: Tick) -> Recorder:
        excess = ExcessRecorder.of(rest.case, dynamics.model, strength, len(shaking.time))
        members = dynamics.model.members
        recorder = Recorder(
            dynamics,
            shaking,
            gravity,
            tracker and tracker.fork(),
            observers,
            sliding_mass,
            rest.gauges,
            excess,
            MemberRecorder(rest.case, members, rest.spring_limits, len(shaking.time)) if members else None,
        )
        for step, stepper in enumerate(dynamics.steps(strength, gravity, shaking, law)):
            recorder.record(step, stepper)
            tick(1)
        last.append(stepper)
        return recorder

    if model == "equivalent-linear":
        settled, recorder = _iterated(rest, shaking, lambda each, tick: recorded(each, {}, tick), tick)
        if observers:  # they may keep state, so they see one pass alone
            recorder = recorded(settled.dynamics, observers, lambda _: tick(0))
        tick(len(shaking.time))
    else:
        settled, recorder = None, recorded(rest.dynamics, observers, tick)
    response, notes = _assess(rest, shaking, recorder, admissible=model not in LINEAR and law is None)
    if settled and response.site:
        response = replace(
            response, site=replace(response.site, passes=settled.passes, change=settled.change)
        )
    if rest.aftermath:
        end = last[0]
        strengths = rest.aftermath.strengths(mean_properties(rest.case), *end.state[:2], end.excess)
        after = after_shaking(rest.case, strengths)
        moved = np.inf if min([after.fs, *after.faces.values()]) < 1 else response.largest_displacement
        response = replace(response, after_shaking=after, largest_displacement=moved)
    elif tracker and not (law or tracker.pool.softens):
        response = replace(response, after_shaking=slices.unweakened())
    mass = None if sliding_mass is None else recorder.mass_acceleration
    return Shaken(law.name if law else model, response, mass, notes)


def _iterated(
    rest: AtRest, shaking: Shaking, recorded: Callable[[Dynamics, Tick], Recorder], tick: Tick
) -> tuple[Settled, Recorder]:
    """With the recording of the last pass."""
    start, numbers, last = rest.starts["equivalent-linear"], count(1), deque[Recorder](maxlen=1)

    def one_pass(dynamics: Dynamics, record: Shaking, kept: bool) -> PeakStrain:
        with task(f"Equivalent-linear pass {next(numbers)}", len(record.time)) as advance:

            def went(done: int) -> None:
                tick(0)
                advance(done)

            if kept:
                last.append(recorder := recorded(dynamics, went))
                assert recorder.site
                return recorder.site.peaks
            peaks = PeakStrain()
            for stepper in dynamics.steps(start.strength, start.gravity, record):
                peaks.watch(stepper)
                went(1)
            return peaks

    return settle(rest.dynamics, shaking, one_pass), last[0]


class _Safety(NamedTuple):
    fs: Floats
    ps: Floats
    resisting: Floats
    driving: Floats
    throughout: float
    surface_index: Ints
    notes: list[str]


def _safety(rest: AtRest, tracker: Tracker | None, steps: int, admissible: bool) -> _Safety:
    if tracker is None or rest.samples is None:
        none = np.zeros(steps)
        return _Safety(none + np.inf, none + 1, none, none, 1.0, none.astype(np.int64), [])
    surface_index, (resisting, driving, weights, held) = tracker.history()
    fs = safety(resisting, driving)
    notes = list(artefact_doubts(fs)) if admissible else []
    if notes:
        driving, fs = (
            np.where(fs < ARTEFACT, np.maximum(resisting, 1e-9), driving),
            np.where(fs < ARTEFACT, 1.0, fs),
        )
    # Where nothing drives, even a sample with no strength survives.
    demand = np.where(driving > held, driving - held, np.minimum(driving - held, -1e-9))
    ps, throughout = survival(rest.samples.coefficients, weights, demand)
    return _Safety(fs, ps, resisting, driving, throughout, surface_index, notes)


def _assess(
    rest: AtRest, shaking: Shaking, recorder: Recorder, admissible: bool
) -> tuple[Response, list[str]]:
    """`admissible` says that the stresses nowhere pass the Mohr-Coulomb strength."""
    settings, time, tracker = rest.case.reliability, shaking.time, recorder.tracker
    fs, ps, resisting, driving, throughout, surface_index, notes = _safety(
        rest, tracker, len(time), admissible
    )
    start, end = strong_phase(shaking)
    strong = (time > start - shaking.dt) & (time < end + shaking.dt)
    histories = recorder.monitors.transpose(2, 1, 3, 0).reshape(-1, 4, len(time))
    ratios = recorder.excess.monitors if recorder.excess else [None] * len(histories)
    monitors = {
        name: MonitorHistory(ux, uy, ax, ay, ru)
        for name, (ux, uy, ax, ay), ru in zip(rest.case.monitors, histories, ratios, strict=True)
    }
    response = Response(
        time,
        fs,
        ps,
        resisting,
        driving,
        *indices(fs, ps, settings.required_fs, settings.allowed_failure),
        throughout,
        indices(fs[strong], ps[strong], settings.required_fs, settings.allowed_failure),
        monitors,
        recorder.largest_displacement,
        tuple(tracker.surfaces if tracker else ()),
        surface_index,
        recorder.energy(),
        recorder.frames(),
        {name: np.array(values, dtype=float) for name, values in recorder.observed.items()},
        recorder.damping_drag if tracker else 0.0,
        recorder.site.site(recorder.dynamics, shaking, monitors) if recorder.site else None,
        liquefied=recorder.excess.liquefied if recorder.excess else None,
        members=recorder.members.histories() if recorder.members else (),
        peaks=recorder.peaks.peaks(),
    )
    return response, notes
