"""The part of a report that sets motions beside the design spectrum."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.motion import is_synthetic
from fem_slope.case.spectrum import Spectrum
from fem_slope.motion.design_spectra import (
    DRAWN_PERIODS,
    USUAL_PERIODS,
    describe,
    design_spectrum,
    spectrum_of,
)
from fem_slope.report.content import Picture
from fem_slope.report.figures.section import add_legend
from fem_slope.report.figures.style import BLUE, GREY, SERIES
from fem_slope.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ONE_DRAW = (
    "A single synthetic motion departs from the target by about a fifth; only the mean of many matches it. "
    "Try other values of motion.seed, or a study, which draws a motion for each sample."
)
Periods = tuple[float, float] | None


def motion_over_target(case: Case | None, horizontal: Floats, dt: float) -> list[str | Picture]:
    if case is None or case.spectrum is None or not horizontal.any():
        return []
    spectra = {"horizontal motion": spectrum_of(case.spectrum, horizontal, dt)}
    blocks = spectra_over_target(case.spectrum, spectra, case.motion.match_periods if case.motion else None)
    return blocks + [ONE_DRAW] * bool(case.motion and is_synthetic(case.motion.horizontal))


def spectra_over_target(
    target: Spectrum, spectra: Mapping[str, Floats], matched: Periods, remark: str = ""
) -> list[str | Picture]:
    """`spectra` are at `DRAWN_PERIODS`."""
    caption = f"Over {describe(target)}, {100 * target.damping:g} % damped.{remark}"
    picture = Picture("target-spectrum", caption, partial(_draw, target, spectra, matched), 3.2)
    return [picture, agreement(target, spectra, matched)]


def agreement(target: Spectrum, spectra: Mapping[str, Floats], matched: Periods) -> str:
    first, last = matched or USUAL_PERIODS
    periods = np.geomspace(first, last, 200)
    mean = np.mean(list(spectra.values()), axis=0) / design_spectrum(target, DRAWN_PERIODS)
    ratios = np.interp(np.log(periods), np.log(DRAWN_PERIODS), mean)
    whose = "motions' mean" if len(spectra) > 1 else "motion's"
    return (
        f"From {first:g} to {last:g} s, the {whose} Sa is {ratios.min():.2f} to {ratios.max():.2f} times the "
        "target."
    )


def _draw(target: Spectrum, spectra: Mapping[str, Floats], matched: Periods, figure: "Figure") -> None:
    axes, fine = figure.subplots(), np.geomspace(DRAWN_PERIODS[0], DRAWN_PERIODS[-1], 400)
    axes.semilogx(fine, design_spectrum(target, fine), color="black", linewidth=1.8, label="target")
    several, named = len(spectra) > 1, len(spectra) < len(SERIES)
    for place, (name, values) in enumerate(spectra.items()):
        colour, label = (
            (SERIES[place + several], f" {name}") if named else (GREY, None if place else "records")
        )
        axes.plot(DRAWN_PERIODS, values, color=colour, linewidth=0.6 if several else 1.2, label=label)
    if several:
        axes.plot(
            DRAWN_PERIODS, np.mean(list(spectra.values()), axis=0), color=BLUE, linewidth=1.8, label="mean"
        )
    if matched:
        axes.axvspan(*matched, color=GREY, alpha=0.12, linewidth=0, label="periods matched")
    axes.set(xlabel="Period (s)", ylabel="Spectral acceleration (g)", xlim=fine[[0, -1]], ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:g}")
    add_legend(figure)
