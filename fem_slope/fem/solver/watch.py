"""The part of a model that may yield in a step.

Everywhere else a step is linear, so its iterations can pass the rest by and lose nothing.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.fem.solver.lanes import hot, inlined, load
from fem_slope.fem.solver.springs import Springs
from fem_slope.fem.solver.sweeps import Factor
from fem_slope.fem.solver.triangle import Elements
from fem_slope.support.arrays import Ints
from fem_slope.support.bundles import bundle
from fem_slope.support.compiled import kernel


@bundle
class Split(NamedTuple):
    """Some things, parted into those that are watched and the rest."""

    watched: Ints  # 1 or 0 for each
    near: Ints  # whether each came near to yielding, when it was last strained
    lists: Ints  # the numbers of the watched ones, and from its middle on, those of the rest
    size: Ints  # one number: how many are watched

    @classmethod
    def of(cls, count: int) -> "Split":
        """With all of them watched."""
        return cls(*np.ones((2, count), np.uint8), np.zeros(2 * count, np.uint32), np.zeros(1, np.int64))  # type: ignore[call-arg]


@bundle
class Watch(NamedTuple):
    elements: Split
    springs: Split
    nodes: Split  # those of the above, and their ancestors in the factor

    @classmethod
    def of(cls, elements: Elements, springs: Springs, nodes: int) -> "Watch":
        return cls(Split.of(len(elements.weight)), Split.of(len(springs.stiffness)), Split.of(nodes))


@kernel(inline="always")
def watched(split: Split) -> Ints:
    return split.lists[: load(split.size, 0)]


@kernel(inline="always")
def unwatched(split: Split) -> Ints:
    return split.lists[len(split.watched) : len(split.lists) - load(split.size, 0)]


@hot
def follow(split: Split, forget: bool) -> None:
    """Watch what came near to yielding. What did not stays as it is, unless told to `forget`."""
    flags, near = split.watched, split.near
    for number in range(len(flags)):
        flags[number] = load(near, number) | (0 if forget else load(flags, number))


@hot
def draw_up(watch: Watch, elements: Elements, springs: Springs, factor: Factor) -> None:
    """Make the lists, from the elements and springs that are watched."""
    _list(watch.elements)
    _list(watch.springs)
    flags = watch.nodes.watched
    for node in range(len(flags)):
        flags[node] = 0
    for element in watched(watch.elements):
        for shape in range(6):
            _flag(load(elements.nodes, 6 * element + shape), factor.parent, flags)
    for spring in watched(watch.springs):
        for entry in range(load(springs.start, spring), load(springs.start, spring + 1)):
            _flag(load(springs.column, entry) // 2, factor.parent, flags)
    _list(watch.nodes)


@inlined
def _flag(node: int, parent: Ints, flags: Ints) -> None:
    while not load(flags, node):
        flags[node], node = 1, load(parent, node)


@hot
def _list(split: Split) -> None:
    flags, lists, count = split.watched, split.lists, 0
    for number in range(len(flags)):
        flag = load(flags, number)
        lists[count if flag else len(flags) + number - count] = number
        count += flag
    split.size[0] = count
