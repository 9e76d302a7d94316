"""The smaller tables of a case file."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, Strict, Tag, field_validator, model_validator

from fem_slope.case.values import Count, FilePath, Keys, NonNegative, Number, Point, Positive, Unit
from fem_slope.support.frozen import read_only
from fem_slope.support.limits import MAX_SAMPLES
from fem_slope.support.units import WATER_WEIGHT

Direction = Literal["left", "right"]
ResponseModel = Literal["mohr-coulomb", "elastic", "equivalent-linear", "hysteretic"]
LINEAR = ("elastic", "equivalent-linear")
"""The responses in which nothing yields."""
SOFTENING = ("equivalent-linear", "hysteretic")
"""Those that follow the materials' curves."""


def _left_to_right(points: tuple[Point, ...]) -> tuple[Point, ...]:
    if points[0][0] > points[-1][0]:
        points = points[::-1]
    if points[0][0] == points[-1][0] or any(b[0] < a[0] for a, b in pairwise(points)):
        raise ValueError("x must run one way along the line; put the points in order")
    return points


def _low_to_high(ends: tuple[float, float]) -> tuple[float, float]:
    return min(ends), max(ends)


Polyline = Annotated[tuple[Point, ...], Field(min_length=2), AfterValidator(_left_to_right)]
Range = Annotated[tuple[Number, Number], AfterValidator(_low_to_high)]


class Region(Keys):
    """A simple polygon of one material."""

    material: str
    polygon: Annotated[tuple[Point, ...], Field(min_length=3), Unit("m")]


def _form(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<number>"


Pressure = Annotated[
    Annotated[NonNegative, Tag("<number>")] | Annotated[tuple[NonNegative, NonNegative], Tag("<list>")],
    Discriminator(_form),
]


class Drawing(Keys):
    """Regions from the outlines of a DXF drawing; each layer is named after a material."""

    file: FilePath
    units: Literal["m", "cm", "mm", "ft", "in"] | None = None
    """Default: the units that the drawing states."""
    water: str | None = None
    """The layer whose line is the water table."""
    loads: Annotated[Annotated[dict[str, Pressure], AfterValidator(read_only)] | None, Unit("kPa")] = None
    """kPa by layer, over the x that its lines cover: one value, or those at the left and the right."""
    ignore: tuple[str, ...] | None = None
    """Layers to pass over without a warning."""


class Water(Keys):
    """Hydrostatic below the line; water above the ground presses on it."""

    table: Annotated[Polyline | None, Unit("m")] = None
    """Needed, unless [seepage] or drawing.water gives the water, or materials have their own."""
    unit_weight: Annotated[Positive, Unit("kN/m³")] = WATER_WEIGHT
    phreatic: Annotated[bool, Strict()] = False
    """Whether the water seeps along its table: pore pressure is then multiplied by cos² of its slope."""


class Drawdown(Keys):
    """The water falls too quickly for materials with an undrained_envelope to drain. Slices only."""

    table: Annotated[Polyline, Unit("m")]
    """After the fall."""


class Load(Keys):
    """Normal pressure on the ground between two x values."""

    x: Annotated[tuple[Number, Number], Unit("m")]
    pressure: Annotated[Pressure, Unit("kPa")]
    """kPa: one value, or those at the first and the second x."""

    @field_validator("x")
    @classmethod
    def _has_width(cls, x: tuple[float, float]) -> tuple[float, float]:
        if x[0] == x[1]:
            raise ValueError("the two x values must differ; spread a line load over a small width")
        return x

    @property
    def ends(self) -> tuple[Point, Point]:
        """(x, pressure) at the left end and at the right."""
        first, second = self.pressure if isinstance(self.pressure, tuple) else (self.pressure, self.pressure)
        left, right = sorted([(self.x[0], first), (self.x[1], second)])
        return left, right


class TensionCrack(Keys):
    """A vertical crack at the head of the slip surface. Limit equilibrium only."""

    depth: Annotated[NonNegative, Unit("m")]
    water_depth: Annotated[NonNegative, Unit("m")] = 0.0

    @model_validator(mode="after")
    def _holds_its_water(self) -> Self:
        if self.water_depth > self.depth:
            raise ValueError(f"water_depth = {self.water_depth:g} must not exceed depth = {self.depth:g}")
        return self


class PseudoStatic(Keys):
    """Seismic coefficients in g, for limit equilibrium and strength reduction."""

    kh: Annotated[NonNegative, Field(le=5), Unit("g")] = 0.0
    """Acts in the direction of sliding."""
    kv: Annotated[Number, Field(gt=-1, le=5), Unit("g")] = 0.0
    """Positive adds to the weight."""
    strength: Literal["static", "seismic", "after-shaking"] | None = None
    """Default: "seismic" under a coefficient, which takes seismic_strength. "after-shaking" also puts all
    that can liquefy at its residual strength."""

    @property
    def chosen_strength(self) -> str:
        return self.strength or ("seismic" if self.kh or self.kv else "static")

    def criterion(self, drawn_down: bool = False) -> str:
        """The key of [criteria] that limits an Fs under these. An earthquake with no kh has none."""
        if self.strength == "after-shaking":
            return "after_shaking_fs"
        if self.kh or self.kv or self.strength == "seismic":
            return "seismic_fs" if self.kh else ""
        return "drawdown_fs" if drawn_down else "static_fs"


class MeshSettings(Keys):
    size: Annotated[Positive | None, Unit("m")] = None
    """Element size in m. Default: from the section and the shortest shear wavelength."""
    file: FilePath | None = None
    """A Gmsh mesh, in place of regions; its physical surfaces are named after materials."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.size is not None and self.file is not None:
            raise ValueError("a mesh from a file is used as it is; remove size or file")
        return self


class Circle(Keys):
    x: Annotated[Number, Unit("m")]
    y: Annotated[Number, Unit("m")]
    radius: Annotated[Positive, Unit("m")]


class SurfaceSettings(Keys):
    """With neither circle nor polyline, the critical surface is searched for."""

    circle: Circle | None = None
    polyline: Annotated[Polyline | None, Unit("m")] = None
    entry: Annotated[Range | None, Unit("m")] = None
    """The range of x in which a searched surface has its head."""
    exit: Annotated[Range | None, Unit("m")] = None
    """The range of x in which it has its toe."""
    slides_toward: Direction | None = None
    """Default: every face is searched, and the worst is reported."""
    min_depth: Annotated[Positive | None, Unit("m")] = None
    """Least depth of a searched surface, in m. Default: 2 % of the relief, and at most 0.2 m."""
    follow_base: bool = True
    """Whether a circle that reaches the base runs along it. With false, only true circles are searched."""
    search_density: Annotated[Number, Field(ge=0.1, le=100)] = 1.0
    """Multiplies the number of surfaces that the time-history search tries."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        if self.circle is not None and self.polyline is not None:
            raise ValueError("has both circle and polyline; keep one")
        return self


class DynamicsSettings(Keys):
    models: Annotated[tuple[ResponseModel, ...], Field(min_length=1)] = ("mohr-coulomb", "elastic")
    """The responses to compute; the first is the headline."""
    damping: Literal["rayleigh", "constant"] = "rayleigh"
    """Constant damping has nearly the same ratio at every frequency, and does not hold back sliding."""
    damping_ratio: Annotated[NonNegative, Field(lt=1)] = 0.05
    """For the materials that have no damping of their own, by damping_ratio or by curves."""
    damped_strain: Literal["total", "elastic"] = "total"
    """With "elastic", Rayleigh's stiffness term acts on the elastic strain rate alone."""
    rayleigh_frequencies: Annotated[tuple[Positive, Positive] | None, Unit("Hz")] = None
    """Hz. Default: the first two modes; with free-field sides, the first and three times that."""
    time_step: Annotated[Positive | None, Unit("s")] = None
    """Seconds. Default: the record's."""
    base: Literal["fixed", "compliant"] = "fixed"
    """The record is the motion of a fixed base, or the outcrop motion under a compliant one."""
    half_space: str | None = None
    """The material under a compliant base. Default: the material at the base."""
    sides: Literal["roller", "free-field"] = "roller"
    pore_water: Literal["static", "undrained"] = "static"
    """With "undrained", the water in saturated soil resists a change of volume, and a pond has inertia."""

    @field_validator("models")
    @classmethod
    def _distinct(cls, models: tuple[ResponseModel, ...]) -> tuple[ResponseModel, ...]:
        if len(set(models)) < len(models):
            raise ValueError("name each model once")
        return models

    @property
    def softens(self) -> bool:
        return any(model in SOFTENING for model in self.models)

    @property
    def sample_model(self) -> str:
        """The response of re-solved samples: the first that can yield."""
        return next((model for model in self.models if model not in LINEAR), "mohr-coulomb")


class ReliabilitySettings(Keys):
    samples: Annotated[Count, Field(ge=1)] | None = None
    """Default: 1,000,000, or 20,000 when each sample has its own search. Subset simulation takes this many
    for each level; default: 100,000, or 4,000."""
    seed: Annotated[Count, Field(ge=0)] = 0
    required_fs: Positive = 1.15
    allowed_failure: Annotated[Positive, Field(lt=1)] = 0.03

    @field_validator("samples")
    @classmethod
    def _affordable(cls, samples: int | None) -> int | None:
        if samples is not None and samples > MAX_SAMPLES:
            raise ValueError(
                f"is past the limit of {MAX_SAMPLES:,}, and would need about {samples // 20_000_000:,} GB; "
                "a million samples give a probability to ±0.001"
            )
        return samples
