import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fem_slope import Soil, Stress, mohr_coulomb

LAME, SHEAR = 30_000.0, 20_000.0
ELASTICITY = LAME + 2 * SHEAR * np.eye(3)
seeded = settings(derandomize=True, max_examples=300, deadline=None, database=None)


def returned(trial, cohesion, friction, dilation):
    soil = Soil(0.0, 0.0, 1.0, np.sin(np.radians(dilation)), LAME, SHEAR, 0)
    return np.array(mohr_coulomb(Stress(*map(float, trial)), soil, float(cohesion), float(friction)))


def planes(angle):
    """The normals of all six faces in unsorted principal space."""
    sine, axes = np.sin(np.radians(angle)), np.eye(3)
    return np.array(
        [(1 + sine) * axes[i] - (1 - sine) * axes[j] for i, j in itertools.permutations(range(3), 2)]
    )


def by_active_sets(principal, cohesion, friction, dilation):
    """The NumPy twin: try every set of one or two faces for flow that is forward and ends inside."""
    normals, flows, limit = (
        planes(friction),
        planes(dilation) @ ELASTICITY,
        2 * cohesion * np.cos(np.radians(friction)),
    )
    for count in range(3):
        for active in map(list, itertools.combinations(range(6), count)):
            amounts = np.linalg.lstsq(normals[active] @ flows[active].T, normals[active] @ principal - limit)[
                0
            ]
            stress = principal - amounts @ flows[active]
            excess = normals @ stress - limit
            if (
                (amounts >= -1e-14).all()
                and excess.max() < 1e-8
                and np.allclose(excess[active], 0, atol=1e-8)
            ):
                return stress, count
    return np.full(3, cohesion / np.tan(np.radians(friction))), 3


def rotated(stress, angle):
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    plane = turn @ np.array([[stress[0], stress[3]], [stress[3], stress[1]]]) @ turn.T
    return np.array([plane[0, 0], plane[1, 1], stress[2], plane[0, 1]])


@pytest.mark.parametrize(
    ("trial", "expected"),
    [
        ([-50, -100, -70], [-50, -100, -70]),  # inside
        (
            [-10, -150, -80],
            [-40, -120, -80],
        ),  # face: the mean of major and minor is kept, and their ratio is 3
        ([-10, -130, -10], [-30, -90, -30]),  # triaxial compression: the mean stress is kept
        ([0, -70, -70], [-20, -60, -60]),  # triaxial extension
        ([30, 10, 20], [0, 0, 0]),  # apex
        ([-80, -10, -150], [-80, -40, -120]),  # the out-of-plane stress is the minor one
        ([-150, -80, -10], [-120, -80, -40]),  # and the major one
    ],
)
def test_each_zone_in_sand_without_dilation(trial, expected):
    assert returned([*trial, 0], 0, 30, 0) == pytest.approx([*expected, 0], abs=1e-10)


@pytest.mark.parametrize(
    ("cohesion", "friction", "dilation"), [(10, 30, 0), (10, 30, 12), (0, 40, 40), (25, 0, 0)]
)
def test_matches_a_search_over_active_faces(cohesion, friction, dilation):
    generator, zones = np.random.default_rng(1), set()
    for _ in range(200):
        principal, angle = generator.normal(-20, 30, 3) + generator.normal(0, 60), generator.uniform(0, np.pi)
        expected, zone = by_active_sets(principal, cohesion, friction, dilation)
        zones.add(zone)
        actual = returned(rotated([*principal, 0], angle), cohesion, friction, dilation)
        assert actual == pytest.approx(rotated([*expected, 0], angle), abs=1e-7)
    assert zones == ({0, 1, 2, 3} if friction else {0, 1, 2})


stresses = st.lists(st.floats(-1e3, 1e3), min_size=4, max_size=4).map(np.array)
strengths = st.tuples(st.floats(0, 200), st.just(0.0) | st.floats(1, 70), st.floats(0, 70))


@seeded
@given(stresses, strengths)
def test_the_result_is_admissible_and_stays_put(trial, strength):
    stress = returned(trial, *strength)
    principal = [*np.linalg.eigvalsh(stress[[0, 3, 3, 1]].reshape(2, 2)), stress[2]]
    assert (planes(strength[1]) @ principal).max() <= 2 * strength[0] * np.cos(np.radians(strength[1])) + 1e-7
    assert returned(stress, *strength) == pytest.approx(stress, abs=1e-7)


@seeded
@given(stresses, strengths, st.floats(0, 6.3), st.floats(0.01, 100))
def test_rotating_mirroring_and_scaling_commute_with_the_return(trial, strength, angle, scale):
    stress, (cohesion, *angles) = returned(trial, *strength), strength
    assert returned(rotated(trial, angle), *strength) == pytest.approx(rotated(stress, angle), abs=1e-6)
    assert returned(trial * [1, 1, 1, -1], *strength) == pytest.approx(stress * [1, 1, 1, -1], abs=1e-6)
    assert returned(scale * trial, scale * cohesion, *angles) / scale == pytest.approx(stress, abs=1e-6)
