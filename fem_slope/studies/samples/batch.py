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
from fem_slope.ground.variability import Variability, sample_variability
from fem_slope.motion.shaking import Shaking
from fem_slope.studies.execution.jobs import Outcome, fault
from fem_slope.studies.samples.solver import SampleHistory, SampleSolver
from fem_slope.support.arrays import Floats, Ints

TRACE_POINTS = 300
_FIELD_STREAM = 2**31  # apart from the streams of the replicates, which are numbered from 0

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


def solve_batch(slope: bytes, shaking: Shaking, numbers: Sequence[int], leading: Floats) -> list[Outcome]:
    """`slope` is the pickled case and mesh; `leading` has a normal for each sample and variable."""
    if getattr(_kept, "slope", None) != slope:
        case, mesh = pickle.loads(slope)
        _kept.slope, _kept.parts = slope, (SampleSolver(case, mesh), case.reliability.seed)
    solver, seed = _kept.parts
    inputs = solver.inputs
    values = np.vstack([_draw(inputs, seed, *sample) for sample in zip(numbers, leading, strict=True)])
    drawn = inputs.properties(values)
    outcomes = _solve(solver, drawn.properties, drawn.velocities, shaking)
    variables = inputs.variables
    return [
        outcome
        | {"strengths": [float(row[variables.columns(name)].mean()) for name in variables.names]}
        | {"clipped": bool(clipped)}
        for outcome, row, clipped in zip(outcomes, values, drawn.clipped, strict=True)
    ]


def _draw(inputs: Variability, seed: int, number: int, leading: Floats) -> Floats:
    """One sample at a time, so that not even its rounding depends on the batch that it falls in."""
    generator = np.random.default_rng([seed, _FIELD_STREAM, number])
    detail = generator.standard_normal(inputs.variables.size - len(leading))
    return inputs.variables.transform(np.r_[leading, detail][None])


def _solve(
    solver: SampleSolver, soils: Properties, velocities: dict[str, list[float]], shaking: Shaking
) -> list[Outcome]:
    if soils.samples > 1 and not velocities:
        with suppress(Exception):  # one sample must not take its batch with it
            return [_outcome(each, shaking) for each in solver.solve(soils, shaking)]
    outcomes = []
    for row in range(soils.samples):
        try:
            own = {name: drawn[row] for name, drawn in velocities.items()}
            (history,) = (solver.with_velocities(own) if own else solver).solve(
                soils.rows(slice(row, row + 1)), shaking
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
    }
