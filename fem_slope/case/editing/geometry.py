"""Move, add and remove the vertices of a case, so that shared edges stay shared."""

import math
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

import numpy as np
import shapely
from shapely.ops import split

from fem_slope.case.editing.statements import KeyPath
from fem_slope.case.editing.tables import Tables, free_name, matching, put, value_at
from fem_slope.case.section import SNAP
from fem_slope.case.tiling import simple_polygon, without_holes
from fem_slope.support.errors import InputError

Place = list[float]
Places = list[Place]

LINES = (
    ("water", "table"),
    ("drawdown", "table"),
    ("materials", "*", "water_table"),
    ("surface", "polyline"),
    ("seepage", "heads", "*", "along"),
    ("seepage", "faces", "*"),
)
# What stands on an edge goes with it.
_CARRIED = (
    ("monitors", "*"),
    ("line_loads", "*", "at"),
    ("reinforcement", "*", "head"),
    ("seepage", "heads", "*", "along", "*"),
    ("seepage", "faces", "*", "*"),
)


def is_point(value: Any) -> bool:
    return (
        isinstance(value, list)
        and len(value) == 2
        and all(type(each) in (int, float) and abs(each) <= 1e12 for each in value)
    )


def chains(tables: Tables, *patterns: tuple[str, ...]) -> Iterator[tuple[KeyPath, Places]]:
    """The lists of points that are well formed."""
    for pattern in patterns:
        for path, value in matching(tables, *pattern):
            if isinstance(value, list) and len(value) > 1 and all(map(is_point, value)):
                yield path, value


def polygons(tables: Tables) -> list[tuple[KeyPath, Places]]:
    return list(chains(tables, ("regions", "*", "polygon")))


def _share(point: Place, start: Place, end: Place) -> tuple[float, float]:
    """How far along an edge its nearest point is, and the distance to that."""
    run, rise = end[0] - start[0], end[1] - start[1]
    along = ((point[0] - start[0]) * run + (point[1] - start[1]) * rise) / (run**2 + rise**2 or 1)
    along = min(max(along, 0.0), 1.0)
    return along, math.dist(point, (start[0] + along * run, start[1] + along * rise))


def _edges(points: Places, closed: bool = True) -> list[tuple[Place, Place]]:
    return list(zip(points, points[1:] + points[:1] * closed, strict=False))


class Sketch:
    """It changes the tables that it is given."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        points = [point for ring in self._rings for point in ring]
        size = float(np.ptp(points, axis=0).max()) if points else 0.0
        self._reach = max(SNAP * size, min(0.005, 1e-3 * size), 1e-9)
        self._decimals = max(3, math.ceil(-math.log10(SNAP * size / 2))) if size else 3

    @property
    def _rings(self) -> list[Places]:
        return [ring for _, ring in polygons(self.tables)]

    def _rounded(self, point: Any) -> Place:
        return [round(float(each), self._decimals) + 0.0 for each in point]

    def _same(self, first: Place, second: Place) -> bool:
        return math.dist(first, second) <= self._reach

    def _share_vertex(self, point: Place) -> None:
        """Make it a vertex of every region whose edge passes through it."""
        for ring in self._rings:
            if not any(self._same(point, each) for each in ring):
                on = [n for n, edge in enumerate(_edges(ring)) if _share(point, *edge)[1] <= self._reach]
                for number in on[:1]:
                    ring.insert(number + 1, list(point))

    def _edges_at(self, point: Place) -> list[Place]:
        """The far end of each."""
        pairs = (pair for ring in self._rings for edge in _edges(ring) for pair in (edge, edge[::-1]))
        return [far for near, far in pairs if self._same(near, point)]

    def move(self, path: KeyPath, to: Place) -> None:
        if not is_point(old := value_at(self.tables, path)):
            raise InputError("that point is no longer in the case; reload the page")
        if path[0] != "regions":
            put(self.tables, path, to)
            return
        self._share_vertex(old)
        for far in self._edges_at(old):
            for point in [point for ring in self._rings for point in ring]:
                if _share(point, old, far)[1] <= self._reach and not self._same(point, far):
                    self._share_vertex(point)
        self._carry(old, to)
        for ring in self._rings:
            moved = [list(to) if self._same(each, old) else each for each in ring]
            merged = [start for start, end in _edges(moved) if start != end or start != to]
            ring[:] = merged if len(merged) > 2 else moved

    def _carry(self, old: Place, to: Place) -> None:
        ends = self._edges_at(old)
        for path, point in [each for pattern in _CARRIED for each in matching(self.tables, *pattern)]:
            shares = [_share(point, old, far) for far in ends] if is_point(point) else []
            along = min((along for along, gap in shares if gap <= self._reach), default=1.0)
            shift = (1 - along) * np.subtract(to, old)
            for place in [path, *[(*path[:-1], "tip")] * (path[0] == "reinforcement")] if along < 1 else ():
                if is_point(start := value_at(self.tables, place)):
                    put(self.tables, place, self._rounded(start + shift))

    def insert(self, at: Place) -> KeyPath:
        """On the nearest edge, or at the end of a line. Returns the new vertex."""
        edges = [
            (*_share(at, *edge)[::-1], path, number, edge)
            for path, points in (*polygons(self.tables), *chains(self.tables, *LINES))
            for number, edge in enumerate(_edges(points, path[0] == "regions"))
        ]
        if not edges:
            raise InputError("there is no edge to put a vertex on; draw a region first")
        _, along, path, number, edge = min(edges, key=lambda each: each[0])
        points = value_at(self.tables, path)
        if any(self._same(at, each) for each in edge):
            raise InputError("there is a vertex there already")
        if path[0] != "regions":
            place = number + 1 - (along == 0 and number == 0) + (along == 1 and number == len(points) - 2)
            points.insert(place, at)
            return (*path, place)
        foot = list(edge[0] + min(max(along, 0.01), 0.99) * np.subtract(edge[1], edge[0]))
        self._share_vertex(foot := self._rounded(foot))
        vertex = (*path, min(range(len(points)), key=lambda n: math.dist(points[n], foot)))
        self.move(vertex, at)
        return vertex

    def remove(self, path: KeyPath) -> None:
        """A vertex of a region or a line."""
        points, old = value_at(self.tables, path[:-1]), value_at(self.tables, path)
        if not is_point(old):
            raise InputError("that point is no longer in the case; reload the page")
        if path[0] != "regions":
            if len(points) < 3:
                raise InputError("a line needs two points; remove the whole line in its form")
            put(self.tables, path, None)
            return
        for ring in self._rings:
            ring[:] = [each for each in ring if not self._same(each, old)]
            if len(ring) < 3:
                raise InputError("a region needs three corners; remove the whole region in its form")

    def _shapes(self) -> list[tuple[dict[str, Any], shapely.Polygon]]:
        return [
            (value_at(self.tables, path[:-1]), simple_polygon(f"regions[{path[1]}].polygon", np.array(ring)))
            for path, ring in polygons(self.tables)
        ]

    def _ring_of(self, ring: Any) -> Places:
        """A vertex that the case has already keeps its digits."""
        known = [point for each in self._rings for point in each]
        points = [next((list(e) for e in known if self._same(e, each)), self._rounded(each)) for each in ring]
        return [start for start, end in _edges(points) if start != end]

    def _replace(self, region: dict[str, Any], parts: list[tuple[str, shapely.Polygon]]) -> None:
        """The first part keeps the region's place in the file."""
        rings = [(material, self._ring_of(ring)) for material, part in parts for ring in without_holes(part)]
        made = [{"material": material, "polygon": ring} for material, ring in rings if len(ring) > 2]
        regions = self.tables["regions"]
        place = next(number for number, each in enumerate(regions) if each is region)
        regions[place : place + 1] = made
        for point in [point for each in made for point in each["polygon"]]:
            self._share_vertex(point)  # type: ignore[arg-type]

    def _material(self, name: str | None, like: Any) -> str:
        """A new one starts as a copy."""
        if name is None:
            name = free_name("layer", self.tables.get("materials"))
            copy = deepcopy(value_at(self.tables, ("materials", like))) if isinstance(like, str) else None
            put(self.tables, ("materials", name), copy or {})
        return name

    def cut(self, line: Places, material: str | None) -> str:
        """Split the regions that a line crosses. What lies below it takes the material, which is returned."""
        ends = np.array([line[0], line[-1]], float)
        outward = ends - [line[1], line[-2]]
        ends += 2 * self._reach * outward / np.hypot(*outward.T)[:, None].clip(1e-300)
        blade, chosen = shapely.LineString([ends[0], *line[1:-1], ends[1]]), None
        for region, shape in self._shapes():
            parts = [each for each in split(shape, blade).geoms if each.area > self._reach * each.length]
            if len(parts) > 1:
                chosen = chosen or self._material(material, region.get("material"))
                parts.sort(key=lambda part: _is_below(part, blade))
                own = region.get("material", chosen)
                self._replace(region, [(chosen if _is_below(part, blade) else own, part) for part in parts])
        if chosen is None:
            raise InputError("the line cuts no region in two; draw it from one edge of a region to another")
        return chosen

    def paint(self, corners: Places, material: str | None) -> str:
        """Add a region, which takes the place of any ground that it covers."""
        new, shapes = simple_polygon("the new region", np.array(corners, float)), self._shapes()
        nearest = min(shapes, key=lambda each: each[1].distance(new))[0] if shapes else {}
        chosen = self._material(material, nearest.get("material"))
        put(
            self.tables,
            ("regions", len(self.tables.get("regions", ()))),
            {"material": chosen, "polygon": corners},
        )
        for region, shape in shapes:
            if (shape & new).area > 1e-3 * self._reach * new.length:
                parts = [e for e in shapely.get_parts(shape - new) if e.area > self._reach * e.length]
                self._replace(region, [(region.get("material", chosen), part) for part in parts])
        for point in list(corners):
            self._share_vertex(point)
        return chosen


def _is_below(part: shapely.Polygon, blade: shapely.LineString) -> bool:
    """Or, beside an upright line, to the right."""
    shared = shapely.get_coordinates(part.boundary & blade.buffer(1e-7 * blade.length))
    along = float(np.mean(shapely.line_locate_point(blade, shapely.points(shared))))
    start, end = shapely.get_coordinates(
        shapely.line_interpolate_point(blade, along + 1e-5 * blade.length * np.array([-1, 1]))
    )
    step = (end - start) * (1 if tuple(blade.coords[-1]) > tuple(blade.coords[0]) else -1)
    beside = shapely.Point((start + end) / 2 + [step[1], -step[0]])
    return bool(part.contains(beside))
