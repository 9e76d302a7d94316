"""Random variables, and their joint distribution as a map from independent standard normals."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fem_slope.reliability.fields import Field
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError


@dataclass(frozen=True)
class Variable:
    """A normal or lognormal quantity with this mean and deviation; with `field`, one a site."""

    name: str
    mean: float
    std: float
    distribution: Literal["normal", "lognormal"] = "normal"
    field: Field | None = None

    def __post_init__(self) -> None:
        if self.distribution not in ("normal", "lognormal"):
            raise InputError(
                f'distribution = "{self.distribution}" in {self.name}: use "normal" or "lognormal"'
            )
        if not math.isfinite(self.mean):
            raise InputError(f"mean = {self.mean} in {self.name}: must be a finite number")
        if not 0 <= self.std < math.inf:
            raise InputError(f"std = {self.std} in {self.name}: must be finite and not negative")
        if self.distribution == "lognormal" and self.mean <= 0:
            raise InputError(f"mean = {self.mean} in {self.name}: a lognormal mean must be above 0")

    @property
    def size(self) -> int:
        return 1 if self.field is None else self.field.size

    def from_normal(self, normal: Floats) -> Floats:
        """The values that have the same cumulative probability as these standard normals."""
        if self.distribution == "normal":
            return self.mean + self.std * normal
        log_variance = math.log1p((self.std / self.mean) ** 2)
        return self.mean * np.exp(math.sqrt(log_variance) * normal - log_variance / 2)

    def standing(self, values: Floats) -> Floats:
        """The standard normal behind each row of values; for a field, that of its mean over the sites."""
        if self.std == 0:
            return np.zeros(len(values))
        if self.distribution == "normal":
            normal = (values - self.mean) / self.std
        else:
            log_variance = math.log1p((self.std / self.mean) ** 2)
            normal = (np.log(values / self.mean) + log_variance / 2) / math.sqrt(log_variance)
        return normal.mean(axis=1) / (1.0 if self.field is None else self.field.deviation_of_mean)


class Variables:
    """The joint distribution of several variables.

    `correlations` maps pairs of names to the correlation of their underlying normals. Values
    have one column for each variable, in order, or one for each site of a field.
    """

    def __init__(
        self,
        variables: Sequence[Variable],
        correlations: Mapping[tuple[str, str], float] | None = None,
    ) -> None:
        self.members = tuple(variables)
        self.names = tuple(variable.name for variable in self.members)
        if len(set(self.names)) < len(self.names):
            raise InputError(f"random variables need distinct names; got {', '.join(self.names)}")
        self._starts = np.cumsum([0, *(variable.size for variable in self.members)]).tolist()
        self.size: int = self._starts[-1]
        self._factor = _lower_factor(self._correlation_matrix(correlations or {}))

    def __len__(self) -> int:
        return len(self.members)

    def __repr__(self) -> str:
        return f"Variables({', '.join(self.names)})"

    @property
    def means(self) -> Floats:
        """One row of values, with every variable at its mean."""
        sizes = np.diff(self._starts)
        return np.repeat([float(variable.mean) for variable in self.members], sizes)

    def columns(self, name: str) -> slice:
        """Where a variable lies in a row of values."""
        index = self._index(name)
        return slice(self._starts[index], self._starts[index + 1])

    def transform(self, normals: Floats) -> Floats:
        """Values (samples, size) from independent standard normals of the same shape.

        The first `len(self)` normals are the leading one of each variable; the rest add the
        detail of the fields. Even sampling therefore pays most in the first columns.
        """
        blocks = self._blocks(normals)
        values = np.empty(normals.shape)
        for variable, mixture in zip(self.members, self._factor, strict=True):
            first, *others = np.flatnonzero(mixture)
            normal = mixture[first] * blocks[first]
            for other in others:
                normal += mixture[other] * blocks[other]
            if variable.field is not None:
                normal = variable.field.correlate(normal)
            values[:, self.columns(variable.name)] = variable.from_normal(normal)
        return values

    def standings(self, values: Floats) -> Floats:
        """(samples, variables): how many deviations each variable lies above its median."""
        return np.array([each.standing(values[:, self.columns(each.name)]) for each in self.members]).T

    def sensitivities(self, gradient: Floats) -> dict[str, float]:
        """A unit vector over the variables, from a gradient in the independent normals.

        Correlation is taken out first, so that the answer does not depend on their order.
        """
        blocks = self._blocks(gradient[None])
        stacked = np.zeros((len(self), max(block.size for block in blocks)))
        for row, block in zip(stacked, blocks, strict=True):
            row[: block.size] = block[0]
        own = np.linalg.lstsq(self._factor.T, stacked, rcond=None)[0]
        signed = np.copysign(np.linalg.norm(own, axis=1), own.sum(axis=1))
        return dict(zip(self.names, (signed / np.linalg.norm(signed)).tolist(), strict=True))

    def _blocks(self, normals: Floats) -> list[Floats]:
        blocks, start = [], len(self)
        for index, variable in enumerate(self.members):
            detail = normals[:, start : start + variable.size - 1]
            blocks.append(np.hstack([normals[:, index, None], detail]))
            start += variable.size - 1
        return blocks

    def _index(self, name: str) -> int:
        if name not in self.names:
            raise InputError(f'no random variable "{name}"; there are {", ".join(self.names)}')
        return self.names.index(name)

    def _correlation_matrix(self, correlations: Mapping[tuple[str, str], float]) -> Floats:
        matrix = np.eye(len(self))
        for (first, second), value in correlations.items():
            row, column = self._index(first), self._index(second)
            where = f"correlation = {value} between {first} and {second}"
            if not -1 <= value <= 1 or row == column:
                raise InputError(f"{where}: must join two variables and lie from -1 to 1")
            if value and self.members[row].field != self.members[column].field:
                raise InputError(f"{where}: correlated variables must share one field, or none")
            matrix[row, column] = matrix[column, row] = value
        return matrix


def _lower_factor(correlation: Floats) -> Floats:
    """Cholesky's factor. Unlike LAPACK's, this one accepts a correlation of exactly 1 or -1."""
    factor = np.zeros_like(correlation)
    for column in range(len(factor)):
        left = correlation[column:, column] - factor[column:, :column] @ factor[column, :column]
        if left[0] > 1e-14:
            factor[column:, column] = left / math.sqrt(left[0])
    if not np.allclose(factor @ factor.T, correlation, atol=1e-6):
        raise InputError(
            "the correlations contradict each other (their matrix is not positive semi-definite); "
            "weaken one of them"
        )
    return factor
