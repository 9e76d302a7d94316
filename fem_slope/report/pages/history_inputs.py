"""The inputs and assumptions of a time history, in words and tables."""

from collections.abc import Iterator

from fem_slope.analyses.time_history.result import TimeHistory
from fem_slope.case.section import present
from fem_slope.fem.damping import constant_band
from fem_slope.ground.spots import EFFECTIVE_STRAIN
from fem_slope.report.content import Chapter, Table, number
from fem_slope.report.pages.ground import (
    correlation_table,
    element_notes,
    material_table,
    shaken_water_notes,
    water_notes,
)
from fem_slope.report.pages.members import member_inputs


def inputs_chapter(result: TimeHistory) -> Chapter:
    case = result.case
    ground = [material_table(case), *member_inputs(case), *correlation_table(case)]
    notes = [*_assumptions(result), *water_notes(case), *element_notes(case)]
    return Chapter("Inputs and assumptions", [*ground, _settings(result), *notes])


def _settings(result: TimeHistory) -> Table:
    case = result.case
    dynamics, surface = case.dynamics, case.surface
    given = surface.circle or surface.polyline
    rows = [
        ["Mesh", f"{len(result.mesh.triangles):,} six-node triangles, {result.dofs:,} degrees of freedom"],
        [
            "Natural frequencies",
            " and ".join(f"{number(each)} Hz" for each in result.frequencies)
            + f", with a fixed base and {dynamics.sides} sides{', at small strain' * dynamics.softens}",
        ],
        ["Damping", _damping(result)],
        ["Time step", f"{result.shaking.dt:g} s, Newmark's average acceleration"],
        ["Boundaries", f"{dynamics.base} base, {dynamics.sides} sides"],
    ]
    if result.static.surface is not None:
        searched = f"searched at every instant, at least {surface.min_depth:.3g} m deep"
        rows += [
            ["Slip surface", "as given" if given else searched],
            [
                "Strength samples",
                f"{case.reliability.samples:,} with seed {case.reliability.seed}; "
                f"{100 * result.clipped:.2g} % clipped to a physical range",
            ],
        ]
    return Table(["Setting", "Value"], rows)


def _damping(result: TimeHistory) -> str:
    dynamics = result.case.dynamics
    own = [each.has_own_damping for each in present(result.case.materials, result.case.section).values()]
    ratio = f"{100 * dynamics.damping_ratio:g} %" + " or the material's own ratio" * any(own)
    ratio = "each material's own ratio" if all(own) else ratio
    if dynamics.damping == "constant":
        low, high = constant_band(result.frequencies[0])
        return f"constant, {ratio} from {low:.3g} to {high:.3g} Hz"
    if dynamics.rayleigh_frequencies:
        at = "{:.3g} and {:.3g} Hz".format(*dynamics.rayleigh_frequencies)
    else:
        at = "the first two modes" if dynamics.sides == "roller" else "the first mode and three times that"
        at += ", renewed in each equivalent-linear pass"
    return f"Rayleigh, {ratio} at {at}, on the {dynamics.damped_strain} strain rate"


def _assumptions(result: TimeHistory) -> Iterator[str]:
    dynamics = result.case.dynamics
    yield "The model is plane strain and small strain, and works in effective stress."
    yield from shaken_water_notes(result.case)
    if dynamics.base == "compliant":
        yield (
            "The record is taken as the outcrop motion of a half-space of "
            f"{dynamics.half_space or 'the material at the base'}, "
            "into which waves pass without returning. The base itself moves differently."
        )
    else:
        yield "The record is the motion of a rigid base, which reflects every wave back into the slope."
    if "equivalent-linear" in result.responses:
        yield (
            "In the equivalent-linear response, each element has the modulus and the damping of its curves "
            f"at {EFFECTIVE_STRAIN:g} of its peak shear strain. The bulk modulus does not soften."
        )
    if "hysteretic" in result.responses:
        yield (
            "Hysteretic soil follows Masing's rules under its Mohr-Coulomb strength, and gravity's shear "
            "stress loads its backbone. Viscous damping stands only for that at small strain."
        )
    if result.static.surface is None:
        return
    yield (
        "Ps(t) is the share of strength samples whose resistance exceeds the driving force on that instant's "
        "critical surface. Stresses stay those of the run at mean strengths; "
        "the study command solves each sample anew."
    )
