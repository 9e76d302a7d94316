"""One response: shake the slope, and turn what was recorded into Fs(t), Ps(t) and their indices."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fem_slope.analyses.time_history import block_comparison
from fem_slope.analyses.time_history.doubts import (
    ARTEFACT,
    artefact_doubts,
)
from fem_slope.analyses.time_history.recording import Observer, Recorder
from fem_slope.analyses.time_history.response import MonitorHistory, Response
from fem_slope.analyses.time_history.rest import AtRest
from fem_slope.analyses.time_history.slices import SlicesBeside
from fem_slope.analyses.time_history.threads import Tick
from fem_slope.fem.safety.surface_forces import safety
from fem_slope.motion.measures import arias_window
from fem_slope.motion.shaking import Shaking
from fem_slope.reliability.time_indices import indices, survival
from fem_slope.support.arrays import Floats


class Shaken(NamedTuple):
    name: str
    response: Response
    mass_acceleration: Floats | None
    """Of the sliding mass, in the elastic response."""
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
    strength, law, sliding_mass, elastic = rest.strength, rest.law, None, model == "elastic"
    if elastic:
        strength, law = strength.unbreakable(), None
        if yielding := slices.yielding:
            sliding_mass = block_comparison.sliding_mass_weights(rest.dynamics.model, yielding[1])
    recorder = Recorder(rest.dynamics, shaking, rest.gravity, rest.tracker.fork(), observers, sliding_mass)
    for step, stepper in enumerate(rest.dynamics.steps(strength, rest.gravity, shaking, law)):
        recorder.record(step, stepper)
        tick()
    response, notes = _assess(rest, shaking, recorder, admissible=not elastic and law is None)
    return Shaken(
        law.name if law else model, response, recorder.mass_acceleration if elastic else None, notes
    )


def _assess(
    rest: AtRest, shaking: Shaking, recorder: Recorder, admissible: bool
) -> tuple[Response, list[str]]:
    """`admissible` says that the stresses nowhere pass the Mohr-Coulomb strength."""
    settings, time, tracker = rest.case.reliability, shaking.time, recorder.tracker
    surface_index, (resisting, driving, weights) = tracker.history()
    fs = safety(resisting, driving)
    notes = list(artefact_doubts(fs)) if admissible else []
    if notes:
        driving, fs = (
            np.where(fs < ARTEFACT, np.maximum(resisting, 1e-9), driving),
            np.where(fs < ARTEFACT, 1.0, fs),
        )
    # Where nothing drives, even a sample with no strength survives.
    demand = np.where(driving > 0, driving, np.minimum(driving, -1e-9))
    ps, throughout = survival(rest.samples.coefficients, weights, demand)
    start, end = strong_phase(shaking)
    strong = (time > start - shaking.dt) & (time < end + shaking.dt)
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
        {name: MonitorHistory(*rows) for name, rows in zip(rest.case.monitors, monitors, strict=True)},
        recorder.largest_displacement,
        tuple(tracker.surfaces),
        surface_index,
        recorder.energy(),
        recorder.frames(),
        {name: np.array(values, dtype=float) for name, values in recorder.observed.items()},
        recorder.damping_drag,
    )
    return response, notes
