"""The [motion] table."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Strict,
    Tag,
    ValidationError,
    model_validator,
)

from fem_slope.case.messages import explain
from fem_slope.case.values import Count, Keys, NonNegative, Number, Positive, Unit, resolve_path
from fem_slope.support.errors import InputError

BUILT_IN_RECORDS = ("el-centro-180", "el-centro-270", "el-centro-up")
SYNTHETIC = "synthetic"
STRONG_PHASE = 10.0
Baseline = Literal["none", "mean", "linear", "quadratic", "cubic"]
Polarity = Literal["normal", "reversed"]
Layout = Literal["columns", "wrapped"]


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, Path) or type(value) is int else value


def _located(name: str) -> str:
    if name in BUILT_IN_RECORDS or (name == SYNTHETIC and not Path(resolve_path(name)).is_file()):
        return name
    if not name.strip() or re.search(r"[\x00-\x1f]", name):
        # In double quotes, TOML turns the \r of "data\record.AT2" into a control character.
        raise ValueError("is not a file name; write a path with /, or in single quotes")
    return resolve_path(name)


RecordName = Annotated[str, BeforeValidator(_as_text), AfterValidator(_located)]


class RecordSource(Keys):
    """A record file, with whatever the file does not state itself."""

    file: RecordName
    component: Annotated[str | int, BeforeValidator(_as_text)] | None = None
    """A name, or a position from 1. Default: the file's only component in this direction."""
    units: str | None = None
    """g, m/s2, cm/s2 (gal), mm/s2, in/s2, ft/s2, mg, %g or g/10."""
    dt: Annotated[Positive | None, Unit("s")] = None
    """Seconds between samples."""
    layout: Layout | None = None
    """Whether a table with no times has a component in each column, or one wrapped over them."""


def is_synthetic(source: str | RecordSource | None) -> bool:
    return getattr(source, "file", source) == SYNTHETIC


def check_synthetic(horizontal: str | RecordSource | None, vertical: str | RecordSource | None) -> None:
    if is_synthetic(vertical):
        raise ValueError(
            'vertical cannot be "synthetic", since [spectrum] is horizontal; name a record, such as '
            '"el-centro-up", and scale it with motion.vertical_ratio'
        )
    if is_synthetic(horizontal) and isinstance(horizontal, RecordSource):
        raise ValueError('a synthetic motion is not read from a file; write horizontal = "synthetic"')


def _form(value: Any) -> str:
    return "<table>" if isinstance(value, dict | RecordSource) else "<name>"


Source = Annotated[
    Annotated[RecordName, Tag("<name>")] | Annotated[RecordSource, Tag("<table>")], Discriminator(_form)
]


Period = Annotated[Number, Field(ge=0.01, le=20)]


class Motion(Keys):
    """The earthquake. Records are trimmed, corrected, filtered, scaled, aligned and cut, in that order."""

    horizontal: Source | None = None
    """el-centro-180, el-centro-270, a path, { file, component, units, dt }, or "synthetic" for a motion
    drawn to match [spectrum]. Positive is to the right."""
    vertical: Source | None = None
    """el-centro-up, a path, or { file, component, units, dt }. Positive is upward."""
    trim: Annotated[tuple[NonNegative, Positive] | None, Unit("s")] = None
    """The part of both records to keep: from and to, in seconds."""
    baseline: Baseline = "none"
    """The trend that is fitted to the accelerations and removed."""
    low_pass: Annotated[Positive | None, Unit("Hz")] = None
    """The corner, in Hz, of a zero-phase filter that removes higher frequencies."""
    pga: Annotated[Annotated[NonNegative, Field(le=10)] | None, Unit("g")] = None
    """The horizontal peak to scale to, in g. Default: as recorded."""
    match_periods: Annotated[tuple[Period, Period] | None, Unit("s")] = None
    """In place of pga: scale the horizontal record to [spectrum], on average between these periods in s."""
    vertical_ratio: Annotated[NonNegative, Field(le=10)] | None = None
    """Vertical peak over horizontal peak. Default: the vertical takes the horizontal's scale factor."""
    polarity: Polarity = "normal"
    """With "reversed", the horizontal record changes sign."""
    vertical_polarity: Polarity = "normal"
    """With "reversed", the vertical record changes sign."""
    align_peaks: Annotated[bool, Strict()] = False
    """Shift the vertical record in time so that both peaks come together."""
    duration: Annotated[Positive | None, Unit("s")] = None
    """Seconds to analyse. Default: the horizontal record's length."""
    directions: Literal["both", "horizontal", "vertical", "none"] = "both"
    """Which records shake the slope. Both are scaled and aligned first, so load cases compare."""
    seed: Annotated[Count, Field(ge=0)] | None = None
    """Which synthetic motion is drawn. Default: 0."""
    strong_phase: Annotated[Annotated[Number, Field(ge=2, le=200)] | None, Unit("s")] = None
    """Seconds for which a synthetic motion is at full strength. Default: 10."""
    magnitude: Annotated[Number, Field(ge=3, le=10)] | None = None
    """The moment magnitude, for the empirical displacements."""

    @classmethod
    def checked(cls, keys: dict[str, Any]) -> Self:
        """The table on its own, with the messages that it has in a case."""
        try:
            return cls(**keys)
        except ValidationError as error:
            raise InputError(explain(error, cls)) from None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.horizontal is None and self.vertical is None:
            raise ValueError('names no record; add horizontal = "el-centro-180", or a path')
        if self.trim is not None and self.trim[0] >= self.trim[1]:
            raise ValueError(f"trim = {list(self.trim)} must run from an earlier time to a later one")
        check_synthetic(self.horizontal, self.vertical)
        if (periods := self.match_periods) is not None:
            if periods[0] > periods[1]:
                raise ValueError(f"match_periods = {list(periods)} must have the shorter period first")
            if self.pga is not None or self.horizontal is None:
                raise ValueError(
                    "match_periods scales a horizontal record, in place of pga; keep one of them"
                )
        return self
