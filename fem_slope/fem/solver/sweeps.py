"""The two triangular solves, for one load or a batch, over all the nodes or some of them.

A batch is vectorised across its samples, and a single load across the values of a block. A corner and two
midside nodes mostly have the same rows, and their columns then share one pass over those.
"""

from typing import Any, NamedTuple

from fem_slope.fem.solver.lanes import (
    Value,
    anywhere,
    inlined,
    lane,
    load,
    load_four,
    load_pair,
    pair,
    prefetch,
    shared,
    store,
    twice,
    zero_like,
)
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle

AHEAD = 512  # blocks


@bundle
class Factor(NamedTuple):
    """L D Lᵀ. Node j's column of L is blocks ``start[j]`` to ``start[j + 1] - 1``, below the diagonal."""

    start: Ints
    row: Ints
    blocks: Floats  # four values a block, column by column
    pivots: Floats  # three a node: the entry of L that couples its x and y, and 1 / D for each
    parent: Ints  # the first row of a node's column, or else itself. The other rows are its ancestors
    leads: Ints  # whether a column's rows are the next two nodes, and then the rows that all three have
    nodes: Ints  # all of them, in order


@shared
def sweep_forward(factor: Factor, nodes: Ints, vector: Floats) -> None:
    """A load reaches only the ancestors of its node. So `nodes`, in rising order, need only hold those."""
    blocks, place = factor.blocks, 0
    while place < len(nodes):
        node = load(nodes, place)
        first, stop = load(factor.start, node), load(factor.start, node + 1)
        x, y = _eliminate(factor, node, vector)
        size, leads = x * x + y * y, load(factor.leads, node)
        if leads:
            _put(vector, node + 1, _less(_get(vector, node + 1), blocks, first, x, y, vector))
            second = _eliminate(factor, node + 1, vector)
            rest = _less(_get(vector, node + 2), blocks, first + 1, x, y, vector)
            _put(vector, node + 2, _less(rest, blocks, stop, second[0], second[1], vector))
            third, count = _eliminate(factor, node + 2, vector), stop - first - 2
            size += second[0] * second[0] + second[1] * second[1] + third[0] * third[0] + third[1] * third[1]
            if anywhere(size > 0.0):
                for block in range(first + 2, stop):
                    _foresee(factor, first + 3 * (block - first) + AHEAD)
                    row = load(factor.row, block)
                    rest = _less(_get(vector, row), blocks, block, x, y, vector)
                    rest = _less(rest, blocks, block + count + 1, second[0], second[1], vector)
                    _put(vector, row, _less(rest, blocks, block + 2 * count + 1, third[0], third[1], vector))
        elif anywhere(size > 0.0):  # a correction loads only the yielding part of the mesh
            for block in range(first, stop):
                _foresee(factor, block + AHEAD)
                row = load(factor.row, block)
                _put(vector, row, _less(_get(vector, row), blocks, block, x, y, vector))
        place += 1 + 2 * leads


@shared
def sweep_back(factor: Factor, nodes: Ints, vector: Floats) -> None:
    """The solution at `nodes`, whose ancestors must be among them or be solved already."""
    # Each column is read backwards, so that the newest unknowns are needed last, and memory in one direction.
    blocks, place = factor.blocks, len(nodes) - 1
    while place >= 0:
        node = load(nodes, place)
        first, stop = load(factor.start, node), load(factor.start, node + 1)
        total = second = third = _nothing(factor, vector)
        if place > 1 and load(nodes, place - 2) == node - 2 and load(factor.leads, node - 2):
            count = stop - first
            for block in range(stop - 1, first - 1, -1):
                _foresee(factor, stop - 3 * (stop - block) - AHEAD)
                known = _get(vector, load(factor.row, block))
                third = _plus(third, blocks, block, known, vector)
                second = _plus(second, blocks, block - count, known, vector)
                total = _plus(total, blocks, block - 2 * count - 1, known, vector)
            _substitute(factor, node, third, vector)
            known, first = _get(vector, node), load(factor.start, node - 2)
            _substitute(factor, node - 1, _plus(second, blocks, first + count + 2, known, vector), vector)
            total = _plus(total, blocks, first + 1, known, vector)
            total = _plus(total, blocks, first, _get(vector, node - 1), vector)
            node, place = node - 2, place - 2
        else:
            for block in range(stop - 1, first - 1, -1):
                _foresee(factor, block - AHEAD)
                total = _plus(total, blocks, block, _get(vector, load(factor.row, block)), vector)
        _substitute(factor, node, total, vector)
        place -= 1


@inlined
def _foresee(factor: Factor, block: int) -> None:
    """A processor sees no stream in these short loops, and would wait on a factor that outgrows the cache."""
    prefetch(factor.blocks, 4 * block)
    prefetch(factor.row, block)


@inlined
def _eliminate(factor: Factor, node: int, vector: Floats) -> tuple[Value, Value]:
    """Apply the node's own block of L and then of D, and return the load from between the two."""
    x = load(vector, 2 * node)
    y = load(vector, 2 * node + 1) - load(factor.pivots, 3 * node) * x
    store(vector, 2 * node, x * load(factor.pivots, 3 * node + 1))
    store(vector, 2 * node + 1, y * load(factor.pivots, 3 * node + 2))
    return x, y


@inlined
def _substitute(factor: Factor, node: int, total: Any, vector: Floats) -> None:
    if vector.ndim == 1:
        known_x, known_y = lane(total, 0) + lane(total, 1), lane(total, 2) + lane(total, 3)
    else:
        known_x, known_y = total
    y = load(vector, 2 * node + 1) - known_y
    x = load(vector, 2 * node) - known_x - load(factor.pivots, 3 * node) * y
    # Whole, as the next node will read it: a processor stalls on reading two writes at once.
    if vector.ndim == 1:
        store(vector, node, pair(x, y))
    else:
        _put(vector, node, (x, y))


@inlined
def _get(vector: Floats, node: int) -> Any:
    if vector.ndim == 1:
        return load_pair(vector, node)
    return load(vector, 2 * node), load(vector, 2 * node + 1)


@inlined
def _put(vector: Floats, node: int, value: Any) -> None:
    if vector.ndim == 1:
        store(vector, node, value)
    else:
        store(vector, 2 * node, value[0])
        store(vector, 2 * node + 1, value[1])


@inlined
def _less(value: Any, blocks: Floats, block: int, x: Value, y: Value, vector: Floats) -> Any:
    """A node's value, less a block times (x, y)."""
    if vector.ndim == 1:
        return value - load_pair(blocks, 2 * block) * x - load_pair(blocks, 2 * block + 1) * y
    first = 4 * block
    return (
        value[0] - load(blocks, first) * x - load(blocks, first + 2) * y,
        value[1] - load(blocks, first + 1) * x - load(blocks, first + 3) * y,
    )


@inlined
def _nothing(factor: Factor, vector: Floats) -> Any:
    if vector.ndim == 1:
        return twice(0.0 * load_pair(factor.pivots, 0))
    return zero_like(vector), zero_like(vector)


@inlined
def _plus(total: Any, blocks: Floats, block: int, value: Any, vector: Floats) -> Any:
    """A total, plus a transposed block times a node's value."""
    if vector.ndim == 1:
        return total + load_four(blocks, block) * twice(value)
    first, (x, y) = 4 * block, value
    return (
        total[0] + load(blocks, first) * x + load(blocks, first + 1) * y,
        total[1] + load(blocks, first + 2) * x + load(blocks, first + 3) * y,
    )
