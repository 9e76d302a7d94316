"""The mean effective stress under gravity, on which a soil's stiffness and its curves depend.

It is that of elastic ground, so that no strength has a part in it and every sample shares it.
"""

import numpy as np

from fem_slope.case.model import Case
from fem_slope.case.section import Triangulation, present
from fem_slope.fem.boundary import Boundary
from fem_slope.fem.loads import static_force
from fem_slope.fem.model import Model
from fem_slope.fem.statics import Statics
from fem_slope.ground.stiffness import LEAST_STRESS, REFERENCE_STRESS, Elasticity
from fem_slope.support.arrays import Floats

ROUNDS = 3  # of stress and stiffness in turn, where each depends on the other


def confined_model(case: Case, mesh: Triangulation) -> tuple[Model, Floats]:
    """With the mean stress of each element, in kPa; 100 throughout if nothing depends on it."""
    model, mean_stress = _confined(case, Model.of(case, mesh))
    if model.members:
        boundary = Boundary.of(model, case.section)
        weight = static_force(case, model, boundary, loaded=False)
        model.settlement = Statics(model, boundary, bare=True).elastic_displacement(weight)
    return model, mean_stress


def _confined(case: Case, model: Model) -> tuple[Model, Floats]:
    mesh, mean_stress = model.mesh, np.full(len(model.mesh.triangles), REFERENCE_STRESS)
    soils = present(case.materials, case.section)
    stiffens = any(each.stiffness_exponent for each in case.materials.values())
    if not (stiffens or any(each.curves for each in soils.values())):
        return model, mean_stress
    # Pore pressure stays out of an undrained strength, but not out of what confines the soil.
    undrained = {f"materials.{name}.drainage": None for name in soils if soils[name].drainage != "drained"}
    boundary = Boundary.of(model, case.section)
    force = static_force(case.updated(undrained) if undrained else case, model, boundary)
    for _ in range(ROUNDS if stiffens else 1):
        stress = model.elastic_stress_operator() @ Statics(model, boundary, bare=True).elastic_displacement(
            force
        )
        mean_stress = np.maximum(-stress.reshape(-1, 3, 4)[..., :3].mean(axis=(1, 2)), LEAST_STRESS)
        model = model.with_moduli(Elasticity.of(case, mesh.material, model.elasticity.density, mean_stress))
    return model, mean_stress
