"""The [spectrum] table."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from fem_slope.case.values import Count, Keys, NonNegative, Number, Positive, Unit

EUROCODE_GROUNDS, GB_GROUNDS = ("A", "B", "C", "D", "E"), ("I0", "I1", "II", "III", "IV")
GB_ACCELERATIONS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4)
_KEYS = {
    "eurocode-8": ("type", "ground", "ag"),
    "asce-7": ("sds", "sd1", "tl"),
    "gb-50011": ("alpha_max", "ag", "level", "tg", "group", "ground"),
}
_EXAMPLES = {
    "eurocode-8": 'type = 1, ground = "B", ag = 0.25',
    "asce-7": "sds = 1.0, sd1 = 0.6, tl = 8",
    "gb-50011": 'alpha_max = 0.16, tg = 0.35; or ag = 0.2, level = "rare", group = 2, ground = "II"',
}


def _in_g(value: float) -> float:
    if value > 10:
        raise ValueError("must be at most 10; give it in g")
    return value


def _by_period(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    if any(later[0] <= earlier[0] for earlier, later in pairwise(points)):
        raise ValueError("the periods must rise; give each point as [period in s, Sa in g], shortest first")
    return points


Acceleration = Annotated[Positive, AfterValidator(_in_g)]
Points = Annotated[
    tuple[tuple[NonNegative, Acceleration], ...], Field(min_length=2), AfterValidator(_by_period)
]


class Spectrum(Keys):
    """The elastic design spectrum of horizontal acceleration, by a code or by points."""

    code: Literal["eurocode-8", "asce-7", "gb-50011"] | None = None
    points: Annotated[Points | None, Unit("s, g")] = None
    """Periods in s, each with its Sa in g."""
    damping: Annotated[Number, Field(ge=0.005, le=0.3)] = 0.05
    """The ratio that the spectrum is for."""
    type: Annotated[Count, Field(ge=1, le=2)] | None = None
    """Eurocode 8: 1, or 2 where the surface-wave magnitude is at most 5.5."""
    ground: str | None = None
    """Eurocode 8: A to E. GB 50011: I0, I1, II, III or IV."""
    ag: Annotated[Acceleration | None, Unit("g")] = None
    """In g. Eurocode 8: on rock, with the importance factor. GB 50011: the basic design acceleration."""
    sds: Annotated[Acceleration | None, Unit("g")] = None
    """ASCE 7: the design Sa at short periods, in g."""
    sd1: Annotated[Acceleration | None, Unit("g")] = None
    """ASCE 7: the design Sa at 1 s, in g."""
    tl: Annotated[Positive | None, Unit("s")] = None
    """ASCE 7: the long-period transition, in s."""
    alpha_max: Annotated[Acceleration | None, Unit("g")] = None
    """GB 50011: in place of ag and level."""
    tg: Annotated[Annotated[Number, Field(ge=0.1, le=2)] | None, Unit("s")] = None
    """GB 50011: the characteristic period in s, as it is to be used, in place of group and ground."""
    level: Literal["frequent", "design", "rare"] | None = None
    """GB 50011: the earthquake."""
    group: Annotated[Count, Field(ge=1, le=3)] | None = None
    """GB 50011: the design earthquake group."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.code is None) == (self.points is None):
            raise ValueError(
                'give a code, as in code = "eurocode-8", or points = [[T, Sa], ...], but not both'
            )
        own = _KEYS.get(self.code or "", ())
        for key in self.model_dump(exclude_none=True, exclude={"code", "points", "damping", *own}):
            raise ValueError(f"{key} is no key of {self.code or 'a spectrum by points'}; remove it")
        for key in self._gb_keys() if self.code == "gb-50011" else own:
            if getattr(self, key) is None:
                raise ValueError(f"{key} is missing; {self.code} takes {_EXAMPLES[self.code or '']}")
        grounds = GB_GROUNDS if self.code == "gb-50011" else EUROCODE_GROUNDS
        if self.ground is not None and self.ground not in grounds:
            raise ValueError(
                f"ground = {self.ground!r} is no ground class of {self.code}; choose from "
                f"{', '.join(grounds)}. Other ground needs a spectrum of its own: give it as points"
            )
        if self.code == "asce-7" and self.damping != 0.05:
            raise ValueError("the spectrum of asce-7 is for a damping of 0.05 alone; remove damping")
        if self.sds and self.sd1 and self.tl and self.tl < self.sd1 / self.sds:
            raise ValueError(f"tl = {self.tl:g} s must not be less than sd1 / sds; the maps give 4 to 16 s")
        return self

    def _gb_keys(self) -> list[str]:
        """Each of the two parameters is given as it is, or by the code's table."""
        if self.alpha_max and self.ag:
            raise ValueError("alpha_max and ag both give the height of the spectrum; keep one")
        if self.tg and (self.group or self.ground):
            raise ValueError("tg takes the place of group and ground; remove it, or them")
        if self.alpha_max and self.tg and self.level:
            raise ValueError("level has no part when alpha_max and tg are given; remove it")
        if self.ag and self.ag not in GB_ACCELERATIONS:
            raise ValueError(
                f"ag = {self.ag:g} is not in the table of gb-50011; choose from "
                f"{', '.join(map(str, GB_ACCELERATIONS))}, or give alpha_max"
            )
        height = ["ag", "level"] if self.ag else ["alpha_max"]
        return height + (["group", "ground", "level"] if self.group or self.ground else ["tg"])
