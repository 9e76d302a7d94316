"""The materials and the water of a case, in words and tables."""

from collections.abc import Collection, Iterator
from functools import partial

from fem_slope.case.correlations import correlated_pairs
from fem_slope.case.curves import PARAMETERS, CurveTable
from fem_slope.case.materials import Material
from fem_slope.case.model import Case
from fem_slope.case.quantities import Described, Meaning, RandomVariable
from fem_slope.case.seepage import Permeabilities
from fem_slope.ground.points import is_wet
from fem_slope.report.content import Picture, Table
from fem_slope.report.figures.contours import draw_static_water
from fem_slope.report.figures.section import section_height

MOST_PAIRS = 30
_OF_ELEMENTS = (
    "dilation_angle",
    "youngs_modulus",
    "shear_wave_velocity",
    "stiffness_exponent",
    "poissons_ratio",
    "curves",
    *PARAMETERS,
    "damping_ratio",
    "tensile_strength",
    "residual",
)
_USUAL = {"drainage": "drained", "impenetrable": False, "ru": 0, "correlation": 0, "dilation_angle": 0}


def material_table(case: Case, elements: bool = True, more: Collection[list[str]] = ()) -> Table:
    """A column for each material, and a row for each property that any has. Slices need no `elements`."""
    meanings: dict[str, Meaning] = {}
    for material in case.materials.values():
        for key, meaning in material.meanings():
            if material.given(key) != _USUAL.get(key) and (elements or not key.startswith(_OF_ELEMENTS)):
                meanings[key] = meaning
    order = list(Material.model_fields)
    rows = [
        [
            meaning.label + f" ({meaning.unit})" * bool(meaning.unit),
            *(value_text(each, key) for each in case.materials.values()),
        ]
        for key, meaning in sorted(meanings.items(), key=lambda item: order.index(item[0].partition(".")[0]))
    ]
    random = any(material.random_variables for material in case.materials.values())
    caption = "The materials." + " A random property is its mean ± its standard deviation." * random
    return Table(["Property", *case.materials], [*rows, *more], caption, most_columns=5)


def value_text(owner: Described, key: str) -> str:
    match value := owner.given(key):
        case RandomVariable():
            return f"{value.moments[0]:,.5g} ± {value.moments[1]:,.4g}" + ", lognormal" * (
                value.distribution != "normal"
            )
        case CurveTable():
            return f"a table of {len(value.strain)} points"
        case Permeabilities():
            return f"{value.horizontal:g} (x), {value.vertical:g} (y)"
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:,.7g}"
        case tuple():
            return ", ".join(f"({stress:g}, {strength:g})" for stress, strength in value)
    return value or "–"


def variable_tables(case: Case) -> Iterator[Table]:
    """The random variables, and the correlations between them."""
    rows = []
    for name, owner in case.owners.items():
        meanings = dict(owner.meanings())
        for key, variable in owner.random_variables.items():
            if meanings[key].stiffness:
                continue
            lengths = owner.random_field if isinstance(owner, Material) and meanings[key].strength else None
            field = f"{lengths.horizontal:g} × {lengths.vertical:g}" if lengths else "–"
            rows.append(
                [
                    f"{name}.{key}",
                    *(f"{value:.4g}" for value in variable.moments),
                    variable.distribution,
                    field,
                ]
            )
    yield Table(["Variable", "Mean", "Deviation", "Distribution", "Field lengths (m)"], rows)
    yield from correlation_table(case)


def correlation_table(case: Case) -> Iterator[Table]:
    """None, if the variables are independent."""
    pairs = correlated_pairs(case.owners, case.correlations)
    rows = [[", ".join(pair), f"{value:g}"] for pair, value in pairs.items()]
    if len(rows) > MOST_PAIRS:
        rows = [[", ".join(entry.between), f"{entry.value:g}"] for entry in case.correlations]
    if rows:
        yield Table(["Variables", "Correlation"], rows, "Between the underlying normal variables.")


def water_notes(case: Case) -> Iterator[str]:
    own = [name for name, material in case.materials.items() if material.water_table]
    if case.seepage:
        yield "Pore pressure and ponds come from the heads of a steady seepage. Suction is taken as zero."
    elif case.water_line is not None or own:
        seeps = ", times cos² of the table's slope" * bool(case.water and case.water.phreatic)
        pond = " Water above the ground presses on it." * (case.water_line is not None)
        yield f"Pore pressure is hydrostatic below the water table{seeps}.{pond}"
    if own:
        yield f"These have a water table of their own: {', '.join(own)}."
    if undrained := [name for name, material in case.materials.items() if material.drainage == "undrained"]:
        yield f"These are in total stress, with no pore pressure: {', '.join(undrained)}."


def shaken_water_notes(case: Case) -> Iterator[str]:
    if not is_wet(case):
        return
    if case.dynamics.pore_water == "undrained":
        yield "The water in saturated soil resists a change of volume, and a pond has inertia."
    else:
        yield "The pore water takes no part of a change of volume, and a pond has its static pressure only."
    yield "Cycles of shear build up pore pressure only in the materials that have liquefaction."


def element_notes(case: Case) -> Iterator[str]:
    """How the finite elements treat the strength models."""
    materials = case.materials.values()
    if any(material.curve for material in materials):
        yield (
            "On a curved envelope, each point yields on the tangent that its Mohr circle would touch, "
            "renewed at every step."
        )
    if any(material.residual for material in materials):
        yield (
            "A point's c and tan φ go linearly to their residual values with its plastic shear strain, "
            "gravity's included."
        )
    if any(material.seismic_strength for material in materials):
        yield "Soil has its drained strength under gravity, and below the water its seismic one from then on."
    if any(material.tensile_strength is not None for material in materials):
        yield (
            "No principal stress may pass a material's tensile strength. The slices and the sliding block "
            "know no such limit, so they may show the slope as safer."
        )


def water_contours(case: Case) -> list[Picture]:
    """None in dry ground."""
    caption = "The pore pressure at rest" + ", before the drawdown" * bool(case.drawdown) + "."
    if any(each.drainage == "undrained" for each in case.materials.values()):
        caption += " A material in total stress has none."
    draw = partial(draw_static_water, case=case)
    return [Picture("pore-pressure", caption, draw, section_height(case) - 0.4)] * is_wet(case)
