"""Turn what is drawn into regions: join loose lines into outlines, and cut islands out of their hosts."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.case.rounding import Miss
from fem_slope.case.tiling import Regions, near, simple_polygon, without_holes
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

GRID = 1e-6  # m; ends closer than this are one point


class Body(NamedTuple):
    """Soil as it is drawn. A ring inside another is a hole."""

    material: int
    rings: list[Floats]
    layer: str
    kind: str

    @property
    def shape(self) -> shapely.Geometry:
        shape = shapely.Polygon()
        for ring in self.rings:
            shape ^= shapely.make_valid(shapely.Polygon(ring)).buffer(0)
        return shape


def joined(lines: Sequence[Floats], reach: float) -> tuple[list[Floats], Miss]:
    """The lines cut where they cross, with each free end taken to any line within `reach`."""
    noded = shapely.union_all([shapely.LineString(line) for line in lines], grid_size=GRID)
    parts = [shapely.get_coordinates(part) for part in shapely.get_parts(shapely.line_merge(noded))]
    free = _free_ends(parts)
    stubs = {number for number, _ in free if shapely.LineString(parts[number]).length <= reach}
    if stubs and len(stubs) < len(parts):  # a line that overshoots a corner
        parts = [part for number, part in enumerate(parts) if number not in stubs]
        free = _free_ends(parts)
    miss = Miss()
    tree = shapely.STRtree([shapely.LineString(part) for part in parts])
    ends = shapely.STRtree([shapely.Point(parts[number][end]) for number, end in free])
    done: set[int] = set()
    for place, (number, end) in enumerate(free):
        if place in done:
            continue
        point = ends.geometries[place]
        mates = [int(other) for other in ends.query(point, "dwithin", reach) if other not in {place, *done}]
        hosts = [int(host) for host in tree.query(point, "dwithin", reach) if host != number]
        if mates:
            target = _corner(_last_leg(parts, number, end), _last_leg(parts, *free[mates[0]]), reach)
        elif hosts:
            host = min(hosts, key=lambda host: point.distance(tree.geometries[host]))
            target = shapely.get_coordinates(shapely.shortest_line(point, tree.geometries[host]))[1]
            line = shapely.snap(shapely.LineString(parts[host]), shapely.Point(target), 10 * GRID)
            parts[host] = shapely.get_coordinates(line)
        else:
            continue
        width = point.distance(ends.geometries[mates[0]] if mates else shapely.Point(target))
        miss = max(miss, Miss(width, *target))
        for other in (place, *mates):
            parts[free[other][0]][free[other][1]] = target
        done |= {place, *mates}
    return parts, miss


def _free_ends(parts: list[Floats]) -> list[tuple[int, int]]:
    uses = Counter(tuple(part[end]) for part in parts for end in (0, -1))
    return [(n, end) for n, part in enumerate(parts) for end in (0, -1) if uses[tuple(part[end])] == 1]


def _last_leg(parts: list[Floats], number: int, end: int) -> Floats:
    return parts[number][[end, -2 if end else 1]]


def _corner(first: Floats, second: Floats, reach: float) -> Floats:
    """Where two legs meet if they are carried on, which keeps a plumb line plumb; or else halfway."""
    directions = np.column_stack([first[1] - first[0], second[0] - second[1]])
    if abs(np.linalg.det(directions)) > 1e-9 * np.prod(np.linalg.norm(directions, axis=0)):
        point = first[0] + np.linalg.solve(directions, second[0] - first[0])[0] * directions[:, 0]
        if np.hypot(*(point - first[0])) <= 3 * reach:
            return point
    return (first[0] + second[0]) / 2


def enclosed(
    lines: Sequence[Floats], bodies: Sequence[Body], reach: float
) -> tuple[list[shapely.Polygon], Miss]:
    """The soil that a layer's loose lines enclose, alone or with its closed outlines, and those do not."""
    rings = [np.vstack([ring, ring[:1]]) for body in bodies for ring in body.rings]
    parts, miss = joined([*lines, *rings], reach)
    noded = shapely.union_all([shapely.LineString(part) for part in parts], grid_size=GRID)
    outlines = shapely.MultiLineString(rings)
    covered = shapely.union_all([body.shape for body in bodies])
    faces = [
        face
        for face in shapely.get_parts(shapely.polygonize(shapely.get_parts(noded)))
        if not covered.contains(face.representative_point())
        and share_near(face.exterior, outlines, 3 * reach) < 1
    ]
    return list(shapely.get_parts(shapely.union_all(faces))) if faces else [], miss if faces else Miss()


def share_near(line: shapely.Geometry, other: shapely.Geometry, reach: float) -> float:
    """The share of a line's length that is within reach of something else."""
    shapely.prepare(other)
    points = shapely.line_interpolate_point(line, np.linspace(0.01, 0.99, 40), normalized=True)
    return float(shapely.dwithin(other, points, reach).mean())


def regions_of(bodies: Sequence[Body], size: float) -> Regions:
    """Bodies that tile are regions as they are. One that lies wholly within others takes their place."""
    for body in bodies:
        if len(body.rings) == 1 or min(map(len, body.rings)) < 3:
            simple_polygon(f"a {body.kind} on the layer {body.layer!r}", min(body.rings, key=len))
    shapes, trace = [body.shape for body in bodies], 1e-9 * size**2
    areas = shapely.area(shapes)
    if all(len(body.rings) == 1 for body in bodies) and areas.sum() - shapely.union_all(shapes).area < trace:
        return [(body.material, body.rings[0]) for body in bodies]
    noded = shapely.union_all(shapely.boundary(shapes))
    tree, owned = shapely.STRtree(shapes), dict[int, list[shapely.Polygon]]()
    for face in shapely.get_parts(shapely.polygonize(shapely.get_parts(noded))):
        over = sorted(tree.query(face.representative_point(), "within"), key=lambda number: areas[number])
        if not over:
            continue
        # An island is often outlined twice, on its own layer and on its host's.
        same = [number for number in over if areas[number] - areas[over[0]] <= 1e-3 * areas[over[0]]]
        host = next((bodies[number].material for number in over if number not in same), None)
        own = next((number for number in same if bodies[number].material != host), same[0])
        if rivals := [number for number in over if bodies[number].material != bodies[own].material]:
            larger = shapely.union_all([each for each in shapes if each.area > 1.001 * areas[own]])
            twins = [number for number in rivals if number in same and bodies[number].material != host]
            if face.area > trace and (twins or (shapes[own] - larger).area > 1e-4 * areas[own]):
                raise InputError(
                    f"outlines on the layers {bodies[own].layer!r} and {bodies[rivals[0]].layer!r} overlap "
                    f"{near(face)}; make them share their common edge, or draw one wholly inside the other"
                )
        owned.setdefault(bodies[own].material, []).append(face)
    return [
        (material, ring)
        for material, faces in sorted(owned.items())
        for part in shapely.get_parts(shapely.union_all(faces))
        for ring in without_holes(part)
    ]
