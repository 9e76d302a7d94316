"""The report of a limit-equilibrium analysis."""

import math
from collections.abc import Iterator

from fem_slope.analyses.limit_equilibrium import LimitEquilibrium
from fem_slope.case.model import Case
from fem_slope.case.wording import loading_of
from fem_slope.lem.choices import TITLES
from fem_slope.report.content import Chapter, Picture, Report, Table, coverage, number
from fem_slope.report.figures.section import section_height
from fem_slope.report.figures.slices import draw_critical, draw_forces, draw_methods, draw_trials
from fem_slope.report.files.formats import csv_text
from fem_slope.report.pages.ground import material_table, water_contours, water_notes
from fem_slope.report.pages.members import conventions, force_table, member_inputs
from fem_slope.report.pages.slice_table import slice_chapter
from fem_slope.report.pages.thrusts import block_rows, is_headline, thrust_chapters, thrust_findings
from fem_slope.slip.surface import SlipSurface

SURFACES = {
    "given": "the given surface",
    "circular": "the critical circle",
    "general": "the critical surface",
}
FATES = {
    "admissible": "solved and admissible",
    "not_driven": "not driven toward this face",
    "small_m_alpha": "set aside: m-alpha below 0.2",
    "base_tension": "set aside: tension cancels a tenth of the strength",
    "backward_shear": "set aside: interslice shear drives the mass",
    "not_converged": "did not converge",
    "outside": "leave the soil",
    "too_shallow": "shallower than surface.min_depth",
    "cannot_turn": "cannot turn: they follow the base too near their centre",
}


def compose(result: LimitEquilibrium) -> Report:
    chapters, files = list(_chapters(result)) if result.minima else [], {}
    if result.minima:
        files = {"slices.csv": lambda: _slices_csv(result), "surface.csv": lambda: _surface_csv(result)}
    if result.blocks:
        files["blocks.csv"] = lambda: csv_text(result.blocks)
    chapters.append(
        Chapter("Inputs", [material_table(result.case, elements=False), *conditions(result.case)])
    )
    if result.minima:
        chapters += slice_chapter(result.case, result.minima[0], result.method)
    return Report(
        result.case.title or "Limit equilibrium", list(_findings(result)), _headline(result), chapters, files
    )


def describe(surface: SlipSurface | None) -> str:
    if surface is None:
        return "–"
    (left, _), (right, _) = surface.points[[0, -1]]
    extent = f"from x = {left:z.2f} to {right:z.2f}, sliding {surface.slides_toward}"
    if (circle := surface.circle) is None:
        return f"polyline {extent}"
    return f"centre ({circle.x:z.2f}, {circle.y:z.2f}), radius {circle.radius:.2f}, {extent}"


def _findings(result: LimitEquilibrium) -> Iterator[str]:
    loading = loading_of(result.case) or "(static)"
    value = "unbounded" if result.fs == math.inf else number(result.fs)
    yield (
        f"The factor of safety {loading} is {value} by the {TITLES[result.method]} method, "
        f"on {SURFACES[result.search]}."
    )
    if result.surface is not None:
        along = (
            " It follows the base of the section, or bedrock, so it is not a true circle."
            * result.follows_base
        )
        yield f"Surface: {describe(result.surface)}.{along}"
    yield from coverage(result.limits)
    yield from thrust_findings(result)
    if result.members:
        acting = [each for each in result.members if each.limited_by]
        total = number(sum(each.force for each in acting), 1)
        yield " ".join(
            [
                f"Members that act on it: {len(acting)} of {len(result.members)}, with {total} kN/m.",
                *conventions(result.case),
            ]
        )
    if result.stages:
        yield (
            "On that surface Fs is {} at full pool, {} with undrained strengths, and {} with the drained "
            "strength wherever that is less."
        ).format(*map(number, result.stages))
    if result.fs < 1:
        yield "It is below 1: the slope does not stand." + " This is a flow failure." * bool(
            result.flow_failure
        )
    if result.ky is not None:
        yield f"The yield coefficient ky, the kh at which Fs is 1, is {number(result.ky)} g."
        if result.search != "given" and (yielding := result.methods[result.method].ky_surface):
            yield f"Its surface: {describe(yielding)}."


def _headline(result: LimitEquilibrium) -> Table | None:
    if is_headline(result):
        return block_rows(result)
    if len(result.methods) == 1 and result.members:
        return force_table(result.case, result.members)
    if len(result.methods) == 1:
        return _minima(result) if len(result.minima) > 1 else None
    asked = result.ky is not None
    rows = [
        [TITLES[name], number(outcome.fs), *[number(outcome.ky)] * asked, describe(outcome.surface)]
        for name, outcome in result.methods.items()
    ]
    return Table(["Method", "Fs", *["ky (g)"] * asked, "Surface"], rows)


def _minima(result: LimitEquilibrium) -> Table:
    rows = [
        [str(rank), number(each.fs), describe(each.surface)] for rank, each in enumerate(result.minima, 1)
    ]
    return Table(["Local minimum", "Fs", "Surface"], rows)


def _chapters(result: LimitEquilibrium) -> Iterator[Chapter]:
    critical, height = result.minima[0], section_height(result.case) + 0.3
    caption = f"The section, and the {len(critical.slices['x'])} slices of {SURFACES[result.search]}."
    yield Chapter(
        "Slip surface", [Picture("surface", caption, lambda figure: draw_critical(figure, result), height)]
    )
    yield from thrust_chapters(result)
    if result.members and (is_headline(result) or len(result.methods) > 1):
        yield Chapter("Members", [force_table(result.case, result.members)])
    if len(result.trial_fs):
        trials = result.methods[result.method].trials
        blocks: list[str | Table | Picture] = [
            Picture(
                "trials",
                f"{len(result.trial_fs)} of the trial circles, coloured by their factor of safety.",
                lambda figure: draw_trials(figure, result),
                height - 0.3,
            ),
            Table(
                ["Circles of the starting grid", "Number"],
                [[FATES[key], f"{n:,}"] for key, n in trials.items() if n],
            ),
        ]
        if len(result.methods) > 1:
            caption = "The critical surface of each method."
            blocks += [Picture("methods", caption, lambda figure: draw_methods(figure, result), height)]
        if len(result.methods) > 1 or result.members or is_headline(result):
            blocks += [_minima(result)] * (len(result.minima) > 1)
        yield Chapter("Search", blocks)
    pulled = int((critical.slices["effective_normal"] < -1e-6).sum())
    checks = (
        f"The least m-alpha is {critical.slices['m_alpha'].min():.2f}. "
        f"Slices with tension on the base: {pulled}."
    )
    if critical.interslice_ratio is not None:
        checks += f" The interslice ratio λ is {critical.interslice_ratio:z.3f}."
    caption = f"Forces by the {TITLES[result.method]} method. The file slices.csv lists them."
    yield Chapter(
        "Slice forces", [checks, Picture("forces", caption, lambda figure: draw_forces(figure, critical))]
    )


def conditions(case: Case) -> Iterator[str | Table | Picture]:
    yield from member_inputs(case, elements=False)
    yield from conventions(case)
    yield from water_notes(case)
    yield from water_contours(case)
    if any(material.curve for material in case.materials.values()):
        yield "On a curved envelope, each slice has the c and φ of the tangent at its own normal stress."
    if case.drawdown:
        yield "The drawdown follows the three stages of Duncan, Wright and Wong. The soil keeps its weight."
    elif case.pseudo_static.chosen_strength != "static" and any(
        e.changes_when_shaken for e in case.materials.values()
    ):
        after = case.pseudo_static.strength == "after-shaking"
        yield f"Below the water, soil has its seismic strength{', and all that can liquefy has' * after}."
    if (crack := case.tension_crack) is not None:
        yield (
            f"The surface ends at a tension crack {crack.depth:g} m deep, "
            f"holding {crack.water_depth:g} m of water."
        )
    if case.pseudo_static.kh or case.pseudo_static.kv:
        yield (
            f"kh = {case.pseudo_static.kh:g} and kv = {case.pseudo_static.kv:g} act on the weight of the "
            "soil. Pore pressure keeps its static value: shaking builds no excess."
        )


def _slices_csv(result: LimitEquilibrium) -> str:
    columns, names = result.minima[0].slices, list(result.case.materials)
    return csv_text({**columns, "material": [names[index] for index in columns["material"]]})


def _surface_csv(result: LimitEquilibrium) -> str:
    x, y = result.minima[0].surface.points.T
    return csv_text({"x": x, "y": y})
