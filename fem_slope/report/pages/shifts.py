"""The part of a report that ranks the uncertain inputs."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from fem_slope.report.content import Picture
from fem_slope.report.figures.style import BLUE, GREY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEADING, MOST_BARS, CLEAR = "What matters most", 15, 0.3
READING = (
    "A shift is how far an input lies from its median in the samples that fail, on average, in standard "
    "deviations of its underlying normal variable. An input that does not matter has none, unless it is "
    "correlated with one that does, and nor has one that harms equally either way. A random field counts by "
    "its mean. A shift within the shaded band may be chance."
)


def shift_findings(
    shifts: Mapping[str, float], chance: float, who: str = "The samples that fail"
) -> list[str]:
    leading = [
        f"{name} ({abs(shift):.1f} deviations {'high' if shift > 0 else 'low'})"
        for name, shift in list(shifts.items())[:2]
        if abs(shift) >= max(CLEAR, chance)
    ]
    return [f"{who} differ most in {' and '.join(leading)}."] if leading else []


def shift_picture(shifts: Mapping[str, float], chance: float, caption: str) -> Picture:
    shown = dict(list(shifts.items())[:MOST_BARS])
    return Picture("shifts", caption, partial(_draw, shown, chance), 0.9 + 0.3 * len(shown))


def _draw(shifts: Mapping[str, float], chance: float, figure: "Figure") -> None:
    axes, reach = figure.subplots(), 1.2 * max(1, *map(abs, shifts.values()))
    axes.bar_label(
        axes.barh(list(shifts), list(shifts.values()), color=BLUE, height=0.6), fmt="{:+z.2f}", padding=3
    )
    axes.axvspan(-chance, chance, color=GREY, alpha=0.15, linewidth=0)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set(xlabel="Shift of the samples that fail (standard deviations)", xlim=(-reach, reach))
    axes.invert_yaxis()
