"""Figures of re-solved samples."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.report.figures.section import add_legend
from fem_slope.report.figures.style import BLUE, GREY, SERIES, VERMILION, label_decades
from fem_slope.studies.samples.exceedance import Exceedance, Scenario, gravity_failure_of
from fem_slope.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DASHES = ("--", ":")


def displacement_grid(result: Exceedance) -> Floats:
    """Displacements, even on a log scale, that span the limits and nearly all the samples."""
    moved = np.concatenate([scenario.displacement for scenario in result.scenarios])
    known = np.r_[moved[np.isfinite(moved) & (moved > 0)], result.limits]
    low = min(max(known.min(), 1e-3), min(result.limits)) / 1.5
    return np.geomspace(low, 1.5 * max(min(known.max(), 100), *result.limits), 160)


def curve(scenario: Scenario, grid: Floats) -> Floats:
    """Rows of the share that exceeds each displacement, and the two ends of its interval."""
    shares = [scenario.exceedance(limit) for limit in grid]
    rows = np.array([(share.estimate, *share.interval) for share in shares]).T
    if scenario.levels:  # the bound past the last solution is looser than the interval before it
        rows[2] = np.minimum.accumulate(rows[2])
    return rows


def draw_exceedance(figure: "Figure", result: Exceedance) -> None:
    axes, grid = figure.subplots(), displacement_grid(result)
    levels = result.case.study and result.case.study.pga
    groups: dict[str, list[Scenario]] = {}
    for scenario in result.scenarios:
        groups.setdefault(f"{scenario.pga:.3g} g" if levels else scenario.record, []).append(scenario)
    for number, (label, scenarios) in enumerate(groups.items()):
        colour = SERIES[number % len(SERIES)]
        curves = np.array([curve(scenario, grid) for scenario in scenarios])
        line = ("-", "--", "-.")[number // len(SERIES) % 3]
        axes.plot(grid, curves[:, 0].mean(axis=0), line, color=colour, linewidth=1.6, label=label)
        if len(scenarios) == 1:
            axes.fill_between(grid, *curves[0, 1:], color=colour, alpha=0.18, linewidth=0)
        else:
            axes.plot(grid, curves[:, 0].T, color=colour, alpha=0.35, linewidth=0.6)
    if len(result.scenarios) == 1:
        for dashes, (model, indices) in zip(_DASHES, result.scenarios[0].frozen_stress.items(), strict=False):
            label = f"1 − p_so, {model}"
            axes.axhline(1 - (indices["p_so"] or 0), color=VERMILION, linestyle=dashes, label=label)
    if (fallen := gravity_failure_of(result.scenarios).estimate) > 0:
        axes.axhline(fallen, color=GREY, linestyle="-.", linewidth=0.9, label="cannot stand under gravity")
    axes.vlines(result.limits, 0, 1, color=GREY, linewidth=0.5, alpha=0.6, label="limits")
    axes.set(xscale="log", xlim=grid[[0, -1]], ylim=(0, 1.01), ylabel="Probability of exceedance")
    _show_the_rare(axes, result)
    axes.set_xlabel(f"Permanent displacement {place(result)} (m)")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter("")
    add_legend(figure, columns=3 if len(groups) == 1 else 4)


def _show_the_rare(axes: "Axes", result: Exceedance) -> None:
    """What subset simulation finds would be lost on a plain scale."""
    rarest = min((each.levels.probabilities[-1] for each in result.scenarios if each.levels), default=1)
    if rarest < 1:
        axes.set(ylim=(rarest / 50, 1.3), yscale="log")
        label_decades(axes.yaxis)


def place(result: Exceedance) -> str:
    return "anywhere in the slope" if result.monitor is None else f"at {result.monitor}"


def draw_histories(figure: "Figure", result: Exceedance, scenario: Scenario) -> None:
    axes, (least, low, median, high, most) = figure.subplots(), scenario.spread
    axes.fill_between(scenario.time, least, most, color=BLUE, alpha=0.14, linewidth=0, label="5 to 95 %")
    axes.fill_between(scenario.time, low, high, color=BLUE, alpha=0.3, linewidth=0, label="25 to 75 %")
    lines = axes.plot(scenario.time, scenario.traces.T, color=GREY, linewidth=0.4, alpha=0.7)
    lines[0].set_label("single samples")
    axes.plot(scenario.time, median, color=BLUE, linewidth=1.8, label="median")
    axes.set(xlabel="Time (s)", ylabel=f"Displacement at {result.traced} (m)", xlim=scenario.time[[0, -1]])
    axes.set_ylim(0, 1.15 * max(most.max(), 1e-6))
    add_legend(figure)


def draw_fragility(figure: "Figure", result: Exceedance) -> None:
    columns = min(len(result.limits), 2)
    panels = figure.subplots(-(-len(result.limits) // columns), columns, sharey=True, squeeze=False).ravel()
    for axes, limit in zip(panels, result.limits, strict=False):
        _draw_fragility_panel(axes, result, limit)
    _show_the_rare(panels[0], result)  # the panels share that axis
    for axes in panels[len(result.limits) :]:
        axes.remove()
    for axes in panels[::columns]:
        axes.set_ylabel("Probability of exceedance")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)


def _draw_fragility_panel(axes: "Axes", result: Exceedance, limit: float) -> None:
    fit = next(each.fit for each in result.fragilities if each.limit == limit and each.record is None)
    axes.fill_between(
        fit.intensity, fit.low, fit.high, color=BLUE, alpha=0.18, linewidth=0, label="95 % band"
    )
    axes.plot(fit.intensity, fit.probability, color=BLUE, linewidth=1.6, label="maximum likelihood")
    axes.plot(
        [scenario.pga for scenario in result.scenarios],
        [scenario.exceedance(limit).estimate for scenario in result.scenarios],
        "o",
        color=VERMILION,
        markersize=3.5,
        clip_on=result.sampling == "subset",
        label="share of samples, for each record",
    )
    axes.set(title=f"More than {limit:g} m" + (" (no curve fits)" if fit.note else ""), ylim=(0, 1))
    axes.set(xlabel="Horizontal peak (g)", xlim=(0, fit.intensity[-1]))
