"""The table of slices, with the sum that gives Fs and the equations to redo it by hand."""

import math
from collections.abc import Iterator

import numpy as np

from fem_slope.case.model import Case
from fem_slope.lem.mechanism import Mechanism
from fem_slope.lem.sums import FORCES, MOMENTS, THRUSTS
from fem_slope.report.content import Chapter, Equations, Table, number
from fem_slope.support.arrays import Floats

HEADING = "Table of slices"
FIGURES = 6  # of the lesser sum, so that rounding moves Fs by far less than 0.1 %
ENOUGH = 0.1  # ΣD over the weight, down to which four figures are enough for the other columns
ON_THE_CIRCLE = 2e-4  # of the radius
OLD = "This result was stored without the terms of the sum. Run the analysis again to have them."
MEANINGS = {
    "x": "x is the middle of a slice, b its width, and α the inclination of its base, positive where it "
    "falls in the direction of sliding. W is its weight, u the pore pressure on its base, and N′ the "
    "effective normal force.",
    "V": "V is the downward force of loads, open water and members. A passive member's is divided by Fs.",
    "H": "H is their force in the direction of sliding, with that of any water in the crack.",
    "M": "M is the driving moment of V, H and kh W about the middle of the base.",
    "r": "r and f are the arms about the centre of the shear and of the normal force on a base.",
    "ΔX": "ΔX is the net downward shear from the neighbouring slices.",
    "S": "S is the net force of still water on its sides.",
    "w": "w is the share of its thrust that reaches the toe: the product of the transfer coefficients below "
    "it, or zero if the thrust dies out on the way.",
    "P": "P is the pull of members that is handed on where it dies out.",
}


def slice_chapter(case: Case, mechanism: Mechanism, method: str) -> list[Chapter]:
    """None if there is no finite Fs to check."""
    if not 0 < mechanism.fs < math.inf:
        return []
    lost = _digits_lost(mechanism)
    columns = _columns(mechanism, lost)
    places = {symbol: _decimals(unit, values, lost) for symbol, (unit, values) in columns.items()}
    totals = [""] * len(columns)
    if mechanism.balance:
        resisting, driving = (float(columns[symbol][1].sum()) for symbol in "RD")
        places["R"] = places["D"] = _places(min(abs(resisting), abs(driving)), FIGURES)
        totals[-2:] = [_text(total, places["R"]) for total in (resisting, driving)]
    cells = [[_text(value, places[symbol]) for value in values] for symbol, (_, values) in columns.items()]
    table = Table(
        ["No.", *(f"{symbol}\n({unit})" if unit else symbol for symbol, (unit, _) in columns.items())],
        [[str(count), *row] for count, row in enumerate(zip(*cells, strict=True), 1)],
        "The slices from left to right." + " They are those of the last stage." * bool(mechanism.stages),
        total=["Sum", *totals] if mechanism.balance else (),
        dense=True,
    )
    legend = " ".join(text for symbol, text in MEANINGS.items() if symbol in columns)
    if not mechanism.balance:
        return [Chapter(HEADING, [legend, OLD, table])]
    factor = f"{mechanism.correction:.4f} × " * (mechanism.correction != 1)
    answer = f"Fs = {'f₀ ' * bool(factor)}ΣR / ΣD = {factor}{totals[-2]} / {totals[-1]} = "
    equations = [*_equations(case, mechanism, method, set(columns)), answer + number(mechanism.fs)]
    return [Chapter(HEADING, [f"{_principle(mechanism)} {legend}", Equations(equations), table])]


def _digits_lost(mechanism: Mechanism) -> int:
    """To cancellation: under nearly level ground, ΣD is a small difference of large forces."""
    if not mechanism.balance:
        return 0
    slices = mechanism.slices
    forces = slices["weight"].sum() + np.abs(slices["load_down"]).sum()
    share = max(abs(slices["driving"].sum()) / forces, 1e-7)
    return max(math.ceil(math.log10(ENOUGH / share)), 0)


def _columns(mechanism: Mechanism, lost: int) -> dict[str, tuple[str, Floats]]:
    """The unit and the values of each, by its symbol. A column of zeros is left out."""
    slices = mechanism.slices
    zero = np.zeros(len(slices["x"]))
    # A slice keeps the shear on its side toward the head.
    shear = slices.get("interslice_shear", zero)[
        :: (way := 1 if mechanism.surface.slides_toward == "left" else -1)
    ]
    always = {
        "x": ("m", slices["x"]),
        "b": ("m", slices["width"]),
        "α": ("°", slices["base_angle"]),
        "W": ("kN/m", slices["weight"]),
        "c": ("kPa", slices["cohesion"]),
        "φ": ("°", slices["friction_angle"]),
        "u": ("kPa", slices["pore_force"] / slices["base_length"]),
    }
    optional = {
        "V": ("kN/m", slices["load_down"] + slices.get("line_down", zero)),
        "H": ("kN/m", slices["load_forward"] + slices.get("line_forward", zero)),
        "M": ("kN·m/m", slices.get("moment", zero)),
        "ΔX": ("kN/m", np.diff(shear, prepend=0)[::way]),
        "S": ("kN/m", slices.get("side_water", zero)),
        "P": ("kN/m", slices.get("handed_on", zero)),
    }
    least = 1e-9 * np.abs(slices["weight"]).max()
    columns = always | {key: each for key, each in optional.items() if np.abs(each[1]).max() > least}
    columns["N′"] = "kN/m", slices["effective_normal"]
    if mechanism.balance == MOMENTS and (circle := mechanism.surface.circle):
        strays = np.hypot(slices["arm"] - circle.radius, slices["offset"]).max()
        if strays * 10**lost > ON_THE_CIRCLE * circle.radius:
            columns |= {"r": ("m", slices["arm"]), "f": ("m", slices["offset"])}
    if mechanism.balance == THRUSTS:
        columns["w"] = "", slices["reach"]
    if mechanism.balance:
        columns |= {"R": ("kN/m", slices["resisting"]), "D": ("kN/m", slices["driving"])}
    return columns


def _places(size: float, figures: int) -> int:
    return min(max(figures - 1 - math.floor(math.log10(size)), 0), 9) if size > 0 else 0


def _decimals(unit: str, values: Floats, lost: int) -> int:
    if unit == "°":
        return 2 + lost
    # Coordinates may be large and close together.
    size = float(np.abs(values).max())
    return max(_places(size, 4 + lost), 2 * (unit == "m")) if size > 1e-6 else 0


def _text(value: float, decimals: int) -> str:
    return f"{value:z.{decimals}f}"


def _principle(mechanism: Mechanism) -> str:
    if mechanism.balance == MOMENTS and (circle := mechanism.surface.circle):
        return (
            f"The moments about the centre ({circle.x:z.3f}, {circle.y:z.3f}) balance. Divided by the "
            f"radius, ρ = {circle.radius:.3f} m, they are the resisting term R and the driving term D of "
            "each slice."
        )
    what = (
        "The horizontal forces on the mass balance"
        if mechanism.balance == FORCES
        else "No thrust is left at the toe"
    )
    return f"{what}. R is the resisting term of each slice, and D the driving one."


def _equations(case: Case, mechanism: Mechanism, method: str, shown: set[str]) -> Iterator[str]:
    def part(symbol: str, text: str) -> str:
        return text * (symbol in shown)

    def grouped(terms: str) -> str:
        return f"({terms})" if " + " in terms else terms

    kh, kv = case.pseudo_static.kh, case.pseudo_static.kv
    down = (f"{1 + kv:g} W" if kv else "W") + part("V", " + V")
    out = " + ".join([f"{kh:g} W"] * bool(kh) + ["H"] * ("H" in shown) + ["S"] * ("S" in shown))
    along = f"{grouped(down)} sin α" + f" + {grouped(out)} cos α" * bool(out)
    across = f"{grouped(down)} cos α" + f" − {grouped(out)} sin α" * bool(out)
    corrected = mechanism.correction != 1
    yield "l = b / cos α"
    if method == "ordinary" or mechanism.balance == THRUSTS:
        yield f"N′ = {across} − u l"
    elif method == "zhu-lee":
        yield "N′ is the Ordinary method's, plus a stress that is linear in x and balances the whole mass"
    else:
        fs = "F" if corrected else "Fs"
        yield f"N′ = ({down}{part('ΔX', ' + ΔX')} − u b − c l sin α / {fs}) / (cos α + sin α tan φ / {fs})"
    if corrected:
        yield f"F = ΣR / ΣD = {mechanism.fs / mechanism.correction:.4f}, before Janbu's correction f₀"
    if mechanism.balance == FORCES:
        yield "R = (c l + N′ tan φ) cos α"
        yield "D = (N′ + u l) sin α" + f" + {out}" * bool(out)
    elif mechanism.balance == THRUSTS:
        yield "R = w (c l + N′ tan φ)"
        yield f"D = w ({along}{part('P', ' + P')})"
    elif "r" in shown:
        yield "R = (c l + N′ tan φ) r / ρ"
        yield f"D = [({along}) r + ({across} − N′ − u l) f{part('M', ' + M')}] / ρ"
    else:
        yield "R = c l + N′ tan φ"
        yield f"D = {along}{part('M', ' + M / ρ')}"
