"""The report of a sweep."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

from fem_slope.report.content import Chapter, Picture, Report, Table
from fem_slope.report.figures.section import add_legend
from fem_slope.report.figures.style import SERIES
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.ground import material_table
from fem_slope.studies.sweep import Sweep, SweepRow

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

HEADLINE_ROWS = 40
TABLE_ROWS = 2000
MOST_PICTURES = 8
MOST_LABELS = 24
_MARKERS = "osD^v"
_UNITS = {
    "kPa": ("cohesion", "youngs_modulus", "pressure", "tensile_strength", "ucs", "tension"),
    "°": ("friction_angle", "dilation_angle", "angle", "within", "beyond"),
    "m/s": ("shear_wave_velocity", "permeability"),
    "kPa/m": ("rate",),
    "kN/m³": ("unit_weight", "saturated_unit_weight"),
    "g": ("pga", "kh", "kv", "ky", "peak_ax"),
    "s": ("duration", "time_step", "fs_min_time"),
    "m³/s/m": ("discharge", "outflow"),
    "kN/m": ("retaining_load",),
    "m": ("displacement", "displacement_reversed", "final_ux", "final_uy", "size", "depth", "radius"),
}


def compose(result: Sweep) -> Report:
    inputs = list(result.rows[0].inputs)
    findings = [f"{result.runs:,} runs of {result.analysis}, varying {', '.join(inputs)}."]
    for name in result.outputs[:4]:
        rows = [row for row in result.rows if not math.isnan(_value(row, name))] or result.rows
        low, high = (pick(rows, key=partial(_value, name=name)) for pick in (min, max))
        findings.append(
            f"{_label(name)} runs from {_output(low, name)} at ({_where(low)}) "
            f"to {_output(high, name)} at ({_where(high)})."
        )
    pictures = [
        Picture(
            f"sweep-{number}",
            f"{name} against {_abscissa(result)}."
            + (" Bars are 95 % intervals; an open mark is an upper bound." if name == "pf" else ""),
            partial(_draw, result=result, output=name),
            3.2 + 0.1 * min(len(_lines(result)), MOST_LABELS),
        )
        for number, name in enumerate(result.outputs[:MOST_PICTURES], 1)
    ]
    short = result.runs <= HEADLINE_ROWS
    whole = "The file sweep.csv has a row for every run, with all its outputs and warnings."
    return Report(
        title=f"Sweep: {result.case.title}" if result.case.title else "Sweep",
        findings=findings,
        headline=_table(result) if short else None,
        chapters=[
            Chapter("Results", [*pictures, whole, *([] if short else [_table(result)])]),
            Chapter("Inputs, before they are varied", [material_table(result.case)]),
        ],
        files={"sweep.csv": lambda: csv_text(result.columns())},
    )


def _table(result: Sweep) -> Table:
    troubled = any(row.message for row in result.rows)
    header = [*map(_label, result.rows[0].inputs), *map(_label, result.outputs)]
    rows = [
        [*map(_text, row.inputs.values()), *(_output(row, name) for name in result.outputs)]
        + [row.message or ""] * troubled
        for row in result.rows[:TABLE_ROWS]
    ]
    header = [f"{name} [95 % interval]" if name == "pf" else name for name in header]
    caption = f"The first {TABLE_ROWS:,} runs" if result.runs > TABLE_ROWS else ""
    return Table(header + ["why there is no result"] * troubled, rows, caption)


def _label(name: str) -> str:
    last = name.removesuffix(".mean").removesuffix(".std").rpartition(".")[2]
    return next((f"{name} ({unit})" for unit, names in _UNITS.items() if last in names), name)


def _text(value: Any) -> str:
    return f"{value:z.10g}" if isinstance(value, float) else str(value)


def _where(row: SweepRow) -> str:
    return ", ".join(map(_text, row.inputs.values()))


def _value(row: SweepRow, name: str) -> float:
    value = row.outputs.get(name)
    return value if isinstance(value, int | float) else math.nan


def _is_bound(row: SweepRow) -> bool:
    return bool(row.outputs.get("pf_is_bound"))


def _output(row: SweepRow, name: str) -> str:
    value = _value(row, name)
    if math.isnan(value):
        return "–"
    sign = {"pf": "< ", "beta": "> "}.get(name, "") if _is_bound(row) else ""
    if name == "pf":
        low, high = (_value(row, f"pf_interval.{end}") for end in ("low", "high"))
        return f"{sign}{value:.3g}" + ("" if sign or math.isnan(low) else f" [{low:.3g}, {high:.3g}]")
    return sign + (f"{value:,.0f}" if abs(value) >= 1000 or isinstance(value, int) else f"{value:z#.4g}")


def _abscissa(result: Sweep) -> str:
    """The numeric input with the most values, or failing that any with the most."""

    def merit(name: str) -> tuple[bool, int]:
        values = {row.inputs[name] for row in result.rows}
        return len(values) > 1 and all(type(value) in (int, float) for value in values), len(values)

    return max(result.rows[0].inputs, key=merit)


def _lines(result: Sweep) -> dict[str, list[SweepRow]]:
    across = _abscissa(result)
    lines: dict[str, list[SweepRow]] = {}
    for row in result.rows:
        others = (_text(value) for name, value in row.inputs.items() if name != across)
        lines.setdefault(", ".join(others), []).append(row)
    return lines


def _draw(figure: "Figure", result: Sweep, output: str) -> None:
    axes, across, lines = figure.subplots(), _abscissa(result), _lines(result)
    for number, (label, rows) in enumerate(lines.items()):
        style = {"color": SERIES[number % len(SERIES)], "marker": _MARKERS[number % len(_MARKERS)]}
        _draw_line(axes, rows, across, output, label, style)
    axes.set(xlabel=_label(across), ylabel=_label(output))
    axes.grid(alpha=0.25)
    if 1 < len(lines) <= MOST_LABELS:
        add_legend(figure, columns=2 if max(map(len, lines)) > 18 else 5)
        figure.legends[0].set_title(", ".join(_label(name) for name in rows[0].inputs if name != across))


def _draw_line(
    axes: "Axes", rows: list[SweepRow], across: str, output: str, label: str, style: dict[str, Any]
) -> None:
    numeric = all(type(row.inputs[across]) in (int, float) for row in rows)
    if numeric:
        rows = sorted(rows, key=lambda row: row.inputs[across])
    x = [row.inputs[across] if numeric else _text(row.inputs[across]) for row in rows]
    y = [_value(row, output) for row in rows]
    axes.plot(x, y, linestyle="-" if numeric else "none", markersize=4, label=label, **style)
    if f"{output}_interval.low" in rows[0].outputs:
        low, high = ([_value(row, f"{output}_interval.{end}") for row in rows] for end in ("low", "high"))
        axes.vlines(x, low, high, color=style["color"], linewidth=0.8)
    if output in ("pf", "beta"):
        bounds = [value if _is_bound(row) else math.nan for row, value in zip(rows, y, strict=True)]
        axes.plot(x, bounds, linestyle="none", markersize=5, markerfacecolor="white", **style)
