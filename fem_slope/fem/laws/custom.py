"""Material laws written by the user, run inside the compiled solver."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numba
import numpy as np
from numba.core.errors import NumbaError

from fem_slope.fem.laws.mohr_coulomb import Soil, Stress, return_stress
from fem_slope.fem.solver.elements import PointState, Strength
from fem_slope.fem.solver.triangle import Elements
from fem_slope.support.arrays import Floats
from fem_slope.support.compiled import kernel
from fem_slope.support.errors import InputError


@kernel
def mohr_coulomb(trial: Stress, soil: Soil, cohesion: float, friction_angle: float) -> Stress:
    """The built-in return map at a strength of your choice (kPa, degrees), for use in a ``MaterialLaw``."""
    angle = math.radians(friction_angle)
    sine = math.sin(angle)
    dilation = min(soil.sin_dilation, sine)
    chosen = Soil(
        float(cohesion), sine, math.cos(angle), dilation, soil.lame_modulus, soil.shear_modulus, soil.material
    )
    return return_stress(trial, chosen)


@dataclass(frozen=True)
class MaterialLaw:
    """A law that takes the place of ideal Mohr-Coulomb plasticity, with the same elasticity.

    ``update(trial, soil, plastic_strain, state)`` returns the ``Stress`` at a point from its elastic trial
    stress. ``plastic_strain`` is the plastic shear strain accumulated before this step. ``state`` holds
    ``state_size`` numbers of the law's own, zero at first; changes to it last only if the step converges.
    numba compiles the function, so it may use numbers, ``math``, NumPy and ``mohr_coulomb``.

    ``after_gravity(stress, soil, state)`` is called once for each point, between gravity and the shaking.
    It is plain Python, and may write to ``state``, so that ``update`` knows the stress at rest.
    """

    name: str
    update: Callable[[Stress, Soil, float, Floats], Stress]
    state_size: int = 0
    after_gravity: Callable[[Stress, Soil, Floats], None] | None = None

    def __post_init__(self) -> None:
        if not re.fullmatch(r"\w[\w-]*", self.name) or self.name in ("elastic", "mohr-coulomb"):
            raise InputError(
                f"a law cannot be named {self.name!r}; use letters, digits and hyphens, and a new name"
            )
        if self.after_gravity and not self.state_size:
            raise InputError(
                f"the law {self.name!r} has after_gravity but no state to write to; give state_size"
            )

    @cached_property
    def compiled(self) -> Any:
        """A function pointer: unlike a jitted function, it lets one cached solver serve every law."""
        stress = numba.typeof(Stress(0.0, 0.0, 0.0, 0.0))
        soil = numba.typeof(Soil(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0))
        try:
            signature = stress(stress, soil, numba.float64, numba.float64[::1])
            return numba.cfunc(signature, error_model="numpy")(getattr(self.update, "py_func", self.update))
        except NumbaError as error:
            raise InputError(
                f"the law {self.name!r} does not compile; it must return a Stress of floats: {error}"
            ) from None


def told_of_gravity(
    law: MaterialLaw | None, elements: Elements, strength: Strength, at_rest: PointState
) -> PointState:
    """The state once the law's `after_gravity` has seen it."""
    if law is None or law.after_gravity is None:
        return at_rest
    state, moduli = at_rest.copy(), (np.repeat(each, 3) for each in elements[3:])
    soils = zip(*(each.tolist() for each in (*strength[:4], *moduli)), strict=True)  # type: ignore[union-attr]
    for stress, soil, memory in zip(state.stress.reshape(-1, 4).tolist(), soils, state.memory, strict=True):
        law.after_gravity(Stress(*stress), Soil(*soil), memory)
    return state
