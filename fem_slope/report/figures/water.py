"""Draw a flow net, and the pore pressure of a seepage."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.seepage.exits import stream_function
from fem_slope.ground.seepage.flow import Flow
from fem_slope.report.figures.section import add_legend, draw_section
from fem_slope.report.figures.style import BLUE, SOILS, VERMILION

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from matplotlib.tri import Triangulation

DROPS, CHANNELS = 12, 6


def head_drop(flow: Flow) -> float:
    """Between two equipotentials, in m."""
    return float(np.ptp(flow.head[flow.inflow != 0])) / DROPS if flow.inflow.any() else 0.0


def _wet(flow: Flow, wetter_than: float = 0.0) -> "Triangulation":
    from matplotlib.tri import Triangulation

    dry = flow.pressure_head[flow.mesh.triangles].mean(axis=1) < wetter_than
    return Triangulation(flow.mesh.points[:, 0], flow.mesh.points[:, 1], flow.mesh.triangles, mask=dry)


def draw_flow_net(figure: "Figure", case: Case, flow: Flow) -> None:
    axes = figure.subplots()
    for material, polygon in case.section.regions:  # with no legend, which would crowd out a long section
        axes.fill(*polygon.T, facecolor=SOILS[material % len(SOILS)], alpha=0.5)
    draw_section(axes, case, filled=False)
    if flow.inflow.any():
        least, stream = flow.head[flow.inflow != 0].min(), stream_function(flow)
        heads = least + head_drop(flow) * np.arange(1, DROPS)
        axes.tricontour(_wet(flow), flow.head, heads, colors=VERMILION, linewidths=0.7, linestyles="solid")
        shares = np.linspace(0, stream.max(), CHANNELS + 1)[1:-1]
        axes.tricontour(_wet(flow, -np.inf), stream, shares, colors=BLUE, linewidths=0.7)
        axes.plot([], [], color=VERMILION, linewidth=0.7, label="equal head")
        axes.plot([], [], color=BLUE, linewidth=0.7, label="flow line")
    add_legend(figure)


def draw_pore_pressure(figure: "Figure", case: Case, flow: Flow) -> None:
    axes = figure.subplots()
    pressure = case.water_weight * flow.pressure_head.clip(0)
    bands = axes.tricontourf(_wet(flow), pressure, 10, cmap="Blues")
    bands.set_rasterized(True)
    draw_section(axes, case, filled=False)
    figure.colorbar(bands, cax=axes.inset_axes((1.02, 0, 0.02, 1)), label="kPa")
    for name, point in case.monitors.items():
        axes.plot(*point, "o", color="black", markersize=4, clip_on=False)
        axes.annotate(name, point, xytext=(4, 4), textcoords="offset points")
