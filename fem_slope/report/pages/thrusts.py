"""The blocks of the transfer-coefficient method, and the thrust below each."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.limit_equilibrium import LimitEquilibrium
from fem_slope.report.content import Chapter, Picture, Table, number
from fem_slope.report.figures.style import BLUE, GREY

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_ROWS = 20
COLUMNS = {
    "angle": ("θ (°)", 1),
    "length": ("l (m)", 2),
    "weight": ("W", 1),
    "outward": ("Q", 1),
    "water": ("U", 1),
    "driving": ("T", 1),
    "resisting": ("R", 1),
    "transfer": ("ψ", 3),
    "thrust": ("Thrust P", 1),
}
FORMULAS = {
    "transfer-implicit": "P = ψ P above + T − R / Fs, with ψ = cos Δ − sin Δ tan φ / Fs",
    "transfer-explicit": "P = ψ P above + Fs T − R, with ψ = cos Δ − sin Δ tan φ",
}


def thrust_findings(result: LimitEquilibrium) -> Iterator[str]:
    if result.required_fs is not None and (thrust := result.thrust):
        most = int(np.argmax(thrust))
        yield (
            f"At the required Fs of {result.required_fs:g}, the thrust is {number(max(thrust[-1], 0), 1)} "
            f"kN/m at the toe. It is greatest below block {most + 1} of {len(thrust)}, at x = "
            f"{result.blocks['x_below'][most]:z.2f}: {number(thrust[most], 1)} kN/m."
        )


def block_rows(result: LimitEquilibrium) -> Table:
    blocks = result.blocks
    rows = [
        [str(row + 1), *(number(blocks[key][row], decimals) for key, (_, decimals) in COLUMNS.items())]
        for row in range(len(result.thrust))
    ]
    caption = "Blocks from the head down, in kN/m. W and Q take in the loads and the members."
    return Table(["Block", *(name for name, _ in COLUMNS.values())], rows, caption)


def thrust_chapters(result: LimitEquilibrium) -> Iterator[Chapter]:
    if not result.thrust:
        return
    method = (
        f"{FORMULAS[result.method]}, where Δ is the turn from the block above. Here Fs is "
        f"{number(result.required_fs or result.fs)}. A thrust acts parallel to the base of its block, and a "
        "negative one is passed on as zero. The file blocks.csv lists them."
    )
    picture = Picture("thrust", "The thrust below each block.", partial(_draw_thrust, result), 2.8)
    yield Chapter("Thrust", [method, picture, *[block_rows(result)] * (not is_headline(result))])


def is_headline(result: LimitEquilibrium) -> bool:
    """Whether the table is short enough for the terminal."""
    return 0 < len(result.thrust) <= MOST_ROWS


def _draw_thrust(result: LimitEquilibrium, figure: "Figure") -> None:
    axes, blocks = figure.subplots(), result.blocks
    x, thrust = np.append(blocks["x_above"][0], blocks["x_below"]), np.append(0, blocks["thrust"])
    axes.plot(x, thrust, "o-", color=BLUE, markersize=3)
    axes.axhline(0, color=GREY, linewidth=0.5)
    for block in range(1, len(x) * is_headline(result)):
        text = f"{block}: {number(thrust[block], 1)}"
        axes.annotate(text, (x[block], thrust[block]), xytext=(0, 5), textcoords="offset points", ha="center")
    axes.set(xlabel="x (m)", ylabel="Thrust (kN/m)")
    axes.margins(0.06, 0.15)
