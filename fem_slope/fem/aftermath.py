"""The strength that a response leaves in the ground, as a field for the methods of slices to read."""

import numpy as np

from fem_slope.case.model import Case
from fem_slope.fem.model import Model
from fem_slope.fem.safety.modelled import USUAL_NORMAL
from fem_slope.ground.points import sites_at
from fem_slope.ground.properties import Properties
from fem_slope.ground.strength.asking import lines_at, under_shaking
from fem_slope.ground.strength.liquefaction import LIQUEFIED
from fem_slope.mesh.field import MeshField
from fem_slope.support.arrays import Floats, Structs

LEAST_NORMAL = 1.0  # kPa, at which a curved envelope is touched


class Aftermath:
    """Each place has the state of the quadrature point nearest it, and its own depth. So the line of strength
    in each point's state is given at all three corners: a blend of two states may be weaker than either."""

    def __init__(self, case: Case, model: Model, sites: Structs, sampled: bool = False) -> None:
        """`sites` are the model's points. The slices know the rest of the materials as well as we do."""
        corners = model.mesh.points[model.mesh.triangles]
        inside = (0.999 * corners + 0.001 * corners.mean(axis=1, keepdims=True)).reshape(-1, 2)
        self._sites = np.tile(sites_at(case, inside, model.point_material).reshape(-1, 3), 3).ravel()
        self._sites["zone"], self._sites["saturated"] = sites["zone"].repeat(3), sites["saturated"].repeat(3)
        changed = [
            bool(each.liquefaction or each.residual or (sampled and each.varying))
            for each in case.materials.values()
        ]
        self._changed, self._locator = np.array(changed)[model.mesh.material], model.locator

    def strengths(
        self, soil: Properties, stress: Floats, plastic_strain: Floats, excess: Floats
    ) -> MeshField:
        """c and tan φ, of one sample. Soil that is nearly liquefied has only its liquefied strength."""
        sites = under_shaking(self._sites)
        normal = np.maximum(-USUAL_NORMAL * stress.reshape(-1, 4)[:, :2].mean(axis=1), LEAST_NORMAL)
        sites["plastic_strain"], sites["normal"] = plastic_strain.repeat(3), normal.repeat(3)
        sites["excess"] = np.where(excess >= LIQUEFIED, 1.0, excess).repeat(3)
        lines = np.stack([each.reshape(-1, 3, 3) for each in lines_at(soil.as_batch(), sites)], axis=2)
        lines = lines.reshape(-1, 6, 3)
        return MeshField.of(self._locator, np.where(self._changed[:, None, None], lines, np.nan))
