"""The part of a study's report on annual rates."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_slope.case.hazard import Hazard
from fem_slope.reliability.hazard import YEARS, AnnualRate, exceedance_rate
from fem_slope.report.content import Chapter, Picture, Table
from fem_slope.report.figures.exceedance import place
from fem_slope.report.figures.section import add_legend
from fem_slope.report.figures.style import GREY, SERIES, label_decades
from fem_slope.studies.samples.exceedance import Exceedance, gravity_failure_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

METHOD = (
    "Each rate is the fragility of the slopes that stand, integrated over the hazard curve, which is "
    "straight between its points on logarithmic axes and is extended past its ends. The interval is for the "
    f"sampling alone. The probability in {YEARS} years is 1 − exp(−{YEARS} × rate). That takes the soil as "
    "drawn anew for each earthquake, which overstates it a little, and leaves out the damage that one "
    "earthquake hands to the next."
)


def rate_findings(result: Exceedance) -> list[str]:
    if not result.hazard:
        return []
    rate = result.hazard[len(result.hazard) // 2]
    opening = f"A permanent displacement of more than {rate.limit:g} m {place(result)} has an annual rate"
    if rate.contributing is None:
        findings = [
            f"{opening} below {rate.annual_rate:.1e}. No sample moved that far, so it is only a bound."
        ]
    elif rate.is_lower_bound:
        findings = [
            f"{opening} of at least {rate.annual_rate:.1e}. Samples move that far even at the lowest peak."
        ]
    else:
        low, high = rate.interval
        findings = [
            f"{opening} of {rate.annual_rate:.1e} ({low:.1e} to {high:.1e}): once in {_years(rate)} years, "
            f"or {_percent(rate)} in {YEARS}. Most of it comes from peaks of {_span(rate)} g."
        ]
    if gravity_failure_of(result.scenarios).count:
        findings.append(
            "That is for a slope that stands. Not standing at all is no annual event, and is given apart."
        )
    if len({each.record for each in result.scenarios}) == 1 and "arias" not in result.scenarios[0].drawn:
        findings.append("It rests on one motion, and so leaves out how earthquakes of one peak differ.")
    return findings


def rate_table(result: Exceedance) -> Table:
    rows = [
        [
            f"{rate.limit:g}",
            _side(rate) + f"{rate.annual_rate:.2e}",
            "–" if _side(rate) else " to ".join(f"{end:.1e}" for end in rate.interval),
            "over " * rate.is_bound + "under " * rate.is_lower_bound + _years(rate),
            _side(rate) + _percent(rate),
            _span(rate),
        ]
        for rate in result.hazard
    ]
    header = ["Limit (m)", "Annual rate", "95 % interval", "Return period (years)", f"In {YEARS} years"]
    return Table([*header, "80 % of it from (g)"], rows, f"Permanent displacement {place(result)}")


def rate_chapter(result: Exceedance) -> Chapter | None:
    if not (result.hazard and result.case.hazard):
        return None
    caption = (
        "The hazard curve, and the peaks that each rate comes from. Those that were run span the shaded band."
    )
    picture = Picture("hazard", caption, partial(_draw, result, result.case.hazard), 5.2)
    return Chapter("Annual rates", [picture, METHOD])


def rate_columns(result: Exceedance) -> dict[str, list[Any]]:
    rows = [
        {"limit": rate.limit, "annual_rate": rate.annual_rate}
        | dict(zip(("low", "high"), rate.interval, strict=True))
        | {
            name: getattr(rate, name)
            for name in ("is_bound", "is_lower_bound", "return_period", "probability_in_50_years")
        }
        | dict(zip(("pga_10", "pga_50", "pga_90"), rate.contributing or [None] * 3, strict=True))
        for rate in result.hazard
    ]
    return {name: [row[name] for row in rows] for name in rows[0]}


def _side(rate: AnnualRate) -> str:
    return "below " * rate.is_bound + "above " * rate.is_lower_bound


def _years(rate: AnnualRate) -> str:
    years = float(f"{rate.return_period:.2g}")
    return f"{years:,.0f}" if 10 <= years < 1e9 else f"{years:.2g}"


def _percent(rate: AnnualRate) -> str:
    return f"{float(f'{100 * rate.probability_in_50_years:.2g}'):g} %"


def _span(rate: AnnualRate) -> str:
    return (
        f"{rate.contributing[0]:.2g} to {rate.contributing[-1]:.2g}"
        if rate.contributing and not _side(rate)
        else "–"
    )


def _draw(result: Exceedance, hazard: Hazard, figure: "Figure") -> None:
    top, bottom = figure.subplots(2, sharex=True)
    peaks, (given, rates) = [each.pga for each in result.scenarios], np.transpose(hazard.curve)
    reach = [*peaks, *given, *(peak for rate in result.hazard for peak in rate.contributing or ())]
    span = np.geomspace(min(reach) / 1.5, 1.5 * max(reach), 200)
    top.loglog(span, exceedance_rate(hazard.curve, span), ":", color=GREY, label="extended")
    top.loglog(given, rates, "o-", color="black", markersize=3, label="hazard curve")
    for number, rate in enumerate(result.hazard):
        if not _side(rate):
            colour = SERIES[number % len(SERIES)]
            bottom.plot(
                rate.intensity, np.cumsum(rate.contribution), color=colour, label=f"over {rate.limit:g} m"
            )
    for axes in (top, bottom):
        axes.axvspan(min(peaks), max(peaks), color=GREY, alpha=0.1, linewidth=0)
    top.set(ylabel="Annual rate of exceedance")
    label_decades(top.yaxis)
    bottom.set(
        xlabel="Horizontal peak (g)",
        ylabel="Share of the rate from lower peaks",
        xlim=span[[0, -1]],
        ylim=(0, 1.01),
    )
    ticks = [step * 10.0**power for power in range(-4, 2) for step in (1, 2, 5)]
    bottom.set_xticks([tick for tick in ticks if span[0] <= tick <= span[-1]])
    bottom.xaxis.set_major_formatter("{x:g}")
    bottom.xaxis.set_minor_formatter("")
    figure.align_ylabels()
    add_legend(figure, 6)
