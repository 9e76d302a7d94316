"""The report of a strength reduction."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.strength_reduction import StrengthReduction, Trial, moving_part
from fem_slope.case.wording import loading_of
from fem_slope.report.content import Chapter, Picture, Report, number
from fem_slope.report.figures.contours import draw_contours
from fem_slope.report.figures.mesh import draw_field
from fem_slope.report.figures.section import add_legend, draw_section, section_height
from fem_slope.report.figures.style import BLUE, VERMILION
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.ground import element_notes, material_table, water_contours, water_notes
from fem_slope.report.pages.member_forces import at_failure
from fem_slope.report.pages.members import member_inputs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CRITERION = (
    "At each trial, the shear strength, tan ψ and any tensile strength are divided by the factor, and the "
    "slope is let move under its loads. It stands if it comes to rest, and fails if it runs away: still "
    "gathering speed at twenty times its elastic displacement."
)


def compose(result: StrengthReduction) -> Report:
    low, high = result.bracket
    loading = f" {loading_of(result.case, drawn_down=False)}".rstrip()
    if math.isinf(high):
        findings = [
            f"The slope stands{loading} even with its strength divided by {low:.0f}: nothing drives it."
        ]
    else:
        findings = [
            f"The factor of safety by strength reduction{loading} is {number(result.fs)}.",
            f"The slope stands at a factor of {number(low)} and fails at {number(high)}, "
            f"on {len(result.mesh.triangles):,} six-node triangles.",
        ]
        if len(x := moving_part(result.mesh, result.mechanism)[..., 0]):
            findings.append(f"The mass that fails reaches from x = {x.min():z.1f} to {x.max():z.1f}.")
    mechanism = Picture(
        "mechanism",
        "Plastic strain and the direction of movement at failure.",
        partial(_draw_mechanism, result=result),
        section_height(result.case) - 0.3,
    )
    trials = Picture(
        "trials",
        "The largest displacement at rest for each trial factor.",
        partial(_draw_trials, result=result),
        2.8,
    )
    chapters = [
        Chapter("Mechanism", [mechanism, _movement(result)]),
        *at_failure(result.case, result.members),
        Chapter("Trials", [CRITERION, trials]),
        Chapter(
            "Inputs",
            [
                material_table(result.case),
                *member_inputs(result.case),
                *water_notes(result.case),
                *water_contours(result.case.updated({"drawdown": None})),
                *element_notes(result.case),
            ],
        ),
    ]
    columns = dict(zip(Trial._fields, zip(*result.trials, strict=True), strict=True))
    return Report(
        result.case.title or "Strength reduction",
        findings,
        None,
        chapters,
        {"trials.csv": partial(csv_text, columns)},
    )


def _movement(result: StrengthReduction) -> Picture:
    moved = np.hypot(*result.mechanism.T)
    draw = partial(draw_contours, result.case, result.mesh, moved, "Displacement (relative)", "Purples")
    caption = "The movement at failure, as a share of the largest."
    return Picture("contours-displacement", caption, draw, section_height(result.case) - 0.4)


def _draw_mechanism(figure: "Figure", result: StrengthReduction) -> None:
    axes, spacing = figure.subplots(), result.case.section.size / 45
    draw_field(axes, result.mesh, result.plastic_strain, "Plastic strain (relative)")
    draw_section(axes, result.case, filled=False)
    spaced = np.unique(result.mesh.points // spacing, axis=0, return_index=True)[1]
    moving = spaced[np.hypot(*result.mechanism[spaced].T) > 0.1]
    if len(moving):
        arrows = 1.2 * spacing * result.mechanism[moving]
        axes.quiver(
            *result.mesh.points[moving].T,
            *arrows.T,
            angles="xy",
            scale_units="xy",
            scale=1,
            width=0.002,
            color=BLUE,
        )
    add_legend(figure)


def _draw_trials(figure: "Figure", result: StrengthReduction) -> None:
    axes = figure.subplots()
    standing = np.array(sorted((trial.factor, trial.displacement) for trial in result.trials if trial.stands))
    axes.plot(*standing.T, "o-", color=BLUE, label="stands")
    for trial in result.trials:
        if not trial.stands:
            axes.axvline(trial.factor, color=VERMILION, linestyle="--", linewidth=0.8, label="fails")
    axes.set(xlabel="Strength reduction factor (–)", ylabel="Largest displacement (m)")
    axes.set_ylim(0, 1.1 * standing[:, 1].max() or None)
    add_legend(figure)
