"""Mesh a section with Gmsh."""

import hashlib
from itertools import pairwise

import numpy as np
import shapely

from fem_slope.case.model import Case
from fem_slope.case.readers.msh import read_msh
from fem_slope.case.section import Section, Triangulation
from fem_slope.mesh.gmsh_runner import run_gmsh
from fem_slope.mesh.sizes import TRIANGLE_AREA, geometric_size
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.files import shipped
from fem_slope.support.limits import MAX_ELEMENTS

LOAD_EDGE_SIZE = 0.2  # stress is singular at the edge of a load, so the mesh is finer there

Vertex = tuple[float, float]


def triangulate(case: Case, size: float) -> Triangulation:
    """The user's mesh, or a conforming mesh of the regions."""
    return mesh_section(case.section, size, _load_edges(case))


def _load_edges(case: Case) -> Floats:
    return np.array([x for load in case.all_loads for x in load.x])


def mesh_section(section: Section, size: float, edges: Floats, key: str = "mesh.size") -> Triangulation:
    """Finer where the x of `edges` meet the ground. `key` is the one that gave the size."""
    if section.triangulation is not None:
        return section.triangulation
    perimeters = sum(shapely.LinearRing(polygon).length for _, polygon in section.regions)
    estimate = section.area / TRIANGLE_AREA / max(size, 1e-100) ** 2 + perimeters / max(size, 1e-100)
    if estimate > MAX_ELEMENTS:
        raise InputError(
            f"{key} = {size:g} would give about {estimate:.2g} triangles and need {estimate * 3e-5:.2g} "
            f"GB, past the limit of {MAX_ELEMENTS:,} triangles; try {geometric_size(section):.2g}"
        )
    script, origin, flip = _script(section, size, edges)
    stored = next(shipped("meshes").glob(f"*.{signature(script, origin, flip)}.msh"), None)
    if stored is None:
        points, triangles = run_gmsh(script)
        points = origin + flip * points
    else:
        points, triangles, _ = read_msh(stored).mesh
    material = np.full(len(triangles), -1)
    for number, polygon in section.regions:
        material[shapely.contains_xy(shapely.Polygon(polygon), points[triangles].mean(axis=1))] = number
    area = np.abs(np.linalg.det(np.diff(points[triangles], axis=1))).sum() / 2
    if material.min() < 0 or abs(area / section.area - 1) > 1e-4:
        raise InputError(f"Gmsh could not mesh every region; remove slivers, or try another {key}")
    return Triangulation(points, triangles, material)


def signature(script: str, origin: Floats, flip: Floats) -> str:
    """Identifies a section, its place and its element size. A stored mesh carries it in its name."""
    return hashlib.sha256(f"{script}{origin.tolist()}{flip.tolist()}".encode()).hexdigest()[:12]


def geometry_script(case: Case, size: float) -> tuple[str, Floats, Floats]:
    """A Gmsh script of numbers alone, with the origin and signs that put its points back in place.

    Mirrored, moved or reordered regions all give the same script, and so the same mesh.
    """
    return _script(case.section, size, _load_edges(case))


def _script(section: Section, size: float, edges: Floats) -> tuple[str, Floats, Floats]:
    polygons = [_with_load_edges(polygon, edges, section) for _, polygon in section.regions]
    (left, bottom), (right, _) = section.outline.min(axis=0), section.outline.max(axis=0)
    options = []
    for x, sign in ((left, 1.0), (right, -1.0)):
        rings = [
            (_ring(((polygon - [x, bottom]) * [sign, 1])[:: int(sign)]), material)
            for polygon, (material, _) in zip(polygons, section.regions, strict=True)
        ]
        options.append((sorted(rings), sorted(np.round((edges - x) * sign, 6)), -sign, x))
    rings, _, sign, x = min(options)
    origin, flip = np.array([x, bottom]), np.array([-sign, 1.0])

    lines = [f"Mesh.MeshSizeMax = {size:.9g};", "Mesh.Algorithm = 6;", "Mesh.MshFileVersion = 2.2;"]
    points: dict[Vertex, int] = {}
    curves: dict[tuple[int, int], int] = {}
    for number, (ring, _) in enumerate(rings, 1):
        for vertex in ring:
            if vertex not in points:
                points[vertex] = len(points) + 1
                local = size * (
                    LOAD_EDGE_SIZE if _at_load_edge(origin + flip * vertex, edges, section) else 1
                )
                lines.append(f"Point({len(points)}) = {{{vertex[0]:.6f}, {vertex[1]:.6f}, 0, {local:.9g}}};")
        loop = []
        for tail, head in pairwise(points[vertex] for vertex in [*ring, ring[0]]):
            if (head, tail) not in curves:
                curves[tail, head] = len(curves) + 1
                lines.append(f"Line({len(curves)}) = {{{tail}, {head}}};")
            loop.append(str(curves.get((tail, head)) or -curves[head, tail]))
        lines.append(f"Curve Loop({number}) = {{{', '.join(loop)}}}; Plane Surface({number}) = {{{number}}};")
    return "\n".join(lines) + "\n", origin, flip


def _ring(polygon: Floats) -> list[Vertex]:
    ring = [(x, y) for x, y in (np.round(polygon, 6) + 0.0).tolist()]
    first = ring.index(min(ring))
    return ring[first:] + ring[:first]


def _at_load_edge(point: Floats, edges: Floats, section: Section) -> bool:
    x = section.ground[[0, -1], 0]
    return bool(
        (np.abs(edges - point[0]) <= 2 * section.tolerance).any()
        and np.abs(x - point[0]).min() > section.tolerance
        and shapely.LineString(section.ground).distance(shapely.Point(point)) <= section.tolerance
    )


def _with_load_edges(polygon: Floats, edges: Floats, section: Section) -> Floats:
    path = []
    for tail, head in pairwise([*polygon, polygon[0]]):
        path.append(tail)
        for x in np.unique(edges)[::-1]:  # an anticlockwise polygon runs along the ground leftward
            if head[0] + section.tolerance < x < path[-1][0] - section.tolerance:
                point = tail + (x - tail[0]) / (head[0] - tail[0]) * (head - tail)
                path += [point] if _at_load_edge(point, edges, section) else []
    return np.array(path)
