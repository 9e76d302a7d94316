"""Solve every sample of strength again, under every record at every intensity."""

import pickle
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem_slope.analyses.time_history.doubts import damping_doubts
from fem_slope.case.key_use import key_warnings, refuse_keys, with_key_notes
from fem_slope.case.messages import suggestion
from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.case.site import with_a_monitor, with_column_sides
from fem_slope.case.study import Study
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.spots import wave_speeds
from fem_slope.ground.stiffness import require_dynamic_properties
from fem_slope.ground.variability import sample_variability
from fem_slope.ground.wet_doubts import shaken_water_doubts
from fem_slope.mesh.sizes import coarse_mesh_warnings, element_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import Shaking, build_shaking, cut_record_warnings
from fem_slope.reliability.fragility import fit_fragility
from fem_slope.reliability.sequences import extensible_normals
from fem_slope.studies.catalogue import analysis_job
from fem_slope.studies.execution.jobs import Job
from fem_slope.studies.execution.store import Store, case_digests, digest, shaking_digest
from fem_slope.studies.notes import kind_of, once_each
from fem_slope.studies.samples.batch import form_batches, kept_steps, solve_batch
from fem_slope.studies.samples.exceedance import PERCENTILES, Exceedance, FragilityCurve, Scenario, worst_of
from fem_slope.studies.samples.solver import SampleSolver
from fem_slope.studies.suite import record_changes, record_name
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError

SAMPLES = 200
LIMITS = (0.05, 0.15, 0.3, 1.0)
MAX_SAMPLE_RUNS = 1_000_000
KEPT_TRACES = 12
_INDICES = ("fs_min", "ps_min", "ps_mean", "p_sa", "p_sd", "p_so", "ps_throughout")


class _Earthquake(NamedTuple):
    record: str
    pga: float
    case: Case
    shaking: Shaking
    label: str
    key: str

    def run(self, sample: int) -> str:
        return f"{self.key}-{sample:06d}"

    @property
    def frozen_run(self) -> str:
        return f"{self.key}-frozen"


def plan_samples(case: Case, study: Study) -> tuple[Case, int, list[_Earthquake]]:
    """The case that each sample solves, the number of samples, and the earthquakes, all checked."""
    refuse_keys(case, "samples")
    base = with_column_sides(_monitored(case, study))[0].updated({"study": None})
    count = study.samples or (SAMPLES if len(sample_variability(base).variables) else 1)
    if (runs := count * max(len(study.records), 1) * len(study.pga or [0])) > MAX_SAMPLE_RUNS:
        raise InputError(
            f"the study has {runs:,} runs, past the limit of {MAX_SAMPLE_RUNS:,}, and at a second each would "
            f"take {runs / 86400:,.0f} days; lower study.samples: 1,000 give a probability to ±0.03"
        )
    require_dynamic_properties(base)
    return base, count, list(_earthquakes(base, study))


def resolve_samples(case: Case, study: Study, store: Store) -> Exceedance:
    base, count, quakes = plan_samples(case, study)
    traced = study.monitor or next(iter(base.monitors))
    random = sample_variability(base).variables
    sampling = study.sampling or "sobol"
    normals, replicate = extensible_normals(sampling, count, len(random), base.reliability.seed)
    # Building a solver here finds bad input before any work is sent, and spares the workers meshing.
    mesh = triangulate(
        base, min(element_size(base, quake.shaking, wave_speeds(base, quake.shaking)) for quake in quakes)
    )
    notes = SampleSolver(base, mesh).warnings
    store.claim(
        {"the kind of study": "samples", "study.sampling": sampling, **case_digests(base)}
        | {"the mesh": digest(mesh)}
        | {each.label: shaking_digest(each.shaking) for each in quakes}
    )
    slope = pickle.dumps((base, mesh))

    def jobs(missing: set[str]) -> Iterator[Job]:
        for quake in quakes:
            needed = [sample for sample in range(count) if quake.run(sample) in missing]
            for batch in form_batches(base, normals, needed):
                yield Job(
                    tuple(map(quake.run, batch)), solve_batch, (slope, quake.shaking, batch, normals[batch])
                )
            if quake.frozen_run in missing:
                yield analysis_job(quake.frozen_run, "run", quake.case, {}, quake.shaking)

    names = [quake.run(sample) for quake in quakes for sample in range(count)]
    frozen = [quake.frozen_run for quake in quakes] if study.frozen_stress is not False else []
    computed = store.complete(names + frozen, jobs).difference(frozen)
    store.require_some_result(names)

    gathered = _Gatherer(store, list(base.monitors), traced, study.monitor, count, len(random))
    scenarios = [gathered.scenario(quake, replicate if len(random) else None) for quake in quakes]
    if frozen:
        scenarios = [_with_indices(*pair, store, notes) for pair in zip(scenarios, quakes, strict=True)]
    limits = tuple(sorted(study.limits or LIMITS))
    # With no indices to show, one run at mean strength is still made for its warnings.
    mean_runs = {quake.key: quake.frozen_run for quake in quakes}
    if not frozen:
        worst = quakes[scenarios.index(worst_of(scenarios, limits))]
        mean_runs = {worst.key: (name := f"mean_{worst.key}")}
        store.complete([name], lambda _: iter([analysis_job(name, "run", worst.case, {}, worst.shaking)]))
    searched = not (case.surface.circle or case.surface.polyline)
    notes = [
        *with_column_sides(case)[1],
        *case_doubts(case),
        *notes,
        *key_warnings(case, "samples", searched),
    ]
    notes += _run_doubts(quakes, mean_runs, store, mesh, gathered.drag, notes)
    notes += _doubts(case, study, scenarios)
    result = Exceedance(
        case=case,
        sampling=sampling,
        limits=limits,
        monitor=study.monitor,
        traced=traced,
        strengths=dict(zip(random.names, gathered.strengths.T, strict=True)),
        clipped=float(gathered.clipped.mean()),
        scenarios=tuple(scenarios),
        fragilities=tuple(_fragilities(scenarios, limits)),
        computed=len(computed),
        warnings=tuple(dict.fromkeys(notes)),
    )
    return with_key_notes(result, case, "samples", searched)


def _monitored(case: Case, study: Study) -> Case:
    """The case, with a monitor on the crest if it has none to draw histories from."""
    if study.monitor is not None and study.monitor not in case.monitors:
        hint = suggestion(study.monitor, case.monitors) if case.monitors else "add it to [monitors]"
        raise InputError(f"study.monitor = {study.monitor!r} is not a monitor; {hint}")
    return with_a_monitor(case)


def _earthquakes(case: Case, study: Study) -> Iterator[_Earthquake]:
    records = record_changes(study)
    if not records:
        source = case.motion and (case.motion.horizontal or case.motion.vertical)
        if not source:
            raise InputError(
                'the study has no earthquake; add motion.horizontal = "el-centro-180", or study.records'
            )
        records = {record_name(source): {}}
    for name, changes in records.items():
        for level in study.pga or [None]:
            try:
                variant = case.updated(changes | ({} if level is None else {"motion.pga": level}))
                shaking = build_shaking(variant.motion, variant.dynamics.time_step)
            except InputError as error:
                raise InputError(f"with the record {name}: {error}") from None
            pga = level or float(abs(shaking.horizontal).max())
            # The record of [motion] goes by no name, so that swapping it for another counts as a change.
            label = f"the record {name if changes else 'of [motion]'}" + (f" at {level} g" if level else "")
            yield _Earthquake(name, pga, variant, shaking, label, digest(label)[:10])


class _Gatherer:
    """Read stored runs one at a time, keeping only what the result needs."""

    def __init__(
        self, store: Store, monitors: list[str], traced: str, monitor: str | None, count: int, variables: int
    ) -> None:
        self.store, self.monitors, self.monitor = store, monitors, monitor
        self.traced = monitors.index(traced)
        self.strengths: Floats = np.full((count, variables), np.nan)
        self.clipped = np.zeros(count, bool)
        self.drag: dict[str, float] = {}
        """For each earthquake, the damping's drag that a tenth of the samples pass."""

    def scenario(self, quake: _Earthquake, replicate: Ints | None) -> Scenario:
        count, steps = len(self.clipped), kept_steps(quake.shaking)
        displacement, stands = np.full(count, np.nan), np.ones(count, bool)
        final = np.full((len(self.monitors), count, 2), np.nan)
        traces, solved, messages = np.empty((count, len(steps)), np.float32), 0, {}
        drag = np.zeros(count)
        for sample in range(count):
            outcome = self.store[quake.run(sample)]
            drag[sample] = outcome.get("damping_drag", 0.0)
            if "strengths" in outcome:
                self.strengths[sample], self.clipped[sample] = outcome["strengths"], outcome["clipped"]
            if outcome["status"] != "solved":
                messages[str(sample)] = outcome["message"]
                stands[sample] = outcome["status"] != "collapsed"
                displacement[sample] = np.nan if outcome["status"] == "fault" else np.inf
                continue
            final[:, sample] = outcome["final"]
            displacement[sample] = (
                np.hypot(*final[self.traced, sample]) if self.monitor else outcome["largest"]
            )
            traces[solved] = outcome["traces"][self.traced]
            solved += 1
        self.drag[quake.key] = float(np.quantile(drag, 0.9))
        kept = traces[: min(solved, KEPT_TRACES)].astype(float)
        spread = np.percentile(traces[:solved], PERCENTILES, axis=0, overwrite_input=True) if solved else kept
        monitors = dict(zip(self.monitors, final, strict=True))
        time = steps * quake.shaking.dt
        return Scenario(
            quake.record,
            quake.pga,
            displacement,
            stands,
            monitors,
            messages,
            replicate,
            time,
            spread,
            kept,
            {},
        )


def _with_indices(scenario: Scenario, quake: _Earthquake, store: Store, notes: list[str]) -> Scenario:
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


def _fragilities(scenarios: list[Scenario], limits: tuple[float, ...]) -> Iterator[FragilityCurve]:
    """For each limit, a curve for the whole suite and, if they have several levels, for each record."""
    records = list(dict.fromkeys(scenario.record for scenario in scenarios))
    peaks = np.reshape([scenario.pga for scenario in scenarios], (len(records), -1))
    stands = np.all([scenario.stands for scenario in scenarios], axis=0)
    if peaks.min() <= 0 or np.ptp(peaks) <= 1e-6 * peaks.max() or not stands.any():
        return
    moved = np.reshape([scenario.displacement[stands] for scenario in scenarios], (*peaks.shape, -1))
    groups: dict[str | None, slice] = {None: slice(None)}
    if min(peaks.shape) > 1:
        groups |= {record: slice(row, row + 1) for row, record in enumerate(records)}
    # A sample that cannot stand fails at any intensity, which no lognormal curve can show.
    floor, (least, most) = 1 - stands.mean(), (0.0, 0.0)
    if not stands.all():
        least, most = scenarios[0].gravity_failure.interval
    for limit in limits:
        for record, rows in groups.items():
            fit = fit_fragility(peaks[rows], ~(moved[rows] <= limit))
            whole = replace(
                fit,
                probability=floor + (1 - floor) * fit.probability,
                low=least + (1 - least) * fit.low,
                high=most + (1 - most) * fit.high,
            )
            yield FragilityCurve(limit, record, whole)


def _run_doubts(
    quakes: list[_Earthquake],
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
        doubts = (
            *mean_run.get("warnings", ()),
            *quake.shaking.warnings,
            *cut_record_warnings(quake.shaking),
            *shaken_water_doubts(quake.case, quake.shaking),
            *coarse_mesh_warnings(quake.case, mesh, quake.shaking, wave_speeds(quake.case, quake.shaking)),
            *damping_doubts(drag[quake.key], quake.case.dynamics.sample_model),
        )
        label = quake.record + (f" at {quake.pga:g} g" if quake.label.endswith(" g") else "")
        labelled += [(label, doubt) for doubt in doubts if kind_of(doubt) not in known]
    return once_each(labelled, len(quakes))


def _doubts(case: Case, study: Study, scenarios: list[Scenario]) -> Iterator[str]:
    if scenarios[0].replicate is None:
        yield "No strength is random, so every sample is the same and each probability is 0 or 1."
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
