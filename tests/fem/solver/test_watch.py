"""Iterating on the watched part of a model gives what iterating on all of it does."""

import numpy as np
import pytest

from fem_slope import Shaking
from fem_slope.fem.dynamics import Dynamics
from fem_slope.fem.laws.strength import PointStrength, mean_strength, point_sites, shaken_strength
from fem_slope.ground.properties import mean_properties
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import build_shaking

NAIL = {"kind": "nail", "head": [19, 9], "tip": [31, 6], "spacing": 2, "capacity": 60, "bond": 10}
CASES = {
    "plain": {},
    "cracking": {"materials.soil.tensile_strength": 0},
    "softening": {"materials.soil.residual": {"cohesion": 9, "friction_angle": 24, "strain": 0.05}},
    "maxwell": {"dynamics.damping": "constant"},
    "nailed": {"reinforcement": [NAIL | {"axial_stiffness": 1e5}]},
    "liquefying": {"water.table": [[0, 4], [40, 4]], "materials.soil.liquefaction": {"n1_60cs": 22}},
}


def steps(case, shaking=None):
    dynamics = Dynamics(case, triangulate(case, case.mesh.size))
    model, soil = dynamics.model, mean_properties(case)
    strength = mean_strength(case, model)
    shaken = shaken_strength(case, point_sites(case, model), soil, model.members)
    start = dynamics.undrained(strength, dynamics.gravity(strength), shaken)
    return dynamics.steps(*start, shaking or build_shaking(case.motion))


def watch_everything(stepper):
    for split in stepper._scratch.watch[:2]:
        split.watched[:] = 1


def overstress(stress, strength: PointStrength):
    """The yield function, in plain NumPy."""
    xx, yy, zz, xy = stress.reshape(-1, 4).T
    tensors = np.array([[xx, xy, 0 * xy], [xy, yy, 0 * xy], [0 * xy, 0 * xy, zz]]).transpose(2, 0, 1)
    least, _, most = np.linalg.eigvalsh(tensors).T
    cohesion, sine, cosine = strength.now[:3]
    return most - least + (most + least) * sine - 2 * cohesion * cosine


@pytest.mark.parametrize("name", CASES)
def test_the_answer_is_that_of_watching_everything(slope, name):
    case, shares = slope(CASES[name]), []
    for part, whole in zip(steps(case), steps(case), strict=True):
        watch_everything(whole)
        shares.append(part._scratch.watch.elements.watched.mean())
    largest = np.abs(whole.motion.displacement).max()
    assert largest > 0.01
    assert np.mean(shares) < 0.5
    assert part.motion.displacement == pytest.approx(whole.motion.displacement, abs=1e-4 * largest)
    assert part.state.plastic_strain == pytest.approx(whole.state.plastic_strain, abs=1e-4)
    assert part.motion.work == pytest.approx(whole.motion.work, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_a_jolt_that_nothing_foretold_leaves_no_stress_past_the_strength(slope, seed):
    """Soil that was far from yielding yields at once, so the step must start again."""
    generator = np.random.default_rng(seed)
    jolts = generator.normal(0, 0.01, (2, 120))
    jolts[:, generator.integers(5, 115, 4)] = generator.uniform(-4, 4, (2, 4))
    case, shaking = slope({"dynamics.damping_ratio": 0.01}), Shaking(0.02, *jolts)
    for part, whole in zip(steps(case, shaking), steps(case, shaking), strict=True):
        watch_everything(whole)
        assert overstress(part.state.stress, part.strength).max() < 1e-8
    assert part.solves > whole.solves
    largest = np.abs(whole.motion.displacement).max()
    assert part.motion.displacement == pytest.approx(whole.motion.displacement, abs=1e-4 * largest)


def test_no_element_has_more_slack_than_its_points_have_strength_in_hand(slope):
    coasted = 0
    for stepper in steps(slope()):
        in_hand = -overstress(stepper.state.stress, stepper.strength).reshape(-1, 3).max(axis=1)
        slack = stepper._scratch.of_soil.slack
        assert (slack <= in_hand + 1e-8).all()
        coasted += ((slack > 0) & (slack < 0.8 * in_hand)).sum()
    assert coasted > 1000
