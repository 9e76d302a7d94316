"""Strain the elements that are far from yielding, without asking for their strength.

No principal stress changes by more than the norm of the change of stress, so the yield function changes by at
most twice that. Each element spends that much of its slack, and is looked at again when little is left.
"""

from fem_slope.fem.laws.mohr_coulomb import TINY
from fem_slope.fem.solver.elements import (
    NEAR_GAINS,
    Effects,
    Viscosity,
    elastic_gain,
    plus,
    put_stress,
    squared,
    stress_at,
    work_on,
)
from fem_slope.fem.solver.lanes import add, anywhere, hot, larger, load, sqrt, store, zero_like
from fem_slope.fem.solver.triangle import Elements, strains_in
from fem_slope.support.arrays import Floats, Ints


@hot
def coast(
    elements: Elements,
    chosen: Ints,
    viscosity: Viscosity,
    movement: Floats,
    before: Floats,
    after: Floats,
    effects: Effects,
) -> int:
    """Take the `chosen` elements from the stress `before` to that `after`. Those that have too little slack
    are left to ``update_stress``: they are moved to the front of `chosen`, and their number is returned."""
    viscous_work, due = zero_like(movement), 0
    for place in range(len(chosen)):
        element = load(chosen, place)
        lame, shear = load(elements.lame_modulus, element), load(elements.shear_modulus, element)
        strains, work, swing = (
            strains_in(elements, element, movement),
            zero_like(movement),
            zero_like(movement),
        )
        for corner in range(3):
            point = 3 * element + corner
            gain = elastic_gain(strains[corner], lame, shear, viscosity.relaxation, point)
            put_stress(after, point, plus(stress_at(before, point), gain))
            work, swing = work + work_on(gain, strains[corner]), larger(swing, squared(gain))
        swing = sqrt(swing)
        slack = load(effects.slack, element) - 2.0 * swing
        if anywhere(NEAR_GAINS * swing + TINY > slack):
            chosen[due], due = element, due + 1
        else:
            store(effects.slack, element, slack)
            viscous_work += load(elements.weight, element) * load(viscosity.rate, element) * work
    add(effects.work, 1, viscous_work)
    return due
