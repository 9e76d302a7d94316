"""Ranges for the head and the toe of a searched surface."""

import numpy as np
import pytest

from fem_slope import InputError, failure_probability, limit_equilibrium, time_history

HELD = {"surface.entry": [33, 36], "surface.exit": [3, 6], "motion.duration": 0.3, "reliability.samples": 60}


def assert_held(points, sign):
    toe, head = np.sort(sign * points[[0, -1], 0])
    assert 3 - 1e-5 <= toe <= 6 + 1e-5
    assert 33 - 1e-5 <= head <= 36 + 1e-5


@pytest.mark.parametrize("search", ["circular", "general"])
def test_the_slices_keep_to_the_ranges_and_say_what_lies_beyond(slope, facing, search):
    found = limit_equilibrium(facing.turn(slope(HELD)), search=search, yield_coefficient=True)
    for surface in [found.methods["spencer"].ky_surface, *(each.surface for each in found.minima)]:
        assert_held(surface.points, facing.sign)
    assert "surface.entry" in " ".join(found.limits)
    assert "beyond which" in " ".join(found.limits)


def test_with_both_ends_fixed_the_search_finds_the_best_radius(slope):
    toe, head = np.array([6, 5]), np.array([33, 13])
    centres = (toe + head) / 2 + np.linspace(0.45, 1.2, 40)[:, None] * [-8, 27]
    circles = [{"x": x, "y": y, "radius": float(np.hypot(x - 6, y - 5))} for x, y in centres.tolist()]
    least = min(limit_equilibrium(slope({"surface.circle": each}), "bishop").fs for each in circles)
    found = limit_equilibrium(slope({"surface.entry": [33, 33], "surface.exit": [6, 6]}), "bishop")
    assert found.fs == pytest.approx(least, rel=1e-3)


@pytest.mark.one_way
def test_samples_and_the_elements_keep_to_them_too(slope, facing):
    case = facing.turn(slope(HELD))
    for response in time_history(case).responses.values():
        for surface in response.surfaces:
            assert_held(surface.points, facing.sign)
    weak = case.updated({"pseudo_static.kh": 0.33})
    failed = failure_probability(weak, search="general").failed_surfaces
    assert len(failed)
    for points in [*failed, *(mode.surface.points for mode in failure_probability(weak).mechanisms)]:
        assert_held(points, facing.sign)


@pytest.mark.parametrize(
    ("ranges", "message"),
    [
        ({"entry": [0, 6], "exit": [30, 36]}, "perhaps swap them"),
        ({"entry": [50, 60]}, "outside the section"),
    ],
)
def test_ranges_that_hold_no_surface_are_refused(slope, ranges, message):
    with pytest.raises(InputError, match=message):
        limit_equilibrium(slope({"surface": ranges}))


@pytest.mark.parametrize(("key", "ends", "x"), [("entry", [36, 39], 28), ("exit", [0, 3], 9)])
def test_a_shallow_slide_cannot_reach_a_range_by_a_tail_along_the_ground(slope, facing, key, ends, x):
    sand = {"materials.soil.cohesion": 0, "materials.soil.friction_angle": 38, f"surface.{key}": ends}
    found = limit_equilibrium(facing.turn(slope(sand)))
    along, y = (found.surface.points * [facing.sign, 1])[:: facing.sign].T
    assert np.interp(x, [12, 26], [5, 13]) - np.interp(x, along, y) > (0.8 if key == "entry" else 0.02)
    assert found.fs > 1.05 * np.tan(np.radians(38)) * 14 / 8  # of the skin of the face
