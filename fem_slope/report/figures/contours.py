"""Filled contours over a section."""

from typing import TYPE_CHECKING, Any

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.ground.points import conditions_at
from fem_slope.report.figures.section import draw_section
from fem_slope.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

BANDS = 10
GRID = 500, 200


def draw_contours(
    case: Case, mesh: Triangulation, values: Floats, label: str, colours: str, figure: "Figure"
) -> None:
    """Of a value at each point of a mesh."""
    from matplotlib import tri

    axes = figure.subplots()
    if bands := _bands(values, colours):
        triangles = tri.Triangulation(mesh.points[:, 0], mesh.points[:, 1], mesh.triangles)
        _finish(axes, axes.tricontourf(triangles, values, **bands), label)
    else:
        axes.set_title(f"{label}: none")
    draw_section(axes, case, filled=False)


def at_points(mesh: Triangulation, values: Floats) -> Floats:
    """The mean of the triangles around each point."""
    corners, count = mesh.triangles.ravel(), len(mesh.points)
    return np.bincount(corners, np.repeat(values, 3), count) / np.bincount(corners, minlength=count).clip(1)


def draw_static_water(figure: "Figure", case: Case) -> None:
    """On verticals from the base to the ground, since slices have no mesh."""
    section, axes = case.section, figure.subplots()
    corners = np.union1d(section.ground[:, 0], section.base[:, 0])
    beside = np.add.outer(corners, [-section.tolerance, section.tolerance]).ravel()  # each side of a step
    x = np.union1d(np.linspace(corners[0], corners[-1], GRID[0]), beside)
    x = x[(x > corners[0]) & (x < corners[-1])]
    base, ground = (np.interp(x, *line.T) for line in (section.base, section.ground))
    x, y = np.broadcast_arrays(x, base + np.outer(np.linspace(1e-6, 1 - 1e-6, GRID[1]), ground - base))
    pressure = conditions_at(case, x, y).pore_pressure
    if bands := _bands(pressure, "Blues"):
        bands["levels"][0] = 1e-9  # dry ground stays white
        _finish(axes, axes.contourf(x, y, pressure, **bands), "Pore pressure (kPa)")
    else:
        axes.set_title("Pore pressure: none")
    draw_section(axes, case, filled=False)


def _bands(values: Floats, colours: str) -> dict[str, Any]:
    """Round levels. They pass over the few highest values, which sit at corners."""
    from matplotlib.ticker import MaxNLocator

    least, top = float(values.min()), float(np.quantile(values, 0.998)) or float(values.max())
    if top <= 1e-9:
        return {}
    levels = MaxNLocator(BANDS, steps=[1, 2, 5, 10]).tick_values(min(least, 0.9 * top), top)
    return {"levels": levels, "cmap": colours, "extend": "max" if values.max() > levels[-1] else "neither"}


def _tick(value: float, _: Any) -> str:
    return f"{round(value, 8):z.4g}"


def _finish(axes: "Axes", bands: Any, label: str) -> None:
    bands.set_edgecolor("face")  # or a viewer shows hairlines between the bands
    bands.set_linewidth(0.2)
    ticks = bands.levels[:: 1 + len(bands.levels) // 7]  # a long section has a short bar
    axes.figure.colorbar(
        bands, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label=label, ticks=ticks, format=_tick
    )
    axes.use_sticky_edges = False
