"""What the empirical models make of a slope and its motion, to set beside our own displacement."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fem_slope.lem.empirical import MODELS, Inputs, Lognormal, predict
from fem_slope.motion import measures
from fem_slope.motion.shaking import Shaking
from fem_slope.reliability.intervals import normal_tail, reliability_index
from fem_slope.support.frozen import Frozen

_WORDS = {
    "ky": "ky = {}",
    "magnitude": "M = {}",
    "period": "Ts = {} s",
    "pga": "PGA = {} g",
    "pgv": "PGV = {} cm/s",
}


@dataclass(frozen=True)
class Prediction(Frozen):
    """Of one model, in m."""

    model: str
    median: float
    """Given that the mass slides."""
    p_zero: float
    """The probability that it hardly does."""
    interval: tuple[float, float]
    """From 16 to 84 %, with that allowed for."""
    note: str
    """How the inputs lie outside the model's data; empty if they do not."""


@dataclass(frozen=True)
class Empirical(Frozen):
    """Displacements in m under the horizontal motion, by published regressions on recorded earthquakes."""

    ky: float
    period: float | None
    """Of the sliding mass, in s. If it is not known, the mass is taken as rigid."""
    magnitude: float | None
    """Without one, the models that need it are left out."""
    models: tuple[Prediction, ...]

    @property
    def range(self) -> tuple[float, float]:
        """Of the medians: of the models that are within their data, or of all if none is."""
        medians = [each.median for each in self.within_data or self.models]
        return min(medians), max(medians)

    @property
    def within_data(self) -> list[Prediction]:
        return [each for each in self.models if not each.note]

    def summary(self) -> dict[str, Any]:
        low, high = self.range
        return {"low": low, "high": high, "within_data": bool(self.within_data)} | asdict(self)


def empirical_displacements(
    ky: float, shaking: Shaking, magnitude: float | None, period: float | None
) -> Empirical | None:
    """None if nothing shakes the mass, or nothing could move it."""
    history, pga = (shaking.horizontal, shaking.dt), float(np.abs(shaking.horizontal).max())
    pgv, arias = 100 * measures.peak_velocity(*history), measures.arias_intensity(*history)
    if not (pgv > 0 and arias > 0 and 0 < ky < math.inf):
        return None

    def sa(at: float) -> float:
        return measures.oscillator_peak(*history, 1 / at, 0.05) if at else pga

    given = Inputs(ky, period or 0.0, pga, pgv, arias, magnitude or math.nan, sa)
    models = [
        _prediction(name, predict(model, given), given)
        for name, model in MODELS.items()
        if magnitude or not model.needs_magnitude
    ]
    return Empirical(ky, period, magnitude, tuple(models))


def _prediction(name: str, found: Lognormal, given: Inputs) -> Prediction:
    median = math.exp(min(found.log_median, 100)) / 100

    def exceeded_with(probability: float) -> float:
        if probability >= 1 - found.p_zero:
            return 0.0
        return median * math.exp(found.deviation * reliability_index(probability / (1 - found.p_zero)))

    outside = [
        f"{_WORDS[key].format(f'{value:.3g}')} is {f'below {low:g}' if value < low else f'above {high:g}'}"
        for key, (low, high) in MODELS[name].data.items()
        if (value := getattr(given, key)) < low or value > high
    ]
    interval = exceeded_with(normal_tail(-1)), exceeded_with(normal_tail(1))
    return Prediction(name, median, found.p_zero, interval, "; ".join(outside))
