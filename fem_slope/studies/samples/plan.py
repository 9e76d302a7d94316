"""What a study of re-solved samples will solve, all read and checked before any of it is."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fem_slope.case.hazard import Hazard
from fem_slope.case.key_use import refuse_keys
from fem_slope.case.messages import suggestion
from fem_slope.case.model import Case
from fem_slope.case.site import with_a_monitor, with_column_sides
from fem_slope.case.study import Study
from fem_slope.ground.stiffness import require_dynamic_properties
from fem_slope.ground.variability import sample_variability
from fem_slope.motion.shaking import Earthquake, Shaking
from fem_slope.reliability.levels import check_size
from fem_slope.studies.execution.store import digest
from fem_slope.studies.suite import record_changes, record_name
from fem_slope.support.errors import InputError

SAMPLES, LEVEL_SAMPLES, LEVELS = 200, 480, 6  # 48 chains fill six batches
LIMITS = (0.05, 0.15, 0.3, 1.0)
MAX_SAMPLE_RUNS = 1_000_000
# Fixed, so that a change to the hazard curve finds its runs already solved.
PEAKS = (0.025, 0.04, 0.063, 0.1, 0.16, 0.25, 0.4, 0.63, 1.0, 1.6)


class Quake(NamedTuple):
    """One record at one peak."""

    record: str
    pga: float
    case: Case
    shaking: Shaking
    """Where each sample draws its own, a typical one."""
    source: Earthquake | None
    """What they draw from, if they do."""
    label: str
    key: str

    def run(self, sample: int) -> str:
        return f"{self.key}-{sample:06d}"

    def some_drawn(self, count: int) -> list[Shaking]:
        """Motions like the samples' own, if they have any."""
        if self.source is None:
            return []
        return list(
            map(self.source.shaking, np.random.default_rng(0).standard_normal((count, self.source.size)))
        )

    @property
    def frozen_run(self) -> str:
        return f"{self.key}-frozen"

    @property
    def title(self) -> str:
        return self.record + (f" at {self.pga:g} g" if self.label.endswith(" g") else "")


class Plan(NamedTuple):
    study: Study
    """With the peaks of a hazard curve filled in."""
    base: Case
    """The case that each sample solves."""
    count: int  # type: ignore[assignment]
    quakes: list[Quake]

    @property
    def sampling(self) -> str:
        return self.study.sampling or "sobol"

    @property
    def limits(self) -> tuple[float, ...]:
        judged = filter(None, [self.base.criteria.displacement])
        return tuple(sorted({*(self.study.limits or LIMITS), *judged}))

    def is_random(self, quake: Quake) -> bool:
        return bool(quake.source or len(sample_variability(self.base).variables))


def plan_samples(case: Case, study: Study) -> Plan:
    refuse_keys(case, "samples")
    if case.hazard:
        study = study.model_copy(update={"pga": _peaks_for(case.hazard, study)})
    if study.pga and case.motion and case.motion.match_periods:
        raise InputError(
            "motion.match_periods scales each record to [spectrum], but "
            f"{'[hazard]' if case.hazard else 'study.pga'} scales it to each of several peaks; keep one"
        )
    base = with_column_sides(_monitored(case, study))[0].updated({"study": None, "hazard": None})
    _require_affordable(study.samples or 1, study)
    require_dynamic_properties(base)
    plan = Plan(study, base, 1, list(_quakes(base, study)))
    random = list(map(plan.is_random, plan.quakes))
    if study.sampling != "subset":
        return plan._replace(
            count=_require_affordable(study.samples or (SAMPLES if any(random) else 1), study)
        )
    if not all(random):
        raise InputError(
            'study.sampling = "subset" needs something random, and under '
            f"{plan.quakes[random.index(False)].record} "
            "nothing is; give a strength a deviation, as in cohesion = { mean = 15, std = 3 }, or use "
            "synthetic motions"
        )
    check_size(study.samples or LEVEL_SAMPLES, 1, "study.samples")
    return plan._replace(count=study.samples or LEVEL_SAMPLES)


def _require_affordable(count: int, study: Study) -> int:
    if (runs := count * max(len(study.records), 1) * len(study.pga or [0])) > MAX_SAMPLE_RUNS:
        raise InputError(
            f"the study has {runs:,} runs, past the limit of {MAX_SAMPLE_RUNS:,}, and at a second each would "
            f"take {runs / 86400:,.0f} days; lower study.samples: 1,000 give a probability to ±0.03"
        )
    return count


def _peaks_for(hazard: Hazard, study: Study) -> tuple[float, ...]:
    if study.pga and len(study.pga) < 2:
        raise InputError(
            "[hazard] needs the probability at several peaks, and study.pga has one; add more, or remove it "
            "to have them spread over the curve"
        )
    first = bisect_right(PEAKS, hazard.curve[0][0]) - 1
    first = min(max(first, 0), len(PEAKS) - 3)
    return study.pga or PEAKS[first : max(bisect_left(PEAKS, hazard.curve[-1][0]) + 1, first + 3)]


def _monitored(case: Case, study: Study) -> Case:
    """The case, with a monitor on the crest if it has none to draw histories from."""
    if study.monitor is not None and study.monitor not in case.monitors:
        hint = suggestion(study.monitor, case.monitors) if case.monitors else "add it to [monitors]"
        raise InputError(f"study.monitor = {study.monitor!r} is not a monitor; {hint}")
    return with_a_monitor(case)


def _quakes(case: Case, study: Study) -> Iterator[Quake]:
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
                earthquake = Earthquake.of(variant)
                shaking = earthquake.shaking()
            except InputError as error:
                raise InputError(f"with the record {name}: {error}") from None
            drawn = earthquake if earthquake.size and study.own_motions is not False else None
            pga = (
                level or (earthquake.nominal_peak if drawn else None) or float(abs(shaking.horizontal).max())
            )
            # The record of [motion] goes by no name, so that swapping it for another counts as a change.
            label = f"the record {name if changes else 'of [motion]'}" + (f" at {level} g" if level else "")
            yield Quake(name, pga, variant, shaking, drawn, label, digest(label)[:10])
