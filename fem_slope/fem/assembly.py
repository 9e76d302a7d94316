"""Stiffness and mass matrices from scikit-fem's basis.

Its own forms would visit each of the 144 pairs of a vector element in turn, and sort every entry anew.
"""

from typing import Any

import numpy as np
from scipy import sparse

from fem_slope.support.arrays import Floats, Ints

# ∫ Nᵢ Nⱼ over a triangle of unit area. Corners come first, and then the middles of sides 01, 12 and 02.
_OPPOSITE = np.eye(3)[[1, 2, 0]]
UNIT_MASS = np.block([[7 * np.eye(3) - 1, -4 * _OPPOSITE], [-4 * _OPPOSITE.T, 16 * np.eye(3) + 16]]) / 180


class Assembler:
    """It knows where each pair of an element's nodes lies in a sparse matrix."""

    def __init__(self, basis: Any, nodes: Ints, count: int) -> None:
        """`nodes` are those of each element, (elements, 6), among `count` in all."""
        self._basis, self._count = basis, count
        pairs, places = np.unique(count * nodes[:, :, None] + nodes[:, None], return_inverse=True)
        self._places, self._column = places.ravel().astype(np.int32), (pairs % count).astype(np.int32)
        self._start = np.searchsorted(pairs, count * np.arange(count + 1)).astype(np.int32)

    def mass(self, density: Floats) -> sparse.csr_array:
        """∫ ρ Nᵢ Nⱼ, between nodes."""
        values = self._summed((density * self._basis.dx.sum(axis=1))[:, None, None] * UNIT_MASS)
        matrix = sparse.csr_array((values, self._column, self._start), (self._count,) * 2, copy=True)
        matrix.eliminate_zeros()
        return matrix

    def stiffness(self, lame: Floats, shear: Floats) -> sparse.csr_array:
        """∫ λ div u div v + 2 G ε(u) : ε(v), between degrees of freedom."""
        by_x, by_y = shape_gradients(self._basis)
        lame, shear = ((values * self._basis.dx[:, 0])[:, None, None] for values in (lame, shear))
        blocks = np.empty((len(self._column), 2, 2))
        for axis, (own, other) in enumerate([(by_x, by_y), (by_y, by_x)]):
            blocks[:, axis, axis] = self._summed(
                ((lame + 2 * shear) * own.mT) @ own + (shear * other.mT) @ other
            )
            blocks[:, axis, 1 - axis] = self._summed((lame * own.mT) @ other + (shear * other.mT) @ own)
        return sparse.bsr_array((blocks, self._column, self._start), (2 * self._count,) * 2).tocsr()

    def _summed(self, by_element: Floats) -> Floats:
        return np.bincount(self._places, by_element.ravel(), len(self._column)).astype(float, copy=False)


def shape_gradients(basis: Any) -> Floats:
    """(axes, elements, points, shape functions)."""
    return np.stack([shape[0].grad for shape in basis.basis], axis=-1)
