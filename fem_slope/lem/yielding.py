"""The yield coefficient: the least kh at which some surface has Fs = 1."""

import math
from collections.abc import Iterator

from fem_slope.case.model import Case
from fem_slope.ground.properties import mean_properties
from fem_slope.lem.choices import GIVEN, checked_search, given_shape
from fem_slope.lem.face import SLICES
from fem_slope.lem.mechanism import MAX_KH, Shape
from fem_slope.lem.search.faces import (
    YIELD_MARGIN,
    Search,
)
from fem_slope.slip.surface import SlipSurface
from fem_slope.support.errors import ConvergenceError


def yielding_surface(case: Case, method: str, at_rest: Search | None) -> tuple[float, SlipSurface | None]:
    """The yield coefficient and its surface, without the last polish, or the checks that warnings cost.

    With no search to start from, they are those of the given surface.
    """
    shapes = [found.shape for found in at_rest.minima()] if at_rest else [given_shape(case, method)[0]]
    ky, shape, _ = least_yield(
        case, method, at_rest.kind if at_rest else GIVEN, SLICES, shapes, thorough=False
    )
    return ky, shape.mechanism(mean_properties(case)).surface if shape else None


def least_yield(
    case: Case, method: str, kind: str, slices: int, shapes: list[Shape], thorough: bool = True
) -> tuple[float, Shape | None, list[str]]:
    """Alternate between the yield coefficient of the critical surfaces and a search under that kh."""
    soil, kh = mean_properties(case), case.pseudo_static.kh
    if case.pseudo_static.strength is None:  # the strength must not change as kh passes through zero
        case, shapes = (
            case.updated({"pseudo_static.strength": "seismic"}),
            [each.using(shaken=True) for each in shapes],
        )
    ky, shape = math.nan, None
    for _ in range(10):
        # Each surface bounds ky from above, so the best so far stays in the running.
        found = [(ky, shape), *((each.yield_coefficient(soil), each) for each in shapes)]
        solved = [pair for pair in found if not math.isnan(pair[0])]
        ky, shape = min(solved, key=lambda pair: pair[0], default=(math.nan, None))
        if shape is not None and (kind == GIVEN or ky == 0 or abs(min(ky, MAX_KH) - kh) <= 0.004 * kh):
            least = shapes[0].solve(soil)[0].fs if shapes and kind != GIVEN else math.inf
            return ky, shape, list(_yield_notes(case, ky, least))
        if kind == GIVEN:
            break
        if not shapes and kh == MAX_KH:
            return math.inf, None, list(_yield_notes(case, math.inf, math.inf))
        # With no coefficient to go by, step toward Fs = 1 from wherever the search stands.
        stands = not shapes or shapes[0].solve(soil)[0].fs > 1
        kh = min(ky if shape is not None else 1.5 * kh + 0.1 if stands else 0.6 * kh, MAX_KH)
        search = checked_search(
            case.updated({"pseudo_static.kh": kh}), method, kind, slices, thorough, YIELD_MARGIN
        )
        shapes = [each.shape for each in search.minima()]
    raise ConvergenceError(
        f"the yield coefficient did not converge by the {method} method; try another, or add a "
        "[tension_crack]"
    )


def on_seismic_strength(case: Case) -> str:
    """Words for a slope that stands at rest, and yet has no yield coefficient."""
    taken = case.pseudo_static.strength != "static" and not case.drawdown
    return ", on the seismic_strength" * (
        taken and any(each.seismic_strength for each in case.materials.values())
    )


def _yield_notes(case: Case, ky: float, least_fs: float) -> Iterator[str]:
    if ky > 0 and least_fs < 0.98:
        yield (
            f"At that yield coefficient another surface has Fs = {least_fs:.3f}, but no solution at Fs = 1, "
            "so ky may be too high. Add a [tension_crack], or compare another method."
        )
    if ky == 0:
        yield (
            f"Fs is below 1 with no horizontal acceleration{on_seismic_strength(case)}, so the yield "
            "coefficient is given as 0."
        )
    if ky == math.inf:
        yield f"Fs stays above 1 up to kh = {MAX_KH:g}, so the yield coefficient is unbounded."
