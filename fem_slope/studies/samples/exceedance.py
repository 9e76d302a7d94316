"""The result of re-solved samples: how likely the slope is to move more than a limit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fem_slope.case.model import Case
from fem_slope.reliability.fragility import Fragility
from fem_slope.reliability.intervals import stratified_interval
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.frozen import Frozen
from fem_slope.support.result import Result

PERCENTILES = (5, 25, 50, 75, 95)


@dataclass(frozen=True)
class Share(Frozen):
    """A share of the samples, as an estimate of a probability."""

    count: int
    probability: float
    """When `is_bound`, the top of `interval`."""
    interval: tuple[float, float]
    """95 % confidence."""
    is_bound: bool
    """No sample counted, so all that is known is that the probability lies below this."""


@dataclass(frozen=True, eq=False)
class Scenario(Frozen):
    """Every sample under one record at one intensity."""

    record: str
    pga: float
    displacement: Floats
    """Permanent, in m, for each sample: infinite if it collapsed or flowed, and NaN after a solver fault."""
    stands: np.ndarray
    """False for a sample that cannot stand under gravity."""
    monitors: Mapping[str, Floats]
    """The final ux and uy, (samples, 2)."""
    messages: Mapping[str, str]
    """Why a sample has no displacement, by its number."""
    replicate: Ints | None
    """The independent replicate that each sample is in; None when nothing is random."""
    time: Floats
    spread: Floats
    """The 5, 25, 50, 75 and 95 % points of the displacement at each time, over the solved samples."""
    traces: Floats
    """The displacement histories of the first few solved samples."""
    frozen_stress: Mapping[str, Mapping[str, float | None]]
    """The indices of `time_history`, by response model."""

    @property
    def faults(self) -> int:
        return int(np.isnan(self.displacement).sum())

    @property
    def median_displacement(self) -> float | None:
        """Of the samples that were solved."""
        moved = self.displacement[np.isfinite(self.displacement)]
        return float(np.median(moved)) if len(moved) else None

    @property
    def gravity_failure(self) -> Share:
        return self._share(~self.stands, ~self.stands)

    @property
    def flow_failure(self) -> Share:
        """The samples that stand under gravity, but not after the shaking."""
        flowed = np.isinf(self.displacement) & self.stands
        return self._share(flowed, flowed)

    def exceedance(self, limit: float) -> Share:
        """The probability of moving more than `limit` metres. A collapse, a flow and a fault all count."""
        return self._share(self.displacement > limit, ~(self.displacement <= limit))

    def _share(self, surely: np.ndarray, perhaps: np.ndarray) -> Share:
        count, share = int(perhaps.sum()), float(perhaps.mean())
        if self.replicate is None:
            return Share(count, share, (float(surely.mean()), share), is_bound=False)
        low, high = (
            stratified_interval(surely, self.replicate)[0],
            stratified_interval(perhaps, self.replicate)[1],
        )
        return Share(count, share if count else high, (low, high), is_bound=not count)


def worst_of(scenarios: Sequence[Scenario], limits: tuple[float, ...]) -> Scenario:
    """The likeliest to pass the middle limit; of those that tie, the one that moves the slope farthest."""

    def severity(scenario: Scenario) -> list[float]:
        moved = scenario.displacement[np.isfinite(scenario.displacement)]
        return [
            scenario.exceedance(limits[len(limits) // 2]).count,
            float(moved.mean()) if len(moved) else 0.0,
        ]

    return max(scenarios, key=severity)


@dataclass(frozen=True, eq=False)
class FragilityCurve(Frozen):
    """The probability of moving more than `limit`, against the horizontal peak in g."""

    limit: float
    record: str | None
    """None for the whole suite."""
    fit: Fragility
    """Its median and dispersion are those of the samples that stand; its curve and band count all."""


@dataclass(frozen=True, eq=False)
class Exceedance(Result):
    """Samples of strength, each solved through gravity and the whole record."""

    kind: ClassVar[str] = "exceedance"
    case: Case
    sampling: str
    limits: tuple[float, ...]
    monitor: str | None
    """Where displacement is set against the limits; None for wherever it is largest."""
    traced: str
    """The monitor whose histories are kept."""
    strengths: Mapping[str, Floats]
    """Each sample's value of each variable, before clipping; for a field, its mean over the material."""
    clipped: float
    """The share of samples with a strength drawn outside its physical range."""
    scenarios: tuple[Scenario, ...]
    fragilities: tuple[FragilityCurve, ...]
    computed: int
    """The runs that were not already stored."""
    warnings: tuple[str, ...]
    unused_keys: tuple[str, ...] = ()

    @property
    def samples(self) -> int:
        return len(self.scenarios[0].displacement)

    @property
    def runs(self) -> int:
        return self.samples * len(self.scenarios)

    @property
    def failed(self) -> int:
        """Solver faults. A slope that fails is a result."""
        return sum(scenario.faults for scenario in self.scenarios)

    def summary(self) -> dict[str, Any]:
        return {
            "analysis": "samples",
            "runs": self.runs,
            "failed": self.failed,
            "computed": self.computed,
            "samples": self.samples,
            "sampling": self.sampling,
            "monitor": self.monitor,
            "clipped": self.clipped,
            "scenarios": [
                {
                    "record": each.record,
                    "pga": each.pga,
                    "failed": each.faults,
                    "median_displacement": each.median_displacement,
                    "gravity_failure": vars(each.gravity_failure),
                    "flow_failure": vars(each.flow_failure),
                    "exceedance": [{"limit": limit, **vars(each.exceedance(limit))} for limit in self.limits],
                    "frozen_stress": each.frozen_stress,
                }
                for each in self.scenarios
            ],
            "fragility": [
                {"limit": each.limit, "record": each.record}
                | {key: getattr(each.fit, key) for key in ("median", "dispersion", "note")}
                for each in self.fragilities
            ],
        }
