"""Read the stored runs of one earthquake, one at a time, and keep what the result needs."""

from typing import NamedTuple

import numpy as np

from fem_slope.reliability.shifts import mean_shifts
from fem_slope.studies.execution.store import Store
from fem_slope.studies.samples.batch import MOTION_MEASURES, displacement_of, kept_steps
from fem_slope.studies.samples.exceedance import PERCENTILES, Scenario
from fem_slope.studies.samples.plan import Plan, Quake
from fem_slope.studies.samples.sampling import Sampled
from fem_slope.support.arrays import Floats

KEPT_TRACES = 12


class Gathered(NamedTuple):
    scenario: Scenario
    strengths: Floats
    """(samples, variables); with subset simulation, of the first level."""
    clipped: np.ndarray
    drag: float
    """The damping's drag that a tenth of the runs pass."""


def gather(plan: Plan, quake: Quake, sampled: Sampled, variables: tuple[str, ...], store: Store) -> Gathered:
    monitors, count, steps = list(plan.base.monitors), len(sampled.runs), kept_steps(quake.shaking)
    monitor = monitors.index(plan.study.monitor) if plan.study.monitor else None
    (displacement, drag), (stands, clipped) = np.zeros((2, count)), np.zeros((2, count), bool)
    final = np.full((len(monitors), count, 2), np.nan)
    strengths, standings = np.full((2, count, len(variables)), np.nan)
    motions = np.full((count, len(MOTION_MEASURES) if quake.source else 0), np.nan)
    traces, solved, messages = np.empty((plan.count, len(steps)), np.float32), 0, {}
    for sample, outcome in enumerate(store[run] for run in sampled.runs):
        displacement[sample], drag[sample] = displacement_of(outcome, monitor), outcome.get("damping_drag", 0)
        stands[sample], clipped[sample] = outcome["status"] != "collapsed", outcome.get("clipped", False)
        for values, key in ((strengths, "strengths"), (standings, "standings"), (motions, "motion")):
            values[sample] = outcome.get(key, np.nan)
        if outcome["status"] != "solved":
            messages[str(sample)] = outcome["message"]
            continue
        final[:, sample] = outcome["final"]
        if sample < plan.count:  # later levels are not typical
            traces[solved] = outcome["traces"][monitor or 0]
            solved += 1
    kept = traces[: min(solved, KEPT_TRACES)].astype(float)
    spread = np.percentile(traces[:solved], PERCENTILES, axis=0, overwrite_input=True) if solved else kept
    measures = dict(zip(MOTION_MEASURES, motions.T, strict=False))
    names = [*variables, *(f"the motion's {MOTION_MEASURES[name]}" for name in measures)]
    standings = np.hstack([standings, _standardised(motions, plan.count)])
    weights = np.isfinite(standings).all(axis=1) * (sampled.levels.weights if sampled.levels else 1.0)
    failing = [(displacement > limit) & (weights > 0) for limit in plan.limits]
    scenario = Scenario(
        quake.record,
        quake.pga,
        displacement,
        stands,
        dict(zip(monitors, final, strict=True)),
        messages,
        sampled.replicate,
        steps * quake.shaking.dt,
        spread,
        kept,
        frozen_stress={},
        levels=sampled.levels,
        drawn=(dict(zip(variables, strengths.T, strict=True)) if sampled.levels else {}) | measures,
        shifts=tuple(mean_shifts(names, standings[rows], weights[rows]) or {} for rows in failing),
    )
    return Gathered(scenario, strengths[: plan.count], clipped[: plan.count], float(np.quantile(drag, 0.9)))


def _standardised(measures: Floats, typical: int) -> Floats:
    """Their logarithms, against those of the first few."""
    logs = np.log(np.maximum(measures, 1e-300))
    usual = logs[:typical][np.isfinite(logs[:typical]).all(axis=1)]
    return (logs - usual.mean(axis=0)) / np.maximum(usual.std(axis=0), 1e-6) if len(usual) else logs
