"""Samples of strength, as coefficients on which the resistance of any surface depends linearly.

For plain Mohr-Coulomb soil they are c and tan φ. For any other, a few pilot samples are chosen whose
strengths, suitably mixed, give every other sample's at every place. A sample's mixture follows from its
strength at as many probes. This cross approximation is exact where the strength is linear in what varies.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag

from fem_slope.case.model import Case
from fem_slope.ground.properties import Properties, material_zones, mean_properties
from fem_slope.ground.strength.asking import shear_strengths
from fem_slope.ground.variability import Variability
from fem_slope.support.arrays import Floats, Ints, Structs

DRAWS_AT_ONCE = 100_000
CANDIDATES, SPREAD = 300, 1.5  # how many samples the pilots are chosen from, and how much wider they scatter
MOST_PILOTS, PRECISION = 20, 5e-4  # for each material


class StrengthBasis(NamedTuple):
    zones: Ints
    """Of the materials."""
    plain: np.ndarray
    """For each material, whether its c and tan φ say all."""
    pilots: Properties
    first_pilot: Ints
    """Material m has the pilots from ``first_pilot[m]`` to ``first_pilot[m + 1] - 1``."""
    probes: Structs
    from_probes: Floats
    from_pilots: Floats

    @classmethod
    def of(
        cls, case: Case, inputs: Variability, sites: Structs, plain: np.ndarray, cut_off: bool = True
    ) -> "StrengthBasis":
        """For strengths at places like `sites`. Without `cut_off`, a tensile strength takes none away."""
        normals = SPREAD * np.random.default_rng(0).standard_normal((CANDIDATES, inputs.variables.size))
        candidates = inputs.draw(normals).properties if normals.size else mean_properties(case).as_batch()
        if not cut_off and candidates.kinds is not None:
            candidates = candidates._replace(kinds=candidates.kinds.copy())
            candidates.kinds["tensile_strength"] = np.inf
        pilots: list[int] = []
        probes: list[int] = []
        lowers, uppers, counts = [], [], np.zeros(len(plain) + 1, dtype=np.int64)
        for material in np.intersect1d(np.flatnonzero(~plain), sites["material"]):
            own = np.flatnonzero(sites["material"] == material)
            rows, columns, lower, upper = _cross(shear_strengths(candidates, sites[own]))
            pilots, probes, counts[material + 1] = pilots + rows, probes + own[columns].tolist(), len(rows)
            lowers.append(np.linalg.inv(lower))
            uppers.append(np.linalg.inv(upper))
        none = np.empty((0, 0))
        return cls(
            material_zones(case)[:-1],
            plain,
            candidates.rows(np.array(pilots, dtype=np.int64)),
            counts.cumsum(),
            sites[probes],
            block_diag(none, *uppers),
            block_diag(none, *lowers).T,
        )

    @property
    def size(self) -> int:
        return 2 * len(self.zones) + len(self.probes)

    def coefficients(self, batch: Properties) -> Floats:
        """One row a sample."""
        own = batch.strength[:, np.append(self.zones, self.zones + 1)]
        if not len(self.probes):
            return own
        probed = shear_strengths(batch._replace(kinds=self.pilots.kinds), self.probes)
        return np.hstack([own, probed @ self.from_probes])

    def weights(self, length: Floats, normal: Floats, by_pilots: Floats) -> Floats:
        """What the coefficients multiply on a surface, from its length and its normal force in each material,
        and each pilot's resistance along the part in the pilot's own material."""
        return np.hstack([length * self.plain, normal * self.plain, by_pilots @ self.from_pilots])


def _cross(table: Floats) -> tuple[list[int], list[int], Floats, Floats]:
    """Gaussian elimination on the largest entries: the rows and columns chosen, and the L and U of those."""
    typical = np.abs(table).mean(axis=0)
    scale, left = typical + 0.2 * typical.mean() + 1e-300, table.copy()
    rows: list[int] = []
    columns, lower, upper = [], [], []
    while len(rows) < MOST_PILOTS and (error := np.abs(left) / scale).max() > PRECISION:
        row, column = divmod(int(error.argmax()), len(scale))
        rows.append(row)
        columns.append(column)
        lower.append(left[:, column] / left[row, column])
        upper.append(left[row].copy())
        left -= np.outer(lower[-1], upper[-1])
    count = len(rows)
    return (
        rows,
        columns,
        np.reshape(lower, (count, len(table))).T[rows],
        np.reshape(upper, (count, len(scale)))[:, columns],
    )


class StrengthSamples(NamedTuple):
    coefficients: Floats
    """One row a sample."""
    clipped: float
    """The share of samples with a draw moved back into its physical range."""


def sample_strengths(inputs: Variability, basis: StrengthBasis, count: int, seed: int) -> StrengthSamples:
    """A single sample if no strength is random."""
    generator, count = np.random.default_rng(seed), count if len(inputs.variables) else 1
    coefficients, clipped = np.empty((count, basis.size)), 0
    for start in range(0, count, DRAWS_AT_ONCE):
        rows = slice(start, min(start + DRAWS_AT_ONCE, count))
        drawn = inputs.draw(generator.standard_normal((rows.stop - start, inputs.variables.size)))
        coefficients[rows] = basis.coefficients(drawn.properties)
        clipped += int(drawn.clipped.sum())
    return StrengthSamples(coefficients, clipped / count)
