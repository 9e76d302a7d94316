"""Draw the curves of materials, beside what hysteretic soil makes of them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.curves.backbone import parts_of
from fem_slope.ground.curves.tables import masing_damping
from fem_slope.ground.spots import Spots
from fem_slope.report.figures.section import add_legend
from fem_slope.report.figures.style import GREY, SERIES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

STRAINS = np.geomspace(1e-6, 0.1, 251)


def draw_curves(figure: "Figure", case: Case, names: Sequence[str]) -> None:
    panels = figure.subplots(1, 3, sharex=True)
    for name, colour in zip(names, SERIES, strict=False):
        spot = Spots.of(case, list(case.materials).index(name)).middle()
        ((material, _, curve),) = spot.curves.each()
        stiffness, strength = spot.elasticity.shear_modulus, spot.strength
        curves = spot.curves.at(np.zeros(len(STRAINS), np.int64))
        law = np.minimum(
            parts_of(material, curve, strength / stiffness).stress(STRAINS), strength / stiffness
        )
        given = curves.modulus(STRAINS), curves.damping(STRAINS)
        followed = law / STRAINS, curves.damping() + masing_damping(STRAINS, law)
        for (modulus, damping), dashes, label in ((given, "-", f" {name}"), (followed, "--", None)):
            columns = modulus, 100 * damping, modulus * STRAINS * stiffness / np.maximum(strength, 1e-9)
            for axes, values in zip(panels, columns, strict=True):
                axes.plot(100 * STRAINS, values, color=colour, linestyle=dashes, linewidth=1, label=label)
    panels[0].plot([], color=GREY, linestyle="--", label="as hysteretic soil")
    labels = "G / Gmax (–)", "Damping ratio (%)", "Shear stress / strength (–)"
    for axes, label, top in zip(panels, labels, (1.03, 50, 1.5), strict=True):
        axes.set(xscale="log", xlabel="Shear strain (%)", ylabel=label, ylim=(0, top), xlim=(1e-4, 10))
        axes.set_xticks([0.001, 0.01, 0.1, 1, 10], ["0.001", "0.01", "0.1", "1", "10"])
    add_legend(figure)
