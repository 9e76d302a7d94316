"""The curves of a case's materials, in a table and in figures."""

from collections.abc import Iterator
from functools import partial

from fem_slope.case.model import Case
from fem_slope.case.section import present
from fem_slope.ground.curves.doubts import implied_strength
from fem_slope.ground.curves.places import parameters_of
from fem_slope.ground.spots import Spots
from fem_slope.report.content import Chapter, Picture, Table, number
from fem_slope.report.figures.curves import draw_curves

IN_A_FIGURE = 6
CAPTION = (
    "At each material's middle depth. Dashed: the hysteretic law, which meets the strength, and whose loops "
    "damp more than tests show, the more so the larger the strain."
)


def curve_chapters(case: Case) -> Iterator[Chapter]:
    """None, if no material has curves."""
    if not (names := [name for name, each in present(case.materials, case.section).items() if each.curves]):
        return
    pictures = [
        Picture(
            "curves" + f"-{start // IN_A_FIGURE + 1}" * bool(start),
            CAPTION,
            partial(draw_curves, case=case, names=names[start : start + IN_A_FIGURE]),
            2.9,
        )
        for start in range(0, len(names), IN_A_FIGURE)
    ]
    header = ["Material", "Curves", "Mean stress (kPa)", "Gmax (MPa)", "Least damping (%)"]
    table = Table(
        [*header, "Implied strength (kPa)", "Strength (kPa)"],
        [_row(case, name) for name in names],
        "At each material's middle depth, as if the ground above were level.",
    )
    yield Chapter("Modulus and damping against strain", [*pictures, table])


def _row(case: Case, name: str) -> list[str]:
    material, spot = case.materials[name], Spots.of(case, list(case.materials).index(name)).middle()
    parameters = (f"{key} {value:g}" for key, value in parameters_of(material).items())
    return [
        name,
        ", ".join([material.curves if isinstance(material.curves, str) else "table", *parameters]),
        number(spot.curves.mean_stress[0], 0),
        number(spot.elasticity.shear_modulus[0] / 1000, 1) if material.has_stiffness else "–",
        number(100 * spot.curves.damping()[0], 1),
        number(implied_strength(spot), 0) if material.has_stiffness else "–",
        number(float("inf") if material.impenetrable else spot.strength[0], 0),
    ]
