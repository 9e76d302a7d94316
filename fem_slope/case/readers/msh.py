"""Parse Gmsh's MSH files: versions 2, 4.0 and 4.1, as text or binary.

meshio fails on files saved with SaveAll or with parametric nodes, and drops the surfaces that have no mesh.
Gmsh itself would run a script that was named like a mesh.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fem_slope.case.section import Triangulation
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.errors import InputError
from fem_slope.support.text import decode, read_bytes, read_text

# Gmsh's element types up to the fifth order, and their numbers of nodes. Corners come first.
POINTS = {15: 1}
LINES = {1: 2, 8: 3, 26: 4, 27: 5, 28: 6}
TRIANGLES = {2: 3, 9: 6, 20: 9, 21: 10, 22: 12, 23: 15, 24: 15, 25: 21}
QUADRANGLES = {3: 4, 16: 8, 10: 9, 39: 12, 36: 16, 40: 16, 37: 25, 41: 20, 38: 36}
NODES = POINTS | LINES | TRIANGLES | QUADRANGLES


class MshFile(NamedTuple):
    mesh: Triangulation
    """The corners of the triangles, with physical tags for materials: 0 for none."""
    names: dict[int, str]
    """Of the physical surfaces."""
    unmeshed: dict[int, Floats] | None
    """Two corners of the box around each surface that has no element. None if the file lists no surfaces."""
    line_ends: Floats
    quadrangles: int
    """How many were cut in two."""


class _Numbers:
    """The numbers of one part of the file, in turn. A kind is "i" (int), "n" (size_t) or "d" (double)."""

    def __init__(self, content: bytes, binary: str | None = None, size: int = 8) -> None:
        self.binary, self.size, self.at = binary, size, 0
        self.content: Any = content if binary else np.array(content.split(), dtype=float)

    def table(self, kinds: str, count: int = 1) -> Floats:
        """`count` rows, each with a number of each kind."""
        if not 0 <= count * len(kinds) <= len(self.content):
            raise ValueError
        if not self.binary:
            self.at += count * len(kinds)
            return self.content[self.at - count * len(kinds) : self.at].reshape(count, len(kinds))
        codes = {"i": "i4", "n": f"u{self.size}", "d": "f8"}
        row = np.dtype([(str(place), self.binary + codes[kind]) for place, kind in enumerate(kinds)])
        rows = np.frombuffer(self.content, row, count, self.at)
        self.at += rows.nbytes
        return np.column_stack([rows[str(place)] for place in range(len(kinds))]).astype(float)

    def whole(self, kinds: str) -> list[int]:
        return [int(value) for value in self.table(kinds)[0]]

    def listed(self) -> list[int]:
        """A count, and then that many ints."""
        return [int(value) for value in self.table("i", self.whole("n")[0])[:, 0]]

    def count_line(self) -> int:
        """Version 2 writes its counts as text, even in a binary file."""
        if not self.binary:
            return self.whole("i")[0]
        self.at = self.content.index(b"\n") + 1
        return int(self.content[: self.at])


@dataclass
class _Found:
    nodes: list[Floats] = field(default_factory=list)
    """Rows of tag, x, y and z."""
    elements: list[tuple[int, Floats, Floats]] = field(default_factory=list)
    """Blocks of one type: the type, each element's physical tag, and its nodes."""
    unmeshed: dict[int, Floats] | None = None


def read_msh(path: str | Path) -> MshFile:
    content = read_bytes(path, "mesh file")
    is_binary = re.search(rb"\$MeshFormat\s+\S+\s+1\s", content[:200])
    content = content if is_binary else read_text(path, "mesh file").encode()
    try:
        parts = dict(_parts(content))
        if "MeshFormat" not in parts:
            raise InputError("it is not a Gmsh mesh in a format that is known; save it as MSH 4.1 or 2.2")
        version, _, size = parts["MeshFormat"].split()[:3]
        order = None if not is_binary else "<" if b"\n\x01\x00" in parts["MeshFormat"] else ">"
        wanted = ("Entities", "PartitionedEntities", "Nodes", "ParametricNodes", "Elements")
        numbers = {name: _Numbers(parts[name], order, int(size)) for name in wanted if name in parts}
        if not (2 <= float(version) < 3 or float(version) in (4, 4.1)):
            raise InputError(f"it is MSH {float(version):g}; save it as MSH 4.1 or 2.2")
        found = _version_2(numbers) if float(version) < 3 else _version_4(numbers, float(version) == 4)
        names = decode(parts.get("PhysicalNames", b""))
        surfaces = re.findall(r'^\s*2\s+(\d+)\s+"(.*)"', names, re.MULTILINE)
        return _assembled(found, {int(tag): name for tag, name in surfaces})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (ValueError, KeyError, IndexError, TypeError, OverflowError):
        raise InputError(f"{path} is cut short or damaged; save it again from Gmsh") from None


def _parts(content: bytes) -> Iterator[tuple[str, bytes]]:
    heading, at = re.compile(rb"^[ \t]*\$(?!End)(\w+)[ \t\r]*\n", re.MULTILINE), 0
    while (start := heading.search(content, at)) and (
        at := content.find(b"$End" + start[1], start.end())
    ) > 0:
        yield start[1].decode(), content[start.end() : at]


def _node_count(kind: int) -> int:
    if kind not in NODES:
        raise InputError(
            "it has elements other than triangles and quadrangles of up to the fifth order; mesh it in 2D"
        )
    return NODES[kind]


def _version_2(parts: dict[str, _Numbers]) -> _Found:
    found = _Found()
    if (nodes := parts.get("ParametricNodes")) is not None:
        for _ in range(nodes.count_line()):
            found.nodes.append(nodes.table("iddd"))
            nodes.table("d", {1: 1, 2: 2}.get(nodes.whole("ii")[0], 0))
    else:
        found.nodes.append(parts["Nodes"].table("iddd", parts["Nodes"].count_line()))
    numbers, rows = parts["Elements"], dict[tuple[int, int], list[Floats]]()
    left = numbers.count_line()
    while left > 0:
        if numbers.binary:
            kind, count, tags = numbers.whole("iii")
        else:
            (_, kind, tags), count = numbers.whole("iii"), 1
        if not (0 <= tags < 1000 and count > 0):
            raise ValueError
        numbered = bool(numbers.binary)
        block = numbers.table("i" * (numbered + tags + _node_count(kind)), count)[:, numbered:]
        rows.setdefault((kind, tags), []).append(block)
        left -= count
    if not numbers.binary and numbers.at < len(numbers.content):
        raise ValueError
    for (kind, tags), blocks in rows.items():
        table = np.vstack(blocks)
        found.elements.append((kind, table[:, 0] * bool(tags), table[:, tags:]))
    return found


def _version_4(parts: dict[str, _Numbers], first: bool) -> _Found:
    """`first` is version 4.0, which orders its numbers a little differently from 4.1."""
    found, groups, boxes, parents = _Found(), {}, dict[int, Floats](), {}
    for name in ("Entities", "PartitionedEntities"):
        for tag, parent, box, physical in _surfaces(parts[name], name, first) if name in parts else ():
            groups[tag], parents[tag] = physical, parent
            boxes |= {tag: box} if name == "Entities" else {}
    nodes, elements, totals = parts["Nodes"], parts["Elements"], "nn" if first else "nnnn"
    for _ in range(nodes.whole(totals)[0]):
        *entity, parametric, count = nodes.whole("iiin")
        coordinates = "ddd" + "d" * min(entity[first] * bool(parametric), 3)
        tagged = [nodes.table("i" + coordinates, count)] if first else [nodes.table("n", count)]
        found.nodes.append(np.hstack(tagged if first else [*tagged, nodes.table(coordinates, count)])[:, :4])
    for _ in range(elements.whole(totals)[0]):
        *entity, kind, count = elements.whole("iiin")
        dimension, tag = entity[::-1] if first else entity
        block = elements.table("n" * (1 + _node_count(kind)), count)[:, 1:]
        if dimension == 2 and count:
            boxes.pop(parents.get(tag, tag), None)
        # As in version 2, an element appears once for each group that it is in.
        for group in (dimension == 2 and groups.get(tag)) or [0]:
            found.elements.append((kind, np.full(count, abs(group)), block))
    found.unmeshed = boxes if "Entities" in parts else None
    return found


def _surfaces(numbers: _Numbers, part: str, first: bool) -> Iterator[tuple[int, int, Floats, list[int]]]:
    """The tag of each, that of the surface which it is a partition of, its box and its physical tags."""
    if partitioned := part == "PartitionedEntities":
        numbers.table("ii", numbers.whole("nn")[1])  # ghosts
    for dimension, count in enumerate(numbers.whole("nnnn")[:3]):
        for _ in range(count):
            tag = parent = numbers.whole("i")[0]
            if partitioned:
                parent = numbers.whole("ii")[1]
                numbers.listed()
            box, physical = numbers.table("ddd", 2 if dimension or first else 1), numbers.listed()
            if dimension:
                numbers.listed()  # its boundary
            if dimension == 2:
                yield tag, parent, box, physical


def _assembled(found: _Found, names: dict[int, str]) -> MshFile:
    nodes = np.vstack(found.nodes)
    order = np.argsort(nodes[:, 0], kind="stable")

    def rows_of(tags: Floats) -> Ints:
        rows = order[np.searchsorted(nodes[order, 0], tags)]
        if (nodes[rows, 0] != tags).any():
            raise ValueError
        return rows

    triangles, groups, ends, quadrangles = [], [], [np.empty(0, int)], 0
    for kind, physical, block in found.elements:
        if kind in LINES:
            ends.append(rows_of(block[:, :2].ravel()))
        elif kind in TRIANGLES:
            triangles.append(rows_of(block[:, :3]))
            groups.append(physical)
        elif kind in QUADRANGLES:
            triangles.append(_halves(rows_of(block[:, :4]), nodes[:, 1:]))
            groups += [physical, physical]
            quadrangles += len(block)
    if not sum(map(len, triangles)):
        raise InputError("it has no triangles; mesh it in 2D, with each surface in a physical group")
    used, corners = np.unique(np.vstack(triangles), return_inverse=True)
    axes = _plane(nodes[used, 1:])
    mesh = Triangulation(
        nodes[used, 1:][:, axes].copy(), corners.reshape(-1, 3), np.concatenate(groups).astype(np.int64)
    )
    unmeshed = found.unmeshed and {tag: box[:, axes] for tag, box in found.unmeshed.items()}
    return MshFile(mesh, names, unmeshed, nodes[np.concatenate(ends), 1:][:, axes], quadrangles)


def _halves(quadrangles: Ints, points: Floats) -> Ints:
    """Cut along the diagonal that leaves the larger of the smaller triangles, and no triangle folded."""
    cuts = quadrangles[:, [[[0, 1, 2], [0, 2, 3]], [[1, 2, 3], [1, 3, 0]]]]
    normals = np.cross(*np.moveaxis(np.diff(points[cuts], axis=3), 3, 0))
    best = (normals[:, :, 0] * normals[:, :, 1]).sum(axis=2).argmax(axis=1)
    return np.vstack(list(cuts[np.arange(len(cuts)), best].transpose(1, 0, 2)))


def _plane(points: Floats) -> list[int]:
    extent = np.ptp(points, axis=0)
    if not np.abs(points).max() < 1e12 or extent.min() > 1e-9 * extent.max():
        raise InputError("its nodes do not lie in one x-y plane; draw the section with y up and z = 0")
    return [0, 1] if extent[2] <= 1e-9 * extent.max() else [int(extent[1] > extent[0]), 2]
