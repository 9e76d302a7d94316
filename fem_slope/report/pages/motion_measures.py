"""The report on a record."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.motion_measures import ComponentMeasures, MotionMeasures
from fem_slope.motion.measures import arias_history, velocity
from fem_slope.report.content import Chapter, Picture, Report, Table, number
from fem_slope.report.figures.motion import draw_acceleration
from fem_slope.report.figures.section import add_legend
from fem_slope.report.figures.style import GREY, SERIES
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.spectrum import motion_over_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure

QUOTED_PERIODS = (0.1, 0.2, 0.5, 1.0, 2.0)
LINE_STYLES = ("-", "--", "-.", ":")


def compose(result: MotionMeasures) -> Report:
    components = result.components
    strongest = max(components, key=lambda each: each.record.pga)
    which = f"Of its {len(components)} components, {strongest.record.name} has the highest PGA: it"
    origin = " ".join(result.description) or f"Read as {result.file_format}."
    findings = [
        f"{origin} {which if len(components) > 1 else 'The record'} peaks at "
        f"{strongest.record.pga:.3g} g and lasts {strongest.record.duration:.4g} s, with 90 % of its "
        f"intensity in {strongest.significant_duration:.3g} s."
    ]
    histories = [
        Picture(
            f"component-{position}",
            f"Component {each.record.name}. The shaded time holds 5 % to 95 % of the Arias intensity.",
            partial(_draw_histories, each, SERIES[(position - 1) % len(SERIES)]),
            height=4.8,
        )
        for position, each in enumerate(components, 1)
    ]
    spectra = Picture("spectrum", "Pseudo-acceleration spectra, 5 % damped.", partial(_draw_spectra, result))
    title, target, first = f"Record {Path(result.source).name}", [], components[0].record
    if result.case:
        title = f"Motion: {result.source}" if result.source else "Motion"
        target = motion_over_target(result.case, first.acceleration * (not first.is_vertical), first.dt)
    return Report(
        title=title,
        findings=[*findings, *(block for block in target if isinstance(block, str))],
        headline=_measures(result),
        chapters=[
            Chapter("Histories", histories),
            Chapter("Response spectrum", [spectra, _quoted_spectra(result), *target]),
        ],
        files={"spectrum.csv": partial(_spectra_csv, result)}
        | {f"component-{n}.csv": partial(_history_csv, each) for n, each in enumerate(components, 1)},
    )


def _measures(result: MotionMeasures) -> Table:
    header = ["Component", "Samples", "Step (s)", "PGA (g)", "PGV (m/s)", "Arias (m/s)", "5–95 % (s)"]
    rows = [
        [each.record.name, f"{len(each.record.acceleration):,}", f"{each.record.dt:g}"]
        + [f"{value:#.4g}" for value in (each.record.pga, each.pgv, each.arias)]
        + [number(each.significant_duration, 2)]
        for each in result.components
    ]
    return Table(header, rows)


def _quoted_spectra(result: MotionMeasures) -> Table:
    rows = [
        [
            each.record.name,
            *(f"{value:#.3g}" for value in np.interp(QUOTED_PERIODS, each.periods, each.spectrum)),
        ]
        for each in result.components
    ]
    return Table(
        ["Component", *(f"{period:g} s" for period in QUOTED_PERIODS)], rows, "Spectral acceleration (g)"
    )


def _draw_histories(component: ComponentMeasures, colour: str, figure: "Figure") -> None:
    record = component.record
    top, middle, bottom = figure.subplots(3, sharex=True)
    draw_acceleration(top, record.name, record.time, record.acceleration, colour)
    middle.plot(record.time, velocity(record.acceleration, record.dt), color=colour, linewidth=0.8)
    middle.set(ylabel="Velocity (m/s)")
    bottom.plot(record.time, arias_history(record.acceleration, record.dt), color=colour)
    bottom.set(xlabel="Time (s)", ylabel="Arias intensity (m/s)", xlim=(0, record.duration))
    for axes in (top, middle, bottom):
        axes.axvspan(*component.arias_window, color=GREY, alpha=0.1, linewidth=0)
    figure.align_ylabels()


def _draw_spectra(result: MotionMeasures, figure: "Figure") -> None:
    axes = figure.subplots()
    for index, each in enumerate(result.components):
        style = LINE_STYLES[index % len(LINE_STYLES)]
        axes.semilogx(each.periods, each.spectrum, linestyle=style, label=f" {each.record.name}")
    axes.set(xlabel="Period (s)", ylabel="Spectral acceleration (g)", ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.margins(x=0)
    add_legend(figure)


def _spectra_csv(result: MotionMeasures) -> str:
    columns = {f"component_{n}": each.spectrum for n, each in enumerate(result.components, 1)}
    return csv_text({"period": result.components[0].periods, **columns})


def _history_csv(component: ComponentMeasures) -> str:
    return csv_text({"time (s)": component.record.time, "acceleration (g)": component.record.acceleration})
