"""A case whose mean strengths are all scaled together."""

import math

from fem_slope.case.model import Case
from fem_slope.ground.properties import models_of_slices


def can_be_strengthened(case: Case) -> bool:
    """Whether c and tan φ are all that resists in limit equilibrium."""
    return not (case.is_reinforced or any(models_of_slices(case, each) for each in case.materials.values()))


def strengthened(case: Case, factor: float) -> Case:
    """c and tan φ are scaled, and each variable keeps its coefficient of variation."""
    materials = case.model_dump(exclude_none=True)["materials"]
    for name, material in case.materials.items():
        if material.impenetrable:
            continue
        friction = "friction_angle" if material.friction_angle is not None else "friction_coefficient"
        angle = min(math.degrees(math.atan(factor * material.tan_friction)), 89.0)
        friction_mean = angle if friction == "friction_angle" else math.tan(math.radians(angle))
        for key, mean in (("cohesion", factor * material.mean("cohesion")), (friction, friction_mean)):
            materials[name][key] = mean
            if (variable := material.random_variables.get(key)) is not None:
                before, std = variable.moments
                std *= mean / before if before else factor
                materials[name][key] = {"mean": mean, "std": std, "distribution": variable.distribution}
        materials[name]["dilation_angle"] = 0.0
    return case.updated({"materials": materials})
