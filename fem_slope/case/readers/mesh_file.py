"""The section that a Gmsh mesh defines."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely

from fem_slope.case.messages import suggestion
from fem_slope.case.readers.msh import MshFile, read_msh
from fem_slope.case.rounding import leaning_sides, plumb_sides
from fem_slope.case.section import SNAP, Section, Triangulation, describe
from fem_slope.case.tiling import near, without_holes
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.limits import MAX_ELEMENTS

_GROUP_IT = "Gmsh saves only the surfaces in a physical group, so put each in one named after its material"
_EDGES = [0, 1, 1, 2, 2, 0]


def read_section(path: str, materials: Sequence[str], half_space: str | None = None) -> Section:
    """The section of a mesh whose physical surfaces are named after materials."""
    file = read_msh(path)
    try:
        mesh = _with_materials(file.mesh, file.names, list(materials))
        tolerance = SNAP * np.ptp(mesh.points, axis=0).max()
        points, leans = plumb_sides(mesh.points, mesh.triangles[:, _EDGES].reshape(-1, 2), tolerance)
        mesh = mesh._replace(points=points)
        section = describe(_regions(mesh))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    absent = [name for n, name in enumerate(materials) if n not in section.materials and name != half_space]
    warnings = (*leans, *leaning_sides(section), *_passed_over(file, section, absent))
    return replace(section, triangulation=mesh, warnings=warnings)


def _passed_over(file: MshFile, section: Section, absent: list[str]) -> Iterator[str]:
    for tag, box in list((file.unmeshed or {}).items())[:5]:
        (left, low), (right, high) = box.round(3)
        yield (
            f"Surface {tag} of mesh.file, from x = {left:z.10g} to {right:z.10g} and y = {low:z.10g} to "
            f"{high:z.10g}, has no triangles, so its soil is missing from the section. {_GROUP_IT}."
        )
    if not file.unmeshed:
        outside = shapely.distance(shapely.points(file.line_ends), shapely.Polygon(section.outline))
        if outside.max(initial=0) > 0.01 * section.size:
            where = near(shapely.Point(file.line_ends[outside.argmax()]))
            yield f"mesh.file has lines {where} that border no triangle. {_GROUP_IT}."
    # Version 2 keeps no trace of a surface that was left out.
    if lost := [name for name in absent if file.unmeshed is None or name in file.names.values()]:
        yield f"mesh.file has no triangles of {', '.join(lost)}, so a surface may be missing. {_GROUP_IT}."
    if file.quadrangles:
        yield (
            f"The {file.quadrangles:,} quadrangles of mesh.file are each cut into two triangles. "
            "Mesh without Recombine to choose the triangles yourself."
        )


def _with_materials(mesh: Triangulation, names: dict[int, str], materials: list[str]) -> Triangulation:
    known = {tag: materials.index(name) for tag, name in names.items() if name in materials}
    listed = np.array([known.get(tag, -1) for tag in mesh.material.tolist()])
    triangles, which = np.unique(np.sort(mesh.triangles, axis=1), axis=0, return_inverse=True)
    material = np.full(len(triangles), -1)
    np.maximum.at(material, which.ravel(), listed)
    chosen = material[which.ravel()]
    if (chosen < 0).any():
        name = names.get(mesh.material[np.argmin(chosen)])
        if name is not None:
            raise InputError(
                f"the physical surface {name!r} is an unknown material; {suggestion(name, materials)}"
            )
        where = near(shapely.Polygon(mesh.points[mesh.triangles[np.argmin(chosen)]]))
        lost = " (MSH 2.2 loses the groups when saved with SaveAll)" * bool(names and not mesh.material.any())
        raise InputError(
            f"{(material < 0).sum():,} triangles, the first {where}, are in no named physical surface{lost}; "
            "name each after a material"
        )
    if ((listed >= 0) & (listed != chosen)).any():
        raise InputError("some triangles are in two materials; put each surface in one")
    if len(triangles) > MAX_ELEMENTS:
        raise InputError(f"{len(triangles):,} triangles are past the limit of {MAX_ELEMENTS:,}; mesh coarser")
    return Triangulation(mesh.points, triangles, material)


def _regions(mesh: Triangulation) -> tuple[tuple[int, Floats], ...]:
    cells = shapely.polygons(mesh.points[mesh.triangles])
    areas = shapely.area(cells)
    if areas.min() <= 1e-12 * areas.max():
        raise InputError("a triangle has no area; mesh it again")
    edges = np.sort(mesh.triangles[:, _EDGES].reshape(-1, 2), axis=1)
    edges, uses = np.unique(edges, axis=0, return_counts=True)
    free_length = np.linalg.norm(np.diff(mesh.points[edges[uses == 1]], axis=1), axis=2).sum()
    whole = shapely.union_all(cells)
    holes = [shapely.Polygon(ring) for part in shapely.get_parts(whole) for ring in part.interiors]
    if hole := next((each for each in holes if each.area > 0.1 * areas.min()), None):
        raise InputError(f"no material owns a hole of {hole.area:.3g} m² {near(hole)}. {_GROUP_IT}")
    # Edges with one triangle must be the outline and no more, or the solver would see an open crack.
    if not (
        isinstance(whole, shapely.Polygon)
        and np.allclose([whole.area, whole.exterior.length], [areas.sum(), free_length], rtol=1e-7, atol=0)
    ):
        raise InputError(
            "the triangles overlap, lie in separate pieces or do not share their nodes; put every surface in "
            "a physical group, and make neighbours share their lines (Coherence or BooleanFragments in Gmsh)"
        )
    regions = []
    for material in np.unique(mesh.material):
        body = shapely.coverage_union_all(cells[mesh.material == material])
        for part in shapely.get_parts(body):
            regions += [(int(material), ring) for ring in without_holes(part.simplify(1e-10 * whole.length))]
    return tuple(regions)
