"""Figures of ground motion that several reports share."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.motion.shaking import Shaking
from fem_slope.report.figures.style import BLUE, VERMILION
from fem_slope.support.arrays import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def draw_shaking(figure: "Figure", shaking: Shaking) -> None:
    """The horizontal history, and under it the vertical one if there is any, to one scale."""
    histories = [("Horizontal", shaking.horizontal, BLUE), ("Vertical", shaking.vertical, VERMILION)]
    histories = [history for history in histories if history[1].any()] or histories[:1]
    rows = figure.subplots(len(histories), sharex=True, sharey=True, squeeze=False)[:, 0]
    for axes, (name, values, colour) in zip(rows, histories, strict=True):
        draw_acceleration(axes, name, shaking.time, values, colour)
    rows[-1].set_xlabel("Time (s)")


def draw_acceleration(axes: "Axes", name: str, time: Floats, values: Floats, colour: str) -> None:
    """One history, with its peak marked and stated in the title."""
    peak = int(np.abs(values).argmax())
    axes.plot(time, values, color=colour, linewidth=0.6)
    axes.plot(time[peak], values[peak], "o", color="black", markerfacecolor="none", markersize=4)
    axes.set(title=f"{name}: peak {abs(values[peak]):.3g} g at {time[peak]:.2f} s", ylabel="Acceleration (g)")
    axes.margins(x=0)
