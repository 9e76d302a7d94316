"""Figures of slip surfaces, slices and the forces on them."""

from typing import TYPE_CHECKING

import numpy as np

from fem_slope.analyses.limit_equilibrium import LimitEquilibrium
from fem_slope.case.model import Case
from fem_slope.lem.choices import TITLES
from fem_slope.lem.mechanism import Mechanism
from fem_slope.report.content import number
from fem_slope.report.figures.section import add_legend, draw_section
from fem_slope.report.figures.style import BLUE, GREEN, GREY, PURPLE, SERIES, VERMILION
from fem_slope.report.figures.surface import draw_ranked
from fem_slope.slip.surface import SlipSurface

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

DASHES = ("-", "--", "-.", ":", (0, (6, 2)), (0, (3, 1, 1, 1, 1, 1)))


def with_crack(case: Case, surface: SlipSurface) -> np.ndarray:
    """The points of a surface, carried up to the ground where its head stops at a crack."""
    points = surface.points if surface.slides_toward == "left" else surface.points[::-1]
    x = points[-1, 0] + 1e-6 * (points[0, 0] - points[-1, 0])
    return np.vstack([points, [points[-1, 0], np.interp(x, *case.section.ground.T)]])


def draw_critical(figure: "Figure", result: LimitEquilibrium) -> None:
    axes, (critical, *others) = figure.subplots(), result.minima
    draw_section(axes, result.case)
    _draw_slices(axes, result.case, critical)
    name = "given" if result.search == "given" else "critical"
    points = with_crack(result.case, critical.surface)
    axes.plot(*points.T, color=VERMILION, linewidth=2, label=f"{name} surface, Fs {number(critical.fs)}")
    for other, dashes in zip(others[:3], DASHES[1:], strict=False):
        label = f"local minimum, Fs {number(other.fs)}"
        axes.plot(*with_crack(result.case, other.surface).T, color=PURPLE, linestyle=dashes, label=label)
    if (yielding := result.methods[result.method].ky_surface) is not None and result.search != "given":
        axes.plot(*with_crack(result.case, yielding).T, color=GREEN, label=f"at ky = {number(result.ky)} g")
    add_legend(figure, 4)


def _draw_slices(axes: "Axes", case: Case, mechanism: Mechanism) -> None:
    x = (mechanism.slices["x"] + 0.5 * mechanism.slices["width"])[:-1]
    base, top = np.interp(x, *mechanism.surface.points.T), np.interp(x, *case.section.ground.T)
    axes.vlines(x, base, top, color=GREY, linewidth=0.3)


def draw_trials(figure: "Figure", result: LimitEquilibrium) -> None:
    axes = figure.subplots()
    draw_section(axes, result.case, filled=False)
    draw_ranked(axes, list(result.trial_points), result.trial_fs, result.fs)
    if result.surface is not None:
        axes.plot(
            *with_crack(result.case, result.surface).T, color=VERMILION, linewidth=2, label="critical surface"
        )
    add_legend(figure)


def draw_methods(figure: "Figure", result: LimitEquilibrium) -> None:
    axes = figure.subplots()
    draw_section(axes, result.case)
    for (name, outcome), colour, dashes in zip(result.methods.items(), SERIES, DASHES, strict=False):
        if outcome.surface is not None:
            label = f"{TITLES[name]}, {number(outcome.fs)}"
            axes.plot(
                *with_crack(result.case, outcome.surface).T, color=colour, linestyle=dashes, label=label
            )
    add_legend(figure, 4)


def draw_forces(figure: "Figure", mechanism: Mechanism) -> None:
    slices = mechanism.slices
    panels = figure.subplots(1, 2 if "thrust" in slices else 1, squeeze=False)[0]
    edges = np.append(slices["x"] - 0.5 * slices["width"], slices["x"][-1] + 0.5 * slices["width"][-1])
    for key, label, colour, dashes in (
        ("effective_normal", "effective normal stress", GREY, "-"),
        ("pore_force", "pore pressure", BLUE, ":"),
        ("strength", "shear strength", GREEN, "--"),
        ("shear", "shear stress", VERMILION, "-"),
    ):
        if slices[key].any():
            stress = slices[key] / slices["base_length"]
            panels[0].plot(slices["x"], stress, color=colour, linestyle=dashes, label=label)
    panels[0].set(ylabel="Stress on the surface (kPa)")
    if "thrust" in slices:
        x = edges[1:] if mechanism.surface.slides_toward == "left" else edges[:-1]
        panels[1].plot(x, slices["thrust"], color="black", label="thrust E")
        panels[1].plot(
            x, slices["interslice_shear"], color=PURPLE, linestyle="-.", label="interslice shear X"
        )
        panels[1].set(ylabel="Interslice force (kN/m)")
    for axes in panels:
        axes.axhline(0, color=GREY, linewidth=0.5)
        axes.set(xlabel="x (m)")
    add_legend(figure, 3)
