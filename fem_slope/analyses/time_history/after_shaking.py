"""Whether the slope still stands once the shaking has stopped.

Stresses that keep within the strength cannot show an Fs below 1, so this is asked of the slices.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fem_slope.analyses.time_history.cross_check import as_modelled
from fem_slope.case.model import Case
from fem_slope.case.section import present
from fem_slope.case.site import is_column
from fem_slope.ground.properties import mean_properties
from fem_slope.lem import layout
from fem_slope.lem.face import SLICES
from fem_slope.lem.mechanism import Shape
from fem_slope.lem.search.faces import GOVERNING, Found, Search
from fem_slope.mesh.field import MeshField
from fem_slope.slip.surface import SlipSurface, given_surface
from fem_slope.support.errors import ConvergenceError
from fem_slope.support.frozen import Frozen


@dataclass(frozen=True, eq=False)
class AfterShaking(Frozen):
    """By limit equilibrium, on the strength that the shaking leaves, before any water has drained."""

    fs: float
    surface: SlipSurface | None
    """None if nothing drives the slope."""
    faces: Mapping[str, float] = field(default_factory=dict)
    """The least Fs of each direction of sliding, whatever surface or face the case names."""

    @property
    def flow_failure(self) -> bool:
        """The slope cannot stand, so no distance says how far it goes."""
        return self.fs < 1

    def summary(self) -> dict[str, Any]:
        surface = self.surface and self.surface.summary()
        return {"fs": self.fs, "flow_failure": self.flow_failure, "surface": surface, "faces": self.faces}


def may_flow(case: Case) -> bool:
    """Whether shaking changes the strength of some soil, in ground that has a way to slide."""
    changes = any(each.changes_when_shaken for each in present(case.materials, case.section).values())
    return changes and not is_column(case)


def as_shaken(case: Case) -> Case:
    """As the finite elements have it, with the strengths that hold once it is shaken."""
    return as_modelled(case, "seismic")


def anywhere(case: Case) -> Case:
    """With no limit on the surfaces but their least depth."""
    return case.updated(
        {"surface": case.surface.model_dump(include={"min_depth", "search_density"}, exclude_none=True)}
    )


def after_shaking(case: Case, strengths: MeshField) -> AfterShaking:
    case = as_shaken(case)
    found = everywhere = weakest(free := anywhere(case), strengths)
    if (given := given_surface(case)) is not None:
        found = [_on_given(case, given, strengths)]
    elif case.surface != free.surface:
        found = weakest(case, strengths)
    faces: dict[str, float] = {each.shape.face.slides_toward: each.fs for each in reversed(everywhere)}
    if not found:
        return AfterShaking(math.inf, None, faces)
    return AfterShaking(found[0].fs, found[0].shape.surface(), dict(sorted(faces.items())))


def weakest(case: Case, strengths: MeshField, enough: float = 0.0) -> list[Found]:
    """Lowest first. Where a stiff crust rides on liquefied soil Spencer's method may have no root, so
    Bishop's circles count too. If one of those is below `enough`, no more are tried."""
    found: list[Found] = []
    for method in (layout.BISHOP, layout.SPENCER):
        search = Search.run(case, method, GOVERNING, thorough=False, strengths=strengths)
        found += [each for face in search.faces for each in face.minima()]
        if any(each.fs < enough for each in found):
            break
    return sorted(found, key=lambda each: each.fs)


def _on_given(case: Case, surface: SlipSurface, strengths: MeshField) -> Found:
    for method in (layout.SPENCER, layout.BISHOP if surface.circle else layout.JANBU):
        shape = Shape.given(case, surface, method, SLICES, strengths)
        if not math.isnan(fs := shape.solve(mean_properties(case))[0].fs):
            return Found(fs, shape)
    raise ConvergenceError(
        "no method of slices converges on the given surface with the strength that the shaking leaves; "
        "smooth its bends, or remove it so that the critical one is searched for"
    )
