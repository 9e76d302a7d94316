import numpy as np
import pytest
from matplotlib.figure import Figure

import fem_slope
from fem_slope.report.figures.contours import draw_static_water


def test_the_peaks_are_those_that_an_observer_sees(slope):
    def strain(step):
        """From the stresses of elastic soil, whose shear modulus is E / 2.6."""
        xx, yy, _, xy = step.stress.reshape(-1, 3, 4).mean(axis=1).T
        return np.array([xx - yy, 2 * xy]) / (2 * 50_000 / 2.6)

    observers = {
        "ax": lambda step: step.acceleration[:, 0],
        "nodes": lambda step: step.nodes,
        "strain": strain,
    }
    changes = {
        "dynamics.models": ["elastic"],
        "mesh.size": 5.0,
        "motion.duration": 1.5,
        "reliability.samples": 20,
    }
    result = fem_slope.time_history(
        slope(changes | {"surface.circle": {"x": 15, "y": 18, "radius": 15}}), observers=observers
    )
    response = result.responses["elastic"]
    ax, nodes, strains = (response.observed[name] for name in observers)
    corners = np.linalg.norm(nodes[0] - result.mesh.points[:, None], axis=2).argmin(axis=1)
    assert response.peaks.acceleration == pytest.approx(np.abs(ax).max(axis=0)[corners], rel=1e-5)
    assert response.peaks.strain == pytest.approx(
        np.linalg.norm(strains - strains[0], axis=1).max(axis=0), rel=1e-4
    )


def test_the_contours_of_still_water_are_level_and_hydrostatic(slope):
    figure = Figure()
    draw_static_water(figure, slope({"water": {"table": [[0, 4], [40, 4]], "unit_weight": 10}}))
    bands = figure.axes[0].collections[0]
    assert len(bands.levels) > 4
    for level, band in zip(bands.levels, bands.get_paths()[:-1], strict=False):
        assert band.vertices[:, 1].max() == pytest.approx(4 - level / 10, abs=0.07)
