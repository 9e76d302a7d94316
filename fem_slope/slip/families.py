"""Families of slip surfaces that a few numbers describe: arcs, and wedges that run along a floor.

A floor is the base or the underside of a material. An arc that would pass below its floor follows it.
A shape is a row (floor, kind, toe, head, first, second). Toe and head are distances along the ground.
For an arc, ``first`` is its sag below the chord; for a wedge, ``first`` and ``second`` are the widths of the
legs that join toe and head to the floor. A face that slides to the right is mirrored, so all slide left.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from fem_slope.case.model import Case
from fem_slope.case.settings import Direction
from fem_slope.ground.bedrock import sliding_section
from fem_slope.slip.ends import stretch_of_ground
from fem_slope.slip.floors import floors_of
from fem_slope.slip.surface import SlipSurface, min_depth
from fem_slope.support.arrays import Floats, Ints
from fem_slope.support.bundles import bundle
from fem_slope.support.compiled import kernel

ARC, WEDGE = 0, 1
CHORDS = 24
LEAST_THICKNESS = 0.55  # the depth of a surface, in thicknesses of the elements on the ground above it
# A wedge runs along its floor for this share of its width. With less it is a V, through which nothing slides.
LEAST_RUN = 0.25


class Traces(NamedTuple):
    """Surface s is points ``start[s]`` to ``start[s + 1] - 1``, left to right; none if it is inadmissible."""

    start: Ints
    points: Floats
    sense: Floats  # -1 where it slides left, 1 where right

    @classmethod
    def of(cls, surfaces: Sequence[SlipSurface]) -> "Traces":
        start = np.cumsum([0, *(len(surface.points) for surface in surfaces)])
        sense = np.array([-1.0 if surface.slides_toward == "left" else 1.0 for surface in surfaces])
        return cls(start, np.vstack([np.empty((0, 2)), *(surface.points for surface in surfaces)]), sense)

    def surface(self, number: int) -> SlipSurface:
        points = self.points[self.start[number] : self.start[number + 1]].copy()
        return SlipSurface(points, "left" if self.sense[number] < 0 else "right")


class GroundMesh(NamedTuple):
    """The elements along the ground."""

    along: Floats  # distance to each of their ends
    area: Floats  # the sum so far of their lengths times their thicknesses
    least_elements: float  # between the ends of a surface

    def reversed(self) -> "GroundMesh":
        return GroundMesh(
            self.along[-1] - self.along[::-1], self.area[-1] - self.area[::-1], self.least_elements
        )


@bundle
class Terrain(NamedTuple):
    """Lines in which x strictly increases, measured from ``origin`` and times ``flip``."""

    ground: Floats
    along: Floats  # distance along the ground to each of its points
    floor_start: Ints
    floors: Floats
    spans: Floats  # (floors, 2): the stretch of ground above each
    ends: Floats  # (2, 2): the stretches that the case allows for the toe and for the head
    base_floors: int  # the first floors are the base
    follow_base: bool  # if not, the only surfaces are arcs that stay above the base
    min_depth: float
    mesh: GroundMesh
    tolerance: float
    origin: float
    flip: float


def make_terrain(case: Case, direction: Direction, mesh: GroundMesh) -> Terrain:
    section, flip = sliding_section(case), 1 if direction == "left" else -1
    origin = float(section.ground[0 if flip > 0 else -1, 0])

    def local(line: Floats) -> Floats:
        line = np.round((line[::flip] - [origin, 0]) * [flip, 1], 7)
        line[:, 0] += 1e-10 * section.size * np.arange(len(line))  # leans vertical steps a little
        return line

    ground = local(section.ground)
    path = shapely.LineString(ground)
    base, others = (sorted(map(local, lines), key=lambda line: line.tolist()) for lines in floors_of(section))
    floors = base + others
    spans = np.array([[path.project(shapely.Point(end)) for end in floor[[0, -1]]] for floor in floors])
    ends = np.array([floor[[0, -1], 0] for floor in floors])
    spans[ends[:, 0] <= section.tolerance, 0] = 0
    spans[ends[:, 1] >= ground[-1, 0] - section.tolerance, 1] = path.length
    along = np.append(0, np.linalg.norm(np.diff(ground, axis=0), axis=1).cumsum())
    start = np.cumsum([0, *map(len, floors)])
    return Terrain(
        ground,
        along,
        start,
        np.vstack(floors),
        spans,
        np.array(
            [stretch_of_ground(case, direction, each) for each in (case.surface.exit, case.surface.entry)]
        ),
        len(base),
        case.surface.follow_base,
        min_depth(case),
        mesh if flip > 0 else mesh.reversed(),
        section.tolerance,
        origin,
        float(flip),
    )


def trace(terrain: Terrain, shapes: Floats) -> Traces:
    """The surfaces of shapes. Shapes that are out of range are moved into it, in place."""
    longest = 2 * (CHORDS + 2 + int(np.diff(terrain.floor_start).max()))
    start, points = np.zeros(len(shapes) + 1, dtype=np.int64), np.empty((len(shapes) * longest, 2))
    _trace(terrain, shapes, np.empty((longest, 2)), np.empty((longest, 2)), start, points)
    return Traces(start, points[: start[-1]], np.full(len(shapes), -terrain.flip))


@kernel(_nrt=False)
def _trace(terrain: Terrain, shapes: Floats, raw: Floats, line: Floats, start: Ints, points: Floats) -> None:
    for number in range(len(shapes)):
        shape, count = shapes[number], 0
        which = int(shape[0])
        floor = terrain.floors[terrain.floor_start[which] : terrain.floor_start[which + 1]]
        large = True
        for end in range(2):
            low = max(terrain.spans[which, 0], terrain.ends[end, 0])
            high = min(terrain.spans[which, 1], terrain.ends[end, 1])
            shape[2 + end] = min(max(shape[2 + end], low), high)
            large &= low <= high + terrain.tolerance
        toe, head = _on_ground(terrain, shape[2]), _on_ground(terrain, shape[3])
        elements, thickness = _elements_between(terrain.mesh, shape[2], shape[3])
        large &= head[0] - toe[0] > 10 * terrain.tolerance and elements >= terrain.mesh.least_elements
        depth = max(terrain.min_depth, LEAST_THICKNESS * thickness)
        for _ in range(4 if large else 0):
            size = _arc(toe, head, shape, raw) if shape[1] == ARC else _wedge(toe, head, shape, floor, raw)
            if size == 0 or (not terrain.follow_base and _depths(raw[:size], floor)[1] > terrain.tolerance):
                break
            size = _above(raw[:size], floor, line)
            least, greatest = _depths(line[:size], terrain.ground)
            if greatest >= depth or shape[1] == WEDGE:
                count = size if greatest >= depth and least >= -terrain.tolerance else 0
                break
            # The critical surface in sand lies on this limit, so arcs are put on it rather than lost.
            shape[4] += (
                1.02
                * (depth - greatest)
                * (head[0] - toe[0])
                / math.hypot(head[0] - toe[0], head[1] - toe[1])
                + terrain.tolerance
            )
        for index in range(count):
            source = index if terrain.flip > 0 else count - 1 - index
            points[start[number] + index, 0] = terrain.origin + terrain.flip * line[source, 0]
            points[start[number] + index, 1] = line[source, 1]
        start[number + 1] = start[number] + count


Place = tuple[float, float]


@kernel(_nrt=False)
def _segment(values: Floats, value: float) -> tuple[int, float]:
    """The interval of increasing values that holds a value, and the share of the way along it."""
    low, high = 0, len(values) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if values[middle] <= value else (low, middle)
    return low, min(max((value - values[low]) / (values[high] - values[low]), 0.0), 1.0)


@kernel(_nrt=False)
def _elements_between(mesh: GroundMesh, toe: float, head: float) -> tuple[float, float]:
    """Their number and their mean thickness."""
    (first, before), (last, after) = _segment(mesh.along, toe), _segment(mesh.along, head)
    low = mesh.area[first] + before * (mesh.area[first + 1] - mesh.area[first])
    high = mesh.area[last] + after * (mesh.area[last + 1] - mesh.area[last])
    return last + after - first - before, (high - low) / (head - toe)


@kernel(_nrt=False)
def _height(line: Floats, x: float) -> float:
    index, share = _segment(line[:, 0], x)
    return line[index, 1] + share * (line[index + 1, 1] - line[index, 1])


@kernel(_nrt=False)
def _on_ground(terrain: Terrain, distance: float) -> Place:
    index, share = _segment(terrain.along, distance)
    before, after = terrain.ground[index], terrain.ground[index + 1]
    return before[0] + share * (after[0] - before[0]), before[1] + share * (after[1] - before[1])


@kernel(_nrt=False)
def _arc(toe: Place, head: Place, shape: Floats, raw: Floats) -> int:
    chord, tilt = (
        math.hypot(head[0] - toe[0], head[1] - toe[1]),
        math.atan2(head[1] - toe[1], head[0] - toe[0]),
    )
    # Past this half-angle the arc would overhang.
    half_angle = min(max(2 * math.atan(2 * shape[4] / chord), 1e-4), math.pi / 2 - abs(tilt))
    shape[4] = chord / 2 * math.tan(half_angle / 2)
    turn = 2 * half_angle / CHORDS
    step = chord * math.sin(turn / 2) / math.sin(half_angle)
    dx, dy = step * math.cos(tilt - half_angle + turn / 2), step * math.sin(tilt - half_angle + turn / 2)
    cosine, sine = math.cos(turn), math.sin(turn)
    x, y = toe
    for index in range(CHORDS):
        raw[index, 0], raw[index, 1] = x, y
        x, y = x + dx, y + dy
        dx, dy = dx * cosine - dy * sine, dx * sine + dy * cosine
    raw[CHORDS, 0], raw[CHORDS, 1] = head
    return CHORDS + 1


@kernel(_nrt=False)
def _wedge(toe: Place, head: Place, shape: Floats, floor: Floats, raw: Floats) -> int:
    width = head[0] - toe[0]
    # A mass cannot slide up a wall: legs are at most 45° steep at the toe and 70° at the head.
    toe_leg = max(toe[1] - _height(floor, toe[0]), 1e-3 * width)
    head_leg = max(0.36 * (head[1] - _height(floor, head[0])), 1e-3 * width)
    legs = (1 - LEAST_RUN) * width
    if toe_leg + head_leg > legs:
        return 0
    shape[4] = min(max(shape[4], toe_leg), legs - head_leg)
    shape[5] = min(max(shape[5], head_leg), legs - shape[4])
    near, far = toe[0] + shape[4], head[0] - shape[5]
    raw[0, 0], raw[0, 1] = toe
    raw[1, 0], raw[1, 1] = near, _height(floor, near)
    size = 2
    for index in range(len(floor)):
        if near < floor[index, 0] < far:
            raw[size, 0], raw[size, 1] = floor[index, 0], floor[index, 1]
            size += 1
    raw[size, 0], raw[size, 1] = far, _height(floor, far)
    raw[size + 1, 0], raw[size + 1, 1] = head
    return size + 2


@kernel(_nrt=False)
def _above(raw: Floats, floor: Floats, line: Floats) -> int:
    """The higher of a line and a floor, over the span of the line."""
    size, own, other = 0, 0, _segment(floor[:, 0], raw[0, 0])[0] + 1
    last_x = last_y = last_gap = 0.0
    while own < len(raw):
        from_floor = own > 0 and other < len(floor) and floor[other, 0] < raw[own, 0]
        x = floor[other, 0] if from_floor else raw[own, 0]
        y = _height(raw, x) if from_floor else raw[own, 1]
        gap = y - _height(floor, x)
        if last_gap * gap < 0:
            share = last_gap / (last_gap - gap)
            line[size, 0], line[size, 1] = last_x + share * (x - last_x), last_y + share * (y - last_y)
            size += 1
        if (gap <= 0 if from_floor else gap >= 0) or (not from_floor and own in (0, len(raw) - 1)):
            line[size, 0], line[size, 1] = x, y - min(gap, 0.0)
            size += 1
        own, other = own + (not from_floor), other + from_floor
        last_x, last_y, last_gap = x, y, gap
    return size


@kernel(_nrt=False)
def _depths(line: Floats, ground: Floats) -> tuple[float, float]:
    """The least and the greatest depth of a line below the ground, between its ends."""
    least, greatest = np.inf, 0.0
    for index in range(1, len(line) - 1):
        depth = _height(ground, line[index, 0]) - line[index, 1]
        least, greatest = min(least, depth), max(greatest, depth)
    for index in range(len(ground)):
        if line[0, 0] < ground[index, 0] < line[-1, 0]:
            depth = ground[index, 1] - _height(line, ground[index, 0])
            least, greatest = min(least, depth), max(greatest, depth)
    return least, greatest
