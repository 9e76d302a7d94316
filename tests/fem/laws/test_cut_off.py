import itertools

import numpy as np
import pytest

from fem_slope import Soil, Stress
from fem_slope.fem.laws.cut_off import return_to_both

LAME, SHEAR = 30_000.0, 20_000.0
ELASTICITY = LAME + 2 * SHEAR * np.eye(3)


def planes(angle):
    """The six faces of Mohr and Coulomb in unsorted principal space, and the three of the cut-off."""
    sine, axes = np.sin(np.radians(angle)), np.eye(3)
    pairs = itertools.permutations(range(3), 2)
    return np.vstack([[(1 + sine) * axes[i] - (1 - sine) * axes[j] for i, j in pairs], axes])


def by_active_sets(principal, cohesion, friction, dilation, tensile):
    """The NumPy twin: the first set of faces whose flow is forward and ends inside them all."""
    normals, flows = planes(friction), planes(dilation) @ ELASTICITY
    limits = np.array([2 * cohesion * np.cos(np.radians(friction))] * 6 + [tensile] * 3)
    for count in range(4):
        for active in map(list, itertools.combinations(range(9), count)):
            amounts = np.linalg.lstsq(
                normals[active] @ flows[active].T, (normals @ principal - limits)[active]
            )[0]
            stress = principal - amounts @ flows[active]
            excess = normals @ stress - limits
            if (
                (amounts >= -1e-14).all()
                and excess.max() < 1e-8
                and np.allclose(excess[active], 0, atol=1e-8)
            ):
                return stress, (sum(face < 6 for face in active), sum(face >= 6 for face in active))
    raise AssertionError("no set of faces will do")


def test_the_return_matches_a_search_of_every_face_edge_and_corner():
    generator, zones = np.random.default_rng(0), set()
    for _ in range(400):
        friction, cohesion = generator.choice([0, 20, 40]), generator.uniform(10, 40)
        dilation, tensile = friction * generator.choice([0, 0.5, 1]), generator.choice([0.0, 8.0])
        principal, turn = generator.normal(-10, 70, 3), generator.uniform(0, 2 * np.pi)

        def stress(values, turn=turn):
            centre, half = (values[0] + values[1]) / 2, (values[0] - values[1]) / 2
            return centre + half * np.cos(turn), centre - half * np.cos(turn), values[2], half * np.sin(turn)

        angles = np.radians([friction, dilation])
        soil = Soil(cohesion, np.sin(angles[0]), np.cos(angles[0]), np.sin(angles[1]), LAME, SHEAR, 0)
        expected, zone = by_active_sets(principal, cohesion, friction, dilation, tensile)
        assert return_to_both(Stress(*stress(principal)), soil, tensile) == pytest.approx(
            stress(expected), abs=1e-6
        )
        zones.add(zone)
    assert zones >= {(0, 0), (1, 0), (2, 0), (0, 1), (0, 2), (0, 3), (1, 1)}
