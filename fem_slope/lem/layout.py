"""The arrays that the compiled limit-equilibrium kernels read and write.

Kernels work in a frame of their own, in which the mass always slides toward the left: the toe has the
least x, and a base that rises to the right has a positive inclination. Moments are anticlockwise.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fem_slope.support.arrays import Floats

Records = NDArray[Any]

ORDINARY, BISHOP, JANBU, SPENCER, MORGENSTERN_PRICE, ZHU_LEE = range(6)
NEED_A_CENTRE = (ORDINARY, BISHOP)

# Verdicts on a trial surface. The first five come with a factor of safety.
ADMISSIBLE, UNBOUNDED, SMALL_M_ALPHA, BASE_TENSION, BACKWARD_SHEAR = range(5)
NOT_CONVERGED, OUTSIDE, TOO_SHALLOW, CANNOT_TURN = range(5, 9)
DOUBTFUL = (SMALL_M_ALPHA, BASE_TENSION, BACKWARD_SHEAR)
VERDICTS = {
    "admissible": ADMISSIBLE,
    "not_driven": UNBOUNDED,
    "small_m_alpha": SMALL_M_ALPHA,
    "base_tension": BASE_TENSION,
    "backward_shear": BACKWARD_SHEAR,
    "not_converged": NOT_CONVERGED,
    "outside": OUTSIDE,
    "too_shallow": TOO_SHALLOW,
    "cannot_turn": CANNOT_TURN,
}

# Options for kernels that allocate nothing: without reference counts on the arrays they run much faster.
# Such a kernel must not return an array.
LEAN = {"_nrt": False}
# Kernels that only other kernels call compile much sooner without an entry from Python.
INNER = LEAN | {"no_cpython_wrapper": True}
# A bare number would make numba compile the kernel it is passed to once more, for that value.
any_int: Any = np.int64


def _record(floats: str, integers: str = "") -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()] + [(name, "i8") for name in integers.split()]
    return np.dtype(fields, align=True)


# Within a strip everything is a straight line, given by its value at the left edge and its slope.
# The strip's layers are first..stop, from the top down.
STRIP = _record(
    "left right ground ground_slope base base_slope table table_slope load load_slope wall_load",
    "first stop",
)
LAYER = _record("bottom slope", "material")
STATION = _record("distance x y")
# A material's strengths are cells first..first + columns * rows; a uniform material has one cell.
GRID = _record("x y per_x per_y", "first columns rows")
SLICE = _record(
    # Shape; (x, y) is the middle of the base, and the lift is the weight times its height above that.
    "x y width length sin cos top_left top_right weight lift"
    # Water and loads. `push` acts toward the toe, and `couple` is about the middle of the base.
    " water_pressure down push couple still_left still_right"
    # For one soil: known forces with the pore force folded in, and strengths (cohesion times length).
    " vertical horizontal moment pore_force cohesion friction"
    # The solution: effective normal force, and the interslice function and thrust on the right side.
    " normal shape thrust",
    "material cell",
)


class Settings(NamedTuple):
    """The numbers that are the same for every slice."""

    method: int
    slices: int
    """The least number; cuts at vertices and crossings add to it."""
    starts: int
    """How many interslice inclinations Spencer and Morgenstern-Price may start from."""
    kh: float
    kv: float
    water_weight: float
    still_level: float
    crack_depth: float
    crack_water: float
    min_depth: float
    least_arm: float
    """Of the shear on a slice about the centre of a circle, as a share of the radius."""
    follow_base: bool
    tolerance: float
    snap: float


class Problem(NamedTuple):
    """One face of a section, with the scratch space of one thread."""

    strips: Records
    layers: Records
    ground: Records
    grids: Records
    slices: Records
    nodes: Floats
    settings: Settings


class Properties(NamedTuple):
    """Unit weight and ru by material, and strengths by cell. A batch has one row a sample."""

    unit_weight: Floats
    ru: Floats
    cohesion: Floats
    tan_friction: Floats


class Arc(NamedTuple):
    """A circle; a radius of zero says that the surface is a polyline."""

    x: float
    y: float
    radius: float


class Solution(NamedTuple):
    """A factor of safety and the verdict on it."""

    fs: float
    verdict: int
    ratio: float
    """Lambda, the ratio of interslice shear to thrust; NaN where Fs was found without it."""
    size: int
    """The number of slices."""
    estimate: float
    """Fs with no interslice shear, which says whether a surface that did not converge matters."""
