"""Correlations between the random variables of a case, which go by MATERIAL.KEY or reinforcement.N.KEY."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Annotated

import numpy as np
from pydantic import Field

from fem_slope.case.materials import FRICTION, Material
from fem_slope.case.messages import suggestion
from fem_slope.case.quantities import Described
from fem_slope.case.values import Keys, Number

Pairs = dict[tuple[str, str], float]
Owners = Mapping[str, Described]
"""The materials and the members, by name."""

SHOWN = 10


class Correlation(Keys):
    """Between the underlying normal variables of two properties, in one material or in two."""

    between: Annotated[tuple[str, ...], Field(min_length=2)]
    """Names such as "clay.cohesion". With more than two, each is correlated with every other."""
    value: Annotated[Number, Field(ge=-1, le=1)]


def correlated_pairs(owners: Owners, correlations: Sequence[Correlation]) -> Pairs:
    """Those of [[correlations]] and of the materials, among the properties that vary."""
    pairs: Pairs = {}
    for name, owner in owners.items():
        for friction in FRICTION:
            if (
                isinstance(owner, Material)
                and {"cohesion", friction} <= set(owner.varying)
                and owner.correlation
            ):
                pairs[f"{name}.cohesion", f"{name}.{friction}"] = owner.correlation
    for number, entry in enumerate(correlations):
        names = [found for name in entry.between if (found := _variable(owners, name, number))]
        if len(set(names)) < len(names):
            raise ValueError(f"correlations[{number}].between names a property twice; name each once")
        for pair in combinations(sorted(names), 2):
            if pairs.setdefault(pair, entry.value) != entry.value:
                raise ValueError(
                    f"correlations[{number}] gives {pair[0]} and {pair[1]} a correlation of {entry.value:g}, "
                    f"but they already have {pairs[pair]:g}; keep one"
                )
    return {pair: value for pair, value in pairs.items() if value}


def check_correlations(owners: Owners, correlations: Sequence[Correlation]) -> None:
    pairs = correlated_pairs(owners, correlations)
    fields = {
        f"{name}.{key}": owner.random_field if isinstance(owner, Material) and meaning.strength else None
        for name, owner in owners.items()
        for key, meaning in owner.meanings()
    }
    for first, second in pairs:
        if fields[first] != fields[second]:
            raise ValueError(
                f"correlations: {first} and {second} do not vary through space alike, so they cannot be "
                "correlated. Give both materials the same random_field, or neither; a weight, a "
                "velocity or a member has none"
            )
    names = sorted({name for pair in pairs for name in pair})
    if _possible(names, pairs):
        return
    for name in list(names):  # down to a set that is impossible only as a whole
        if not _possible(fewer := [other for other in names if other != name], pairs):
            names = fewer
    given = [f"{a} with {b} ({pairs[a, b]:g})" for a, b in combinations(names, 2) if (a, b) in pairs]
    absent = [f"{a} with {b} (0, as none is given)" for a, b in combinations(names, 2) if (a, b) not in pairs]
    listed = given + absent
    more = f"; and {len(listed) - SHOWN} more pairs" * (len(listed) > SHOWN)
    raise ValueError(
        f"correlations: these cannot all hold at once: {'; '.join(listed[:SHOWN])}{more}. "
        f"Weaken them{', or give those that are missing' * bool(absent)}"
    )


def idle_correlations(owners: Owners, correlations: Sequence[Correlation]) -> Iterator[str]:
    for number, entry in enumerate(correlations):
        for name in entry.between:
            if _variable(owners, name, number) is None:
                yield (
                    f"correlations[{number}] has no effect on {name}, which is not random; give it a "
                    "deviation, as in { mean = 15, std = 3 }."
                )


def _variable(owners: Owners, name: str, number: int) -> str | None:
    """None for a property that does not vary. The name of a table stands for its one random key."""
    known = {f"{own}.{key}": own for own, owner in owners.items() for key, _ in owner.meanings()}
    varying = [f"{own}.{key}" for own, owner in owners.items() for key in owner.varying]
    if name in known:
        return name if name in varying else None
    within = [each for each in varying if each.startswith(f"{name}.") and name != known[each]]
    if len(within) == 1:
        return within[0]
    hint = suggestion(name, within or varying or known)
    raise ValueError(f"correlations[{number}].between: {name!r} is not a MATERIAL.KEY of this case; {hint}")


def _possible(names: list[str], pairs: Pairs) -> bool:
    matrix = np.eye(len(names))
    for row, column in combinations(range(len(names)), 2):
        matrix[row, column] = matrix[column, row] = pairs.get((names[row], names[column]), 0.0)
    return bool(np.linalg.eigvalsh(matrix).min(initial=0) > -1e-10)
