"""The properties of a material: numbers that have a meaning and a range, and may be random."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Tag, model_validator

from fem_slope.case.laboratory import fuzzy_statistics
from fem_slope.case.values import Keys, NonNegative, Number


class RandomVariable(Keys):
    """A mean with a deviation or a coefficient of variation, or the test results that give them."""

    mean: NonNegative | None = None
    std: NonNegative | None = None
    """Standard deviation."""
    cov: NonNegative | None = None
    """Coefficient of variation: std / mean."""
    tests: tuple[NonNegative, ...] | None = None
    """Test results, whose fuzzy mean and deviation are used."""
    distribution: Literal["normal", "lognormal"] = "normal"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.tests is not None:
            if (self.mean, self.std, self.cov) != (None, None, None):
                raise ValueError("tests give the mean and deviation; remove mean, std and cov, or the tests")
            if len(self.tests) < 3:
                raise ValueError(f"{len(self.tests)} tests are too few; give at least three, or mean and std")
        elif self.std is not None and self.cov is not None:
            raise ValueError("has both std and cov; keep one")
        elif self.mean is None or (self.std is None and self.cov is None):
            raise ValueError("needs mean with std or cov, or tests; write a plain number for a fixed value")
        if self.distribution == "lognormal" and self.moments[0] <= 0:
            raise ValueError("a lognormal variable needs a mean above 0")
        return self

    @property
    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation, however they were given."""
        if self.tests is not None:
            return fuzzy_statistics(self.tests)
        mean = self.mean or 0.0
        return mean, self.std if self.std is not None else abs(mean) * (self.cov or 0.0)


class SignedVariable(RandomVariable):
    """A random variable whose mean may be negative."""

    mean: Number | None = None
    tests: tuple[Number, ...] | None = None
    """Test results, whose fuzzy mean and deviation are used."""


def _form(value: Any) -> str:
    return "<table>" if isinstance(value, dict | RandomVariable) else "<number>"


Quantity = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[RandomVariable, Tag("<table>")], Discriminator(_form)
]
SignedQuantity = Annotated[
    Annotated[Number, Tag("<number>")] | Annotated[SignedVariable, Tag("<table>")], Discriminator(_form)
]


@dataclass(frozen=True)
class Meaning:
    """What reports call a key, and what sampling must know of it."""

    label: str
    unit: str = ""
    low: float = 0.0
    high: float = math.inf
    """A draw beyond these is moved back to them."""
    more: Literal["helps", "harms", "either"] = "helps"
    """What more of it is likely to do to a slope."""
    strength: bool = True
    """A weight, a pore pressure or a stiffness is no strength, and has no random field."""
    stiffness: bool = False
    """Only samples that are shaken anew draw it."""


class Described(Keys):
    """A table whose keys have a `Meaning`. Those of the tables within it go by dotted names."""

    def meanings(self) -> Iterator[tuple[str, Meaning]]:
        """Of the keys that have a value."""
        for key, field in type(self).model_fields.items():
            if isinstance(value := getattr(self, key), Described):
                yield from ((f"{key}.{inner}", meaning) for inner, meaning in value.meanings())
            elif value is not None:
                yield from ((key, meaning) for meaning in field.metadata if isinstance(meaning, Meaning))

    def given(self, key: str) -> Any:
        """None if the key, or the table that holds it, is absent."""
        value: Any = self
        for step in key.split("."):
            value = value and getattr(value, step)
        return value

    def mean(self, key: str) -> float:
        """The value of a property, or its mean if it is random."""
        value = self.given(key)
        return value.moments[0] if isinstance(value, RandomVariable) else value

    @property
    def random_variables(self) -> dict[str, RandomVariable]:
        """The properties given as random variables, by key. Draws go in this order: the strengths first."""
        values = {
            key: self.given(key) for key, _ in sorted(self.meanings(), key=lambda item: not item[1].strength)
        }
        return {key: value for key, value in values.items() if isinstance(value, RandomVariable)}

    @property
    def varying(self) -> list[str]:
        """The keys of the random variables that have some scatter."""
        return [key for key, variable in self.random_variables.items() if variable.moments[1] > 0]
