"""Tell a polyline that finds weaker ground from one that only exploits the method of slices.

A search can bend a surface into a deep bowl, or a notch, with no interslice shear, although the mass must
shear through to pass the bend. Its Fs is up to a quarter too low. That happens under a load, and in clay
without friction, where the circle is a true mechanism and within a few per cent of the exact answer.
"""

import numpy as np

from fem_slope.ground.properties import Properties
from fem_slope.lem.layout import Problem
from fem_slope.lem.mechanism import Shape
from fem_slope.support.arrays import Floats, Structs

FRICTIONAL = 0.15  # the share of the strength that friction gives, or of the length that has friction
LEAST_FRICTION = 0.27  # tan 15°
SAME_COHESION = 0.03
GUIDED = 0.2  # the share of a surface's length along a floor, beyond which it is a slab and not a bowl
# As shares of the surface's length: the height above a floor that is on it, and the thickness of a seam.
ON_THE_FLOOR, THIN = 2e-3, 0.03


def is_notch(vertices: Floats) -> bool:
    """Whether a surface goes deep and comes up again to about the level at which it began."""
    (toe_x, toe_y), (head_x, head_y) = vertices[[0, -1], :2]
    dip = toe_y - vertices[:, 1].min()
    return bool(dip > 0.12 * (head_x - toe_x) and head_y - toe_y < 0.5 * dip)


def is_bowl(polyline: Shape, circle: Shape | None, soil: Properties) -> bool:
    """Whether a polyline that no floor guides is a notch, or lies in the same clay as the critical circle,
    and cuts as many members."""
    bent = polyline.solve(soil)[1]
    if not is_notch(polyline.vertices):
        if circle is None or _is_frictional(bent) or _is_frictional(round_ := circle.solve(soil)[1]):
            return False
        if _held(bent) < _held(round_) - SAME_COHESION * round_["cohesion"].sum():
            return False
        if _mean_cohesion(bent) < (1 - SAME_COHESION) * _mean_cohesion(round_):
            return False
    return not _is_guided(polyline.face.problem, bent)


def _is_guided(problem: Problem, slices: Structs) -> bool:
    length, guided = slices["length"].sum(), 0.0
    strips = problem.strips[np.searchsorted(problem.strips["left"], slices["x"]) - 1]
    for piece, strip in zip(slices, strips, strict=True):
        along, layers = piece["x"] - strip["left"], problem.layers[strip["first"] : strip["stop"]]
        levels = np.append(
            strip["ground"] + strip["ground_slope"] * along, layers["bottom"] + layers["slope"] * along
        )
        below = int(np.clip((levels > piece["y"] + problem.settings.snap).sum(), 1, len(layers)))
        if (
            piece["y"] - levels[below] < ON_THE_FLOOR * length
            or levels[below - 1] - levels[below] < THIN * length
        ):
            guided += piece["length"]
    return bool(guided >= GUIDED * length)


def _is_frictional(slices: Structs) -> bool:
    friction = np.maximum(slices["normal"], 0) @ slices["friction"]
    through_fill = (
        slices["length"] @ (slices["friction"] > LEAST_FRICTION) >= FRICTIONAL * slices["length"].sum()
    )
    return bool(through_fill or friction >= FRICTIONAL * (friction + slices["cohesion"].sum()))


def _held(slices: Structs) -> float:
    """The force of members against the slide."""
    return -float((slices["active_horizontal"] + slices["passive_horizontal"]).sum())


def _mean_cohesion(slices: Structs) -> float:
    return float(slices["cohesion"].sum() / slices["length"].sum())
