"""Published regressions of sliding displacement on the yield coefficient and measures of the motion."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from fem_slope.reliability.intervals import normal_tail

LN10 = math.log(10)


class Inputs(NamedTuple):
    """In the units of the papers: g, s, cm/s, and m/s for the Arias intensity."""

    ky: float
    period: float
    """Of the sliding mass."""
    pga: float
    pgv: float
    arias: float
    magnitude: float
    sa: Callable[[float], float]
    """At a period, 5 % damped."""

    @property
    def ratio(self) -> float:
        return self.ky / self.pga


class Lognormal(NamedTuple):
    """The logarithm of the median in cm, its deviation, and the chance that there is no slide to speak of."""

    log_median: float
    deviation: float
    p_zero: float = 0.0


class EmpiricalModel(NamedTuple):
    title: str
    predict: Callable[[Inputs], Lognormal]
    data: Mapping[str, tuple[float, float]]
    """The range of each input that it was fitted to."""
    rigid: bool = True
    needs_magnitude: bool = False


def _bray_travasarou(given: Inputs) -> Lognormal:
    period, k = given.period, math.log(given.ky)
    # The authors take a mass this stiff as rigid, and so shaken by the ground's peak.
    s = math.log(given.sa(1.5 * period if period >= 0.05 else 0.0))
    constant = -1.10 + 1.5 * period if period >= 0.05 else -0.22
    shaking = -2.83 * k - 0.333 * k**2 + 0.566 * k * s + 3.04 * s - 0.244 * s**2
    slides = -1.76 - 3.22 * k - 0.484 * period * k + 3.52 * s
    return Lognormal(constant + shaking + 0.278 * (given.magnitude - 7), 0.66, normal_tail(slides))


def _bray_macedo(given: Inputs) -> Lognormal:
    period, k = given.period, math.log(given.ky)
    s = math.log(given.sa(1.3 * period))
    constant = -5.981 + 3.223 * period - 0.945 * period**2 if period >= 0.1 else -4.684 - 9.471 * period
    shaking = -2.482 * k - 0.244 * k**2 + 0.344 * k * s + 2.649 * s - 0.090 * s**2
    if period <= 0.7:
        slides = -2.48 - 2.97 * k - 0.12 * k**2 - 0.72 * period * k + 1.70 * period + 2.78 * s
    else:
        slides = -3.42 - 4.93 * k - 0.30 * k**2 - 0.35 * period * k - 0.62 * period + 2.86 * s
    return Lognormal(constant + shaking + 0.603 * given.magnitude, 0.72, normal_tail(slides))


def _rathje_saygili(given: Inputs) -> Lognormal:
    r = given.ratio
    shape = 4.89 - 4.85 * r - 19.64 * r**2 + 42.49 * r**3 - 29.06 * r**4
    size = 0.72 * math.log(given.pga) + 0.89 * (given.magnitude - 6)
    return Lognormal(shape + size, 0.732 + 0.789 * r - 0.539 * r**2)


def _saygili_rathje(given: Inputs) -> Lognormal:
    r = given.ratio
    shape = -1.56 - 4.58 * r - 20.84 * r**2 + 44.75 * r**3 - 30.50 * r**4
    return Lognormal(shape - 0.64 * math.log(given.pga) + 1.55 * math.log(given.pgv), 0.405 + 0.524 * r)


def _jibson_ratio(given: Inputs) -> Lognormal:
    shape = 2.341 * math.log(1 - given.ratio) - 1.438 * math.log(given.ratio)
    return Lognormal(0.215 * LN10 + shape, 0.510 * LN10)


def _jibson_magnitude(given: Inputs) -> Lognormal:
    shape = 2.335 * math.log(1 - given.ratio) - 1.478 * math.log(given.ratio)
    return Lognormal((0.424 * given.magnitude - 2.710) * LN10 + shape, 0.454 * LN10)


def _jibson_arias(given: Inputs) -> Lognormal:
    return Lognormal(2.401 * math.log(given.arias) - 3.481 * math.log(given.ky) - 3.230 * LN10, 0.656 * LN10)


def _jibson_arias_ratio(given: Inputs) -> Lognormal:
    return Lognormal(
        0.561 * math.log(given.arias) - 3.833 * math.log(given.ratio) - 1.474 * LN10, 0.616 * LN10
    )


_JIBSON = {"ky": (0.05, 0.4), "magnitude": (5.3, 7.6)}
_SAYGILI = {"ky": (0.05, 0.3), "magnitude": (5.0, 7.9), "pga": (0.0, 1.0)}
MODELS = {
    "bray-travasarou-2007": EmpiricalModel(
        "Bray and Travasarou (2007)",
        _bray_travasarou,
        {"ky": (0.02, 0.4), "magnitude": (5.5, 7.6), "period": (0.0, 2.0)},
        rigid=False,
        needs_magnitude=True,
    ),
    "bray-macedo-2019": EmpiricalModel(
        "Bray and Macedo (2019)",
        _bray_macedo,
        {"ky": (0.01, 0.8), "magnitude": (5.5, 7.9), "period": (0.0, 2.0), "pgv": (0.0, 115.0)},
        rigid=False,
        needs_magnitude=True,
    ),
    "rathje-saygili-2009": EmpiricalModel("Rathje and Saygili (2009)", _rathje_saygili, _SAYGILI, True, True),
    "saygili-rathje-2008-pgv": EmpiricalModel("Saygili and Rathje (2008), by PGV", _saygili_rathje, _SAYGILI),
    "jibson-2007-eq6": EmpiricalModel("Jibson (2007), by ky / PGA", _jibson_ratio, _JIBSON),
    "jibson-2007-eq7": EmpiricalModel(
        "Jibson (2007), by ky / PGA and M", _jibson_magnitude, _JIBSON, True, True
    ),
    "jibson-2007-eq9": EmpiricalModel("Jibson (2007), by ky and Ia", _jibson_arias, _JIBSON),
    "jibson-2007-eq10": EmpiricalModel("Jibson (2007), by ky / PGA and Ia", _jibson_arias_ratio, _JIBSON),
}


def predict(model: EmpiricalModel, given: Inputs) -> Lognormal:
    if model.rigid and given.ratio >= 1:
        return Lognormal(-math.inf, 0.0, 1.0)
    return model.predict(given)
