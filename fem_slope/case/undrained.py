"""The keys of a material's strength when it is loaded too quickly to drain."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fem_slope.case.quantities import Meaning, Quantity
from fem_slope.case.strengths import MAX_FRICTION_ANGLE, Parameters
from fem_slope.case.values import Positive

OLSON_STARK_LIMIT = 12  # blows


class UndrainedEnvelope(Parameters):
    """For drawdown: the shear at failure against the normal stress at consolidation, on the same plane."""

    cohesion: Annotated[Quantity, Meaning("Undrained envelope d", "kPa")]
    friction_angle: Annotated[Quantity, Meaning("Undrained envelope ψ", "°", high=MAX_FRICTION_ANGLE)]


class SeismicStrength(Parameters):
    """In place of the material's strength below the water, during and after shaking."""

    undrained_ratio: Annotated[Quantity | None, Meaning("Seismic undrained ratio")] = None
    """A share of the vertical effective stress before shaking, with no friction. It is at least cohesion."""
    cohesion: Annotated[Quantity | None, Meaning("Seismic cohesion", "kPa")] = None
    friction_angle: Annotated[
        Quantity | None, Meaning("Seismic friction angle", "°", high=MAX_FRICTION_ANGLE)
    ] = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.undrained_ratio is None and None in (self.cohesion, self.friction_angle):
            raise ValueError("give undrained_ratio, or both cohesion and friction_angle")
        if self.undrained_ratio is not None and self.mean("friction_angle"):
            raise ValueError("undrained_ratio is a strength without friction; remove friction_angle")
        return self


def _falling(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(ratio > 2 for _, ratio in points):
        raise ValueError(
            "has a stress ratio above 2; give [cycles, cyclic stress ratio] pairs, in that order"
        )
    (fewest, highest), *_, (most, lowest) = ordered = sorted(points)
    if fewest == most or lowest >= highest or any(b[1] > 1.5 * a[1] for a, b in pairwise(ordered)):
        raise ValueError(
            "must fall: it takes more cycles to liquefy at a lower stress ratio; check the pairs"
        )
    return points


CyclicCurve = Annotated[tuple[tuple[Positive, Positive], ...], Field(min_length=2), AfterValidator(_falling)]
ResidualRule = Literal["idriss-boulanger", "idriss-boulanger-no-voids", "olson-stark", "kramer-wang"]


class Liquefaction(Parameters):
    """Soil below the water that builds up pore pressure when it is shaken."""

    n1_60cs: Annotated[Quantity | None, Meaning("(N₁)₆₀cs", high=60)] = None
    """The corrected clean-sand blow count."""
    qc1ncs: Annotated[Quantity | None, Meaning("qc1Ncs", low=10, high=300)] = None
    """The corrected clean-sand cone resistance, in atmospheres."""
    curve: Annotated[CyclicCurve | None, Meaning("Cycles and CSR to liquefy")] = None
    """[cycles to liquefy, cyclic stress ratio] pairs, for the field's conditions and stress."""
    residual_ratio: Annotated[Quantity | None, Meaning("Liquefied strength ratio")] = None
    """The strength once liquefied, as a share of the vertical effective stress before shaking."""
    residual_rule: Annotated[ResidualRule | None, Meaning("Liquefied strength by")] = None
    """In place of residual_ratio. Default: "idriss-boulanger", with void redistribution."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if sum(each is not None for each in (self.n1_60cs, self.qc1ncs, self.curve)) != 1:
            raise ValueError("give one of n1_60cs, qc1ncs and curve")
        if self.residual_ratio is not None and self.residual_rule is not None:
            raise ValueError("residual_ratio and residual_rule both give the liquefied strength; keep one")
        if self.curve and self.residual_ratio is None:
            raise ValueError(
                "a curve says nothing of the liquefied strength; add residual_ratio, such as 0.1"
            )
        if self.residual_rule not in (None, "idriss-boulanger") and self.n1_60cs is None:
            raise ValueError(f'residual_rule = "{self.residual_rule}" needs n1_60cs; give residual_ratio')
        if self.residual_rule == "olson-stark" and self.mean("n1_60cs") > OLSON_STARK_LIMIT:
            raise ValueError(
                f"Olson and Stark's cases end at {OLSON_STARK_LIMIT} blows; use another residual_rule"
            )
        return self
