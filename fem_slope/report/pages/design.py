"""The report on partial factors and a retaining load."""

from functools import partial

from fem_slope.analyses.design import Design
from fem_slope.report.content import Chapter, Picture, Report, Table, coverage, number
from fem_slope.report.figures.section import section_height
from fem_slope.report.figures.surface import draw_surface
from fem_slope.report.pages.ground import material_table
from fem_slope.report.pages.limit_equilibrium import conditions, describe

METHOD = (
    "The forces on each slice are resolved along and across its base, with no interslice forces. Each mean "
    "strength is multiplied by γ = max(0, 1 − β Φ δ), where δ is its coefficient of variation and Φ its "
    "share of the scatter in the resistance. The retaining load is what the factored resistance lacks; it "
    "acts along the surface and adds nothing to the normal force."
)
MEMBERS = "The forces of the members, passive ones too, are applied whole. The load is in addition to them."


def compose(result: Design) -> Report:
    header = ["Material", "Length (m)", "Normal force (kN/m)", "Φ of c", "Φ of tan φ", "γ of c", "γ of tan φ"]
    rows = [
        [
            name,
            number(part.length, 2),
            number(part.normal_force, 1),
            *(number(value, 4) for value in part[2:]),
        ]
        for name, part in result.materials.items()
    ]
    forces = {
        "Driving force": result.driving,
        "Resistance at mean strengths": result.resisting,
        "Factored resistance": result.design_resistance,
        "Retaining load": result.retaining_load,
    }
    balance = Table(
        ["Along the surface", "kN/m"], [[name, number(force, 1)] for name, force in forces.items()]
    )
    surface = Picture(
        "surface",
        "The surface designed for.",
        partial(draw_surface, result.case, result.surface),
        section_height(result.case),
    )
    return Report(
        title=result.case.title or "Retaining load",
        findings=[_load(result), *_surface(result), _check(result)],
        headline=Table(header, rows),
        chapters=[
            Chapter("Surface and forces", [surface, balance]),
            Chapter("Method", [METHOD, *[MEMBERS] * result.case.is_reinforced]),
            Chapter("Inputs", [material_table(result.case, elements=False), *conditions(result.case)]),
        ],
    )


def _load(result: Design) -> str:
    target = f"For a reliability index of {result.target_beta:g}"
    if result.retaining_load == 0:
        return f"{target}, this surface needs no retaining load."
    return (
        f"{target}, this surface needs a retaining load of {number(result.retaining_load, 1)} kN/m along it "
        f"({number(result.retaining_load / result.length, 2)} kPa over its {number(result.length, 1)} m)."
    )


def _surface(result: Design) -> list[str]:
    return [f"Surface: {describe(result.surface)}.", *coverage(result.limits)] if result.limits else []


def _check(result: Design) -> str:
    if result.failures == 0:
        bound = number(result.beta_achieved, 2)
        return f"None of {result.samples:,} samples then fails, so the index is above {bound}."
    low, high = result.beta_interval
    return (
        f"In a Monte Carlo check, {result.failures:,} of {result.samples:,} samples then fail: an index of "
        f"{number(result.beta_achieved, 2)} (95 % interval {number(low, 2)} to {number(high, 2)})."
    )
