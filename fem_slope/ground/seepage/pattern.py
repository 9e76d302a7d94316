"""Solve one sparse system after another, all with the same symmetric pattern and a strong diagonal.

SuperLU solves the first, and chooses the order of elimination. It would work out the structure again for
each of the others, which takes three times as long as the arithmetic, so those are factorised here.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.compiled import kernel


class _Lower(NamedTuple):
    """Row k has the columns ``column[start[k] : start[k + 1]]``, in rising order. Or the other way about."""

    start: Ints
    column: Ints


class SamePattern:
    def __init__(self, rows: Ints, columns: Ints) -> None:
        self._entries, self._count = (rows, columns), int(rows.max()) + 1
        self._rank: Ints | None = None

    def solve(self, values: Floats, load: Floats) -> Floats:
        """`values` go with the rows and columns; those of one place are added. NaN if it is singular."""
        if self._rank is None:
            matrix = sparse.csc_array((values, self._entries))
            try:
                factor = splu(matrix, "MMD_AT_PLUS_A", 0.0, 1, 1, {"SymmetricMode": True})
            except RuntimeError:
                return np.full(len(load), np.nan)
            self._lay_out(factor.perm_c.astype(np.int64))
            return factor.solve(load)
        size, solution = len(self._by_row.column), np.empty(len(load))
        packed = np.bincount(self._slots, values, 2 * size + self._count).astype(float, copy=False)
        solution[self._rank] = load
        _factorise(
            self._by_row, self._by_column, packed[: 2 * size].reshape(-1, 2), packed[2 * size :], solution
        )
        return solution[self._rank]

    def _lay_out(self, rank: Ints) -> None:
        """Give each entry its slot: of L and of U transposed in turn, by columns, and then the diagonal."""
        self._rank, (rows, columns), count = rank, (rank[each] for each in self._entries), self._count
        high, low = np.maximum(rows, columns), np.minimum(rows, columns)
        given = sparse.csr_array((np.ones(len(low)), (high, low)))
        self._by_row = start, column = _filled(
            _Lower(given.indptr.astype(np.int64), given.indices.astype(np.int64))
        )
        turned = sparse.csr_array((np.ones(len(column)), column, start), (count, count)).tocsc()
        self._by_column = _Lower(turned.indptr.astype(np.uint32), turned.indices.astype(np.uint32))
        places = np.repeat(np.arange(count), np.diff(turned.indptr)) * count + turned.indices
        slots = 2 * np.searchsorted(places, low * count + high) + (rows < columns)
        self._slots = np.where(rows == columns, 2 * len(column) + rows, slots)


@kernel
def _filled(given: _Lower) -> _Lower:
    """A row fills in along the paths from its entries up the elimination tree."""
    count = len(given.start) - 1
    parent, seen, start = np.full(count, -1), np.full(count, -1), np.zeros(count + 1, np.int64)
    columns, size = np.empty(4 * len(given.column) + count, np.int64), 0
    for row in range(count):
        if size + count > len(columns):
            columns = np.concatenate((columns, columns))
        seen[row] = row
        for entry in range(given.start[row], given.start[row + 1]):
            node = given.column[entry]
            while seen[node] != row:
                place = size
                while place > start[row] and columns[place - 1] > node:
                    columns[place], place = columns[place - 1], place - 1
                columns[place], seen[node], size = node, row, size + 1
                if parent[node] < 0:
                    parent[node] = row
                node = parent[node]
        start[row + 1] = size
    return _Lower(start, columns[:size])


@kernel(fastmath={"contract"})
def _factorise(by_row: _Lower, by_column: _Lower, pairs: Floats, diagonal: Floats, vector: Floats) -> None:
    """L D U a row at a time, in place, and with it the solution for `vector`."""
    reached, work = by_column.start[:-1].copy(), np.zeros((len(vector), 2))
    for row in range(len(vector)):
        for node in by_row.column[by_row.start[row] : by_row.start[row + 1]]:
            own = reached[node]
            left, above = pairs[own, 0] - work[node, 1], pairs[own, 1] - work[node, 0]
            work[node, 0] = work[node, 1] = 0.0
            for entry in range(np.uint64(by_column.start[node]), np.uint64(own)):
                other = by_column.column[entry]
                work[other, 0] += above * pairs[entry, 0]
                work[other, 1] += left * pairs[entry, 1]
            pairs[own, 0], pairs[own, 1], reached[node] = (
                left / diagonal[node],
                above / diagonal[node],
                own + 1,
            )
            diagonal[row] -= pairs[own, 0] * above
            vector[row] -= pairs[own, 0] * vector[node]
    for row in range(len(vector) - 1, -1, -1):
        vector[row] /= diagonal[row]
        for entry in range(by_column.start[row], by_column.start[row + 1]):
            vector[row] -= pairs[entry, 1] * vector[by_column.column[entry]]
