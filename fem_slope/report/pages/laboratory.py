"""The report on laboratory results."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.laboratory import LaboratoryStatistics
from fem_slope.report.content import Chapter, Picture, Report, Table, number
from fem_slope.report.figures.section import add_legend
from fem_slope.report.figures.style import BLUE, GREY, VERMILION
from fem_slope.report.files.formats import csv_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DRAWN = 8


def compose(result: LaboratoryStatistics) -> Report:
    findings = [
        *_sources(result),
        "Fuzzy statistics give less weight to results far from the rest. Their deviation is often the "
        "smaller, which raises the computed reliability, so compare both.",
    ]
    pairs = [(a, b, result.correlations[a][b]) for a, b in combinations(list(result.columns)[:MOST_DRAWN], 2)]
    stated = [f"{first} with {second} {value:.2f}" for first, second, value in pairs if value is not None]
    if stated:
        findings.append(f"Correlation: {'; '.join(stated)}.")
    header = ["Column", "Tests", "Mean", "Deviation", "COV", "Fuzzy mean", "Fuzzy deviation", "Fuzzy COV"]
    rows = [
        [name, str(len(each.values)), f"{each.mean:.5g}", f"{each.std:.4g}", number(each.cov)]
        + [f"{each.fuzzy_mean:.5g}", f"{each.fuzzy_std:.4g}", number(each.fuzzy_cov)]
        for name, each in result.columns.items()
    ]
    scatter = Picture(
        "tests",
        "Each test, and the mean with one deviation either side.",
        partial(_draw_tests, result),
        height=0.4 + 1.25 * min(len(result.columns), MOST_DRAWN),
    )
    block = Table(["materials.toml"], [[line] for line in result.materials_block.splitlines()])
    return Report(
        title=f"Test results in {Path(result.source).name}",
        findings=findings,
        headline=Table(header, rows),
        chapters=[Chapter("Scatter", [scatter]), Chapter("For a case file, with the fuzzy values", [block])],
        files={"materials.toml": lambda: result.materials_block, "statistics.csv": partial(_csv, result)},
    )


def _sources(result: LaboratoryStatistics) -> Iterator[str]:
    if result.lines:
        runs = np.split(result.lines, np.flatnonzero(np.diff(result.lines) > 1) + 1)
        spans = ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
        where = f"rows {spans} of the sheet {result.sheet!r}" if result.sheet else f"lines {spans}"
        yield f"The {len(result.lines)} tests are {where}."
    if result.used:
        yield f"The material takes {', '.join(f'{key} from {name!r}' for key, name in result.used.items())}."


def _draw_tests(result: LaboratoryStatistics, figure: "Figure") -> None:
    columns = list(result.columns.items())[:MOST_DRAWN]
    for axes, (name, each) in zip(figure.subplots(len(columns), squeeze=False)[:, 0], columns, strict=True):
        axes.plot(each.values, np.full(len(each.values), 2), "|", color=GREY, markersize=10, label="tests")
        axes.errorbar(each.mean, 1, xerr=each.std, fmt="o", color=BLUE, capsize=3, label="ordinary")
        axes.errorbar(
            each.fuzzy_mean, 0, xerr=each.fuzzy_std, fmt="s", color=VERMILION, capsize=3, label="fuzzy"
        )
        axes.set(xlabel=name, yticks=[], ylim=(-0.7, 2.7))
        axes.spines["left"].set_visible(False)
    add_legend(figure)


def _csv(result: LaboratoryStatistics) -> str:
    rows = [{"column": name, **each.summary()} for name, each in result.columns.items()]
    return csv_text({key: [row[key] for row in rows] for key in rows[0]})
