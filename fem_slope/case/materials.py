"""Soils and rocks."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, Strict, model_validator

from fem_slope.case.curves import Curves
from fem_slope.case.quantities import Described, Meaning, Quantity
from fem_slope.case.seepage import Permeabilities, Permeability
from fem_slope.case.settings import Polyline
from fem_slope.case.strengths import (
    MAX_FRICTION_ANGLE,
    Anisotropy,
    CohesionGradient,
    Envelope,
    HoekBrown,
    PowerCurve,
    Residual,
)
from fem_slope.case.undrained import Liquefaction, SeismicStrength, UndrainedEnvelope
from fem_slope.case.values import Keys, NonNegative, Number, Positive, Unit

CURVES = ("envelope", "power_curve", "hoek_brown")
"""The keys that give the whole strength, against the normal stress."""
FRICTION = ("friction_angle", "friction_coefficient")
STRAIGHT = ("cohesion", *FRICTION, "cohesion_gradient", "undrained_ratio")
UNDRAINED = ("undrained_envelope", "seismic_strength", "liquefaction")
"""The keys that give the strength when there is no time to drain."""
SLOWEST = 10.0  # m/s, of a shear wave
_STEEPEST = math.tan(math.radians(MAX_FRICTION_ANGLE))


class RandomField(Keys):
    """Correlation lengths in m: ρ = exp(-|Δx| / horizontal - |Δy| / vertical)."""

    horizontal: Annotated[Positive, Unit("m")]
    vertical: Annotated[Positive, Unit("m")]


class Material(Described):
    """A soil or rock. Its strength is Mohr-Coulomb's, unless it has a curve or is impenetrable."""

    unit_weight: Annotated[Quantity, Meaning("Unit weight", "kN/m³", more="either", strength=False)]
    """kN/m³. It holds below the water table too, unless saturated_unit_weight is given."""
    saturated_unit_weight: Annotated[
        Quantity | None, Meaning("Saturated unit weight", "kN/m³", more="either", strength=False)
    ] = None
    """kN/m³, below the water table."""
    cohesion: Annotated[Quantity | None, Meaning("Cohesion", "kPa")] = None
    """kPa."""
    friction_angle: Annotated[Quantity | None, Meaning("Friction angle", "°", high=MAX_FRICTION_ANGLE)] = None
    """Degrees."""
    friction_coefficient: Annotated[Quantity | None, Meaning("tan φ", high=_STEEPEST)] = None
    """tan φ, in place of friction_angle."""
    cohesion_gradient: CohesionGradient | None = None
    undrained_ratio: Annotated[Quantity | None, Meaning("Undrained strength ratio")] = None
    """The strength is this share of the vertical effective stress, and at least the cohesion."""
    envelope: Annotated[Envelope | None, Meaning("Envelope", "kPa")] = None
    """[effective normal stress, shear strength] pairs in kPa, in place of cohesion and friction."""
    power_curve: PowerCurve | None = None
    hoek_brown: HoekBrown | None = None
    anisotropy: Anisotropy | None = None
    impenetrable: Annotated[bool, Strict(), Meaning("Impenetrable")] = False
    """It never fails, and slip surfaces follow its top."""
    tensile_strength: Annotated[NonNegative | None, Meaning("Tensile strength", "kPa")] = None
    """kPa; finite elements only. Default: no cut-off."""
    residual: Residual | None = None
    undrained_envelope: UndrainedEnvelope | None = None
    seismic_strength: SeismicStrength | None = None
    liquefaction: Liquefaction | None = None
    dilation_angle: Annotated[NonNegative, Meaning("Dilation angle", "°")] = 0.0
    """Degrees, at most the friction angle."""
    youngs_modulus: Annotated[Positive | None, Meaning("Young's modulus", "kPa")] = None
    """kPa. Dynamics needs this, or shear_wave_velocity."""
    shear_wave_velocity: Annotated[
        Quantity | None,
        Meaning("Shear wave velocity", "m/s", SLOWEST, more="either", strength=False, stiffness=True),
    ] = None
    """m/s, at small strain, in place of youngs_modulus."""
    stiffness_exponent: Annotated[
        Annotated[NonNegative, Field(le=1)] | None, Meaning("Stiffness exponent")
    ] = None
    """The modulus is the given one times (mean effective stress / 100 kPa) to this power. Default: 0."""
    poissons_ratio: Annotated[NonNegative | None, Meaning("Poisson's ratio")] = None
    """Below 0.5; needed for dynamics."""
    damping_ratio: Annotated[Annotated[NonNegative, Field(lt=1)] | None, Meaning("Damping ratio")] = None
    """For this material, in place of dynamics.damping_ratio, or of its curves' damping at small strain."""
    curves: Annotated[Curves | None, Meaning("Curves")] = None
    """How the modulus falls and the damping rises with strain: a name, or { strain, modulus, damping }."""
    plasticity_index: Annotated[
        Annotated[NonNegative, Field(le=1000)] | None, Meaning("Plasticity index", "%")
    ] = None
    """Per cent, for Darendeli's curves and Vucetic and Dobry's. Default: 0."""
    ocr: Annotated[Annotated[Number, Field(ge=1, le=1000)] | None, Meaning("Overconsolidation ratio")] = None
    """For Darendeli's curves. Default: 1."""
    uniformity_coefficient: Annotated[
        Annotated[Number, Field(ge=1, le=1000)] | None, Meaning("Uniformity coefficient")
    ] = None
    """D60 / D10, for Menq's curves. Default: 10."""
    grain_size: Annotated[
        Annotated[Number, Field(ge=0.01, le=1000)] | None, Meaning("Grain size D50", "mm")
    ] = None
    """D50 in mm, for Menq's curves. Default: 5."""
    drainage: Annotated[Literal["drained", "undrained"], Meaning("Drainage")] = "drained"
    """The strength of an undrained material is in total stress: pore pressure does not enter it."""
    permeability: Annotated[Permeability | None, Meaning("Permeability", "m/s", strength=False)] = None
    """m/s, for [seepage]: one number, or { horizontal, vertical }."""
    water_table: Annotated[Polyline | None, Unit("m")] = None
    """In place of water.table or the seepage, within this material."""
    ru: Annotated[Quantity, Meaning("ru", high=1, more="harms", strength=False)] = 0.0
    """Pore pressure as a share of the overburden."""
    correlation: Annotated[Number, Field(ge=-1, le=1), Meaning("c-φ correlation")] = 0.0
    """Of cohesion with friction, between the underlying normal variables."""
    random_field: RandomField | None = None

    @model_validator(mode="after")
    def _one_strength(self) -> Self:
        wholes = [key for key in (*CURVES, "impenetrable") if getattr(self, key)]
        if wholes:
            barred = [*wholes[1:], *STRAIGHT]
            barred += ["anisotropy", "tensile_strength", "residual", *UNDRAINED] * self.impenetrable
            if surplus := [key for key in barred if getattr(self, key) is not None]:
                raise ValueError(
                    f"{wholes[0]} gives the whole strength; remove it, or {' and '.join(surplus)}"
                )
            return self
        frictions = sum(getattr(self, key) is not None for key in FRICTION)
        if self.undrained_ratio is not None:
            if self.tan_friction or frictions > 1:
                raise ValueError("undrained_ratio is a strength without friction; set friction_angle = 0")
        elif self.cohesion is None:
            raise ValueError(f"cohesion is missing; add it, or give one of {', '.join(CURVES)}")
        elif frictions != 1:
            raise ValueError("give one of friction_angle and friction_coefficient; 0 suits undrained clay")
        return self

    @model_validator(mode="after")
    def _physical(self) -> Self:
        angle = MAX_FRICTION_ANGLE if self.curve else math.degrees(math.atan(self.tan_friction))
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
        if self.shear_wave_velocity is not None:
            if self.youngs_modulus is not None:
                raise ValueError("youngs_modulus and shear_wave_velocity both give the stiffness; keep one")
            if (speed := self.mean("shear_wave_velocity")) < SLOWEST:
                raise ValueError(f"shear_wave_velocity = {speed:g} must be at least {SLOWEST:g} m/s")
        for key in ("undrained_envelope", "liquefaction"):
            if getattr(self, key) and self.drainage == "undrained":
                raise ValueError(
                    f'{key} starts from the effective stress; remove it, or drainage = "undrained"'
                )
        if self.mean("ru") >= 1:
            raise ValueError(f"ru = {self.mean('ru'):g} must be below 1; it is a share, such as 0.2")
        return self

    @property
    def curve(self) -> str | None:
        """The key of its curved envelope, if it has one."""
        return next((key for key in CURVES if getattr(self, key)), None)

    @property
    def permeabilities(self) -> tuple[float, float] | None:
        """Horizontal and vertical."""
        if isinstance(given := self.permeability, Permeabilities):
            return given.horizontal, given.vertical
        return None if given is None else (given, given)

    @property
    def changes_when_shaken(self) -> bool:
        return self.seismic_strength is not None or self.liquefaction is not None

    @property
    def has_stiffness(self) -> bool:
        return self.youngs_modulus is not None or self.shear_wave_velocity is not None

    @property
    def has_own_damping(self) -> bool:
        """Whether it does without dynamics.damping_ratio."""
        return self.damping_ratio is not None or bool(getattr(self.curves, "damping", self.curves))

    @property
    def tan_friction(self) -> float:
        """tan φ at mean strength; zero if the material states none."""
        if self.friction_coefficient is not None:
            return self.mean("friction_coefficient")
        return math.tan(math.radians(self.mean("friction_angle") or 0.0))
