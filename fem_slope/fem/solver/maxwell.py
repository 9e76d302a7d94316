"""Step the Maxwell arms of constant damping, which lie in series with the soil's plastic slider.

The stress is that of the spring, s, plus that of each arm, q, and q̇ + q / τ = α ṡ. By the trapezoidal rule

    Δq = g Δs − (1 − d) q,    g = α / (1 + Δt / 2τ),    1 − d = Δt / (τ + Δt / 2).

So within a step the soil is elastic with its moduli times 1 + Σ g, less a relaxation r = Σ (1 − d) q that is
known beforehand. The return map and the single factorisation serve as they are.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.fem.damping import Damping
from fem_slope.fem.laws.mohr_coulomb import Stress
from fem_slope.fem.solver.elements import Viscosity, stress_at, stresses_in
from fem_slope.fem.solver.lanes import Value, hot, inlined, load, store, zero_like
from fem_slope.fem.solver.triangle import Elements, add_forces
from fem_slope.support.arrays import Floats


class Arms(NamedTuple):
    """The arms as they enter one step. The stress of arm k at point p is row ``count * p + k``."""

    fading: Floats  # 1 − d, for each arm
    share: Floats  # g / (1 + Σ g), for each element and arm
    fluidity: Floats  # Δt / τ α, over the relaxed share of the modulus, for each element and arm

    @classmethod
    def of(cls, damping: Damping, dt: float) -> tuple["Arms", Floats]:
        """With the factor on each element's moduli."""
        gain = damping.arms / (1 + dt / (2 * damping.times))
        total = 1 + gain.sum(axis=1, keepdims=True)
        fluidity = dt / damping.times * compliances(damping)
        arms = cls(dt / (damping.times + dt / 2), (gain / total).ravel(), fluidity.ravel())
        return arms, damping.relaxed * total[:, 0]


def compliances(damping: Damping) -> Floats:
    """The given modulus over each arm's, (elements, arms); zero for an arm that carries nothing."""
    moduli = damping.relaxed[:, None] * damping.arms
    return np.divide(1, moduli, out=np.zeros_like(moduli), where=moduli > 0)


@hot
def relax(elements: Elements, arms: Arms, viscosity: Viscosity, held: Floats, force: Floats) -> None:
    """From the stresses ``held`` by the arms, find r, and add to ``force`` what it sheds."""
    count, relaxation = len(arms.fading), viscosity.relaxation
    for element in range(len(elements.weight)):
        weight = load(elements.weight, element) * (1.0 + 2.0 * load(viscosity.rate, element))
        for point in range(3 * element, 3 * element + 3):
            for component in range(4):
                total = zero_like(held)
                for arm in range(count):
                    total += load(arms.fading, arm) * load(held, 4 * (count * point + arm) + component)
                store(relaxation, 4 * point + component, total)
        add_forces(elements, element, stresses_in(relaxation, element), weight, force)


@hot
def advance_arms(
    elements: Elements,
    arms: Arms,
    before: Floats,
    after: Floats,
    relaxation: Floats,
    held: Floats,
    damped: Floats,
) -> None:
    """Share a step's change of stress among the arms, and add what they dissipate to ``damped[0]``."""
    count, work = len(arms.fading), zero_like(held)
    for element in range(len(elements.weight)):
        first = count * element
        lame, shear = load(elements.lame_modulus, element), load(elements.shear_modulus, element)
        lateral, scale = lame / (3.0 * lame + 2.0 * shear), 0.5 * load(elements.weight, element) / shear
        for point in range(3 * element, 3 * element + 3):
            old, new, lost = stress_at(before, point), stress_at(after, point), stress_at(relaxation, point)
            for arm in range(count):
                row, fading, share = (
                    4 * (count * point + arm),
                    load(arms.fading, arm),
                    load(arms.share, first + arm),
                )
                mean = Stress(
                    _advance(held, row, fading, share * (new.xx - old.xx + lost.xx)),
                    _advance(held, row + 1, fading, share * (new.yy - old.yy + lost.yy)),
                    _advance(held, row + 2, fading, share * (new.zz - old.zz + lost.zz)),
                    _advance(held, row + 3, fading, share * (new.xy - old.xy + lost.xy)),
                )
                trace = mean.xx + mean.yy + mean.zz
                square = mean.xx * mean.xx + mean.yy * mean.yy + mean.zz * mean.zz + 2.0 * mean.xy * mean.xy
                work += scale * load(arms.fluidity, first + arm) * (square - lateral * trace * trace)
    store(damped, 0, load(damped, 0) + work)


@inlined
def _advance(held: Floats, row: int, fading: float, gain: Value) -> Value:
    """Update one component, and return its mean over the step."""
    old = load(held, row)
    change = gain - fading * old
    store(held, row, old + change)
    return old + 0.5 * change
