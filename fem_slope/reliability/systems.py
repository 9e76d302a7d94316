"""Systems that fail when any one of several modes does, in the space of independent standard normals."""

from collections.abc import Callable

import numpy as np
from scipy.special import logsumexp, ndtri

from fem_slope.support.arrays import Floats

FARTHEST = 9.0  # deviations; a mode beyond this is as good as impossible
DRAWS = 20_000


def union_of_planes(chances: Floats, normals: Floats) -> float:
    """The probability of passing any of some planes, given that of each and their unit normals.

    Points are drawn beyond each plane in turn, and shared among all the planes that they have passed
    (Owen, Maximov and Chertkov 2019). The relative error does not grow as the events become rare.
    """
    generator, total = np.random.default_rng(0), 0.0
    # Only the span of the normals matters, however many variables there are.
    normals = normals @ np.linalg.qr(normals.T)[0]
    distances, strata = -ndtri(chances), (np.arange(DRAWS) + 0.5) / DRAWS
    for own in np.flatnonzero(chances > 0):
        points = generator.standard_normal((DRAWS, normals.shape[1]))
        points += np.outer(-ndtri(chances[own] * strata) - points @ normals[own], normals[own])
        total += chances[own] * np.mean(1 / np.maximum((points @ normals.T >= distances).sum(axis=1), 1))
    return float(np.clip(total, chances.max(), 1.0))


def nearest_failure(margin_at: Callable[[Floats], Floats], start: Floats) -> tuple[float, Floats]:
    """A rough reliability index and design point, for ranking modes. It never fails to answer.

    A few damped steps of Hasofer and Lind's iteration give directions. The index is where the margin changes
    sign along the best of them, so that a jump in the margin cannot invent one. A mode that nothing random
    acts on is at `FARTHEST`, on the side of its margin.
    """
    side = -1.0 if margin_at(0 * start[None])[0] <= 0 else 1.0
    point, steps, directions = start, 0.05 * np.eye(len(start)), []
    for _ in range(12):
        margins = margin_at(np.vstack([point, point + steps]))
        with np.errstate(invalid="ignore"):
            gradient = (margins[1:] - margins[0]) / 0.05
        if not 1e-9 < (slope := float(np.linalg.norm(gradient))) < np.inf:
            break
        directions.append(-gradient / slope)
        move = np.clip((margins[0] - gradient @ point) / slope, -FARTHEST, FARTHEST) * directions[-1] - point
        if (length := float(np.linalg.norm(move))) < 0.02:
            break
        point = point + move * min(1.0, 1.5 / length)
    found = [(_crossing(margin_at, side * each), each) for each in directions[:1] + directions[1:][-1:]]
    distance, direction = min(found, key=lambda pair: pair[0], default=(FARTHEST, 0 * start))
    return side * distance, side * distance * direction


def _crossing(margin_at: Callable[[Floats], Floats], direction: Floats) -> float:
    """How far from the origin, in a direction, the margin first changes sign."""
    distances = np.linspace(0, FARTHEST, 19)
    margins = margin_at(np.outer(distances, direction))
    distances, margins = distances[~np.isnan(margins)], np.minimum(margins[~np.isnan(margins)], 1e6)
    for at in np.flatnonzero(np.diff(margins <= 0))[:1]:
        share = margins[at] / (margins[at] - margins[at + 1])
        return float(distances[at] + share * (distances[at + 1] - distances[at]))
    return FARTHEST


def around(centres: Floats, count: int) -> tuple[Floats, Floats]:
    """Points scattered about some design points, and the probability that each stands for."""
    half = np.random.default_rng(0).standard_normal(
        (len(centres), count // len(centres) // 2, centres.shape[1])
    )
    points = np.vstack([*(centres[:, None] + half), *(centres[:, None] - half)])
    ratios = logsumexp(points @ centres.T - 0.5 * np.square(centres).sum(axis=1), axis=1)
    return points, np.exp(-ratios) * len(centres) / len(points)


def contributing(failed: np.ndarray, weights: Floats, first: list[int], share: float) -> list[int]:
    """Add to some modes, one by one, until they cover all but a share of the failures.

    `failed` has a row for each mode, and a column for each of the points that `weights` are for.
    """
    chosen, total = list(first), weights @ failed.any(axis=0)
    while weights @ (left := failed.any(axis=0) & ~failed[chosen].any(axis=0)) > share * total:
        chosen.append(int(np.argmax(failed @ (weights * left))))
    return chosen
