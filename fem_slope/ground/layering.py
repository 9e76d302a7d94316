"""Spot one soil that was cut into thin layers, or many like members, each drawn on its own.

Along a surface their scatter averages out, so the more there are, the safer the slope seems.
"""

from collections.abc import Collection
from itertools import pairwise

import numpy as np

from fem_slope.case.materials import Material
from fem_slope.case.model import Case

MANY = 4
# Neighbours are one soil if their weights, and their strengths, differ by less than these ratios.
SAME_WEIGHT, SAME_COHESION, SAME_FRICTION = 1.1, 1.6, 1.15


def independent_layers(case: Case, correlated: list[tuple[int, int]]) -> list[str]:
    """A warning, or none. `correlated` has the pairs of materials whose properties are."""
    strips, soils = case.section.strips, list(case.materials.values())
    if sum(bool(soil.varying) for soil in soils) < MANY:
        return []
    alike = {
        (lower, upper)
        for lower, upper in set(pairwise(strips.material.tolist()))
        if min(lower, upper) >= 0 and _one_soil(soils[lower], soils[upper])
    } - {*correlated, *(pair[::-1] for pair in correlated)}
    breaks = [pair not in alike and pair[0] != pair[1] for pair in pairwise(strips.material.tolist())]
    stacks = [sorted(set(run.tolist())) for run in np.split(strips.material, np.flatnonzero(breaks) + 1)]
    if len(stack := max(stacks, key=len)) < MANY:
        return []
    first, second, *_, last = (list(case.materials)[number] for number in stack)
    key = _random_strengths(soils[stack[0]])[0]
    return [
        f"{len(stack)} layers, from {first} to {last}, look like one soil, yet each is drawn on its own. "
        "Their scatter then averages out, and the probability of failure may be far too low. Join them with "
        f'[[correlations]], as in between = ["{first}.{key}", "{second}.{key}", …], or draw one layer '
        "with a cohesion_gradient."
    ]


def independent_members(names: list[str], correlated: Collection[tuple[str, str]]) -> list[str]:
    """A warning, or none. `names` are those of the members' variables."""
    joined = {name for pair in correlated for name in pair}
    for key in dict.fromkeys(name.rpartition(".")[2] for name in names):
        alone = [name for name in names if name.endswith(f".{key}") and name not in joined]
        if len(alone) >= MANY:
            return [
                f"The {key} of each of {len(alone)} members is drawn on its own, so their scatter averages "
                "out. If they share their ground or their making, the probability of failure is too low: "
                f'join them with [[correlations]], as in between = ["{alone[0]}", "{alone[1]}", …].'
            ]
    return []


def _random_strengths(soil: Material) -> list[str]:
    return [key for key, meaning in soil.meanings() if meaning.strength and key in soil.varying]


def _one_soil(first: Material, second: Material) -> bool:
    keys = _random_strengths(first)
    if not keys or keys != _random_strengths(second):
        return False
    limits = dict.fromkeys(keys, SAME_COHESION) | {"unit_weight": SAME_WEIGHT}
    pairs = [(first.mean(key), second.mean(key), limit) for key, limit in limits.items()]
    pairs.append((first.tan_friction, second.tan_friction, SAME_FRICTION))
    return all(max(abs(one), abs(other)) <= limit * min(abs(one), abs(other)) for one, other, limit in pairs)
