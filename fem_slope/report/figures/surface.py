"""The figure of one slip surface in its section."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.case.model import Case
from fem_slope.report.figures.section import add_legend, draw_section
from fem_slope.report.figures.style import VERMILION
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_surface(case: Case, surface: SlipSurface, figure: "Figure") -> None:
    axes = figure.subplots()
    draw_section(axes, case)
    axes.plot(*surface.points.T, color=VERMILION, linewidth=2, label="slip surface")
    add_legend(figure)


def draw_ranked(axes: "Axes", surfaces: list[Floats], fs: Floats, least: float) -> None:
    """Coloured by their Fs, with the lowest on top."""
    from matplotlib.collections import LineCollection

    order = np.argsort(-fs)
    lines = LineCollection([surfaces[each] for each in order], array=fs[order], linewidths=0.5)
    lines.set_clim(least, min(float(np.quantile(fs, 0.8)), 2.5 * abs(least)) + 0.05)
    lines.set_rasterized(True)
    axes.add_collection(lines, autolim=False)
    axes.figure.colorbar(lines, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label="Fs", extend="max")
