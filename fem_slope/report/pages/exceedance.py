"""The report of re-solved samples."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from fem_slope.reliability.shifts import chance_shift
from fem_slope.report.content import Chapter, Picture, Report, Table, number
from fem_slope.report.figures import exceedance as figures
from fem_slope.report.pages.exceedance_files import exceedance_files
from fem_slope.report.pages.ground import material_table, shaken_water_notes
from fem_slope.report.pages.hazard import rate_chapter, rate_findings, rate_table
from fem_slope.report.pages.shifts import HEADING, READING, shift_findings, shift_picture
from fem_slope.report.pages.spectrum import agreement, spectra_over_target
from fem_slope.studies.samples.exceedance import Exceedance, Scenario, Share, gravity_failure_of, worst_of

MOST_HISTORIES = 6
SYNTHETIC = (
    "Each sample has a synthetic motion of its own. Only their amplitude changes with time: they have no "
    "pulse and all last as long, so they scatter less than real earthquakes, and rare displacements come "
    "out too rare. Any frozen-stress indices are for one of them."
)
_SAMPLINGS = {"sobol": "scrambled Sobol", "latin-hypercube": "Latin hypercube", "monte-carlo": "Monte Carlo"}


def compose(result: Exceedance) -> Report:
    rows = [
        [*_names(each), *(_share(each.exceedance(limit)) for limit in result.limits)]
        for each in result.scenarios
    ]
    shares = Table(
        ["Record", "Peak (g)", *(f"Over {limit:g} m" for limit in result.limits)],
        rows,
        f"Probability of a permanent displacement {figures.place(result)}, with its 95 % interval",
    )
    chapters = [
        rate_chapter(result),
        Chapter("Exceedance", [*[shares] * bool(result.hazard), _exceedance(result)]),
        _ranking(result),
        _frozen_stress(result),
        _fragility(result),
        _histories(result),
        _motions(result),
    ]
    return Report(
        title=f"Re-solved samples: {result.case.title}" if result.case.title else "Re-solved samples",
        findings=_findings(result),
        headline=rate_table(result) if result.hazard else shares,
        chapters=[
            *(chapter for chapter in chapters if chapter is not None),
            _method(result),
            Chapter("Inputs", [material_table(result.case)]),
        ],
        files=exceedance_files(result),
    )


def _names(scenario: Scenario) -> list[str]:
    return [scenario.record, f"{scenario.pga:.3g}"]


def _share(share: Share) -> str:
    low, high = share.interval
    if 0 < share.probability < 0.001:
        return f"below {high:.1e}" if share.is_bound else f"{share.probability:.1e} ({low:.1e} to {high:.1e})"
    decimals = 2 if share.probability >= 0.1 or high == 0 else max(3, int(-np.log10(high)) + 2)
    if share.is_bound:
        return f"below {high:.{decimals}f}"
    return f"{share.probability:.{decimals}f}" + (f" ({low:.{decimals}f}–{high:.{decimals}f})" * (low < high))


def _findings(result: Exceedance) -> list[str]:
    limit = result.limits[len(result.limits) // 2]
    worst = worst_of(result.scenarios, result.limits)
    which = "" if len(result.scenarios) == 1 else f", the worst of {len(result.scenarios)} motions"
    findings = [
        *rate_findings(result),
        f"Under {worst.record} at {worst.pga:.3g} g{which}, the probability of a permanent displacement of "
        f"more than {limit:g} m {figures.place(result)} is {_share(worst.exceedance(limit))}.",
    ]
    if (median := worst.median_displacement) is not None:
        who = "Of the samples that stand, half move more than" if worst.is_random else "The slope moves"
        findings.append(f"{who} {median:.3f} m.")
    if (fallen := gravity_failure_of(result.scenarios)).count:
        findings.append(
            f"{_some(fallen, result)} samples cannot stand under gravity, "
            f"a probability of {_share(fallen)}. They count as failures at every "
            f"limit{', but not in the annual rates' * bool(result.hazard)}."
        )
    if worst.flow_failure.count:
        findings.append(
            f"{_some(worst.flow_failure, result)} samples end in a flow failure, a "
            f"probability of {_share(worst.flow_failure)}. They have no displacement, and fail every limit."
        )
    for fit in (each.fit for each in result.fragilities if each.limit == limit and each.record is None):
        if fit.median is not None:
            findings.append(
                f"Half of the samples that stand pass {limit:g} m by a peak of {fit.median:.3g} g "
                f"(dispersion {fit.dispersion:.2f})."
            )
    if ranked := _ranked(result):
        findings += shift_findings(*_telling(*ranked[len(ranked) // 2]))
    if (motion := result.case.motion) and motion.match_periods and result.case.spectrum:
        findings.append(agreement(result.case.spectrum, result.spectra, motion.match_periods))
    if worst.frozen_stress:
        indices = (f"{number(found['p_so'])} ({model})" for model, found in worst.frozen_stress.items())
        findings.append(f"With stresses frozen at mean strength, p_so is {' and '.join(indices)}.")
    return [*findings, f"{result.runs:,} runs, of which {result.failed:,} ended in a solver fault."]


def _some(share: Share, result: Exceedance) -> str:
    """The levels of subset simulation seek failures out, so their count says nothing."""
    return "Some" if result.sampling == "subset" else f"{share.count:,} of the {result.samples:,}"


def _exceedance(result: Exceedance) -> Picture:
    by_level = result.case.study is not None and result.case.study.pga and len(result.case.study.records) > 1
    caption = (
        "Thin lines are records, and thick ones their mean." if by_level else "Bands are 95 % intervals."
    )
    draw = partial(figures.draw_exceedance, result=result)
    return Picture("exceedance", f"How far the slope may move. {caption}", draw, 4.0)


def _ranked(result: Exceedance) -> list[tuple[float, Scenario, Mapping[str, float]]]:
    """For each limit, the shifts where failure is least likely, and so most telling."""
    found = []
    for place, limit in enumerate(result.limits):
        known = [each for each in result.scenarios if each.shifts and each.shifts[place]]
        rarest = min(known, key=lambda each: each.exceedance(limit).probability, default=None)
        if rarest and rarest.exceedance(limit).probability < 0.9:
            found.append((limit, rarest, rarest.shifts[place]))
    return found


def _telling(
    limit: float, scenario: Scenario, shifts: Mapping[str, float]
) -> tuple[Mapping[str, float], float, str]:
    """The shifts, what chance alone gives, and whose they are."""
    who = f"The samples that move more than {limit:g} m under {scenario.record} at {scenario.pga:.3g} g"
    return shifts, chance_shift(scenario.displacement > limit, None, scenario.levels), who


def _ranking(result: Exceedance) -> Chapter | None:
    if not (ranked := _ranked(result)):
        return None
    shifts, chance, who = _telling(*ranked[len(ranked) // 2])
    names = dict.fromkeys(name for each in (shifts, *(row[2] for row in ranked)) for name in each)
    header = ["Input", *(f"Over {limit:g} m, at {each.pga:.3g} g" for limit, each, _ in ranked)]
    rows = [[name, *(number(each.get(name), 2) for *_, each in ranked)] for name in names]
    table = Table(
        header, rows, "The shifts for each limit, under the weakest motion that ten samples fail in"
    )
    return Chapter(HEADING, [shift_picture(shifts, chance, f"{who}."), *[table] * (len(ranked) > 1), READING])


def _motions(result: Exceedance) -> Chapter | None:
    case, drawn = result.case, any("arias" in each.drawn for each in result.scenarios)
    if not (case.spectrum and result.spectra):
        return None
    remark = " The synthetic one is the mean of 100 motions." * drawn
    remark += " Records are scaled to the target's peak." * bool(case.study and case.study.pga)
    matched = case.motion.match_periods if case.motion else None
    return Chapter(
        "Motions",
        [*spectra_over_target(case.spectrum, result.spectra, matched, remark), *[SYNTHETIC] * drawn],
    )


def _frozen_stress(result: Exceedance) -> Chapter | None:
    scenarios = [scenario for scenario in result.scenarios if scenario.frozen_stress]
    if not scenarios:
        return None
    header = ["Record", "Peak (g)", *(f"Within {limit:g} m" for limit in result.limits)]
    header += [f"p_so, {model}" for model in scenarios[0].frozen_stress]
    beside = [
        [
            *_names(scenario),
            *(number(1 - scenario.exceedance(limit).estimate, 2) for limit in result.limits),
            *(number(found["p_so"], 2) for found in scenario.frozen_stress.values()),
        ]
        for scenario in scenarios
    ]
    indices = [
        [*_names(scenario), model, *map(number, found.values())]
        for scenario in scenarios
        for model, found in scenario.frozen_stress.items()
    ]
    names = next(iter(scenarios[0].frozen_stress.values()))
    text = (
        "The frozen-stress indices reuse the stresses of one run at mean strength, and call it failure when "
        "the demand passes the strength for an instant. Elasto-plastic stresses cannot pass the mean "
        "strength, so their Ps stops near 0.5 however hard the shaking; elastic ones count a slip of a "
        "millimetre as failure. The share of re-solved samples that stay within a limit has neither fault."
    )
    tables = (
        Table(header, beside, "The share of re-solved samples within each limit, and overall reliability"),
        Table(["Record", "Peak (g)", "Response", *names], indices, "All the frozen-stress indices"),
    )
    return Chapter("Beside the frozen-stress indices", [text, *tables])


def _fragility(result: Exceedance) -> Chapter | None:
    if not result.fragilities:
        return None
    rows = [
        [f"{each.limit:g}", each.record or "all", number(each.fit.median), number(each.fit.dispersion, 2)]
        + [each.fit.note]
        for each in result.fragilities
    ]
    text = (
        "Each curve is P₀ + (1 − P₀) Φ(ln(peak / median) / dispersion), where P₀ is the share that cannot "
        "stand under gravity. The bands allow for runs that share a sample or a record. With several "
        "records, they are for earthquakes like these, and narrow only as records are added."
    )
    height = 0.6 + 2.5 * -(-len(result.limits) // 2)
    picture = Picture(
        "fragility", "Fragility curves.", partial(figures.draw_fragility, result=result), height
    )
    table = Table(["Limit (m)", "Record", "Median (g)", "Dispersion", "Why there is no curve"], rows)
    return Chapter("Fragility", [picture, text, table])


def _histories(result: Exceedance) -> Chapter | None:
    solved = [scenario for scenario in result.scenarios if len(scenario.traces)]
    strongest = sorted(solved, key=lambda scenario: -scenario.pga)[:MOST_HISTORIES]
    pictures = [
        Picture(
            f"histories-{count}",
            f"{scenario.record} at {scenario.pga:.3g} g: the {np.isfinite(scenario.typical).sum():,} "
            f"samples{' of the first level' * bool(scenario.levels)} that were solved to the end.",
            partial(figures.draw_histories, result=result, scenario=scenario),
        )
        for count, scenario in enumerate(strongest, 1)
    ]
    return Chapter("Displacement histories", pictures) if pictures else None


def _method(result: Exceedance) -> Chapter:
    subset = result.sampling == "subset"
    drawn = (
        f"{result.samples:,} {_SAMPLINGS.get(result.sampling, 'Monte Carlo')} samples (seed "
        f"{result.case.reliability.seed}) {'are the first level for' if subset else 'serve'} every record "
        f"and peak. In {100 * result.clipped:.3g} % of them a value was clipped to its physical range."
    )
    rows = [
        [name, number(float(np.nanmean(each))), number(float(np.nanstd(each)))]
        for name, each in result.strengths.items()
    ]
    blocks: list[str | Table] = (
        [drawn, Table(["Variable", "Mean", "Deviation"], rows, "As drawn")] if rows else []
    )
    if subset:
        blocks.append(_levels(result))
    blocks.append(
        f"Each sample is solved as {result.case.dynamics.sample_model} soil, through gravity and the whole "
        "record. Its permanent "
        "displacement is that at the last instant, relative to the base. The analysis is two-dimensional "
        "and in small strain: read a displacement of metres as a collapse, not a forecast."
    )
    blocks += shaken_water_notes(result.case)
    faults = [
        [*_names(scenario), sample, message]
        for scenario in result.scenarios
        for sample, message in scenario.messages.items()
        if np.isnan(scenario.displacement[int(sample)])
    ]
    if faults:
        blocks.append(
            Table(["Record", "Peak (g)", "Sample", "Cause"], faults[:50], "Solver faults (up to 50)")
        )
    return Chapter("Method", blocks)


def _levels(result: Exceedance) -> Table:
    rows = [
        [*_names(each), str(len(levels.solution)), f"{levels.probabilities[-1]:.2g}", f"{levels.solutions:,}"]
        for each in result.scenarios
        if (levels := each.levels)
    ]
    caption = "Subset simulation: Markov chains draw each level from the worst tenth of the one before"
    return Table(["Record", "Peak (g)", "Levels", "Probability of the last", "Solutions"], rows, caption)
