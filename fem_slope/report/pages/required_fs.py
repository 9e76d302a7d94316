"""The report of the factor of safety that a target reliability index calls for."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.required_fs import CurvePoint, RequiredFs
from fem_slope.lem.choices import TITLES
from fem_slope.report.content import Chapter, Picture, Report, Table, coverage, number
from fem_slope.report.figures.style import BLUE, GREY, VERMILION
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.failure_probability import percent
from fem_slope.report.pages.ground import material_table, variable_tables
from fem_slope.report.pages.limit_equilibrium import conditions, describe

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def compose(result: RequiredFs) -> Report:
    required, present, (scale, power, offset) = result.required, result.present, result.fit
    passive = any(each.is_passive and not each.is_idle for each in result.case.reinforcement)
    scaled = "c, tan φ and passive forces" if passive else "c and tan φ"
    findings = [
        f"A reliability index of {required.beta:.2f} needs Fs = {required.fs:.3f} at mean strengths, by the "
        f"{TITLES[result.method]} method: {required.strength_factor:.2f} times the present {scaled}.",
        f"As it is, the slope has Fs = {present.fs:.3f} and an index of {present.beta:.2f}.",
        f"Up to the target, Fs ≈ {scale:.4g} β^{power:.3f} + {offset:.3f}, with β = (mean Fs − 1) / std Fs.",
        *[f"The surface that decides it: {describe(result.surface)}."] * bool(result.limits),
        *coverage(result.limits),
    ]
    rows = [
        [
            number(point.beta, 2),
            number(point.fs),
            number(point.strength_factor),
            "≤ " * point.pf_is_bound + percent(point.pf),
        ]
        for point in result.curve
    ]
    caption = "The required factor of safety. Cohesion and friction keep their coefficients of variation."
    return Report(
        result.case.title or "Required factor of safety",
        findings,
        Table(["β", "Required Fs", "Strength factor", "Pf"], rows),
        [
            Chapter("Curve", [Picture("required-fs", caption, lambda figure: _draw(figure, result))]),
            Chapter(
                "Inputs",
                [
                    material_table(result.case, elements=False),
                    *variable_tables(result.case),
                    *conditions(result.case),
                ],
            ),
        ],
        {
            "curve.csv": lambda: csv_text(
                dict(zip(CurvePoint._fields, zip(*result.curve, strict=True), strict=True))
            )
        },
    )


def _draw(figure: "Figure", result: RequiredFs) -> None:
    axes, (scale, power, offset) = figure.subplots(), result.fit
    beta = np.linspace(0, result.required.beta, 100)
    axes.plot(beta, scale * beta**power + offset, color=GREY, label="power law")
    axes.plot(*np.array([point[:2] for point in result.curve]).T, "o", color=BLUE, label="sampled")
    axes.plot(result.present.beta, result.present.fs, "s", color=VERMILION, label="the slope as it is")
    axes.set(xlabel="Reliability index β = (mean Fs − 1) / std Fs", ylabel="Fs at mean strengths")
    axes.legend()
