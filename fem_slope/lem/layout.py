"""The arrays that the compiled limit-equilibrium kernels read and write.

Kernels work in a frame of their own, in which the mass always slides toward the left: the toe has the
least x, and a base that rises to the right has a positive inclination. Moments are anticlockwise.
"""

from typing import Any, NamedTuple

import numpy as np

from fem_slope.mesh.field import MeshField
from fem_slope.support.arrays import Floats, Structs, struct
from fem_slope.support.bundles import bundle

ORDINARY, BISHOP, JANBU, SPENCER, MORGENSTERN_PRICE, ZHU_LEE = range(6)
TRANSFER_IMPLICIT, TRANSFER_EXPLICIT = TRANSFER = (6, 7)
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

STATION = struct("distance x y")
# The cells of a material's random field, whose zones are `stride` apart; a uniform material has one cell.
GRID = struct("x y per_x per_y", "first stride columns rows")
LINE_LOAD = struct("x y right up")
# What a member gives the mass; the cause is -1 if it does not act. A pile keeps the factors of its soil's
# flow, for the last tan φ that it met.
RESTRAINT = struct("force distance friction cohesive heavy", "cause")
SLICE = struct(
    # Shape; (x, y) is the middle of the base, and the lift is the weight times its height above that.
    "x y width length sin cos top_left top_right weight lift below_top"
    # Water and loads. `push` acts toward the toe, and `couple` is about the middle of the base.
    " water_pressure down push couple still_left still_right"
    # The same at the other level of a drawdown; `lowered` says which level is which.
    " other_pressure other_down other_push other_couple other_left other_right"
    # A strength that takes the place of the material's, unless its cohesion is NaN.
    " given_cohesion given_friction"
    # From line loads and members, where the slice is `held`. The passive ones are yet to be divided by Fs.
    " active_vertical active_horizontal active_moment passive_vertical passive_horizontal passive_moment"
    # For one soil: known forces with the pore force folded in, and strengths (cohesion times length).
    " vertical horizontal moment pore_force cohesion friction"
    # The solution: effective normal force, and the interslice function and thrust on the right side.
    " normal shape thrust",
    "material zone lowered held",
)


@bundle
class Settings(NamedTuple):
    """The numbers that are the same for every slice."""

    method: int
    slices: int
    """The least number; cuts at vertices and crossings add to it."""
    starts: int
    """How many interslice inclinations Spencer and Morgenstern-Price may start from."""
    little_friction: float
    """On a circle where those have no root, moments decide Fs if friction gives at most this share of it."""
    kh: float
    kv: float
    shaken: bool
    """Whether soil below the water has its seismic strength."""
    liquefied: bool
    stages: int
    """How many stages of a drawdown to solve; 0 if there is none."""
    still_level: tuple[float, float]
    """Before a drawdown and after it."""
    crack_depth: float
    crack_water: float
    searched: bool
    """Whether the surfaces are trials of a search, and not given."""
    min_depth: float
    least_arm: float
    """Of the shear on a slice about the centre of a circle, as a share of the radius."""
    follow_base: bool
    floating_rock: bool
    """Whether some impenetrable material lies above the base."""
    exit: tuple[float, float]
    entry: tuple[float, float]
    """The distances along the ground between which a searched surface has its toe, and its head."""
    sign: float
    datum: float
    """What turns a slope in this frame, and a height, into the case's."""
    tolerance: float
    snap: float


@bundle
class Problem(NamedTuple):
    """One face of a section, with the scratch space of one thread."""

    strips: Structs
    layers: Structs
    ground: Structs
    grids: Structs
    seepage: MeshField
    """The pressure head, or an empty field."""
    strengths: MeshField
    """c and tan φ for the part of a triangle nearest each corner, in place of the material's unless c is
    NaN; or an empty field."""
    members: Structs
    line_loads: Structs
    slices: Structs
    nodes: Floats
    outline: Any
    """The ends of the slices' bases. With no members or line loads it is None, and no code is compiled for
    them."""
    restraints: Structs
    settings: Settings

    def with_own_scratch(self) -> "Problem":
        names = ["slices", "nodes", "restraints", *["outline"] * (self.outline is not None)]
        arrays = {name: getattr(self, name) for name in names}
        blank: Any = {name: np.zeros(array.shape, array.dtype) for name, array in arrays.items()}
        return self._replace(**blank)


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
