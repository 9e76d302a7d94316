"""Choose shapes to try: a spread over a whole face, and ever closer ones around a promising shape."""

from collections.abc import Callable

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.loads import load_pressure
from fem_slope.slip.families import ARC, WEDGE, Terrain
from fem_slope.support.arrays import Floats

ARCS, ON_FLOORS = 900, 600
BROOD, PARENTS = 24, 6


def spread_shapes(case: Case, terrain: Terrain) -> Floats:
    """Shapes of every size, with their ends mostly on or near the slopes and loads."""
    density, floors = case.surface.search_density, len(terrain.spans)
    arcs, others = round(ARCS * density), round(max(ON_FLOORS, 60 * floors) * density)
    floor = np.append(np.arange(arcs) % terrain.base_floors, np.arange(others) // 2 % floors)
    kind = np.append(np.full(arcs, ARC), np.where(np.arange(others) % 2, WEDGE, ARC))
    draws = np.random.default_rng(0).random((len(floor), 5)).T
    stations, share = _stations(case, terrain)
    low, high = np.interp(terrain.spans[floor].T, stations, share)
    # Some ends go a little past the span and are moved back, so that they meet a floor's outcrop exactly.
    first, second = np.sort(low + (high - low) * (1.1 * draws[:2] - 0.05), axis=0)
    short = (draws[2] < 0.3) & (np.arange(len(floor)) < arcs)
    centre, half = low + (high - low) * draws[0], 0.5 * (high - low) * 0.02 ** draws[1]
    toe, head = np.interp(
        [np.where(short, centre - half, first), np.where(short, centre + half, second)], share, stations
    )
    toe, head = (
        ends[0] + (ends[1] - ends[0]) * np.clip(1.2 * draw - 0.1, 0, 1) if np.isfinite(ends).all() else free
        for free, ends, draw in zip((toe, head), terrain.ends, draws, strict=False)
    )
    (toe_x, head_x), (toe_y, head_y) = (
        np.interp([toe, head], terrain.along, values) for values in terrain.ground.T
    )
    width, rise = head_x - toe_x, head_y - toe_y
    deepest = np.hypot(width, rise) / 2 * np.tan(np.arctan2(width, np.abs(rise)) / 2)
    first = np.where(kind == ARC, deepest * (0.05 + 0.95 * draws[3]), 0.4 * width * draws[3] ** 2)
    shapes = np.column_stack([floor, kind, toe, head, first, 0.5 * width * draws[4]])
    shapes = shapes if case.is_loaded else shapes[rise > -0.1 * width]
    return (
        shapes
        if terrain.follow_base
        else shapes[(shapes[:, 0] < terrain.base_floors) & (shapes[:, 1] == ARC)]
    )


def _stations(case: Case, terrain: Terrain) -> tuple[Floats, Floats]:
    """Distances along the ground, and the share of ends to put before each."""
    stations = np.linspace(0, terrain.along[-1], 401)
    x, y = (np.interp(stations, terrain.along, values) for values in terrain.ground.T)
    loaded = load_pressure(case, terrain.origin + terrain.flip * (x[1:] + x[:-1]) / 2) > 0
    for load in case.line_loads:
        loaded[np.abs(terrain.origin + terrain.flip * x[1:] - load.at[0]).argmin()] = True
    active = stations[1:][(np.diff(y) > 0.05 * np.diff(x)) | loaded]
    reach = max(case.section.relief, loaded.mean() * terrain.along[-1], 0.01 * terrain.along[-1])
    distance = np.abs(stations[1:, None] - active).min(axis=1) if len(active) else np.zeros(400)
    share = np.append(0, np.cumsum(0.02 + 1 / (1 + (distance / reach) ** 2)))
    return stations, share / share[-1]


def refine(shape: Floats, safety: Callable[[Floats], Floats], rounds: int) -> tuple[Floats, float]:
    """Lower Fs by an evolution strategy: each round's cloud takes the form of the best steps so far.

    It needs no gradient, and passes over the kinks and inadmissible shapes that stop a simplex.
    """
    free = slice(2, 5 if shape[1] == ARC else 6)
    size = free.stop - free.start
    scales = 0.08 * (shape[3] - shape[2]) * np.array([1, 1, 0.4 if shape[1] == ARC else 1, 1])[:size]
    spread, floor = np.diag(scales**2), 1e-12 * scales[0] ** 2 * np.eye(size) + 1e-30 * np.eye(size)
    weights = np.log(PARENTS + 0.5) - np.log(np.arange(1, PARENTS + 1))
    weights /= weights.sum()
    best, least, centre = shape, np.inf, shape[free]
    for noise in _NOISE[:rounds]:
        brood = best[None].repeat(BROOD, axis=0)
        brood[1:, free] = centre + noise[1:, :size] @ np.linalg.cholesky(spread + floor).T
        values = safety(brood)
        order = values.argsort(kind="stable")[:PARENTS]
        if values[order[0]] < least:
            best, least = brood[order[0]], float(values[order[0]])
        if not np.isfinite(values[order[-1]]):
            centre, spread = best[free], spread / 3
            continue
        if values[order[-1]] - least < 2e-5 * least:
            break
        steps = brood[order, free] - centre
        centre, spread = centre + weights @ steps, 0.5 * spread + 0.5 * (steps.T * weights) @ steps
    return best, least


_NOISE = np.random.default_rng(0).standard_normal((60, BROOD, 4))
