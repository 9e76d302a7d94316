"""Soils and rocks, and the random variables that describe them."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fem_slope.case.laboratory import fuzzy_statistics
from fem_slope.case.values import Keys, NonNegative, Number, Positive

MAX_FRICTION_ANGLE = 89.0
PROPERTIES = ("cohesion", "friction_angle", "friction_coefficient", "unit_weight", "ru")
NOT_STRENGTHS = ("unit_weight", "ru")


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
        return mean, self.std if self.std is not None else mean * (self.cov or 0.0)


def _form(value: Any) -> str:
    return "<table>" if isinstance(value, dict | RandomVariable) else "<number>"


Quantity = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[RandomVariable, Tag("<table>")], Discriminator(_form)
]


class RandomField(Keys):
    """Correlation lengths in m: ρ = exp(-|Δx| / horizontal - |Δy| / vertical)."""

    horizontal: Positive
    vertical: Positive


class Material(Keys):
    """A Mohr-Coulomb soil or rock."""

    unit_weight: Quantity
    """kN/m³, saturated below the water table."""
    cohesion: Quantity
    """kPa."""
    friction_angle: Quantity | None = None
    """Degrees."""
    friction_coefficient: Quantity | None = None
    """tan φ, in place of friction_angle."""
    dilation_angle: NonNegative = 0.0
    """Degrees, at most the friction angle."""
    youngs_modulus: Positive | None = None
    """kPa; needed for dynamics."""
    poissons_ratio: NonNegative | None = None
    """Below 0.5; needed for dynamics."""
    damping_ratio: Annotated[NonNegative, Field(lt=1)] | None = None
    """In place of dynamics.damping_ratio, for this material."""
    ru: Quantity = 0.0
    """Pore pressure as a share of the overburden."""
    correlation: Annotated[Number, Field(ge=-1, le=1)] = 0.0
    """Of cohesion with friction, between the underlying normal variables."""
    random_field: RandomField | None = None

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if (self.friction_angle is None) == (self.friction_coefficient is None):
            raise ValueError("give one of friction_angle and friction_coefficient; 0 suits undrained clay")
        angle = math.degrees(math.atan(self.tan_friction))
        if self.friction_angle is not None and self.mean("friction_angle") > MAX_FRICTION_ANGLE:
            raise ValueError(f"friction_angle = {self.mean('friction_angle'):g} must be at most 89 degrees")
        if angle > MAX_FRICTION_ANGLE + 1e-9:
            raise ValueError(f"friction_coefficient = {self.tan_friction:g} is past tan 89°; give tan φ")
        if self.dilation_angle > angle + 1e-9:
            raise ValueError(
                f"dilation_angle = {self.dilation_angle:g} must not exceed the friction angle, {angle:g}"
            )
        if self.poissons_ratio is not None and self.poissons_ratio >= 0.5:
            raise ValueError(
                f"poissons_ratio = {self.poissons_ratio:g} must be below 0.5; use 0.49 for undrained soil"
            )
        if self.mean("ru") >= 1:
            raise ValueError(f"ru = {self.mean('ru'):g} must be below 1; it is a share, such as 0.2")
        return self

    def mean(self, key: str) -> float:
        """The value of a property, or its mean if it is random."""
        value = getattr(self, key)
        return value.moments[0] if isinstance(value, RandomVariable) else value

    @property
    def tan_friction(self) -> float:
        """tan φ at mean strength."""
        if self.friction_coefficient is not None:
            return self.mean("friction_coefficient")
        return math.tan(math.radians(self.mean("friction_angle")))

    @property
    def random_variables(self) -> dict[str, RandomVariable]:
        """The properties given as random variables, by key."""
        return {key: value for key in PROPERTIES if isinstance(value := getattr(self, key), RandomVariable)}
