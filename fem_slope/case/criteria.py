"""The [report] and [criteria] tables: who answers for a case, and what it must achieve."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from fem_slope.case.values import Keys, Positive, Unit
from fem_slope.support.verdict import Assessment, Verdict


def _as_text(value: Any) -> Any:
    return str(value) if type(value) is int else value


Label = Annotated[str, BeforeValidator(_as_text), Field(max_length=200)]
Chance = Annotated[Positive, Field(lt=1)]
SafetyFactor = Annotated[Positive, Field(le=100)]


class TitleBlock(Keys):
    """What heads every report."""

    project: Label | None = None
    job_number: Label | None = None
    author: Label | None = None
    checker: Label | None = None
    revision: Label | None = None


class Criteria(Keys):
    """Reports open with a verdict on each of these. None has a default."""

    static_fs: SafetyFactor | None = None
    """The least factor of safety at rest."""
    seismic_fs: SafetyFactor | None = None
    """The least under [pseudo_static], or at any instant of a time history."""
    drawdown_fs: SafetyFactor | None = None
    """The least after a [drawdown]."""
    after_shaking_fs: SafetyFactor | None = None
    """The least on the strength that the shaking leaves."""
    displacement: Annotated[Positive | None, Unit("m")] = None
    """The greatest permanent displacement, in m."""
    failure_probability: Chance | None = None
    """The greatest probability that Fs is at most 1, as a fraction."""
    exceedance_probability: Chance | None = None
    """The greatest probability that an earthquake of a study passes the displacement, as a fraction."""
    annual_rate: Annotated[Chance | None, Unit("a year")] = None
    """The greatest rate at which the displacement is passed, under [hazard]."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for key in ("exceedance_probability", "annual_rate"):
            if getattr(self, key) and self.displacement is None:
                raise ValueError(f"displacement is missing, and {key} is that of passing it; give it in m")
        return self

    def judge(self, found: dict[str, Assessment]) -> tuple[Verdict, ...]:
        return tuple(
            Verdict(key, limit, key.endswith("_fs"), found.get(key))
            for key, limit in self.model_dump(exclude_none=True).items()
        )
