"""The report of a comparison of reliabilities."""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_slope.lem.choices import TITLES
from fem_slope.report.content import Chapter, Picture, Report, Table, number
from fem_slope.report.figures.section import add_legend
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.ground import material_table
from fem_slope.studies.comparisons import Comparison

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELS = {
    "static": "Static",
    "pseudo-static": "Pseudo-static",
    "overall": "Overall, p_so",
    "mean": "Mean of Ps(t)",
    "least": "Least Ps(t)",
    "throughout": "Whole record",
    "none": "No shaking",
    "vertical": "Vertical only",
    "horizontal": "Horizontal only",
    "both": "Both",
}
_MODELS = (
    "Mohr-Coulomb stresses cannot pass the strength, so their reliability flatters the slope and must be "
    "read with its displacement. Elastic stresses show the whole demand, and are pessimistic."
)


def compose(result: Comparison) -> Report:
    is_measures = result.compare == "measures"
    topic = "Measures of reliability" if is_measures else "Overall reliability by load case"
    lost = result.percent_lost
    names = list(next(iter(result.reliability.values())))
    header = ["Measure" if is_measures else "Shaking"]
    rows = [[_LABELS[name]] for name in names]
    for model, values in result.reliability.items():
        header += [f"Reliability, {model}", "Lost (%)"]
        for row, name in zip(rows, names, strict=True):
            row += [number(values[name]), number(lost[model][name], 1)]
    finding = _measures_finding if is_measures else _load_cases_finding
    return Report(
        title=f"{topic}: {result.case.title}" if result.case.title else topic,
        findings=[finding(result, model) for model in result.reliability],
        headline=Table(header, rows),
        chapters=[
            Chapter(
                "The comparison",
                [
                    Picture(result.compare, f"{topic}.", partial(_draw, result=result)),
                    *(_measures_notes(result) if is_measures else _load_cases_notes(result)),
                    _MODELS,
                ],
            ),
            Chapter("Inputs", [material_table(result.case)]),
        ],
        files={"comparison.csv": lambda: csv_text(_columns(result))},
    )


def _measures_finding(result: Comparison, model: str) -> str:
    value = {name: number(each) for name, each in result.reliability[model].items()}
    return (
        f"With {model} stresses, overall reliability is {value['overall']}, beside a mean of "
        f"{value['mean']}, a least of {value['least']} and a pseudo-static value of "
        f"{value['pseudo-static']} at kh = {result.kh:.3g}."
    )


def _load_cases_finding(result: Comparison, model: str) -> str:
    lost = {name: number(each, 1) for name, each in result.percent_lost[model].items()}
    return (
        f"With {model} stresses, vertical shaking takes {lost['vertical']} % from an overall reliability of "
        f"{number(result.reliability[model]['none'])} at rest, horizontal shaking {lost['horizontal']} %, "
        f"and both together {lost['both']} %."
    )


def _measures_notes(result: Comparison) -> list[str | Table]:
    settings, pseudo = result.case.reliability, result.outputs["pseudo-static"]
    return [
        f"Overall reliability is the lesser of the share of the record with Fs of at least "
        f"{settings.required_fs:g} and the {100 * settings.allowed_failure:g} % point of Ps(t). "
        "Like the mean, it rises when a quiet tail is added to the record. None of these is the chance "
        "of withstanding the earthquake: all saturate once the soil yields.",
        f"The pseudo-static value is by the {TITLES[pseudo['method']]} method with kh = {result.kh:.3g} and "
        f"kv = {result.case.pseudo_static.kv:g}, on the given surface or else on every mechanism. At mean "
        f"strengths Fs is {number(pseudo['fs'])}; its 95 % interval is "
        f"{number(1 - pseudo['pf_interval.high'])} to {number(1 - pseudo['pf_interval.low'])}. The others "
        "use finite-element stresses. Losses are against the static value.",
    ]


def _load_cases_notes(result: Comparison) -> list[str | Table]:
    indices = ("fs_min", "ps_min", "ps_mean", "p_sa", "p_sd", "p_so")
    rows = [
        [model, _LABELS[name], *(number(outputs[f"responses.{model}.{index}"]) for index in indices)]
        for model in result.reliability
        for name, outputs in result.outputs.items()
    ]
    return [
        "The records are scaled and aligned once, and then applied alone or together over the same time. "
        "Losses are against the slope with no shaking.",
        Table(["Response", "Shaking", "Least Fs", "Least Ps", "Mean Ps", *indices[3:]], rows),
    ]


def _columns(result: Comparison) -> dict[str, Any]:
    lost = result.percent_lost
    rows = [
        (model, name, value, lost[model][name])
        for model, values in result.reliability.items()
        for name, value in values.items()
    ]
    header = (
        "response",
        "measure" if result.compare == "measures" else "shaking",
        "reliability",
        "percent_lost",
    )
    return dict(zip(header, zip(*rows, strict=True), strict=True))


def _draw(figure: "Figure", result: Comparison) -> None:
    axes = figure.subplots()
    width = 0.76 / len(result.reliability)
    for index, (model, values) in enumerate(result.reliability.items()):
        places = np.arange(len(values)) - 0.38 + (index + 0.5) * width
        axes.bar_label(axes.bar(places, list(values.values()), width, label=model), fmt="%.3f", fontsize=8)
    axes.set_xticks(range(len(values)), [_LABELS[name] for name in values])
    axes.set(ylabel="Reliability", ylim=(0, 1.05))
    add_legend(figure)
