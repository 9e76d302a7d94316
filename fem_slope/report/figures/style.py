"""The look of every figure, and its conversion to files."""

import io
import math
import warnings
from typing import Any

from fem_slope.report.content import Picture

# Okabe and Ito's palette, which readers with any common colour-blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#555555"
SERIES = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, GREY)
SOILS = ("#E8D8B0", "#B9B4AC", "#C9DDB8", "#D9B8A0", "#C7C2DD", "#F1EBA8", "#A9C4C0", "#DDC0CE")

WIDTH = 7.5
DPI, POINTS = 200, 72  # to the inch
WIDE_FONTS = ("Microsoft YaHei", "PingFang SC", "Noto Sans CJK SC", "Noto Sans CJK JP", "Arial Unicode MS")
SETTINGS: Any = {
    "font.size": 9,
    "font.family": "sans-serif",
    # The viewer draws the text, so a name in any script shows in whichever of its fonts has it.
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "svg.fonttype": "none",
    "svg.hashsalt": "fem_slope",
    "text.parse_math": False,  # a $ in a user's text is a dollar
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "lines.linewidth": 1.2,
    "legend.frameon": False,
    "legend.fontsize": 8,
}


def _power_of_ten(value: float, _: Any = None) -> str:
    """A tick label for a logarithmic axis. Matplotlib's own are mathematics, which is switched off."""
    exponent = round(math.log10(value))
    return (
        "1" if exponent == 0 else "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    )


def label_decades(axis: Any) -> None:
    axis.set_major_formatter(_power_of_ten)
    axis.set_minor_formatter("")


def load_matplotlib() -> None:
    import matplotlib.backends.backend_svg
    import matplotlib.figure  # noqa: F401


def draw_files(picture: Picture) -> dict[str, bytes]:
    """A figure as files, by suffix."""
    return {"svg": _drawn(picture, "svg", {}, dict.fromkeys(["Date", "Creator", "Type", "Format"]))}


def draw_png(picture: Picture) -> bytes:
    """The text is drawn here, so it needs fonts for the scripts that users write in."""
    from matplotlib.font_manager import fontManager

    installed = [name for name in WIDE_FONTS if name in fontManager.get_font_names()]
    return _drawn(picture, "png", {"font.family": ["DejaVu Sans", *installed]}, {"Software": None})


def _drawn(picture: Picture, suffix: str, more: dict[str, Any], metadata: dict[str, Any]) -> bytes:
    import matplotlib
    from matplotlib.backend_bases import get_registered_canvas_class
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine
    from matplotlib.rcsetup import cycler

    settings = SETTINGS | {"axes.prop_cycle": cycler(color=SERIES)} | more
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        layout = ConstrainedLayoutEngine()
        figure = Figure(
            figsize=(WIDTH, picture.height), dpi=POINTS if suffix == "svg" else DPI, layout=layout
        )
        get_registered_canvas_class(suffix)(figure)
        picture.draw(figure)
        # Left to `savefig`, the layout would cost a second drawing.
        layout.execute(figure)
        figure.set_layout_engine(None)
        content = io.BytesIO()
        figure.savefig(content, format=suffix, dpi=DPI, metadata=metadata)
    return content.getvalue()
