"""The result of re-solved samples: how likely the slope is to move more than a limit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from fem_slope.case.model import Case
from fem_slope.motion.shaking import CUT_SHORT
from fem_slope.reliability.fragility import Fragility
from fem_slope.reliability.hazard import AnnualRate
from fem_slope.reliability.intervals import stratified_interval
from fem_slope.reliability.levels import CHAIN, Levels
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.frozen import Frozen
from fem_slope.support.result import Result
from fem_slope.support.verdict import Assessment, Verdict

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
    """All that is known is that the probability lies below this, as when no sample counted."""

    @property
    def estimate(self) -> float:
        """Zero in place of a bound."""
        return 0.0 if self.is_bound else self.probability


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
    """The independent replicate that each sample is in; None when nothing is random, or with `levels`."""
    time: Floats
    spread: Floats
    """The 5, 25, 50, 75 and 95 % points of the displacement at each time, over the solved samples."""
    traces: Floats
    """The displacement histories of the first few solved samples."""
    frozen_stress: Mapping[str, Mapping[str, float | None]]
    """The indices of `time_history`, by response model."""
    levels: Levels | None = None
    """With subset simulation. The samples are then all its solutions, and only the first level's are
    typical."""
    drawn: Mapping[str, Floats] = field(default_factory=dict)
    """What each sample drew under this earthquake alone: the `arias` and `pgv` (m/s) of a motion of its own,
    and with subset simulation its strengths."""
    shifts: tuple[Mapping[str, float], ...] = ()
    """For each limit, how many deviations each input lies from its median in the samples that fail. Empty if
    few do."""

    @property
    def is_random(self) -> bool:
        return self.replicate is not None or self.levels is not None

    @property
    def typical(self) -> Floats:
        """The displacements of the samples that were drawn without regard to failure."""
        return self.displacement[: self.levels.samples if self.levels else None]

    @property
    def faults(self) -> int:
        return int(np.isnan(self.displacement).sum())

    @property
    def median_displacement(self) -> float | None:
        """Of the samples that were solved."""
        moved = self.typical[np.isfinite(self.typical)]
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
        if levels := self.levels:
            chance, count = levels.chance(perhaps), int(perhaps[levels.weights > 0].sum())
            if not count or (levels.stalled and chance.probability < levels.probabilities[-1] / CHAIN):
                return Share(count, chance.interval[1], (0.0, chance.interval[1]), is_bound=True)
            interval = levels.chance(surely).interval[0], chance.interval[1]
            return Share(count, chance.probability, interval, is_bound=False)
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
        moved = scenario.typical[np.isfinite(scenario.typical)]
        return [
            scenario.exceedance(limits[len(limits) // 2]).estimate,
            float(moved.mean()) if len(moved) else 0.0,
        ]

    return max(scenarios, key=severity)


def gravity_failure_of(scenarios: Sequence[Scenario]) -> Share:
    """It is the same under every earthquake, but subset simulation sees it best where it goes deepest."""
    return max(scenarios, key=lambda each: len(each.displacement)).gravity_failure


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
    """Each sample's value of each variable, before clipping; for a field, its mean over the material. With
    subset simulation, of the first level."""
    clipped: float
    """The share of samples with a strength drawn outside its physical range."""
    scenarios: tuple[Scenario, ...]
    fragilities: tuple[FragilityCurve, ...]
    computed: int
    """The runs that were not already stored."""
    warnings: tuple[str, ...]
    unused_keys: tuple[str, ...] = ()
    hazard: tuple[AnnualRate, ...] = ()
    """With [hazard], for each limit."""
    spectra: Mapping[str, Floats] = field(default_factory=dict)
    """With [spectrum], each record's Sa in g from 0.01 to 10 s; if it ran at several peaks, at the
    target's."""

    @property
    def samples(self) -> int:
        """For each earthquake; with subset simulation, for each level."""
        return len(self.scenarios[0].typical)

    @property
    def runs(self) -> int:
        return sum(len(scenario.displacement) for scenario in self.scenarios)

    @property
    def failed(self) -> int:
        """Solver faults. A slope that fails is a result."""
        return sum(scenario.faults for scenario in self.scenarios)

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        criteria = self.case.criteria
        found = self._assessed(criteria.displacement) if criteria.displacement else {}
        cut = [note for note in self.warnings if CUT_SHORT in note]
        verdicts = criteria.judge(
            {key: each.at_best(cut, math.inf if self.hazard else 1.0) for key, each in found.items()}
        )
        # The displacement is then only the limit whose chance is judged.
        is_limit = criteria.exceedance_probability or criteria.annual_rate
        return tuple(each for each in verdicts if not (is_limit and each.criterion == "displacement"))

    def _assessed(self, limit: float) -> dict[str, Assessment]:
        moving = f"Of moving more than {limit:g} m" + f" at {self.monitor}" * bool(self.monitor)
        if self.case.hazard:
            if (rate := next((each for each in self.hazard if each.limit == limit), None)) is None:
                return {}
            basis = f"{moving}, with its 95 % interval"
            if fallen := gravity_failure_of(self.scenarios).estimate:
                basis += f". It leaves out the {100 * fallen:.2g} % of samples that cannot stand at rest"
            return {"annual_rate": Assessment(rate.annual_rate, basis, self.warnings, rate.interval)}
        shares = [each.exceedance(limit) for each in self.scenarios]
        share, worst = max(
            zip(shares, self.scenarios, strict=True), key=lambda pair: (pair[0].estimate, pair[0].probability)
        )
        basis = f"{moving} under {worst.record} at {worst.pga:.3g} g"
        basis += f", the worst of {len(shares)}" * (len(shares) > 1) + ", with its 95 % interval"
        interval = share.interval[0], max(each.interval[1] for each in shares)
        return {"exceedance_probability": Assessment(share.probability, basis, self.warnings, interval)}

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
                    "runs": len(each.displacement),
                    "levels": each.levels and len(each.levels.solution),
                    "shifts": [
                        {"limit": limit, "shifts": shifts}
                        for limit, shifts in zip(self.limits, each.shifts, strict=False)
                    ],
                }
                for each in self.scenarios
            ],
            "fragility": [
                {"limit": each.limit, "record": each.record}
                | {key: getattr(each.fit, key) for key in ("median", "dispersion", "note")}
                for each in self.fragilities
            ],
            "hazard": [rate.summary() for rate in self.hazard],
        }
