"""Draw the forces in the members, along them and through time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from fem_slope.analyses.time_history.response import Response
from fem_slope.case.model import Case
from fem_slope.fem.members.forces import MemberForces
from fem_slope.report.figures.section import add_legend
from fem_slope.report.figures.style import SERIES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DASHES = ("-", "--", ":", "-.")


def _style(case: Case, number: int) -> dict[str, Any]:
    dashes, colour = divmod(number, len(SERIES))
    label = f"{case.reinforcement[number].kind} {number}"
    return {"color": SERIES[colour], "linestyle": DASHES[dashes % len(DASHES)], "label": label}


def draw_along(case: Case, members: Sequence[MemberForces], figure: "Figure") -> None:
    bars = [each for each in members if each.moment is None]
    piles = [each for each in members if each.moment is not None]
    panels = figure.subplots(1, bool(bars) + 2 * bool(piles), squeeze=False)[0]
    for each in bars:
        panels[0].stairs(each.force, each.distance, baseline=None, linewidth=1.2, **_style(case, each.number))
        panels[0].set(xlabel="From the head (m)", ylabel="Tension (kN)")
    for each in piles:
        style = _style(case, each.number)
        panels[-2].stairs(
            each.force, each.distance, baseline=None, orientation="horizontal", linewidth=1.2, **style
        )
        panels[-1].plot(each.moment, each.distance, **style)
    for axes, name in zip(panels[-2:], ("Shear (kN)", "Moment (kN·m)") if piles else (), strict=False):
        axes.set(xlabel=name, ylabel="From the head (m)")
        axes.invert_yaxis()
        axes.locator_params("x", nbins=5)
    add_legend(figure, 7)


def draw_through_time(case: Case, response: Response, figure: "Figure") -> None:
    bends = any(each.moment is not None for each in response.members)
    panels = figure.subplots(1 + bends, sharex=True, squeeze=False)[:, 0]
    for each in response.members:
        style = _style(case, each.greatest.number)
        for axes, values in zip(panels, (each.force, each.moment), strict=False):
            if values is not None:
                axes.plot(response.time, values, linewidth=0.9, **style)
                axes.plot(
                    response.time[values.argmax()], values.max(), "o", color=style["color"], fillstyle="none"
                )
    for axes, name in zip(panels, ("Greatest force (kN)", "Greatest moment (kN·m)"), strict=False):
        axes.set(ylabel=name, xlim=(0, response.time[-1]))
        axes.set_ylim(bottom=0)
    panels[-1].set(xlabel="Time (s)")
    add_legend(figure, 7)
