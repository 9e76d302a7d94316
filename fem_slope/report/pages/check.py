"""The drawing of a case."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.check import Check
from fem_slope.case.model import Case
from fem_slope.case.readers.layer_notes import counted
from fem_slope.case.section import LayerUse
from fem_slope.ground.stiffness import Elasticity, material_density
from fem_slope.report.content import Chapter, Picture, Report
from fem_slope.report.figures.motion import draw_shaking
from fem_slope.report.figures.section import add_legend, draw_section, section_height
from fem_slope.report.figures.style import GREY, VERMILION
from fem_slope.report.pages.curves import curve_chapters
from fem_slope.report.pages.ground import material_table
from fem_slope.report.pages.members import member_inputs
from fem_slope.report.pages.spectrum import motion_over_target

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def compose(result: Check) -> Report:
    case, height = result.case, section_height(result.case)
    pictures = [Picture("section", "The section, to scale.", partial(_draw_section, result), height)]
    findings = [
        f"The case is valid. The section is {np.ptp(case.section.ground[:, 0]):.4g} m wide, and its ground "
        f"rises {case.section.relief:.4g} m."
    ]
    if result.mesh is not None:
        findings.append(f"Its mesh has {len(result.mesh.triangles):,} triangles.")
        pictures.append(Picture("mesh", "The mesh.", partial(_draw_mesh, result), height))
    chapters = [Chapter("Section", pictures), *curve_chapters(case)]
    chapters += (
        [Chapter("Members and line loads", [*tables])] if (tables := list(member_inputs(case))) else []
    )
    if case.section.drawn is not None:
        findings += map(_layer_finding, case.section.drawn.layers)
    findings += _drawn_loads(case)
    if case.study is not None:
        findings.append("Every record and run of its [study] was read and checked.")
    if result.shaking is None:
        findings.append("It has no [motion] table, which run and block need.")
    else:
        findings += result.shaking.description
        motion = Picture(
            "motion", "The motion, as it is applied.", partial(draw_shaking, shaking=result.shaking)
        )
        chapters.append(
            Chapter(
                "Motion", [motion, *motion_over_target(case, result.shaking.horizontal, result.shaking.dt)]
            )
        )
    speeds = ["Shear wave speed (m/s)", *(_speed(case, number) for number in range(len(case.materials)))]
    table = material_table(case, more=[speeds] * (set(speeds[1:]) != {"–"}))
    return Report(case.title or "Case", findings, table, chapters)


def _layer_finding(layer: LayerUse) -> str:
    read = [f"{counted(layer.read)} read as {layer.read_as}"] * bool(layer.read)
    unread = [f"{counted(layer.passed_over)} passed over"] * bool(layer.passed_over)
    return f"Layer {layer.layer!r}: {'; '.join(read + unread)}."


def _drawn_loads(case: Case) -> list[str]:
    spans = [f"{load.x[0]:.6g} to {load.x[1]:.6g}" for load in case.all_loads[len(case.loads) :]]
    return [f"The drawn loads act from x = {', and from '.join(spans)}."] * bool(spans)


def _speed(case: Case, number: int) -> str:
    """Of a material that gives a modulus."""
    material, density = list(case.materials.values())[number], material_density(case)[[number]]
    if material.youngs_modulus is None or material.poissons_ratio is None or not density[0]:
        return "–"
    return f"{Elasticity.of(case, np.array([number]), density).wave_speed[0]:,.0f}"


def _draw_section(result: Check, figure: "Figure") -> None:
    axes = figure.subplots()
    draw_section(axes, result.case)
    if result.surface is not None:
        axes.plot(*result.surface.points.T, color=VERMILION, linewidth=2, label="given surface")
    for name, point in result.case.monitors.items():
        axes.plot(*point, "o", color="black", markersize=4, label="monitor", clip_on=False)
        axes.annotate(name, point, xytext=(-4, 4), textcoords="offset points", ha="right", fontsize=8)
    add_legend(figure)


def _draw_mesh(result: Check, figure: "Figure") -> None:
    assert result.mesh is not None
    axes = figure.subplots()
    draw_section(axes, result.case)
    x, y = result.mesh.points.T
    axes.triplot(x, y, np.array(result.mesh.triangles), color=GREY, linewidth=0.25, rasterized=True)
    add_legend(figure)
