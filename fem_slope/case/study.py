"""The [study] table."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, Strict, model_validator

from fem_slope.case.motion import Source, check_synthetic, is_synthetic
from fem_slope.case.values import Count, FilePath, Keys, Positive, Unit
from fem_slope.support.frozen import read_only

Analysis = Literal[
    "samples", "run", "lem", "ssrm", "reliability", "required-fs", "design", "reinforce", "block", "seepage"
]
Sampling = Literal["sobol", "latin-hypercube", "monte-carlo", "subset"]

_SWEEP_KEYS = ("vary", "variants", "options", "outputs")
_SAMPLE_KEYS = ("samples", "sampling", "levels", "own_motions", "limits", "monitor", "frozen_stress")


class SuiteRecord(Keys):
    """One earthquake of a suite. It is processed and scaled as the [motion] table says."""

    horizontal: Source
    vertical: Source | None = None
    name: str | None = None
    """Default: the name of the horizontal record's file."""

    @model_validator(mode="after")
    def _drawable(self) -> Self:
        check_synthetic(self.horizontal, self.vertical)
        return self


def _as_table(value: Any) -> Any:
    is_table = isinstance(value, SuiteRecord) or (isinstance(value, dict) and "file" not in value)
    return value if is_table else {"horizontal": value}


def _dotted(table: Any) -> Any:
    """Undo the nesting that TOML gives a dotted key written without quotes."""
    if not isinstance(table, dict):
        return table
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if isinstance(value, dict) and "." not in str(key):
            flat |= {f"{key}.{inner}": item for inner, item in _dotted(value).items()}
        else:
            flat[key] = value
    return flat


def _distinct(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise ValueError("is empty; give at least one value")
    if len({repr(value) for value in values}) < len(values):
        raise ValueError("repeats a value; give each once")
    return values


Values = Annotated[tuple[Any, ...], AfterValidator(_distinct)]
Changes = Annotated[dict[str, Any], BeforeValidator(_dotted), AfterValidator(read_only)]


class Study(Keys):
    """Many runs of one case: re-solved samples of strength, or a sweep of any analysis."""

    analysis: Analysis = "samples"
    """With "samples", each sample of strength is solved in full. A command's name makes a sweep."""
    records: tuple[Annotated[SuiteRecord, BeforeValidator(_as_table)], ...] = ()
    """Earthquakes to use in place of those of [motion]: each a record, or { horizontal, vertical, name }."""
    pga: Annotated[
        Annotated[tuple[Annotated[Positive, Field(le=10)], ...], AfterValidator(_distinct)] | None, Unit("g")
    ] = None
    """Horizontal peaks in g, to which each record is scaled in turn. With [hazard], the default spans its
    curve."""

    samples: Annotated[Count, Field(ge=1)] | None = None
    """For each record and peak, and each level of "subset". Default: 200; 480; or 1 if nothing is random."""
    sampling: Sampling | None = None
    """Default: "sobol". "subset" goes on, level by level, until it finds the probability of the last
    limit."""
    levels: Annotated[Count, Field(ge=1, le=20)] | None = None
    """The most levels of "subset", each a tenth as likely as the last. Default: 6."""
    own_motions: Annotated[bool, Strict()] | None = None
    """Whether each sample draws a synthetic motion of its own. Default: true."""
    limits: Annotated[Annotated[tuple[Positive, ...], AfterValidator(_distinct)] | None, Unit("m")] = None
    """Permanent displacements in m that count as failure. Default: 0.05, 0.15, 0.3 and 1."""
    monitor: str | None = None
    """Where the displacement is measured. Default: wherever in the slope it is largest."""
    frozen_stress: Annotated[bool, Strict()] | None = None
    """Whether to add the indices of `run` for each record and peak. Default: true."""

    vary: Annotated[dict[str, Values], BeforeValidator(_dotted), AfterValidator(read_only)] | None = None
    """Lists of values, by dotted case key or options.NAME. Every combination is run."""
    variants: Annotated[dict[str, Changes], AfterValidator(read_only)] | None = None
    """Named sets of keys that change together. Each is combined with every value of vary."""
    options: Changes | None = None
    """Arguments of the analysis, such as method or target_beta."""
    outputs: Annotated[tuple[str, ...], Field(min_length=1)] | None = None
    """The columns of the table to print and plot. Default: the analysis's main result."""
    folder: FilePath = Field(default=".", validate_default=True)
    """Paths in vary and variants start here. Default: the folder of the case file."""

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if sum(is_synthetic(record.horizontal) for record in self.records) > 1:
            raise ValueError(
                'records has "synthetic" twice, and both would be the same; give it once: each sample draws '
                'its own, and a sweep can vary "motion.seed"'
            )
        if self.analysis == "samples":
            if self.levels is not None and self.sampling != "subset":
                raise ValueError('levels belongs to sampling = "subset"; add that, or remove it')
            for key in _SWEEP_KEYS:
                if getattr(self, key):
                    raise ValueError(f'{key} belongs to a sweep; name what to sweep, as in analysis = "lem"')
            return self
        for key in _SAMPLE_KEYS:
            if getattr(self, key) is not None:
                raise ValueError(
                    f'{key} belongs to analysis = "samples"; remove it (a sweep of reliability or run '
                    "takes its sample count from reliability.samples)"
                )
        if not (self.vary or self.variants or self.records or self.pga):
            raise ValueError('has nothing to sweep; add vary = { "pseudo_static.kh" = [0, 0.1] } or the like')
        if (self.records or self.pga) and self.analysis not in ("run", "block"):
            raise ValueError(
                f"{self.analysis} uses no record; remove records and pga, or vary pseudo_static.kh"
            )
        return self
