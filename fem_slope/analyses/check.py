"""Check all that can be checked of a case without solving it."""

from dataclasses import dataclass
from typing import Any, ClassVar

from fem_slope.case.key_use import key_warnings, refuse_keys
from fem_slope.case.model import Case
from fem_slope.case.plausibility import refuse_pond_as_soil
from fem_slope.case.section import Triangulation
from fem_slope.case.site import with_column_sides
from fem_slope.fem.boundary import boundary_warnings
from fem_slope.ground.curves.doubts import curve_doubts
from fem_slope.ground.doubts import case_doubts
from fem_slope.ground.groundwater import refuse_rising_drawdown, shared_table
from fem_slope.ground.spots import wave_speeds
from fem_slope.ground.variability import Variability
from fem_slope.ground.wet_doubts import shaken_water_doubts
from fem_slope.mesh.gmsh_runner import INSTALL
from fem_slope.mesh.sizes import coarse_mesh_warnings, crowded_mesh_warnings, element_size, geometric_size
from fem_slope.mesh.triangulation import triangulate
from fem_slope.motion.shaking import Shaking, shaking_of
from fem_slope.slip.ends import faces
from fem_slope.slip.surface import SlipSurface, given_surface
from fem_slope.support.errors import InputError
from fem_slope.support.result import Result


@dataclass(frozen=True, eq=False)
class Check(Result):
    """The result of `check_case`."""

    kind: ClassVar[str] = "check"
    case: Case
    surface: SlipSurface | None
    """The given surface, trimmed to the section."""
    mesh: Triangulation | None
    """None if Gmsh is needed and missing."""
    shaking: Shaking | None
    can_run: bool
    """Whether the case has all that a time history needs."""
    warnings: tuple[str, ...] = ()

    def summary(self) -> dict[str, Any]:
        section, shaking = self.case.section, self.shaking
        return {
            "case": self.case.model_dump(mode="json", exclude_none=True),
            "section": {"area": section.area, "relief": section.relief, "ground": section.ground.tolist()},
            "mesh": self.mesh and {"elements": len(self.mesh.triangles)},
            "motion": shaking and {"samples": len(shaking.time), "dt": shaking.dt},
            "can_run": self.can_run,
            "drawing": section.drawn and [layer._asdict() for layer in section.drawn.layers],
        }


def check_slope(case: Case) -> Check:
    """All but the [study] table."""
    warnings = [*case_doubts(case), *Variability(case).warnings]
    refuse_pond_as_soil(case.materials, shared_table(case), case.section)
    refuse_rising_drawdown(case)
    surface = given_surface(case)
    if surface is None:
        faces(case)  # refuses ranges for the ends that no surface can join
    shaking = shaking_of(case) if case.motion else None
    size, dynamic = case.mesh.size or geometric_size(case.section), None
    if shaking is not None:
        warnings += shaking.warnings
        try:
            refuse_keys(case, "run")
            size, dynamic = element_size(case, shaking, wave_speeds(case, shaking)), shaking
        except InputError as lack:  # the sliding block needs no moduli, so the case is still of use
            warnings.append(f"The run command will refuse this case: {lack}.")
    mesh = _mesh(case, size, warnings)
    if mesh is not None:
        warnings += crowded_mesh_warnings(case, mesh, size)
    if dynamic is not None and mesh is not None:
        shaken, notes = with_column_sides(case)
        warnings += [
            *notes,
            *boundary_warnings(shaken),
            *curve_doubts(case),
            *shaken_water_doubts(case, dynamic),
        ]
        warnings += coarse_mesh_warnings(case, mesh, dynamic, wave_speeds(case, dynamic))
        warnings += key_warnings(case, "run", surface is None)
    return Check(case, surface, mesh, shaking, dynamic is not None and mesh is not None, tuple(warnings))


def _mesh(case: Case, size: float, warnings: list[str]) -> Triangulation | None:
    try:
        return triangulate(case, size)
    except InputError as error:
        if INSTALL not in str(error):
            raise
        warnings.append(f"Limit equilibrium works without a mesh, but run and ssrm do not: {error}.")
        return None
