"""How sand resists cycles of shear, and what strength it keeps once liquefied.

The resistance is Boulanger and Idriss's (2014). Each function takes a material's means or its draws.
"""

from typing import Any, NamedTuple

import numpy as np

from fem_slope.ground.strength.line import Lookup

ATMOSPHERE = 101.325  # kPa
MOST_C_SIGMA = 0.3
# Against their greatest magnitude scaling factor, at these blow counts: the slope b of the resistance against
# the number of cycles, and the cycles that stand for a magnitude of 7.5.
_BLOWS = np.array([4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 30, 33])
_SLOPES = np.array([1581, 1681, 1795, 1933, 2086, 2246, 2426, 2604, 2788, 2975, 3244, 3512, 3696, 3954]) / 1e4
_CYCLES = np.array([2090, 1886, 1757, 1633, 1570, 1503, 1444, 1417, 1411, 1427, 1438, 1453, 1469, 1500]) / 100


class CyclicResistance(NamedTuple):
    """N cycles at the stress ratio Kσ crr (15 / N)^b liquefy, with Kσ = min(1.1, 1 − C ln(σ′v / 100))."""

    crr: Any
    b: Any
    c_sigma: Any


def resistance(value: Lookup) -> CyclicResistance:
    if (curve := value("liquefaction.curve")) is not None:
        cycles, ratios = np.log(curve).T
        slope, level = np.polyfit(cycles - np.log(15), ratios, 1)
        return CyclicResistance(np.exp(level), -slope, 0.0)
    if (n := value("liquefaction.n1_60cs")) is not None:
        exponent = n / 14.1 + (n / 126) ** 2 - (n / 23.6) ** 3 + (n / 25.4) ** 4
        scaling, stiffness = _scaling(n), 18.9 - 2.55 * np.sqrt(n)
    else:
        q = value("liquefaction.qc1ncs")
        exponent = q / 113 + (q / 1000) ** 2 - (q / 140) ** 3 + (q / 137) ** 4
        scaling, stiffness = 1.09 + (q / 180) ** 3, 37.3 - 8.27 * q**0.264
    b, cycles = (np.interp(scaling, _scaling(_BLOWS), table) for table in (_SLOPES, _CYCLES))
    return CyclicResistance(
        np.exp(exponent - 2.8) * (cycles / 15) ** b, b, 1 / np.maximum(stiffness, 1 / MOST_C_SIGMA)
    )


def overburden_factor(c_sigma: Any, vertical_stress: Any) -> Any:
    """Kσ. The floor is far past any stress that it was fitted to."""
    return np.clip(1 - c_sigma * np.log(vertical_stress / 100), 0.2, 1.1)


def _scaling(blows: Any) -> Any:
    return 1.09 + (blows / 31.5) ** 2


def liquefied_strength(value: Lookup) -> tuple[Any, Any]:
    """The two factors of Sr = ratio σ′v + scale exp(5.379 (σ′v / pₐ)^0.1). One of them is zero."""
    n, rule = value("liquefaction.n1_60cs"), value("liquefaction.residual_rule")
    if (ratio := value("liquefaction.residual_ratio")) is not None:
        return ratio, 0.0
    if rule == "kramer-wang":
        return 0.0, ATMOSPHERE * np.exp(0.109 * n - 8.444)
    if rule == "olson-stark":
        return 0.03 + 0.0075 * n, 0.0
    if n is None:
        q = value("liquefaction.qc1ncs")
        return np.exp(q / 24.5 - (q / 61.7) ** 2 + (q / 106) ** 3 - 4.42), 0.0
    gain = np.exp(n / 2.4 - 6.6) if rule == "idriss-boulanger-no-voids" else 0.0
    return np.exp(n / 16 + ((n - 16) / 21.2) ** 3 - 3) * (1 + gain), 0.0
