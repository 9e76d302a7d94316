"""The keys of the strength models that a material may have."""

import math
from itertools import pairwise
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from fem_slope.case.quantities import Described, Meaning, Quantity, SignedQuantity
from fem_slope.case.values import NonNegative, Number, Positive

MAX_FRICTION_ANGLE = 89.0
LEAST = 1e-9  # of a parameter that must be above zero


class Parameters(Described):
    """Each must lie in the range of its `Meaning`."""

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        for key, meaning in self.meanings():
            value = self.mean(key)
            if isinstance(value, float) and not meaning.low <= value <= meaning.high:
                rule = "above 0" if meaning.low == LEAST else f"at least {meaning.low:g}"
                rule += f" and at most {meaning.high:g}" * math.isfinite(meaning.high)
                raise ValueError(f"{key} = {value:g} must be {rule} {meaning.unit}".strip())
        return self


class CohesionGradient(Parameters):
    """Cohesion that changes with depth: c + rate × max(0, datum - y), and never below zero."""

    rate: Annotated[SignedQuantity, Meaning("Cohesion gradient", "kPa/m", -math.inf)]
    """kPa for each metre down. It may be negative."""
    datum: Annotated[SignedQuantity | None, Meaning("Datum of the gradient", "m", -math.inf)] = None
    """The y at which the change starts. Default: the top of the layer, above each point and any lens."""


class PowerCurve(Parameters):
    """τ = a (σ′ + tension)^b, with stresses in kPa."""

    a: Annotated[Quantity, Meaning("Power curve a", low=LEAST)]
    b: Annotated[Quantity, Meaning("Power curve b", low=LEAST, high=1)]
    """Above 0, and at most 1."""
    tension: Annotated[Quantity, Meaning("Power curve tension", "kPa")] = 0.0
    """kPa."""


class HoekBrown(Parameters):
    """A rock mass, by the criterion of Hoek, Carranza-Torres and Corkum (2002)."""

    ucs: Annotated[Quantity, Meaning("Hoek-Brown UCS", "kPa", LEAST)]
    """Of the intact rock, in kPa: 30 MPa is 30_000."""
    gsi: Annotated[Quantity, Meaning("Hoek-Brown GSI", high=100)]
    """The geological strength index, from 0 to 100."""
    mi: Annotated[Quantity, Meaning("Hoek-Brown mi", low=LEAST)]
    disturbance: Annotated[Quantity, Meaning("Hoek-Brown D", high=1, more="harms")] = 0.0
    """From 0 to 1."""


class Anisotropy(Parameters):
    """Bedding or joints that have a strength of their own. Limit equilibrium only."""

    angle: Annotated[SignedQuantity, Meaning("Bedding angle", "°", -math.inf, more="either")]
    """Degrees anticlockwise from +x."""
    cohesion: Annotated[Quantity, Meaning("Cohesion along bedding", "kPa")]
    friction_angle: Annotated[Quantity, Meaning("Friction along bedding", "°", high=MAX_FRICTION_ANGLE)]
    within: Annotated[NonNegative, Meaning("Bedding holds within", "°", high=90)] = 5.0
    """Degrees off the bedding, up to which its strength holds."""
    beyond: Annotated[NonNegative, Meaning("Bedding ends beyond", "°", high=90)] = 30.0
    """Degrees off the bedding, past which the material's own strength holds."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.within > self.beyond:
            raise ValueError(f"within = {self.within:g} must not exceed beyond = {self.beyond:g}")
        return self


class Residual(Parameters):
    """The strength that plastic shear strain wears the soil down to. Finite elements only."""

    cohesion: Annotated[Quantity, Meaning("Residual cohesion", "kPa")]
    friction_angle: Annotated[Quantity, Meaning("Residual friction angle", "°", high=MAX_FRICTION_ANGLE)]
    strain: Annotated[Positive, Meaning("Strain to the residual")]
    """The plastic shear strain at which it is reached, as a fraction: 0.1 is 10 %."""


Points = tuple[tuple[Number, NonNegative], ...]


def _rising(points: Points) -> Points:
    for (stress, strength), (next_stress, next_strength) in pairwise(points):
        if next_stress <= stress:
            raise ValueError(
                f"the normal stress {next_stress:g} follows {stress:g}; give [normal stress, shear strength] "
                "pairs in order of stress, each stress once"
            )
        if next_strength < strength:
            raise ValueError(
                f"the strength falls from {strength:g} to {next_strength:g} as the normal stress rises; "
                "check those points"
            )
    return points


Envelope = Annotated[Points, Field(min_length=2), AfterValidator(_rising)]
