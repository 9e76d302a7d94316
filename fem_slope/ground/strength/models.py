"""The strength models, in the order in which they act on a material's own c and φ."""

from collections.abc import Callable
from typing import Any

from fem_slope.ground.strength import (
    anisotropy,
    cohesion_gradient,
    envelope,
    hoek_brown,
    liquefaction,
    power_curve,
    residual,
    seismic_strength,
    undrained_envelope,
    undrained_ratio,
)
from fem_slope.ground.strength.line import Line, Place
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import LEAN, kernel

MODELS = tuple(
    module.MODEL
    for module in (
        envelope,
        power_curve,
        hoek_brown,
        cohesion_gradient,
        undrained_ratio,
        seismic_strength,
        anisotropy,
        residual,
        undrained_envelope,
        liquefaction,
    )
)


def _from_model(number: int) -> Callable[[int, Floats, Place, Line], Line]:
    """Compiled code cannot index a list of functions, so this builds the chain of tests that does."""
    own, last = MODELS[number].strength, number == len(MODELS) - 1
    later: Any = None if last else _from_model(number + 1)

    def final(_: int, numbers: Floats, place: Place, line: Line) -> Line:
        return own(numbers, place, line)

    def link(model: int, numbers: Floats, place: Place, line: Line) -> Line:
        return own(numbers, place, line) if model == number else later(model, numbers, place, line)

    return kernel(inline="always", **LEAN)(final if last else link)


apply_model = _from_model(0)
