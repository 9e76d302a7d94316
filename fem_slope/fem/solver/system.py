"""The matrices of a time step."""

from copy import copy

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from fem_slope.fem.boundary import Ties
from fem_slope.fem.damping import Damping
from fem_slope.fem.model import Model, for_both_axes
from fem_slope.fem.solver.elements import Viscosity
from fem_slope.fem.solver.factor import Rows, compacted, factorise
from fem_slope.fem.solver.maxwell import Arms
from fem_slope.fem.solver.smoothing import SMOOTHING
from fem_slope.fem.solver.state import Scheme, Structure
from fem_slope.fem.solver.sweeps import Factor
from fem_slope.fem.solver.water import ShakenWater
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.units import G

TOLERANCE = 1e-4  # of the out-of-balance force, as a share of the weight; what is left goes to the next step
# What is out of balance within a member that yields zigzags along it, and hardly reaches the soil.
WITHIN_MEMBERS = 0.25
STRONG = 0.1  # g


class System:
    """The matrices of a model with its supports and damping. Strength has no part in them, so every response
    and every sample shares one."""

    def __init__(
        self, model: Model, fixed: Ints, damping: Damping, ties: Ties, water: ShakenWater | None = None
    ) -> None:
        self.model, self.fixed, self.damping, self.ties, self.water = model, fixed, damping, ties, water
        self.mass = model.nodal_mass()
        free = np.ones(model.dofs)
        free[fixed], free[model.springs.own] = 0, WITHIN_MEMBERS
        edge_dofs = np.flatnonzero(np.diff(ties.dashpots.indptr))
        self.structure = Structure(
            model.elements,
            3 * model.elements.weight * model.elasticity.density,
            np.ascontiguousarray(damping.mass, float),
            self.mass.sum(axis=1),
            free,
            edge_dofs,
            Rows.of(ties.dashpots[edge_dofs]),
            Rows.of(ties.springs[edge_dofs]),
            model.springs,
        )
        self._hysteretic: dict[float, System] = {}
        self._unfactorised(TOLERANCE, 0.0)

    def _unfactorised(self, tolerance: float, ringing: float) -> None:
        self._tolerance, self.smoothing = tolerance, ringing * SMOOTHING * self.damping.elastic_only
        self.ringing = ringing
        """How far hysteretic soil's ringing is to be taken out, from 0 to 1."""
        self.arms: dict[float, Arms] = {}
        self._schemes: dict[float, Scheme] = {}
        self._batch_factors: dict[float, Factor] = {}

    def for_hysteresis(self, peak: float) -> "System":
        """Under a record with this peak, in g. Such soil yields however weak the shaking, so the tolerance
        falls with it. So does the smoothing, which a viscosity on the total strain makes needless."""
        share = min(max(peak / STRONG, 1e-5), 1.0)
        if share not in self._hysteretic:
            twin = copy(self)
            twin._unfactorised(share * TOLERANCE, share)
            self._hysteretic = {share: twin}
        return self._hysteretic[share]

    def scheme(self, dt: float) -> Scheme:
        """Factorised on first use."""
        if dt not in self._schemes:
            model, (_, b, elastic_only, *_) = self.model, self.damping
            self.arms[dt], stiffening = Arms.of(self.damping, dt)
            rate = b / dt + self.smoothing
            factor = factorise(self._matrix(dt, stiffening * (1 + 2 * rate)), self.fixed)
            factor = compacted(factor, np.kron(self.structure.nodal_mass, np.eye(2)))
            tolerance = self._tolerance * G * float(np.linalg.norm(self.structure.nodal_mass))
            elements = model.with_moduli(model.elasticity.scaled(stiffening)).elements
            viscosity = Viscosity(rate, elastic_only, np.zeros(0))
            self._schemes[dt] = Scheme(dt, factor, elements, viscosity, tolerance)
        return self._schemes[dt]

    def _matrix(self, dt: float, scale: Floats) -> sparse.csr_array:
        """K + 2C/Δt + 4M/Δt², where `scale` times K is all that comes of the soil's stiffness."""
        model, ties = self.model, self.ties
        rest = for_both_axes(model.nodal_mass(4 / dt**2 + 2 * self.damping.mass / dt))
        rest += 2 / dt * ties.dashpots + ties.springs
        if self.water:
            rest += self.water.stiffness(model, dt) + 4 / dt**2 * self.water.pond.matrix(model.dofs)
        return model.stiffness(scale) + rest

    def batch_factor(self, dt: float) -> Factor:
        """The same numbers in double precision: a batch waits on arithmetic, not on memory."""
        if dt not in self._batch_factors:
            factor = self.scheme(dt).factor
            self._batch_factors[dt] = factor._replace(blocks=factor.blocks.astype(float, copy=False))
        return self._batch_factors[dt]

    def acceleration_from_rest(self, horizontal: float, vertical: float) -> Floats:
        """Newmark's method never forgets a wrong first acceleration: it would ring through the record."""
        dofs, diagonal = self.model.dofs, np.repeat(self.mass.diagonal(), 2)
        pond = self.water.pond.matrix(dofs) if self.water else sparse.csr_array((dofs, dofs))
        free = 1.0 * (self.structure.free * diagonal > 0)

        def inertia(acceleration: Floats) -> Floats:
            return free * ((self.mass @ acceleration.reshape(-1, 2)).ravel() + pond @ acceleration)

        guess = sparse.diags_array(free / (diagonal + pond.diagonal() + 1 - free))
        load = inertia(np.tile([-horizontal, -vertical], dofs // 2))
        return cg(LinearOperator((dofs, dofs), inertia, dtype=float), load, rtol=1e-12, M=guess)[0]
