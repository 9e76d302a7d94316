"""Factorise a symmetric matrix once, in 2 × 2 blocks of one node each, and solve with it many times.

SciPy's SuperLU would hold both triangles, and copy them to hand one over.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem_slope.fem.solver.lanes import (
    Value,
    hot,
    inlined,
    lane,
    load,
    load_four,
    load_pair,
    shuffler,
    store,
    twice,
    zero_like,
)
from fem_slope.fem.solver.sweeps import Factor, sweep_back, sweep_forward
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle
from fem_slope.support.errors import ConvergenceError

ROUNDING = 1e-6  # the relative error allowed to a compact factor


@bundle
class Rows(NamedTuple):
    """A sparse matrix, row by row."""

    start: Ints
    column: Ints
    value: Floats

    @classmethod
    def of(cls, matrix: sparse.csr_array) -> "Rows":
        columns = matrix.indices.astype(np.int32, copy=False).view(np.uint32)
        return cls(matrix.indptr.astype(np.int64), columns, matrix.data.astype(float, copy=False))


@inlined
def row_product(matrix: Rows, row: int, vector: Floats) -> Value:
    total = zero_like(vector)
    for entry in range(load(matrix.start, row), load(matrix.start, row + 1)):
        total += load(matrix.value, entry) * load(vector, load(matrix.column, entry))
    return total


def factorise(matrix: sparse.csr_array, fixed: Ints) -> Factor:
    """Solutions are zero at the ``fixed`` degrees of freedom, whatever the load there."""
    free = np.ones(matrix.shape[0])
    free[fixed] = 0
    rows, nodes = Rows.of(sparse.csr_array(matrix)), np.arange(len(free) // 2, dtype=np.uint32)
    parent, counts, seen, path = nodes.copy(), *np.zeros((3, len(nodes)), np.int64)
    _count_blocks(rows, free, parent, seen, path, counts)
    start = np.r_[0, counts.cumsum()]
    values = np.empty(start[-1], np.uint32), np.empty(4 * start[-1]), np.empty(3 * len(nodes))
    factor = Factor(start, *values, parent, _leaders(parent, counts), nodes)
    if not _fill(rows, free, factor, seen, path, start[:-1].copy(), np.zeros(4 * len(nodes))):
        raise ConvergenceError(
            "the stiffness matrix is singular or ill-conditioned; check the moduli and the mesh"
        )
    return factor


def _leaders(parent: Ints, counts: Ints) -> Ints:
    """Every third node of each run whose columns have the same rows."""
    nodes = np.arange(len(parent))
    like_next = (parent == nodes + 1) & (counts == np.roll(counts, -1) + 1)
    first = np.maximum.accumulate(np.where(np.roll(like_next, 1), 0, nodes))
    return (like_next & np.roll(like_next, -1) & ((nodes - first) % 3 == 0)).astype(np.uint8)


@inlined
def _reach(matrix: Rows, free: Floats, node: int, parent: Ints, seen: Ints, path: Ints) -> int:
    """Put at the end of `path` the columns in which a node's row of L has blocks, each before its ancestors.
    Returns where they start. A column with no parent yet gets this node."""
    top, seen[node] = len(path), node
    for dof in range(2 * node, 2 * node + 2):
        for entry in range(load(matrix.start, dof), load(matrix.start, dof + 1)):
            other = load(matrix.column, entry)
            column, length = other // 2 if load(free, dof) * load(free, other) else node, 0
            while column < node and load(seen, column) != node:
                path[length], seen[column] = column, node
                if load(parent, column) == column:
                    parent[column] = node
                column, length = load(parent, column), length + 1
            top -= length
            for place in range(length - 1, -1, -1):
                path[top + place] = load(path, place)
    return top


@hot
def _count_blocks(matrix: Rows, free: Floats, parent: Ints, seen: Ints, path: Ints, counts: Ints) -> None:
    for node in range(len(parent)):
        for place in range(_reach(matrix, free, node, parent, seen, path), len(path)):
            counts[load(path, place)] += 1


_first_twice, _second_twice, _middle = shuffler(0, 0, 2, 2), shuffler(1, 1, 3, 3), shuffler(1, 2)


@hot
def _fill(
    matrix: Rows, free: Floats, factor: Factor, seen: Ints, path: Ints, ends: Ints, rest: Floats
) -> bool:
    """Row by row: each is a solve with the rows above it. False if a pivot is not positive.

    `rest` has what is left of the node's two columns of the matrix, as a block for each node above.
    """
    blocks, pivots = factor.blocks, factor.pivots
    for node in range(len(ends)):
        for axis in range(2):
            dof = 2 * node + axis
            for entry in range(load(matrix.start, dof), load(matrix.start, dof + 1)):
                other = load(matrix.column, entry)
                if other // 2 <= node and load(free, dof) * load(free, other):
                    rest[4 * (other // 2) + 2 * axis + other % 2] += load(matrix.value, entry)
        xx, xy, yy = load(rest, 4 * node), load(rest, 4 * node + 2), load(rest, 4 * node + 3)
        store(rest, node, 0.0 * load_four(rest, node))
        for place in range(_reach(matrix, free, node, factor.parent, seen, path), len(path)):
            column = load(path, place)
            given, coupling, end = load_four(rest, column), load(pivots, 3 * column), load(ends, column)
            by_x = _first_twice(given)
            by_y = _second_twice(given) - coupling * by_x
            store(rest, column, 0.0 * given)
            for block in range(load(factor.start, column), end):
                row = load(factor.row, block)
                left = load_four(rest, row) - twice(load_pair(blocks, 2 * block)) * by_x
                store(rest, row, left - twice(load_pair(blocks, 2 * block + 1)) * by_y)
            own_x, own_y = by_x * load(pivots, 3 * column + 1), by_y * load(pivots, 3 * column + 2)
            store(blocks, 2 * end, _middle(own_x))
            store(blocks, 2 * end + 1, _middle(own_y))
            factor.row[end], ends[column] = node, end + 1
            squares = own_x * by_x + own_y * by_y
            xx, yy = xx - lane(squares, 0), yy - lane(squares, 2)
            xy -= lane(own_x, 0) * lane(by_x, 2) + lane(own_y, 0) * lane(by_y, 2)
        xx += 1.0 - load(free, 2 * node)
        yy += 1.0 - load(free, 2 * node + 1) - xy * xy / xx
        if not (xx > 0.0 and yy > 0.0):
            return False
        store(pivots, 3 * node, xy / xx)
        store(pivots, 3 * node + 1, load(free, 2 * node) / xx)
        store(pivots, 3 * node + 2, load(free, 2 * node + 1) / yy)
    return True


def compacted(factor: Factor, loads: Floats, allowed: float = ROUNDING) -> Factor:
    """With L in single precision, since a solve waits on memory, unless that would spoil these solutions."""
    compact = factor._replace(blocks=factor.blocks.astype(np.float32))
    for each in loads:
        exact, rough = each.copy(), each.copy()
        solve(factor, exact)
        solve(compact, rough)
        if not np.abs(rough - exact).max() <= allowed * np.abs(exact).max():
            return factor
    return compact


def solve(factor: Factor, vector: Floats) -> None:
    """Overwrite a load, or a batch of them, with the solution."""
    sweep_forward(factor, factor.nodes, vector)
    sweep_back(factor, factor.nodes, vector)
