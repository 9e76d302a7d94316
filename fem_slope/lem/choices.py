"""From the names of a method and a search to a surface, or to the reason why there is none."""

from fem_slope.case.messages import require_choice
from fem_slope.case.model import Case
from fem_slope.case.plausibility import pond_remedy
from fem_slope.ground.properties import mean_properties
from fem_slope.lem import layout
from fem_slope.lem.face import SLICES
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.methods.solving import shortest_arm
from fem_slope.lem.search.faces import (
    GENERAL,
    GOVERNING,
    KINDS,
    MARGIN,
    Search,
)
from fem_slope.lem.search.limits import ONLY_CIRCLES
from fem_slope.slip.surface import given_masses
from fem_slope.support.errors import ConvergenceError, InputError

METHODS = {
    "ordinary": layout.ORDINARY,
    "bishop": layout.BISHOP,
    "janbu": layout.JANBU,
    "spencer": layout.SPENCER,
    "morgenstern-price": layout.MORGENSTERN_PRICE,
    "zhu-lee": layout.ZHU_LEE,
    "transfer-implicit": layout.TRANSFER_IMPLICIT,
    "transfer-explicit": layout.TRANSFER_EXPLICIT,
}
SIDE_BY_SIDE = [name for name, method in METHODS.items() if method not in layout.TRANSFER]
TITLES = {name: name.title() for name in SIDE_BY_SIDE} | {
    f"transfer-{form}": f"{form} transfer-coefficient" for form in ("implicit", "explicit")
}
GIVEN = "given"
NO_ARM = 0.1  # of the radius


class UnsuitedMethodError(InputError):
    """The method cannot be used on a surface of that shape."""


def search_kind(case: Case, search: str | None) -> str:
    """The search that was asked for; or else the case's own surface, or the one that governs."""
    if search is None:
        return GIVEN if case.surface.circle or case.surface.polyline else GOVERNING
    require_choice("search", search, KINDS)
    return search


def is_polyline(case: Case, kind: str) -> bool:
    return kind == GENERAL or (kind not in KINDS and case.surface.polyline is not None)


def require_suited(case: Case, method: str, kind: str) -> None:
    if is_polyline(case, kind) and method in ("ordinary", "bishop"):
        which = "a general surface" if kind == GENERAL else "surface.polyline"
        raise UnsuitedMethodError(
            f"the {method} method takes moments about the centre of a circle, and {which} has none; "
            "use spencer, morgenstern-price, janbu or zhu-lee, or search circles"
        )


def given_shape(case: Case, method: str, slices: int = SLICES) -> tuple[Shape, list[str]]:
    """The case's own surface, known to have a solution at mean strengths, and notes on it."""
    masses = given_masses(case)
    shape = Shape.given(case, masses[0], METHODS[method], slices)
    solution, pieces = shape.solve(mean_properties(case))
    if solution.verdict == layout.OUTSIDE:
        raise InputError("the given surface leaves the soil or runs into a step in the base; move it")
    if METHODS[method] in layout.NEED_A_CENTRE and shortest_arm(pieces, shape.arc) < NO_ARM:
        raise UnsuitedMethodError(
            f"surface.circle follows the base at the level of its centre, where the shear has no moment, so "
            f"the {method} method has no answer; raise the centre, or use the spencer method"
        )
    if solution.verdict == layout.NOT_CONVERGED:
        raise ConvergenceError(
            f"the {method} method did not converge on the given surface: no interslice forces were found "
            "that balance both forces and moments. Tension at the head or a sharp kink is the usual cause; "
            "add a [tension_crack], or try another method"
        )
    notes = [ONLY_CIRCLES] * (masses[0].circle is None and not case.surface.follow_base)
    if len(masses) > 1:
        left, right = masses[0].points[[0, -1], 0]
        notes.append(
            f"The given surface cuts off {len(masses)} separate masses. The one analysed is the most "
            f"strongly driven, from x = {left:.2f} to {right:.2f}."
        )
    return shape, notes


def checked_search(
    case: Case, method: str, kind: str, slices: int = SLICES, thorough: bool = True, margin: float = MARGIN
) -> Search:
    """A search that found a critical surface, or found that nothing drives any surface."""
    search = Search.run(case, METHODS[method], kind, slices, thorough, margin)
    if search.minima():
        return search
    rejected = sum(map(search.count, (layout.NOT_CONVERGED, *layout.DOUBTFUL)))
    if rejected:
        remedy = pond_remedy(case.materials, case.section) or "try another method"
        raise ConvergenceError(
            f"the {method} method found no admissible surface: on {rejected:,} trial circles it did not "
            f"converge, or gave a small m-alpha or tension; {remedy}"
        )
    if not search.count(layout.UNBOUNDED):
        depth = search.faces[0].face.problem.settings.min_depth
        raise InputError(f"no surface in the section is surface.min_depth = {depth:g} m deep; lower it")
    return search
