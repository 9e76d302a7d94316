"""The report of a static or pseudo-static reliability analysis."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.failure_probability import FailureProbability
from fem_slope.case.wording import loading_of
from fem_slope.lem.choices import TITLES
from fem_slope.reliability.shifts import chance_shift
from fem_slope.reliability.systems import FARTHEST
from fem_slope.report.content import Chapter, Picture, Report, Table, coverage, number
from fem_slope.report.figures.section import add_legend, draw_section, section_height
from fem_slope.report.figures.slices import with_crack
from fem_slope.report.figures.style import BLUE, GREY, VERMILION, label_decades
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.ground import material_table, variable_tables
from fem_slope.report.pages.limit_equilibrium import conditions, describe
from fem_slope.report.pages.shifts import HEADING, READING, shift_findings, shift_picture
from fem_slope.report.pages.slice_table import slice_chapter

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SURFACES = {
    "system": "on each mechanism that contributes",
    "fixed": "on one fixed surface",
    "circular": "each on its own critical circle",
    "general": "each on its own critical surface of any shape",
}


def percent(probability: float) -> str:
    return f"{100 * probability:.3g} %"


def compose(result: FailureProbability) -> Report:
    chapters = [Chapter("Probability", list(_probability(result))), Chapter("Surfaces", _surfaces(result))]
    if shifts := result.estimate.shifts:
        chapters.insert(
            1,
            Chapter(
                HEADING, [shift_picture(shifts, _chance(result), "The inputs, by their shift."), READING]
            ),
        )
    chapters.append(
        Chapter(
            "Inputs",
            [
                material_table(result.case, elements=False),
                *variable_tables(result.case),
                *conditions(result.case),
            ],
        )
    )
    at_mean = slice_chapter(result.case, result.at_mean, result.method)
    chapters += [Chapter(f"{each.heading}, at mean strengths", each.blocks) for each in at_mean]
    files = {}
    if len(result.estimate.convergence):
        columns = dict(zip(("samples", "pf", "low", "high"), result.estimate.convergence.T, strict=True))
        files["convergence.csv"] = lambda: csv_text(columns)
    if np.isfinite(result.estimate.margins).any():
        files["distribution.csv"] = lambda: _distribution_csv(result)
    return Report(
        result.case.title or "Probability of failure",
        list(_findings(result)),
        _headline(result),
        chapters,
        files,
    )


def _findings(result: FailureProbability) -> Iterator[str]:
    estimate = result.estimate
    if estimate.is_bound:
        yield (
            f"{'The levels could not advance' if estimate.failures else 'No sample failed'}. With 95 % "
            f"confidence, the probability of failure is below {percent(result.pf)}."
        )
    elif result.pf_interval is None:
        yield f"The probability of failure is {percent(result.pf)}."
    elif estimate.unresolved > 0.1 * (estimate.failures or 0):
        low, high = map(percent, result.pf_interval)
        yield (
            f"The probability of failure is only known to lie between {low} and {high}, because "
            f"{estimate.unresolved:,} of the samples could not be solved."
        )
    else:
        low, high = map(percent, result.pf_interval)
        yield (
            f"The probability of failure is {percent(result.pf)}, "
            f"with a 95 % confidence interval of {low} to {high}."
        )
    levels = (
        f", in {len(estimate.levels.solution)} × {estimate.levels.samples:,} samples"
        if estimate.levels
        else ""
    )
    loading = loading_of(result.case) or "static"
    methods = dict.fromkeys(TITLES[name] for name in (result.method, *(e.method for e in result.mechanisms)))
    yield (
        f"It comes from {estimate.evaluations:,} solutions by the {' and the '.join(methods)} method "
        f"({loading}), {SURFACES[result.search]}; the sampler is {result.sampler}{levels}."
    )
    yield from shift_findings(estimate.shifts, _chance(result)) if estimate.shifts else ()
    if result.mechanisms and (likeliest := result.mechanisms[0]).fs > 1.05 * result.at_mean.fs:
        yield (
            f"The surface likeliest to fail is not the one with the least Fs. It has Fs = {likeliest.fs:.3f} "
            f"at mean values: {describe(likeliest.surface)}."
        )
    yield from coverage(result.limits)


def _chance(result: FailureProbability) -> float:
    estimate = result.estimate
    return chance_shift(estimate.margins <= 0, estimate.weights, estimate.levels)


def _headline(result: FailureProbability) -> Table:
    first_order = " (first order)" if result.estimate.design_point else ""
    rows = [
        ["Fs at mean values", number(result.at_mean.fs)],
        [f"Mean of Fs{first_order}", number(result.fs_mean)],
        [f"Standard deviation of Fs{first_order}", number(result.fs_std)],
        ["β = −Φ⁻¹(Pf)", "above " * result.estimate.is_bound + number(result.beta, 2)],
        ["β = (mean Fs − 1) / std Fs", number(result.beta_moments, 2)],
    ]
    design, sensitivities = result.estimate.design_point or {}, result.estimate.sensitivities or {}
    rows += [[f"Design point: {name}", f"{value:.4g}"] for name, value in design.items()]
    rows += [[f"Sensitivity: {name}", f"{value:+z.2f}"] for name, value in sensitivities.items()]
    return Table(["Measure", "Value"], rows)


def _probability(result: FailureProbability) -> Iterator[str | Picture]:
    estimate = result.estimate
    if np.isfinite(estimate.margins).any():
        yield Picture(
            "distribution", "The distribution of Fs.", lambda figure: _draw_distribution(figure, result), 2.8
        )
        if estimate.levels and len(estimate.levels.solution) > 1:
            yield Picture(
                "tail",
                "Its lower tail. Each level reaches ten times as far.",
                lambda figure: _draw_tail(figure, result),
                2.8,
            )
        yield f"Samples with a draw clipped to its physical range: {percent(result.clipped)}."
    if estimate.sensitivities:
        caption = "Sensitivities at the design point: positive where a higher value is safer."
        height = 0.9 + 0.3 * len(estimate.sensitivities)
        yield Picture("sensitivities", caption, lambda figure: _draw_sensitivities(figure, result), height)
    if len(estimate.convergence) > 1 and not estimate.levels:
        caption = "The estimate as the work goes on."
        yield Picture("convergence", caption, lambda figure: _draw_convergence(figure, result), 2.8)


def _index(beta: float) -> str:
    return f"above {FARTHEST:g}" if beta >= FARTHEST else number(beta, 2)


def _surfaces(result: FailureProbability) -> list[str | Picture | Table]:
    caption = "The surface at mean values" + (", and those that failed." if result.failed_surfaces else ".")
    rows = [
        [str(rank), number(mode.fs), _index(mode.beta), TITLES[mode.method], describe(mode.surface)]
        for rank, mode in enumerate(result.mechanisms, 1)
    ]
    if len(rows) > 1:
        caption = "The surface at mean values, and the mechanisms that contribute."
    height = section_height(result.case) + 0.2
    return [
        f"At mean values: {describe(result.at_mean.surface)}.",
        Picture("surfaces", caption, lambda figure: _draw_surfaces(figure, result), height),
        *[Table(["Mechanism", "Fs at mean values", "β alone", "Method", "Surface"], rows)] * (len(rows) > 1),
    ]


def _histogram(result: FailureProbability) -> tuple[np.ndarray, np.ndarray]:
    """The probability in bins that have an edge at Fs = 1, and the edges."""
    estimate = result.estimate
    solved = np.isfinite(estimate.margins)
    margins = estimate.margins[solved]
    weights = np.ones(len(solved)) / len(solved) if estimate.weights is None else estimate.weights
    low, high = np.quantile(margins, [1e-4, 1 - 1e-3], weights=weights[solved], method="inverted_cdf")
    width = max(high - low, 1e-3) / np.clip(np.sqrt(0.5 / np.square(weights).sum()), 10, 70)
    edges = width * np.arange(np.floor(low / width), np.ceil(high / width) + 2)
    return np.histogram(margins, edges, weights=weights[solved])[0], edges + 1


def _distribution_csv(result: FailureProbability) -> str:
    probability, edges = _histogram(result)
    return csv_text({"fs_from": edges[:-1], "fs_to": edges[1:], "probability": probability})


def _draw_distribution(figure: "Figure", result: FailureProbability) -> None:
    axes, (probability, edges) = figure.subplots(), _histogram(result)
    density, fails = probability / np.diff(edges), edges[1:] <= 1 + 1e-9
    axes.stairs(density * ~fails, edges, fill=True, color=BLUE, alpha=0.6, label="stands")
    axes.stairs(density * fails, edges, fill=True, color=VERMILION, label="fails")
    axes.axvline(1, color=GREY, linewidth=0.8)
    axes.set(xlabel="Factor of safety", ylabel="Probability density")
    axes.legend()


def _draw_tail(figure: "Figure", result: FailureProbability) -> None:
    axes, estimate = figure.subplots(), result.estimate
    assert estimate.levels and estimate.weights is not None and estimate.interval
    order = np.argsort(np.nan_to_num(estimate.margins, nan=-np.inf))
    margins, below = estimate.margins[order], np.cumsum(estimate.weights[order])
    chances = np.geomspace(estimate.levels.probabilities[-1] / 100, 0.9, 200)
    axes.semilogy(
        1 + margins[np.searchsorted(below, chances)], chances, color=BLUE, label="distribution of Fs"
    )
    axes.axvline(1, color=GREY, linewidth=0.8)
    if not estimate.is_bound:
        reach = np.abs(np.array(estimate.interval) - result.pf)[:, None]
        axes.errorbar(
            1, result.pf, reach, fmt="o", color=VERMILION, markersize=3, capsize=3, label="Pf, 95 % interval"
        )
    axes.set(xlabel="Factor of safety", ylabel="Probability of a lower Fs")
    label_decades(axes.yaxis)
    axes.legend()


def _draw_convergence(figure: "Figure", result: FailureProbability) -> None:
    axes, count = figure.subplots(), result.estimate.convergence[:, 0]
    pf, low, high = 100 * result.estimate.convergence[:, 1:].T
    axes.plot(count, pf, color=BLUE, marker=".", label="estimate")
    if result.pf_interval is not None:
        axes.fill_between(count, low, high, color=BLUE, alpha=0.2, linewidth=0, label="95 % confidence")
        axes.set(xscale="log", ylim=(0, min(100, 3 * high[-1])))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.set(xlabel="Solutions", ylabel="Probability of failure (%)")
    axes.legend()


def _draw_sensitivities(figure: "Figure", result: FailureProbability) -> None:
    axes, values = figure.subplots(), result.estimate.sensitivities or {}
    axes.barh(list(values), list(values.values()), color=BLUE, height=0.6)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set(xlabel="Sensitivity", xlim=(-1, 1))
    axes.invert_yaxis()


def _draw_surfaces(figure: "Figure", result: FailureProbability) -> None:
    axes = figure.subplots()
    draw_section(axes, result.case)
    label: str | None = f"the first {len(result.failed_surfaces)} that failed"
    for points in result.failed_surfaces:
        axes.plot(*points.T, color=VERMILION, linewidth=0.6, alpha=0.45, label=label)
        label = None
    for rank, mode in enumerate(result.mechanisms * (len(result.mechanisms) > 1)):
        label = (f"likeliest to fail, β {_index(mode.beta)}", "other mechanisms", None)[min(rank, 2)]
        colour, width = (BLUE, 0.9) if rank else (VERMILION, 2.6)
        axes.plot(*with_crack(result.case, mode.surface).T, color=colour, linewidth=width, label=label)
    points = with_crack(result.case, result.at_mean.surface)
    axes.plot(
        *points.T, color="black", linewidth=1.6, label=f"at mean values, Fs {number(result.at_mean.fs)}"
    )
    add_legend(figure, 4)
