"""Where on the ground a searched surface may begin and end, and so which way it may slide."""

import math

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.settings import Direction
from fem_slope.ground.frame import Frame
from fem_slope.support.errors import InputError


def faces(case: Case) -> tuple[Direction, ...]:
    """The directions to search: those in which the ground falls, or both under loads or level ground."""
    surface, tolerance = case.surface, case.section.tolerance
    rise = np.diff(case.section.ground[:, 1])
    left, right = (rise > tolerance).any(), (rise < -tolerance).any()
    ways: tuple[Direction, ...] = (
        ("left", "right") if case.is_loaded or left == right else ("left",) if left else ("right",)
    )
    if surface.slides_toward is not None:
        ways = (surface.slides_toward,)
    whole = case.section.ground[[0, -1], 0]
    head, toe = (np.clip(ends or whole, *whole) for ends in (surface.entry, surface.exit))
    room = {"left": head[1] - toe[0], "right": toe[1] - head[0]}
    if not (possible := tuple(way for way in ways if room[way] > tolerance)):
        raise InputError(
            f"no surface that slides {' or '.join(ways)} can have its head in surface.entry and its toe in "
            "surface.exit; entry is the upper end, so perhaps swap them"
        )
    return possible


def stretch_of_ground(case: Case, way: Direction, ends: tuple[float, float] | None) -> tuple[float, float]:
    """A range of x as distances along the ground, from the side toward which the mass slides."""
    if ends is None:
        return -math.inf, math.inf
    frame = Frame(case, way)
    ground = frame.line(case.section.ground)
    along = np.append(0, np.hypot(*np.diff(ground, axis=0).T).cumsum())
    low, high = np.sort(frame.local(np.column_stack([ends, ends]))[:, 0])
    # The whole of a vertical face at either end is within the range.
    first, last = -np.interp(-low, -ground[::-1, 0], -along[::-1]), np.interp(high, ground[:, 0], along)
    return float(first), float(last)
