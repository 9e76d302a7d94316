"""What a worker does with a batch of samples: draw their strengths, solve them, and report."""

import pickle
import threading
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.points import sites_at
from fem_slope.ground.properties import UNIT_WEIGHT, Properties, mean_properties
from fem_slope.ground.strength.asking import lines_at
from fem_slope.ground.variability import sample_variability
from fem_slope.motion.measures import arias_intensity, peak_velocity
from fem_slope.motion.shaking import Shaking
from fem_slope.studies.execution.jobs import Outcome, fault
from fem_slope.studies.samples.solver import SampleHistory, SampleSolver
from fem_slope.support.arrays import Floats, Ints

TRACE_POINTS = 300
MOTION_MEASURES = {"arias": "Arias intensity", "pgv": "peak velocity"}

_kept = threading.local()  # a Dask worker runs jobs on several threads, and a solver has state


def kept_steps(shaking: Shaking) -> Ints:
    steps = len(shaking.horizontal)
    return np.linspace(0, steps - 1, min(steps, TRACE_POINTS + 1)).round().astype(np.int64)


def form_batches(case: Case, normals: Floats, numbers: list[int]) -> list[list[int]]:
    """Batches of samples that are alike in strength, which changes their cost but not their answers.

    A batch iterates until its weakest sample has converged, and one that cannot stand leaves its place empty.
    """
    drawn = sample_variability(case).draw(normals[numbers]).properties
    middles = {material: ring.mean(axis=0) for material, ring in case.section.regions}
    sites = sites_at(case, np.array(list(middles.values())), np.array(list(middles)))
    sites["normal"] = mean_properties(case).uniform[sites["material"], UNIT_WEIGHT] * case.section.relief / 4
    cohesion, tan_friction = lines_at(drawn, sites)
    strength = (cohesion + sites["normal"] * tan_friction).min(axis=1)
    ranked = np.array(numbers)[np.argsort(-strength, kind="stable")].tolist()
    batches = [
        ranked[start : start + SampleSolver.width] for start in range(0, len(ranked), SampleSolver.width)
    ]
    return sorted(batches, key=min)  # quick and slow ones mixed, for a steady estimate of the time left


def solve_batch(slope: bytes, shaking: Shaking, own: Sequence[Shaking], normals: Floats) -> list[Outcome]:
    """`slope` is the pickled arguments of a solver. Each sample has a row of `normals`, and perhaps its `own`
    motion."""
    if getattr(_kept, "slope", None) != slope:
        _kept.solver, _kept.slope = SampleSolver(*pickle.loads(slope)), slope
    solver, variables = _kept.solver, _kept.solver.inputs.variables
    # One sample at a time, so that not even its rounding depends on the batch that it falls in.
    values = np.vstack([variables.transform(row[None]) for row in normals])
    drawn = solver.inputs.properties(values)
    outcomes = _solve(solver, drawn.properties, drawn.velocities, shaking, own)
    for number, (outcome, row) in enumerate(zip(outcomes, values, strict=True)):
        outcome["strengths"] = [float(row[variables.columns(name)].mean()) for name in variables.names]
        outcome["standings"] = variables.standings(row[None]).ravel().tolist()
        outcome["clipped"] = bool(drawn.clipped[number])
        if own:
            history = own[number].horizontal, own[number].dt
            outcome["motion"] = [arias_intensity(*history), peak_velocity(*history)]
    return outcomes


def displacement_of(outcome: Outcome, monitor: int | None) -> float:
    """At a monitor, or wherever it is largest. Infinite after a collapse or a flow, and NaN after a fault."""
    if outcome["status"] != "solved":
        return np.nan if outcome["status"] == "fault" else np.inf
    return outcome["largest"] if monitor is None else float(np.hypot(*outcome["final"][monitor]))


def _solve(
    solver: SampleSolver,
    soils: Properties,
    velocities: dict[str, list[float]],
    shaking: Shaking,
    own: Sequence[Shaking],
) -> list[Outcome]:
    if soils.samples > 1 and not velocities:
        with suppress(Exception):  # one sample must not take its batch with it
            return [_outcome(each, shaking) for each in solver.solve(soils, shaking, own)]
    outcomes = []
    for row in range(soils.samples):
        try:
            speeds = {name: drawn[row] for name, drawn in velocities.items()}
            (history,) = (solver.with_velocities(speeds) if speeds else solver).solve(
                soils.rows(slice(row, row + 1)), shaking, own[row : row + 1]
            )
            outcomes.append(_outcome(history, shaking))
        except Exception as error:
            outcomes.append(fault(error))
    return outcomes


def _outcome(history: SampleHistory, shaking: Shaking) -> Outcome:
    if history.status == "fault":
        return {"status": "fault", "cause": "convergence", "message": history.message}
    if history.status != "solved":
        return {"status": history.status, "message": history.message}
    traces = np.linalg.norm(history.monitors[kept_steps(shaking)], axis=2).T
    return {
        "status": "solved",
        "largest": float(history.largest),
        "damping_drag": history.damping_drag,
        "final": history.monitors[-1].tolist(),
        "traces": traces.round(6).tolist(),
    } | ({"severity": history.severity} if history.severity else {})
