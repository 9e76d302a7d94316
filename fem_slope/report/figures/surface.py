"""The figure of one slip surface in its section."""

from typing import TYPE_CHECKING

from fem_slope.case.model import Case
from fem_slope.report.figures.section import add_legend, draw_section
from fem_slope.report.figures.style import VERMILION
from fem_slope.slip.surface import SlipSurface

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw_surface(case: Case, surface: SlipSurface, figure: "Figure") -> None:
    axes = figure.subplots()
    draw_section(axes, case)
    axes.plot(*surface.points.T, color=VERMILION, linewidth=2, label="slip surface")
    add_legend(figure)
