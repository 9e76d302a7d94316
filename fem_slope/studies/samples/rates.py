"""From the scenarios at several peaks to fragility curves, and on to annual rates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fem_slope.case.hazard import Hazard
from fem_slope.reliability.fragility import Evidence
from fem_slope.reliability.hazard import AnnualRate, annual_rate, in_order
from fem_slope.studies.samples.exceedance import FragilityCurve, Scenario, gravity_failure_of

MUCH, FEW_RECORDS = 0.2, 5


def fragilities_and_rates(
    scenarios: Sequence[Scenario], limits: tuple[float, ...], hazard: Hazard | None
) -> tuple[list[FragilityCurve], list[AnnualRate]]:
    """For each limit, a curve for the whole suite and, if they have several peaks, for each record."""
    records = list(dict.fromkeys(scenario.record for scenario in scenarios))
    peaks = np.reshape([scenario.pga for scenario in scenarios], (len(records), -1))
    if (
        peaks.min() <= 0
        or np.ptp(peaks) <= 1e-6 * peaks.max()
        or not all(each.stands.any() for each in scenarios)
    ):
        return [], []
    groups: dict[str | None, slice] = {None: slice(None)}
    if min(peaks.shape) > 1:
        groups |= {record: slice(row, row + 1) for row, record in enumerate(records)}
    # A sample that cannot stand fails at any intensity, which no lognormal curve can show.
    fallen = gravity_failure_of(scenarios)
    floor, (least, most) = fallen.estimate, fallen.interval if fallen.count else (0.0, 0.0)
    curves, rates = [], []
    for limit in limits:
        for record, rows in groups.items():
            evidence = _evidence(
                peaks[rows], [each for each in scenarios if record in (None, each.record)], limit
            )
            fit = evidence.fragility()
            whole = replace(
                fit,
                probability=floor + (1 - floor) * fit.probability,
                low=least + (1 - least) * fit.low,
                high=most + (1 - most) * fit.high,
            )
            curves.append(FragilityCurve(limit, record, whole))
            if hazard and record is None:
                exact = len(records) == 1 and not scenarios[0].is_random
                rates.append(annual_rate(hazard.curve, limit, evidence, exact))
    return curves, in_order(rates)


def _evidence(peaks: np.ndarray, scenarios: list[Scenario], limit: float) -> Evidence:
    """Of the samples that stand."""
    if scenarios[0].levels is None:
        # Where nothing is random, more samples are no more evidence.
        kept = np.flatnonzero(np.all([each.stands for each in scenarios], axis=0))
        kept = kept if any(each.is_random for each in scenarios) else kept[:1]
        failed = [~(each.displacement[kept] <= limit) for each in scenarios]
        return Evidence.of_runs(peaks, np.reshape(failed, (*peaks.shape, -1)))
    parts, sizes = [], []
    for each in scenarios:
        assert each.levels
        event, standing = (
            ~(each.displacement <= limit) & each.stands,
            each.levels.chance(each.stands).probability,
        )
        parts.append(each.levels.by_family(event) / standing)
        sizes.append(each.levels.chance(event).size * standing)
    return Evidence.of_estimates(peaks, np.reshape(parts, (*peaks.shape, -1)), np.reshape(sizes, peaks.shape))


def rate_doubts(
    hazard: Hazard | None, rates: Sequence[AnnualRate], peaks: Sequence[float], records: int = 1
) -> Iterator[str]:
    if hazard is None:
        return
    if not rates:
        yield "No sample stands under gravity, so there is no annual rate; check the strengths and the water."
    if rates and 1 < records < FEW_RECORDS:
        yield (
            f"{records} records hardly show how earthquakes differ, so the annual rates' intervals may be "
            "far too narrow or too wide. Use seven or more, or synthetic motions alone."
        )
    if open_ended := [f"{rate.limit:g}" for rate in rates if rate.is_lower_bound]:
        yield (
            f"Samples pass {' and '.join(open_ended)} m even at the lowest peak, {min(peaks):g} g, and no "
            "curve fits them. So the annual rate is only a lower bound, and may be many times higher. Add "
            "lower peaks to study.pga."
        )
    known = [rate for rate in rates if not (rate.is_bound or rate.is_lower_bound)]
    for smaller, larger in pairwise(known):
        if larger.annual_rate > 1.01 * smaller.annual_rate:
            yield (
                f"The annual rate comes out higher for {larger.limit:g} m than for {smaller.limit:g} m, "
                "which cannot be: a fragility curve is poorly known. Raise study.samples, or add to "
                "study.pga."
            )
    for name, ends, where, remedy in (
        ("outside_peaks", sorted(peaks), "the peaks that were run", "Add {} peaks to study.pga."),
        (
            "outside_curve",
            [peak for peak, _ in hazard.curve],
            "the hazard curve",
            "Give hazard.curve {} peaks.",
        ),
    ):
        for side, (word, more) in enumerate((("below", "lower"), ("above", "higher"))):
            if much := [rate for rate in known if getattr(rate, name)[side] > MUCH]:
                shares = " and ".join(
                    f"{getattr(rate, name)[side]:.0%} for {rate.limit:g} m" for rate in much
                )
                yield (
                    f"Much of the annual rate lies {word} {where}, past {ends[-side]:g} g, and is "
                    f"extrapolated: {shares}. {remedy.format(more)}"
                )
    if unfitted := [f"{rate.limit:g}" for rate in known if not rate.fitted]:
        yield (
            f"No fragility curve fits the limit of {' or '.join(unfitted)} m, so its annual rate is "
            "interpolated between the peaks, and is rough. Add to study.pga where the failures begin."
        )
    if unseen := [f"{rate.unseen:.0%} for {rate.limit:g} m" for rate in known if rate.unseen > MUCH]:
        yield (
            "Much of the annual rate comes from peaks at which too few samples fail to count, and rests on "
            f"the lognormal curve's tail: {' and '.join(unseen)}. Raise study.samples, or set "
            'study.sampling = "subset".'
        )
    for rate in (rate for rate in known if rate.through_shares):
        yield (
            f"The lognormal curve for {rate.limit:g} m misses the shares that fail at some peaks. Bent to "
            f"meet them, it gives {rate.through_shares:.2g} a year, not {rate.annual_rate:.2g}; the interval "
            "covers both. Keep study.pga to the peaks that contribute most."
        )
