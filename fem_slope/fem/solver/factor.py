"""Factorise a symmetric matrix once, in 2 × 2 blocks of one node each, and solve with it many times."""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem_slope.fem.solver.lanes import (
    Value,
    anywhere,
    hot,
    inlined,
    lane,
    load,
    load_four,
    load_pair,
    shuffler,
    store,
    zero_like,
)
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import ConvergenceError

ROUNDING = 1e-6  # the relative error allowed to a compact factor
_SYMMETRIC = {"diag_pivot_thresh": 0.0, "options": {"SymmetricMode": True}}


class Factor(NamedTuple):
    """L D Lᵀ. Node j's column of L is blocks ``start[j]`` to ``start[j + 1] - 1``, below the diagonal."""

    start: Ints
    row: Ints
    blocks: Floats  # four values a block, column by column
    pivots: Floats  # three a node: the entry of L that couples its x and y, and 1 / D for each


def elimination_order(members: Ints, joined: Ints, links: sparse.csr_array | None = None) -> Ints:
    """A new number for each node of six-node triangles, chosen to keep the factor small.

    The corners go by minimum degree, and a midside node just before the first end of its edge. That
    leaves a twelfth less fill than minimum degree on all the nodes. The corners in `joined` act on each other
    from afar, as those under a pond do. Each row of `links` joins some nodes, which may lie past the mesh's.
    """
    count = members.max() + 1 if links is None else links.shape[1]
    corners = np.union1d(members[:, :3], np.arange(members.max() + 1, count))
    places = np.searchsorted(corners, members[:, :3].ravel())
    incidence = sparse.csr_array(
        (np.ones(len(places)), (places, np.arange(len(places)) // 3)), (len(corners), len(members))
    )
    if links is not None:
        incidence = sparse.hstack([incidence, links[:, corners].T])
    afar = sparse.csr_array(np.isin(corners, joined)[:, None] * 1.0)
    graph = incidence @ incidence.T + afar @ afar.T
    dominant = sparse.csc_array(sparse.diags_array(graph.sum(axis=1) + 1.0) - graph)
    rank = splu(dominant, permc_spec="MMD_AT_PLUS_A", **_SYMMETRIC).perm_c
    ends = rank[places].reshape(-1, 3)
    turn = np.empty(count)
    turn[members[:, 3:]] = np.minimum(ends[:, [0, 1, 0]], ends[:, [1, 2, 2]]) - 0.5
    turn[corners] = rank
    return np.argsort(np.argsort(turn, kind="stable"))


def factorise(matrix: sparse.csr_array, fixed: Ints) -> Factor:
    """Solutions are zero at the ``fixed`` degrees of freedom, whatever the load there."""
    free = np.ones(matrix.shape[0])
    free[fixed] = 0
    mask = sparse.diags_array(free)
    constrained = sparse.csc_array(mask @ matrix @ mask + sparse.diags_array(1 - free))
    try:
        factors = splu(constrained, permc_spec="NATURAL", **_SYMMETRIC)
    except RuntimeError:
        raise ConvergenceError("the stiffness matrix is singular; check the moduli and the mesh") from None
    diagonal, upper = factors.U.diagonal(), sparse.csr_array(factors.L.T)
    if not (np.array_equal(factors.perm_r, np.arange(len(free))) and diagonal.min() > 0):
        raise ConvergenceError("the stiffness matrix is ill-conditioned; check the moduli and the mesh")
    del factors
    columns = upper.tobsr((2, 2))
    columns.sort_indices()
    below = np.ones(len(columns.indices), dtype=bool)
    below[columns.indptr[:-1]] = False
    pivots = np.column_stack([columns.data[~below, 0, 1], (free / diagonal).reshape(-1, 2)])
    start = columns.indptr - np.arange(len(columns.indptr), dtype=np.int64)
    return Factor(
        start, columns.indices[below].astype(np.uint32), columns.data[below].ravel(), pivots.ravel()
    )


def compacted(factor: Factor, loads: Floats) -> Factor:
    """With L in single precision, since a solve waits on memory, unless that would spoil these solutions."""
    compact = factor._replace(blocks=factor.blocks.astype(np.float32))
    for each in loads:
        exact, rough = each.copy(), each.copy()
        solve(factor, exact)
        solve(compact, rough)
        if not np.abs(rough - exact).max() <= ROUNDING * np.abs(exact).max():
            return factor
    return compact


@hot
def solve(factor: Factor, vector: Floats) -> None:
    """Overwrite a load, or a batch of them, with the solution."""
    nodes = len(factor.start) - 1
    for node in range(nodes):
        x = load(vector, 2 * node)
        y = load(vector, 2 * node + 1) - load(factor.pivots, 3 * node) * x
        if anywhere(x * x + y * y > 0.0):  # a correction loads only the yielding part of the mesh
            _subtract_column(factor, node, x, y, vector)
        store(vector, 2 * node, x * load(factor.pivots, 3 * node + 1))
        store(vector, 2 * node + 1, y * load(factor.pivots, 3 * node + 2))
    for node in range(nodes - 1, -1, -1):
        known_x, known_y = _column_product(factor, node, vector)
        y = load(vector, 2 * node + 1) - known_y
        store(vector, 2 * node, load(vector, 2 * node) - known_x - load(factor.pivots, 3 * node) * y)
        store(vector, 2 * node + 1, y)


# A batch is vectorised across its samples, and a single load across the values of a block.
_twice = shuffler(0, 1, 0, 1)


@inlined
def _subtract_column(factor: Factor, node: int, x: Value, y: Value, vector: Floats) -> None:
    blocks = factor.blocks
    for block in range(load(factor.start, node), load(factor.start, node + 1)):
        row = load(factor.row, block)
        if vector.ndim == 1:
            rest = load_pair(vector, row) - load_pair(blocks, 2 * block) * x
            store(vector, row, rest - load_pair(blocks, 2 * block + 1) * y)
        else:
            for axis in range(2):
                part = load(vector, 2 * row + axis) - load(blocks, 4 * block + axis) * x
                store(vector, 2 * row + axis, part - load(blocks, 4 * block + 2 + axis) * y)


@inlined
def _column_product(factor: Factor, node: int, vector: Floats) -> tuple[Value, Value]:
    # Backwards, so that the newest unknowns are needed last and the sweep reads memory in one direction.
    first, last, blocks = load(factor.start, node), load(factor.start, node + 1) - 1, factor.blocks
    if vector.ndim == 1:
        # Two sums, so that neither waits for the other's last addition.
        even = odd = _twice(0.0 * load_pair(factor.pivots, 0))
        for block in range(last, first, -2):
            even += load_four(blocks, block) * _twice(load_pair(vector, load(factor.row, block)))
            odd += load_four(blocks, block - 1) * _twice(load_pair(vector, load(factor.row, block - 1)))
        if (last - first) % 2 == 0:
            even += load_four(blocks, first) * _twice(load_pair(vector, load(factor.row, first)))
        total = even + odd
        return lane(total, 0) + lane(total, 1), lane(total, 2) + lane(total, 3)
    xx = xy = yx = yy = zero_like(vector)
    for block in range(last, first - 1, -1):
        row = load(factor.row, block)
        x, y = load(vector, 2 * row), load(vector, 2 * row + 1)
        xx += load(blocks, 4 * block) * x
        xy += load(blocks, 4 * block + 1) * y
        yx += load(blocks, 4 * block + 2) * x
        yy += load(blocks, 4 * block + 3) * y
    return xx + xy, yx + yy
