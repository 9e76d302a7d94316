"""The static forces on the soil skeleton: weight, pore pressure, ponded water and surface loads."""

from typing import Any

import numpy as np
import skfem
from skfem.helpers import div, dot

from fem_slope.case.model import Case
from fem_slope.case.plausibility import refuse_pond_as_soil
from fem_slope.fem.boundary import Boundary, facet_basis
from fem_slope.fem.model import Model
from fem_slope.ground.groundwater import shared_table
from fem_slope.ground.loads import load_pressure
from fem_slope.ground.points import conditions_at, is_wet, pond_pressure
from fem_slope.support.arrays import Floats
from fem_slope.support.units import G

FACET_PARTS = 100  # a load may end, and the water line may fall, inside a facet


@skfem.LinearForm
def _pore_force(v: Any, w: Any) -> Any:
    return w.pressure * div(v)


@skfem.LinearForm
def _surface_force(v: Any, w: Any) -> Any:
    return -w.pressure * dot(w.n, v)


def static_force(
    case: Case, model: Model, boundary: Boundary, kx: float = 0.0, kv: float = 0.0, loaded: bool = True
) -> Floats:
    """With ``kx`` of the soil's weight acting to the right, and ``kv`` of it added downward.

    Unless it is `loaded`, only the soil and the water weigh on the section.
    """
    refuse_pond_as_soil(case.materials, shared_table(case), case.section)
    force = np.outer(G * model.nodal_mass().sum(axis=1), [kx, -1 - kv]).ravel()
    if is_wet(case):
        basis = skfem.Basis(model.grid, skfem.ElementVector(skfem.ElementTriP2()), intorder=6)
        x, y = _coordinates(model, basis)
        force += model.renumbered(
            _pore_force.assemble(basis, pressure=conditions_at(case, x, y).pore_pressure)
        )
    if case.has_table or case.all_loads:
        along = (np.arange(FACET_PARTS)[:, None] + 0.5 + np.array([-1, 1]) / np.sqrt(12)) / FACET_PARTS
        basis = facet_basis(
            model, boundary.ground, quadrature=(along.reshape(1, -1), np.full(along.size, 1 / along.size))
        )
        x, y = _coordinates(model, basis)
        # A load that ends at a vertical face does not press on it.
        reach = np.where(
            np.ptp(x, axis=1, keepdims=True) < case.section.tolerance / 10, case.section.tolerance, 0
        )
        load = np.minimum(load_pressure(case, x - reach), load_pressure(case, x + reach))
        pond = pond_pressure(case, x, y, np.asarray(basis.normals)[0])
        force += model.renumbered(_surface_force.assemble(basis, pressure=loaded * load + pond))
    for each in case.line_loads if loaded else ():
        (nodes,), (weights,) = model.interpolation(np.array([each.at]))
        force.reshape(-1, 2)[nodes] += np.outer(weights, each.force)
    return force


def _coordinates(model: Model, basis: Any) -> Floats:
    return np.asarray(basis.global_coordinates()) + model.origin[:, None, None]
