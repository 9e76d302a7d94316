"""Solve every sample again, under every record at every intensity."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fem_slope.analyses.time_history.doubts import SATURATED, damping_doubts
from fem_slope.case.key_use import key_warnings, with_key_notes
from fem_slope.case.model import Case
from fem_slope.case.motion import SYNTHETIC, is_synthetic
from fem_slope.case.section import Triangulation
from fem_slope.case.site import with_column_sides
from fem_slope.case.study import Study
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.spots import wave_speeds
from fem_slope.ground.wet_doubts import shaken_water_doubts
from fem_slope.mesh.sizes import coarse_mesh_warnings, element_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.design_spectra import design_peak, spectrum_of
from fem_slope.motion.shaking import cut_record_warnings
from fem_slope.studies.catalogue import analysis_job
from fem_slope.studies.execution.store import Store, case_digests, digest, shaking_digest
from fem_slope.studies.notes import kind_of, once_each
from fem_slope.studies.samples.exceedance import Exceedance, Scenario, worst_of
from fem_slope.studies.samples.gathering import gather
from fem_slope.studies.samples.plan import Plan, Quake, plan_samples
from fem_slope.studies.samples.rates import fragilities_and_rates, rate_doubts
from fem_slope.studies.samples.sampling import PlainSampling, SubsetSampling
from fem_slope.studies.samples.solver import SampleSolver
from fem_slope.support.arrays import Floats

SPECTRUM_MOTIONS, CHECKED_MOTIONS = 100, 20
_INDICES = ("fs_min", "ps_min", "ps_mean", "p_sa", "p_sd", "p_so", "ps_throughout")


def resolve_samples(case: Case, study: Study, store: Store) -> Exceedance:
    plan = plan_samples(case, study)
    study, base, _, quakes = plan
    # Building a solver here finds bad input before any work is sent, and spares the workers meshing.
    mesh = triangulate(
        base, min(element_size(base, quake.shaking, wave_speeds(base, quake.shaking)) for quake in quakes)
    )
    solver = SampleSolver(base, mesh)
    variables = solver.inputs.variables
    store.claim(
        {"the kind of study": "samples", "study.sampling": plan.sampling, **case_digests(base)}
        | {"the mesh": digest(mesh)}
        | {each.label: shaking_digest(each.shaking) + " and others" * bool(each.source) for each in quakes}
    )
    frozen = {
        quake.frozen_run: analysis_job(quake.frozen_run, "run", quake.case, {}, quake.shaking)
        for quake in quakes
        if study.frozen_stress is not False
    }
    sampler = (SubsetSampling if plan.sampling == "subset" else PlainSampling)(plan, mesh, variables, store)
    scenarios, drag = [], {}
    for quake, sampled in zip(quakes, sampler.sample(frozen), strict=True):
        scenario, strengths, clipped, drag[quake.key] = gather(plan, quake, sampled, variables.names, store)
        scenarios.append(_with_indices(scenario, quake, store, solver.warnings) if frozen else scenario)
    # With no indices to show, one run at mean strength is still made for its warnings.
    mean_runs = {quake.key: quake.frozen_run for quake in quakes}
    if not frozen:
        worst = quakes[scenarios.index(worst_of(scenarios, plan.limits))]
        mean_runs = {worst.key: (name := f"mean_{worst.key}")}
        store.complete([name], lambda _: iter([analysis_job(name, "run", worst.case, {}, worst.shaking)]))
    searched = not (case.surface.circle or case.surface.polyline)
    notes = [
        *with_column_sides(case)[1],
        *case_doubts(case),
        *solver.warnings,
        *key_warnings(case, "samples", searched),
    ]
    # The peaks of a hazard curve are meant to make the slope slide.
    expected = map(SATURATED.format, base.dynamics.models if case.hazard else ())
    notes += _run_doubts(quakes, mean_runs, store, mesh, drag, [*notes, *expected])
    fragilities, rates = fragilities_and_rates(scenarios, plan.limits, case.hazard)
    notes += [
        *_doubts(plan, scenarios),
        *rate_doubts(case.hazard, rates, study.pga or (), len(study.records)),
    ]
    result = Exceedance(
        case=case.updated({"study": study}) if case.hazard else case,
        sampling=plan.sampling,
        limits=plan.limits,
        monitor=study.monitor,
        traced=study.monitor or next(iter(base.monitors)),
        strengths=dict(zip(variables.names, strengths.T, strict=True)),
        clipped=float(clipped.mean()),
        scenarios=tuple(scenarios),
        fragilities=tuple(fragilities),
        computed=sampler.computed,
        warnings=tuple(dict.fromkeys(notes)),
        hazard=tuple(rates),
        spectra=_spectra(plan),
    )
    return with_key_notes(result, case, "samples", searched)


def _spectra(plan: Plan) -> dict[str, Floats]:
    """Of each record; for motions that are drawn, the mean of some more like them."""
    if (target := plan.base.spectrum) is None:
        return {}
    found = {}
    for quake in {quake.record: quake for quake in plan.quakes}.values():
        motions = quake.some_drawn(SPECTRUM_MOTIONS) or [quake.shaking]
        scale = design_peak(target) / quake.pga if plan.study.pga else 1.0
        found[quake.record] = scale * spectrum_of(
            target, np.array([each.horizontal for each in motions]), quake.shaking.dt
        )
    return found


def _with_indices(scenario: Scenario, quake: Quake, store: Store, notes: list[str]) -> Scenario:
    outcome = store[quake.frozen_run]
    if "outputs" not in outcome:
        notes.append(f"The run at mean strength gave no frozen-stress indices: {outcome['message']}")
        return scenario
    if any(material.random_field for material in quake.case.materials.values()):
        notes.append("The frozen-stress indices take each random field as one value throughout its material.")
    indices: dict[str, dict[str, float | None]] = {
        model: {index: outcome["outputs"][f"responses.{model}.{index}"] for index in _INDICES}
        for model in quake.case.dynamics.models
    }
    return replace(scenario, frozen_stress=indices)


def _run_doubts(
    quakes: list[Quake],
    mean_runs: dict[str, str],
    store: Store,
    mesh: Triangulation,
    drag: dict[str, float],
    said: list[str],
) -> list[str]:
    """The warnings of `time_history` under each earthquake, and those of the samples' own runs."""
    # A run says that it cannot draw random fields, but the samples do draw them.
    known = set(map(kind_of, [*said, *key_warnings(quakes[0].case, "run")]))
    labelled = []
    for quake in quakes:
        mean_run = store[mean_runs[quake.key]] if quake.key in mean_runs else {}
        motions = [quake.shaking, *quake.some_drawn(CHECKED_MOTIONS)]
        doubts = (
            *mean_run.get("warnings", ()),
            *(note for each in motions for note in (*each.warnings, *cut_record_warnings(each))),
            *shaken_water_doubts(quake.case, quake.shaking),
            *coarse_mesh_warnings(quake.case, mesh, quake.shaking, wave_speeds(quake.case, quake.shaking)),
            *damping_doubts(drag[quake.key], quake.case.dynamics.sample_model),
        )
        labelled += [(quake.title, doubt) for doubt in doubts if kind_of(doubt) not in known]
    return once_each(labelled, len(quakes))


def _doubts(plan: Plan, scenarios: list[Scenario]) -> Iterator[str]:
    study, case, _, quakes = plan
    if fixed := dict.fromkeys(each.record for each in scenarios if not each.is_random):
        under = f" under {' and '.join(fixed)}" * any(each.is_random for each in scenarios)
        yield f"No strength is random, so every sample is the same{under} and each probability is 0 or 1."
    labelled = [
        (quake.title, doubt)
        for quake, each in zip(quakes, scenarios, strict=True)
        if each.levels
        for doubt in each.levels.doubts(~(each.displacement <= plan.limits[-1]), "study.samples")
    ]
    yield from once_each(labelled, len(quakes))
    if study.own_motions is not None and not any(
        is_synthetic(each.case.motion.horizontal) for each in quakes if each.case.motion
    ):
        yield f'study.own_motions has no effect on recorded motions; it goes with horizontal = "{SYNTHETIC}".'
    if faults := sum(scenario.faults for scenario in scenarios):
        yield (
            f"{faults:,} runs ended in a solver fault; samples.csv gives each cause. They count as failures "
            "in the estimates, whose intervals allow for either outcome."
        )
    if case.motion and case.motion.vertical and any(record.vertical is None for record in study.records):
        yield (
            "A record of study.records with no vertical of its own shakes horizontally only; "
            "motion.vertical is not used with it."
        )
