"""The forces along a surface when each slice stands alone, and how its resistance scatters.

Each material resists by a cohesive term and a frictional one. All of a curve's strength is frictional.
"""

from typing import NamedTuple

import numpy as np

from fem_slope.case.model import Case
from fem_slope.ground.properties import mean_properties
from fem_slope.ground.sampled import StrengthBasis
from fem_slope.ground.strength.asking import lines_at, shear_strengths
from fem_slope.ground.variability import Variability
from fem_slope.lem import layout
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.methods.bases import sites_of
from fem_slope.reliability.estimate import LimitState
from fem_slope.support.arrays import Floats, Structs

STEP = 1e-4  # of a deviation, for the slopes


class Resistance(NamedTuple):
    """Arrays of two axes have a row for each material, and a column for each term."""

    shape: Shape
    sites: Structs
    lengths: Floats
    """Of the slices' bases."""
    driving: float
    extent: Floats
    """The length, and the normal force."""
    means: Floats
    covariance: Floats
    """Between the terms, in order, to first order."""

    @property
    def deviations(self) -> Floats:
        return np.sqrt(np.maximum(self.covariance.diagonal(), 0)).reshape(-1, 2)


class Resolver:
    """Resolves each slice's forces along and across its base, on any surface of a case."""

    def __init__(self, case: Case, inputs: Variability) -> None:
        self._case = case
        self._soil, self._inputs, self._correlation = mean_properties(case), inputs, inputs.correlation
        steps = STEP * np.diag([variable.std for variable in inputs.variables.members])
        self._nudged = inputs.properties(
            inputs.variables.means + np.vstack([0 * steps[0], steps, -steps])
        ).properties

    def __call__(self, shape: Shape) -> Resistance | None:
        """None if the surface is not one that can slide."""
        solution, slices = shape.using(method=layout.ORDINARY).solve(self._soil)
        if solution.verdict > layout.NOT_CONVERGED:
            return None
        for axis in ("vertical", "horizontal"):  # at the limit, a passive force is whole
            slices[axis] += slices[f"passive_{axis}"]
        slices["normal"] = np.maximum(
            slices["vertical"] * slices["cos"] - slices["horizontal"] * slices["sin"],
            np.where(slices["held"], -np.inf, 0),
        )
        driving = float((slices["vertical"] * slices["sin"] + slices["horizontal"] * slices["cos"]).sum())
        sites, kinds = sites_of(slices, self._soil, shape.face.problem.settings), self._soil.all_kinds
        owner = np.eye(len(kinds))[slices["material"]]
        cohesion, tan_friction = lines_at(self._nudged, sites)
        cohesive, frictional = cohesion * slices["length"] @ owner, tan_friction * slices["normal"] @ owner
        terms = np.stack([cohesive * (1 - kinds["curved"]), frictional + cohesive * kinds["curved"]], axis=2)
        above, below = terms[1:].reshape(2, -1, terms[0].size)
        # A matrix product may round equal rows apart, and a term that is fixed must not pass for random.
        slopes = np.where(np.isclose(above, below, rtol=1e-13, atol=0), 0, above - below) / (2 * STEP)
        extent = owner.T @ np.column_stack([slices["length"], slices["normal"]])
        return Resistance(
            shape, sites, slices["length"], driving, extent, terms[0], slopes.T @ self._correlation @ slopes
        )

    def margins(self, found: Resistance, demand: float) -> LimitState:
        """The resistance of each sample less a demand, with the case's own distributions."""
        kinds = self._soil.all_kinds
        basis = StrengthBasis.of(self._case, self._inputs, found.sites, kinds["models"] == 0, cut_off=False)
        owner = np.repeat(np.arange(len(kinds)), np.diff(basis.first_pilot))
        in_own = owner[:, None] == found.sites["material"]
        weights = basis.weights(
            found.extent[:, 0],
            found.extent[:, 1],
            shear_strengths(basis.pilots, found.sites) * in_own @ found.lengths,
        )
        return lambda values: (
            basis.coefficients(self._inputs.properties(values).properties) @ weights - demand
        )
