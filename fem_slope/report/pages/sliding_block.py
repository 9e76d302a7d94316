"""The report on a sliding block."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.sliding_block import SlidingBlock
from fem_slope.lem.block import final_displacement, slide
from fem_slope.report.content import Chapter, Picture, Report, Table, coverage, number
from fem_slope.report.figures.motion import draw_acceleration
from fem_slope.report.figures.section import add_legend, section_height
from fem_slope.report.figures.style import BLUE, GREY, VERMILION
from fem_slope.report.figures.surface import draw_surface
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.empirical import empirical_chapters, empirical_findings
from fem_slope.report.pages.ground import material_table
from fem_slope.report.pages.members import conventions
from fem_slope.report.pages.spectrum import motion_over_target
from fem_slope.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

POLARITIES = ((1, "positive accelerations", BLUE, "-"), (-1, "negative accelerations", VERMILION, "--"))
METHOD = (
    "The block is rigid, slides only downhill, and keeps its strength. It takes the horizontal record alone, "
    "with none of the amplification that the slope adds. Read its displacement as an index of damage."
)


def compose(result: SlidingBlock) -> Report:
    distances = result.displacement, result.displacement_reversed
    source = f" by the {result.method} method" if result.method else ""
    outcome = f"slides {max(distances):.3g} m in the worse polarity" if max(distances) else "does not slide"
    findings = [
        f"With ky = {number(result.ky)} g{source} and a peak of {result.pga:.3f} g, the block {outcome}."
    ]
    blocks: list[str | Picture] = [
        Picture("sliding", "The block slides once the record passes ky.", partial(_draw_history, result), 4.2)
    ]
    if result.pga > 0:
        blocks.append(
            Picture("yield", "Displacement for other yield coefficients.", partial(_draw_curve, result))
        )
    if result.case is not None and result.surface is not None:
        toward = result.surface.slides_toward
        findings.append(
            f"This slope slides to the {toward}, so the record's {POLARITIES[toward == 'right'][1]} drive "
            f"it: {distances[toward == 'right']:.3g} m. The other figure is for the record reversed."
        )
        findings += coverage(result.limits)
        height = section_height(result.case)
        blocks.append(
            Picture(
                "surface",
                "The surface that yields first.",
                partial(draw_surface, result.case, result.surface),
                height,
            )
        )
    rows = [
        [polarity[1], number(distance, 4)] for polarity, distance in zip(POLARITIES, distances, strict=True)
    ]
    inputs = []
    if result.case and result.method:
        inputs = [Chapter("Inputs", [material_table(result.case, elements=False), *conventions(result.case)])]
    return Report(
        title=(result.case and result.case.title) or "Sliding block",
        findings=[*findings, *empirical_findings(result.empirical)],
        headline=Table(["Driven by", "Displacement (m)"], rows),
        chapters=[
            Chapter("Sliding", blocks),
            *empirical_chapters(result.empirical),
            Chapter(
                "Motion and method",
                [
                    " ".join(result.shaking.description),
                    *motion_over_target(result.case, result.shaking.horizontal, result.shaking.dt),
                    METHOD,
                ],
            ),
            *inputs,
        ],
        files={"history.csv": partial(_csv, result)},
    )


def _history(result: SlidingBlock, sign: int) -> Floats:
    shaking = result.shaking
    if result.ky >= result.pga:
        return np.zeros_like(shaking.horizontal)
    return slide(sign * shaking.horizontal, shaking.dt, result.ky)


def _draw_history(result: SlidingBlock, figure: "Figure") -> None:
    top, bottom = figure.subplots(2, sharex=True)
    draw_acceleration(top, "Horizontal record", result.shaking.time, result.shaking.horizontal, GREY)
    for sign, label, colour, style in POLARITIES:
        if result.ky < 2 * result.pga:
            top.axhline(sign * result.ky, color=colour, linestyle=style, linewidth=0.8)
        bottom.plot(result.shaking.time, _history(result, sign), color=colour, linestyle=style, label=label)
    bottom.set(xlabel="Time (s)", ylabel="Displacement (m)", xlim=(0, result.shaking.time[-1]))
    figure.align_ylabels()
    add_legend(figure)


def _draw_curve(result: SlidingBlock, figure: "Figure") -> None:
    axes, shaking = figure.subplots(), result.shaking
    coefficients = np.linspace(min(0.05 * result.pga, result.ky), result.pga, 40)
    for sign, label, colour, style in POLARITIES:
        distances = np.array(
            [final_displacement(sign * shaking.horizontal, shaking.dt, ky) for ky in coefficients]
        )
        axes.plot(
            coefficients, np.where(distances > 1e-5, distances, np.nan), style, color=colour, label=label
        )
        if (distances > 1e-5).any():
            axes.set_yscale("log")
    if result.ky < result.pga:
        axes.axvline(result.ky, color=GREY, linestyle=":", label=f"ky = {result.ky:.3f} g")
    axes.set(xlabel="Yield coefficient (g)", ylabel="Displacement (m)", xlim=(0, result.pga))
    axes.yaxis.set_major_formatter("{x:g}")
    add_legend(figure)


def _csv(result: SlidingBlock) -> str:
    ground = {"time": result.shaking.time, "acceleration": result.shaking.horizontal}
    return csv_text(
        ground | {"displacement": _history(result, 1), "displacement_reversed": _history(result, -1)}
    )
