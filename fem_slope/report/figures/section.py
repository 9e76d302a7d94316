"""Draw a section with its water, loads and members."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.groundwater import shared_table
from fem_slope.ground.loads import load_pressure
from fem_slope.report.figures.style import BLUE, GREEN, GREY, SKY, SOILS, WIDTH

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MEMBERS = {"anchor": ("black", 2.6), "nail": ("black", 1.3), "geogrid": (GREEN, 1.3), "pile": (GREY, 3.6)}
"""The colour and the width of each kind's bonded length."""


def section_height(case: Case) -> float:
    """The height in inches of a figure that shows the section to scale, with a legend below."""
    width, height = np.ptp(case.section.outline, axis=0)
    return float(np.clip((WIDTH - 0.8) * height / width + 1.2, 2.0, 6.0))


def draw_section(axes: "Axes", case: Case, filled: bool = True) -> None:
    """Regions, water, loads and members, to scale and labelled for ``add_legend``."""
    names, labelled = list(case.materials), set()
    for material, polygon in case.section.regions:
        # matplotlib hides a label that starts with an underscore.
        label = f" {names[material]}" if filled and material not in labelled else None
        colour = SOILS[material % len(SOILS)] if filled else "none"
        hatch = "///" if filled and case.materials[names[material]].impenetrable else None
        axes.fill(*polygon.T, facecolor=colour, edgecolor=GREY, linewidth=0.6, label=label, hatch=hatch)
        labelled.add(material)
    _draw_water(axes, case)
    _draw_own_tables(axes, case)
    _draw_loads(axes, case)
    _draw_members(axes, case)
    _draw_line_loads(axes, case)
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)")
    axes.margins(x=0.01)


def add_legend(figure: "Figure", columns: int = 5) -> None:
    """One legend under the figure, where it covers nothing."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)


def _draw_water(axes: "Axes", case: Case) -> None:
    ground = case.section.ground
    low = np.array(case.drawdown.table) if case.drawdown else None
    for table, dashes, label in ((shared_table(case), "--", "water table"), (low, "-.", "after drawdown")):
        if table is None:
            continue
        inside = table[(table[:, 0] > ground[0, 0]) & (table[:, 0] < ground[-1, 0]), 0]
        x = np.repeat(np.union1d(ground[:, 0], inside), 2)[1:-1]
        beside = x + np.resize([1e-9, -1e-9], len(x)) * case.section.size  # each side of a step
        surface, level = np.interp(beside, *ground.T), np.interp(beside, *table.T)
        axes.plot(x, level, color=BLUE, linestyle=dashes, linewidth=1, label=label)
        axes.fill_between(
            x, surface, level, where=level >= surface, interpolate=True, color=SKY, alpha=0.35, lw=0
        )


def _draw_own_tables(axes: "Axes", case: Case) -> None:
    left, right = case.section.ground[[0, -1], 0]
    own = [(name, np.array(each.water_table)) for name, each in case.materials.items() if each.water_table]
    for (name, table), dashes in zip(own, cycle([":", "-.", (0, (5, 1, 1, 1, 1, 1))])):
        x = np.union1d([left, right], np.clip(table[:, 0], left, right))
        axes.plot(
            x, np.interp(x, *table.T), color=BLUE, linestyle=dashes, linewidth=1, label=f"water in {name}"
        )


def _draw_members(axes: "Axes", case: Case) -> None:
    count = len(case.reinforcement)
    for number, member in enumerate(case.reinforcement):
        (colour, width), head, tip = MEMBERS[member.kind], np.array(member.head), np.array(member.tip)
        axis = (tip - head) / member.length
        start = head + member.free_length * axis
        axes.plot(
            *np.array([head, start]).T, color=colour, linewidth=0.7, marker="s", markersize=3, markevery=[0]
        )
        axes.plot(
            *np.array([start, tip]).T, color=colour, linewidth=width, solid_capstyle="butt", label=member.kind
        )
        if number % (count // 9 + 1) == 0:
            style: dict[str, Any] = {"fontsize": 7, "ha": "center", "va": "center"}
            axes.annotate(
                str(number), tuple(tip), xytext=tuple(7 * axis), textcoords="offset points", **style
            )


def _draw_line_loads(axes: "Axes", case: Case) -> None:
    for load in case.line_loads:
        size = float(np.hypot(*load.force))
        tail = load.at - 0.06 * case.section.size * np.array(load.force) / (size or 1)
        arrow = {"arrowstyle": "-|>", "color": "black", "linewidth": 0.9, "shrinkB": 0}
        axes.annotate(f"{size:.4g} kN/m", load.at, tuple(tail), arrowprops=arrow, ha="center", fontsize=8)
        axes.update_datalim([tail])


def _draw_loads(axes: "Axes", case: Case) -> None:
    ground = case.section.ground
    for load in case.all_loads:
        (left, first), (right, second) = load.ends
        x = np.linspace(left, right, max(3, round(40 * (right - left) / case.section.size)))
        x = np.clip(x, left + 1e-6 * (right - left), right - 1e-6 * (right - left))
        peak = max(max(other.ends[0][1], other.ends[1][1]) for other in case.all_loads) or 1.0
        length = 0.04 * case.section.size * load_pressure(case, x) / peak
        y = np.interp(x, *ground.T)
        slope = (np.interp(x + 1e-7 * (right - left), *ground.T) - y) / (1e-7 * (right - left))
        dx, dy = length * np.array([slope, -np.ones_like(x)]) / np.hypot(1, slope)
        axes.quiver(x - dx, y - dy, dx, dy, angles="xy", scale_units="xy", scale=1, width=0.002)
        axes.plot(x - dx, y - dy, color="black", linewidth=0.6)
        text = f"{first:g} kPa" if first == second else f"{first:g} to {second:g} kPa"
        top = ((x - dx).mean(), (y - dy).max())
        axes.annotate(text, top, xytext=(0, 2), textcoords="offset points", ha="center", fontsize=8)
