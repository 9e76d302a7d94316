"""Draw the excess pore pressure that a shaking builds up."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.report.figures.section import add_legend, draw_section
from fem_slope.report.figures.style import SERIES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DASHES = ("-", "--", ":", "-.")


def draw_spread(figure: "Figure", result: TimeHistory) -> None:
    """ru at the end of each response, with the surface that is then critical."""
    panels = figure.subplots(len(result.responses), sharex=True, squeeze=False)[:, 0]
    for axes, (name, response) in zip(panels, result.responses.items(), strict=True):
        assert response.frames.ru is not None
        ru = np.ma.masked_equal(response.frames.ru[-1], 0)
        field = axes.tripcolor(
            *result.mesh.points.T,
            result.mesh.triangles,
            facecolors=ru,
            cmap="YlOrRd",
            vmin=0,
            vmax=1,
            rasterized=True,
        )
        draw_section(axes, result.case, filled=False)
        axes.set_title(name)
        axes.label_outer()
        if (after := response.after_shaking) and after.surface:
            axes.plot(
                *after.surface.points.T, color="black", linewidth=1.4, label="critical surface afterwards"
            )
            axes.set_title(f"{name}: Fs afterwards {after.fs:.2f}")
    figure.colorbar(field, ax=panels, label="ru", aspect=15 * len(panels), shrink=0.8, pad=0.02)
    add_legend(figure)


def draw_build_up(figure: "Figure", result: TimeHistory) -> None:
    """Against time: the share of the loose soil that has liquefied, and ru at the monitors that have any."""
    responses = result.responses
    names = [
        name for name in result.case.monitors if any(np.any(e.monitors[name].ru) for e in responses.values())
    ]
    panels = figure.subplots(1, 1 + bool(names), sharey=True, squeeze=False)[0]
    for (model, response), dashes in zip(responses.items(), DASHES, strict=False):
        panels[0].plot(response.time, response.liquefied, dashes, color="black", label=model)
        for name, colour in zip(names, SERIES, strict=False):
            label = f" {name}" if dashes == DASHES[0] else None
            panels[1].plot(response.time, response.monitors[name].ru, dashes, color=colour, label=label)
    for axes, title in zip(
        panels, ("Share of the loose soil with ru ≥ 0.7", "ru at the monitors"), strict=False
    ):
        axes.set(title=title, xlabel="Time (s)", ylim=(0, 1.03))
        axes.margins(x=0)
    add_legend(figure)
