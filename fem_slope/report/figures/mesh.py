"""Draw a mesh, and a field over it."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation
from fem_slope.report.figures.section import add_legend, draw_section
from fem_slope.report.figures.style import GREY
from fem_slope.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_mesh(figure: "Figure", case: Case, mesh: Triangulation) -> None:
    """The section with its mesh and monitors."""
    axes = figure.subplots()
    draw_section(axes, case)
    axes.triplot(
        *mesh.points.T,
        mesh.triangles,
        color=GREY,
        linewidth=0.2,
        marker="",
        rasterized=len(mesh.triangles) > 4_000,
    )
    for name, point in case.monitors.items():
        axes.plot(*point, "o", color="black", markersize=4, clip_on=False)
        axes.annotate(name, point, xytext=(4, 4), textcoords="offset points")
    add_legend(figure)


def draw_field(axes: "Axes", mesh: Triangulation, values: Floats, label: str) -> None:
    """One non-negative value a triangle. The scale ignores the few highest, which sit at corners."""
    top = float(np.quantile(values, 0.998)) or float(values.max())
    if top <= 1e-9:
        axes.set_title(f"{label}: none")
        return
    x, y = mesh.points.T
    field = axes.tripcolor(
        x, y, mesh.triangles, facecolors=values, cmap="Oranges", vmin=0, vmax=top, rasterized=True
    )
    axes.figure.colorbar(field, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label=label, extend="max")
