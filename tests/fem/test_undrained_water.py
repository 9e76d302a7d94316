"""The pore water's stiffness and the pond's inertia."""

import numpy as np
import pytest

from fem_slope import Shaking, check_case, time_history
from fem_slope.fem.boundary import Boundary
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.model import Model
from fem_slope.fem.pond import pond_on
from fem_slope.mesh.triangulation import triangulate

UNDRAINED = {"dynamics.pore_water": "undrained", "dynamics.models": ["mohr-coulomb"]}
OPEN = {"dynamics.sides": "free-field", "dynamics.base": "compliant", "dynamics.damping": "constant"}


def forces(case, horizontal, vertical):
    """Of the pond on the ground, under a unit acceleration of all the ground."""
    model = Model.of(case, triangulate(case, case.mesh.size))
    pond = pond_on(case, model, Boundary.of(model, case.section))
    assert np.linalg.eigvalsh(pond.mass).min() > -1e-9
    return np.bincount(pond.dofs % 2, pond.carried(np.array([horizontal, vertical]))) / (9.81 / 9.80665)


def test_a_wall_carries_westergaards_mass(layer, facing):
    wall = [[0, 0], [50, 0], [50, 16], [44, 16], [44, 4], [0, 4]]
    case = layer({"regions.0.polygon": wall, "water.table": [[0, 14], [50, 14]], "monitors": {}})
    assert forces(facing.turn(case), 1, 0)[0] == pytest.approx(0.543 * 10**2, rel=0.02)


def test_two_ponds_of_any_shape_weigh_what_they_do_at_rest(layer):
    dam = [[0, 0], [70, 0], [70, 4], [55, 4], [39, 12], [35, 12], [19, 4], [0, 4]]
    table = [[0, 10], [35, 10], [39, 7], [70, 7]]
    case = layer({"regions.0.polygon": dam, "water.table": table, "monitors": {}})
    areas = 6 * (19 + 31) / 2 + 3 * (15 + 21) / 2
    assert forces(case, 0, 1) == pytest.approx([-(6**2 - 3**2) / 2, areas], rel=0.01)


@pytest.mark.parametrize(("pond", "settings"), [(0, {}), (5, {}), (5, OPEN)])
def test_level_ground_carries_vertical_shaking_in_its_water(drawn, pond, settings):
    level = {"regions.0.polygon": [[0, 0], [20, 0], [20, 12], [0, 12]], "surface": {}, "monitors": {}}
    level |= {
        "water.table": [[0, 12 + pond], [20, 12 + pond]],
        "motion.duration": 3.6,
        "motion.trim": [3, 3.8],
    }
    case = drawn("submerged-vertical", level | UNDRAINED | settings | {"motion.duration": None})
    watch = {"soil": lambda step: step.stress, "water": lambda step: step.pore_pressure}
    result = time_history(case, observers=watch | {"y": lambda step: step.points[:, 1]})
    response = result.responses["mohr-coulomb"]
    change = response.observed["soil"] - response.observed["soil"][0]
    total = np.abs(change[..., 1] - response.observed["water"]).max(axis=0)
    assert (np.abs(change).max(axis=(0, 2)) < 0.1 * total).all()
    rigid = np.abs(result.shaking.vertical).max() * (19 * (12 - response.observed["y"][0]) + 9.81 * pond)
    assert np.median(total / rigid) == pytest.approx(1, abs=0.15)
    assert response.energy.imbalance < 1e-3


@pytest.mark.parametrize("level", [16, 40])
def test_a_slow_vertical_push_shears_a_drowned_slope_by_its_buoyant_weight(drawn, level):
    case = drawn("submerged-vertical", UNDRAINED | {"water.table": [[0, level], [55, level]]})
    push = 0.1 * np.sin(np.linspace(0, np.pi / 2, 60)) ** 2
    driving = time_history(case, shaking=Shaking(0.05, 0 * push, push)).responses["mohr-coulomb"].driving
    assert driving[-1] / driving[0] == pytest.approx(1.1, abs=0.01)


def test_saturated_soil_does_not_lock(drawn):
    """Soil 5,000 times softer in shear than its water has the same frequencies on a coarse mesh."""
    soft = UNDRAINED | {"materials.sand.youngs_modulus": 2_600, "dynamics.sides": "free-field"}
    case = drawn("submerged-vertical", soft)
    coarse, fine = (Dynamics(case, triangulate(case, size)).frequencies for size in (6.0, 1.5))
    assert coarse == pytest.approx(fine, rel=0.02)
    level = case.updated({"regions.0.polygon": [[0, 0], [55, 0], [55, 14], [0, 14]]})
    speed = (1_000 * 9.80665 / 19) ** 0.5
    assert Dynamics(level, triangulate(level, 6.0)).frequencies[0] == pytest.approx(speed / 56, rel=0.01)


def test_undrained_water_changes_nothing_in_dry_ground(slope, shaken):
    result = time_history(slope({"dynamics.pore_water": "undrained"}))
    assert (result.responses["mohr-coulomb"].fs == shaken.responses["mohr-coulomb"].fs).all()


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [
        ({}, "Wet ground is shaken vertically"),
        (UNDRAINED, None),
        ({"water": None}, None),
        (UNDRAINED | {"materials.sand.dilation_angle": 5}, "gains suction and strength without limit"),
        ({"motion.directions": "horizontal"}, "may liquefy under this shaking"),
        ({"motion.directions": "horizontal", "motion.pga": 0.05}, None),
        ({"motion.directions": "horizontal", "materials.sand.cohesion": 12}, None),
        ({"motion.directions": "horizontal", "materials.sand.liquefaction": {"n1_60cs": 35}}, None),
    ],
)
def test_the_doubts_about_shaken_water(drawn, changes, doubt):
    warnings = check_case(drawn("submerged-vertical", changes)).warnings
    assert [doubt in each for each in warnings] == [True] * bool(doubt)
