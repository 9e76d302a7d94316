"""Water that is shaken with the soil: the stiffness of that in the pores, and the inertia of a pond.

Both are linear, so they join the one matrix, and the iteration on yielding knows nothing of them.

The water's whole stiffness acts on each triangle's mean change of volume, which six-node triangles can keep
to without locking. The change within a triangle meets only as much as a Poisson's ratio of 0.49 would give.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from fem_slope.fem.laws.mohr_coulomb import Stress
from fem_slope.fem.model import Model
from fem_slope.fem.pond import Pond
from fem_slope.fem.solver.lanes import add, hot, load, store, zero_like, zeros
from fem_slope.fem.solver.state import DAMPED, SHAKING, Forcing, Kinematics
from fem_slope.fem.solver.triangle import Elements, add_forces, strains_in
from fem_slope.support.arrays import Floats

WITHIN = 50.0  # times the shear modulus


class Pores(NamedTuple):
    """By element."""

    local: Floats  # kPa, on the change of volume at each point
    mean: Floats  # kPa, the rest: on the triangle's mean change
    lag: Floats  # s: the viscous pressure is this times the rate of the pressure


class ShakenWater(NamedTuple):
    pores: Pores
    pond: Pond

    @classmethod
    def of(cls, model: Model, bulk: Floats, ratios: Floats, thickness: float, pond: Pond) -> "ShakenWater":
        """`bulk` is what the water adds to each element's bulk modulus. Compression waves have the elements'
        damping `ratios` in the first mode of a layer of this thickness."""
        lame, shear, density = model.elasticity
        local = np.minimum(bulk, WITHIN * shear)
        circular_frequency = np.pi / 2 * np.sqrt((lame + 2 * shear + bulk) / density) / thickness
        return cls(Pores(local, bulk - local, 2 * ratios / circular_frequency), pond)

    def stiffness(self, model: Model, dt: float = np.inf) -> sparse.csr_array:
        """With the viscosity of a step."""
        strain, scale = model.strain_operator(), model.elements.weight * (1 + 2 * self.pores.lag / dt)
        volume = strain[0::4] + strain[1::4]
        total = volume[0::3] + volume[1::3] + volume[2::3]
        local = volume.T @ sparse.diags_array(np.repeat(self.pores.local * scale, 3)) @ volume
        return sparse.csr_array(local + total.T @ sparse.diags_array(self.pores.mean * scale / 3) @ total)


class MovingWater:
    """The state of the water in one response, or in a batch."""

    def __init__(self, water: ShakenWater, elements: Elements, motion: Kinematics) -> None:
        (self._pores, self._pond), self._elements, self._motion = water, elements, motion
        self.pressure = zeros(3 * len(elements.weight), motion.velocity[0].size)
        """At each point: what the shaking's changes of volume have added, in kPa."""

    def push(self, dt: float, forcing: Forcing, force: Floats) -> None:
        """Add the pond's part of the right-hand side of a step."""
        pond = self._pond
        momentum = pond.mass @ self._motion.velocity[pond.dofs]
        force[pond.dofs] += 4 / dt * momentum - 2 * pond.carried(forcing.ground)

    def follow(self, dt: float, forcing: Forcing, movement: Floats) -> None:
        """After a step is committed."""
        pond, motion = self._pond, self._motion
        _squeeze(self._elements, self._pores, 1 / dt, movement, self.pressure, motion.carried, motion.work)
        if len(pond.dofs):
            motion.work[SHAKING] -= (pond.carried(forcing.ground) * movement[pond.dofs]).sum(axis=0)

    def energies(self) -> tuple[float, float]:
        """Kinetic and stored, of one response."""
        velocity, pressure = self._motion.velocity[self._pond.dofs], self.pressure.reshape(-1, 3)
        (local, rest, _), mean = self._pores, pressure.mean(axis=1)
        squares = pressure.var(axis=1) / np.maximum(local, 1e-9) + mean**2 / np.maximum(local + rest, 1e-9)
        return float(velocity @ self._pond.mass @ velocity) / 2, 1.5 * float(self._elements.weight @ squares)

    def stress(self) -> Floats:
        """The pressure as a stress, laid out as the soil's is."""
        stress = np.repeat(-self.pressure, 4, axis=0)
        stress[3::4] = 0
        return stress


@hot
def _squeeze(
    elements: Elements,
    pores: Pores,
    rate: float,
    movement: Floats,
    pressure: Floats,
    force: Floats,
    work: Floats,
) -> None:
    """Raise the pressure by a step's movement, and take twice its force from `force`."""
    damped = zero = zero_like(movement)
    nothing = Stress(zero, zero, zero, zero)
    for element in range(len(elements.weight)):
        local, weight = load(pores.local, element), load(elements.weight, element)
        if local == 0.0:
            continue
        one, two, three = strains_in(elements, element, movement)
        swellings = (one.xx + one.yy, two.xx + two.yy, three.xx + three.yy)
        common = load(pores.mean, element) * (swellings[0] + swellings[1] + swellings[2]) * (1 / 3)
        stresses = (nothing, nothing, nothing)
        for corner in range(3):
            fall = common + local * swellings[corner]
            damped += weight * rate * load(pores.lag, element) * fall * swellings[corner]
            now = load(pressure, 3 * element + corner) - fall
            store(pressure, 3 * element + corner, now)
            stresses = stresses[1], stresses[2], Stress(now, now, zero, zero)
        add_forces(elements, element, stresses, 2.0 * weight, force)
    add(work, DAMPED, damped)
