"""Read Gmsh meshes, and the section that one defines.

Text files are parsed here, because meshio fails on version 4.1 saved with SaveAll and on names that are
not UTF-8. Binary files go through meshio.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from fem_slope.case.messages import suggestion
from fem_slope.case.section import Section, Triangulation, describe
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError
from fem_slope.support.limits import MAX_ELEMENTS
from fem_slope.support.text import read_bytes, read_text

TRIANGLES = {2, 9}  # Gmsh's element types with three and with six nodes
POINTS_AND_LINES = {1, 8, 15, 26, 27, 28}
OTHER_ELEMENTS = "it has elements other than triangles; mesh in 2D with three- or six-node triangles"

Nodes = dict[int, list[str]]
Element = tuple[int, int, list[str]]  # type, physical tag, nodes


def read_mesh(path: str | Path) -> tuple[Triangulation, dict[int, str]]:
    """The triangles' corners, with physical tags as materials, and the names of the physical surfaces."""
    header = re.search(rb"\$MeshFormat\s+\S+\s+1\s", read_bytes(path, "mesh file")[:200])
    text = None if header else read_text(path, "mesh file")
    try:
        points, triangles, tags, names = _read_binary(path) if text is None else _read_text(text)
        if not len(triangles):
            raise InputError("it has no triangles; mesh it in 2D, with each surface in a physical group")
        used, corners = np.unique(triangles, return_inverse=True)
        points = points[used]
        if not np.abs(points).max() < 1e12 or np.ptp(points[:, 2]) > 1e-9 * np.ptp(points[:, :2]):
            raise InputError("its nodes do not lie in one x-y plane; draw the section with y up and z = 0")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, IndexError, StopIteration, OverflowError):
        raise InputError(
            f"{path} is cut short or is not a Gmsh mesh; save it again as MSH 2.2 or 4.1"
        ) from None
    return Triangulation(points[:, :2].copy(), corners.reshape(-1, 3), tags), names


def _read_text(text: str) -> tuple[Floats, Ints, Ints, dict[int, str]]:
    parts = dict(re.findall(r"\$(\w+)[ \t]*\n([^$]*(?:\$(?!End)[^$]*)*)\$End\1", text))
    version = parts["MeshFormat"].split()[0]
    if version not in ("2", "2.0", "2.1", "2.2", "4.1"):
        raise InputError(f"it is MSH {version}; save it as MSH 2.2 or 4.1")
    nodes, elements = _version_4(parts) if version == "4.1" else _version_2(parts)
    if any(kind not in TRIANGLES | POINTS_AND_LINES for kind, _, _ in elements):
        raise InputError(OTHER_ELEMENTS)
    index = {tag: number for number, tag in enumerate(nodes)}
    kept = [
        (tag, *(index[int(corners[k])] for k in range(3)))
        for kind, tag, corners in elements
        if kind in TRIANGLES
    ]
    table = np.array(kept, dtype=np.int64).reshape(-1, 4)
    names = re.findall(r'^\s*2\s+(\d+)\s+"(.*)"', parts.get("PhysicalNames", ""), re.MULTILINE)
    points = np.array(list(nodes.values()), dtype=float)
    return points, table[:, 1:], table[:, 0], {int(tag): name for tag, name in names}


def _rows(text: str) -> Iterator[list[str]]:
    return (row for line in text.splitlines() if (row := line.split()))


def _version_2(parts: dict[str, str]) -> tuple[Nodes, list[Element]]:
    (node_count,), *nodes = _rows(parts["Nodes"])
    (element_count,), *rows = _rows(parts["Elements"])
    if (len(nodes), len(rows)) != (int(node_count), int(element_count)):
        raise ValueError
    elements = [(int(row[1]), int(row[3]) if int(row[2]) else 0, row[3 + int(row[2]) :]) for row in rows]
    return {int(row[0]): row[1:4] for row in nodes}, elements


def _version_4(parts: dict[str, str]) -> tuple[Nodes, list[Element]]:
    counts, *entities = _rows(parts.get("Entities", "0 0 0 0"))
    surfaces = entities[int(counts[0]) + int(counts[1]) :][: int(counts[2])]
    groups = {row[0]: [abs(int(tag)) for tag in row[8 : 8 + int(row[7])]] for row in surfaces}
    nodes, rows = {}, _rows(parts["Nodes"])
    for _ in range(int(next(rows)[0])):
        for tag in [int(next(rows)[0]) for _ in range(int(next(rows)[3]))]:
            nodes[tag] = next(rows)[:3]
    elements, rows = [], _rows(parts["Elements"])
    for _ in range(int(next(rows)[0])):
        dimension, entity, kind, count = next(rows)
        block = [next(rows)[1:] for _ in range(int(count))]
        # As in version 2, an element appears once for each group that it is in.
        for tag in (dimension == "2" and groups.get(entity)) or [0]:
            elements += [(int(kind), tag, corners) for corners in block]
    return nodes, elements


def _read_binary(path: str | Path) -> tuple[Floats, Ints, Ints, dict[int, str]]:
    import meshio

    try:
        mesh = meshio.gmsh.read(path)
        blocks = [
            pair for pair in zip(mesh.cells, mesh.cell_data["gmsh:physical"], strict=True) if pair[0].dim > 1
        ]
    except Exception:  # meshio lets whatever a damaged file causes escape
        raise InputError(
            "this binary mesh cannot be read; save it as ASCII, with physical surfaces"
        ) from None
    if any(cells.type not in ("triangle", "triangle6") for cells, _ in blocks):
        raise InputError(OTHER_ELEMENTS)
    names = {int(tag): name for name, (tag, dimension) in mesh.field_data.items() if dimension == 2}
    triangles = np.vstack([cells.data[:, :3] for cells, _ in blocks])
    return mesh.points, triangles, np.concatenate([tags for _, tags in blocks]), names


def read_section(path: str, materials: Sequence[str]) -> Section:
    """The section of a mesh whose physical surfaces are named after materials."""
    mesh, names = read_mesh(path)
    try:
        mesh = _with_materials(mesh, names, list(materials))
        return replace(describe(_regions(mesh)), triangulation=mesh)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _with_materials(mesh: Triangulation, names: dict[int, str], materials: list[str]) -> Triangulation:
    known = {tag: materials.index(name) for tag, name in names.items() if name in materials}
    listed = np.array([known.get(tag, -1) for tag in mesh.material.tolist()])
    triangles, which = np.unique(np.sort(mesh.triangles, axis=1), axis=0, return_inverse=True)
    material = np.full(len(triangles), -1)
    np.maximum.at(material, which.ravel(), listed)
    chosen = material[which.ravel()]
    if (chosen < 0).any():
        name = names.get(mesh.material[np.argmin(chosen)])
        if name is None:
            raise InputError("some triangles are in no named physical surface; name each after a material")
        raise InputError(
            f"the physical surface {name!r} is an unknown material; {suggestion(name, materials)}"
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
    edges = np.sort(mesh.triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
    edges, uses = np.unique(edges, axis=0, return_counts=True)
    free_length = np.linalg.norm(np.diff(mesh.points[edges[uses == 1]], axis=1), axis=2).sum()
    whole = shapely.union_all(cells)
    # Edges with one triangle must be the outline and no more, or the solver would see an open crack.
    if not (
        isinstance(whole, shapely.Polygon)
        and np.allclose([whole.area, whole.exterior.length], [areas.sum(), free_length], rtol=1e-7, atol=0)
    ):
        raise InputError(
            "the triangles overlap, leave a hole or do not share their nodes; "
            "make neighbouring surfaces share their lines (Coherence or BooleanFragments in Gmsh)"
        )
    regions = []
    for material in np.unique(mesh.material):
        body = shapely.coverage_union_all(cells[mesh.material == material])
        for part in shapely.get_parts(body):
            for piece in _without_holes(part.simplify(1e-10 * whole.length)):
                ring = shapely.get_coordinates(piece.exterior)[:-1]
                regions.append((int(material), ring if piece.exterior.is_ccw else ring[::-1].copy()))
    return tuple(regions)


def _without_holes(shape: shapely.Polygon) -> list[shapely.Polygon]:
    """Cut a polygon around a lens into simple ones."""
    if not shape.interiors:
        return [shape]
    x = shapely.Polygon(shape.interiors[0]).representative_point().x
    left, bottom, right, top = shape.bounds
    halves = shape & shapely.box([left - 1, x], bottom - 1, [x, right + 1], top + 1)
    return [piece for part in shapely.get_parts(halves) if part.area > 0 for piece in _without_holes(part)]
