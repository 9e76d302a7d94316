"""Springs that yield, of which every member is built. Each stretches by a weighted sum of displacements.

A spring's state is its force; but one that goes slack keeps the force that it would have had, and so knows
when it is taut again.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.fem.solver.elements import NEAR_GAINS, NEAR_SHARE, Effects
from fem_slope.fem.solver.lanes import (
    add,
    anywhere,
    hot,
    inlined,
    larger,
    load,
    shared,
    smaller,
    store,
    zero_like,
)
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle

JOLTS = 3.0  # a spring that gives way hands its load to the next at once, so springs are watched from farther


@bundle
class Springs(NamedTuple):
    """The weights are a sparse matrix, row by row."""

    start: Ints
    column: Ints
    value: Floats
    stiffness: Floats
    own: Ints  # the degrees of freedom that are the members' own, and have no mass


class Limits(NamedTuple):
    """Of the force in each spring."""

    most: Floats  # either way, for one sample or a batch
    least: Floats  # 0 for one that goes slack, and else −∞

    def force(self, state: Floats) -> Floats:
        return np.maximum(state.T, self.least).T


NO_SPRINGS = Springs(np.zeros(1, np.int64), np.zeros(0, np.uint32), *np.zeros((2, 0)), np.zeros(0, np.int64))  # type: ignore[call-arg]
NO_LIMITS = Limits(np.zeros(0), np.zeros(0))


@inlined
def _spread(springs: Springs, spring: int, force: Floats, onto: Floats) -> None:
    for entry in range(load(springs.start, spring), load(springs.start, spring + 1)):
        add(onto, load(springs.column, entry), load(springs.value, entry) * force)


@shared
def stretch(
    springs: Springs,
    chosen: Ints,
    limits: Limits,
    movement: Floats,
    before: Floats,
    after: Floats,
    effects: Effects,
) -> bool:
    """Take the `chosen` springs from the state `before` to that `after`, and say whether any has yielded."""
    any_yields = False
    for spring in chosen:
        extension = zero_like(movement)
        for entry in range(load(springs.start, spring), load(springs.start, spring + 1)):
            extension += load(springs.value, entry) * load(movement, load(springs.column, entry))
        stiffness, most, least = (
            load(springs.stiffness, spring),
            load(limits.most, spring),
            load(limits.least, spring),
        )
        old = load(before, spring)
        trial = old + stiffness * extension
        new = smaller(trial, most)
        if least < 0.0:
            new = larger(new, 0.0 - most)
        store(after, spring, new)
        was, now = larger(old, least), larger(new, least)
        relief = (trial - now) + (was - old)
        sheds = anywhere(relief * relief > 0.0)
        if sheds:
            _spread(springs, spring, relief, effects.shed)
            add(effects.work, 0, (0.5 / stiffness) * (was + now) * relief)
        size, gain = larger(new, 0.0 - new), larger(trial - old, old - trial)
        reach = JOLTS * (NEAR_GAINS * gain + NEAR_SHARE * size)
        effects.near[spring] = sheds | anywhere(reach > smaller(most - size, new - least))
        any_yields |= sheds
    return any_yields


def stretch_slowly(springs: Springs, limits: Limits, movement: Floats, before: Floats, after: Floats) -> None:
    """``stretch`` everywhere, for the state alone."""
    every = np.arange(len(before), dtype=np.uint32)
    stretch(springs, every, limits, movement, before, after, Effects.blank(len(movement), len(every)))


@hot
def add_spring_force(springs: Springs, least: Floats, state: Floats, scale: float, force: Floats) -> None:
    for spring in range(len(springs.stiffness)):
        _spread(springs, spring, scale * larger(load(state, spring), load(least, spring)), force)


@hot
def carry_springs(springs: Springs, least: Floats, state: Floats, unbalanced: Floats) -> None:
    """Into the out-of-balance force of the next time step.

    Newmark's method balances the mean of two instants, so where there is no mass an error would alternate for
    ever. There the end of each step is balanced instead.
    """
    for dof in springs.own:
        store(unbalanced, dof, 0.0)
    add_spring_force(springs, least, state, -2.0, unbalanced)
    for dof in springs.own:
        store(unbalanced, dof, 0.5 * load(unbalanced, dof))
