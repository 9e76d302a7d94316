"""A result set against one of the user's criteria."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

MET, NOT_MET, UNDECIDED, NOT_ASSESSED = "met", "not met", "undecided", "not assessed"


@dataclass(frozen=True)
class Assessment:
    """What an analysis found of the quantity that a criterion limits."""

    value: float
    basis: str
    """How it was found."""
    warnings: tuple[str, ...]
    """Those of the result that bear on this value."""
    interval: tuple[float, float] | None = None
    """Where the true value may lie, if the analysis can say."""

    def at_best(self, reasons: Sequence[str], worst: float) -> "Assessment":
        """If there are reasons, such as a record cut short, the truth may be anywhere up to the worst."""
        if not reasons:
            return self
        ends = (*(self.interval or (self.value,)), worst)
        warnings = tuple(dict.fromkeys([*self.warnings, *reasons]))
        return replace(self, warnings=warnings, interval=(min(ends), max(ends)))


@dataclass(frozen=True)
class Verdict:
    criterion: str
    """Its key in [criteria]."""
    limit: float
    is_minimum: bool
    found: Assessment | None

    @property
    def value(self) -> float | None:
        return None if self.found is None else self.found.value

    @property
    def outcome(self) -> str:
        """It is "undecided" where the limit lies within the interval."""
        if self.found is None:
            return NOT_ASSESSED
        ends = (self.found.value, *(self.found.interval or ()))
        holds = [each >= self.limit if self.is_minimum else each <= self.limit for each in ends]
        return MET if all(holds) else UNDECIDED if any(holds) else NOT_MET

    def summary(self) -> dict[str, Any]:
        found = vars(self.found) if self.found else {"value": None}
        return {"limit": self.limit, "outcome": self.outcome, **found}
