"""Cut slip surfaces into pieces that each lie in one element."""

from typing import NamedTuple

import numpy as np

from fem_slope.fem.solver.lanes import choose, hot, inlined, larger, smaller
from fem_slope.mesh.locator import Locator, barycentric
from fem_slope.slip.families import Traces
from fem_slope.support.arrays import Floats, Ints, Structs, struct
from fem_slope.support.bundles import bundle

# Where a surface cuts a member: the parts of its pull along the surface and into it, and the sign that turns
# the force in the span into that pull. All are zero if it does not act.
CUT = struct("along across sign", "span passive")


@bundle
class Pieces(NamedTuple):
    """Surface s is pieces ``start[s]`` to ``start[s + 1] - 1``."""

    start: Ints
    element: Ints
    geometry: Floats  # single precision: the columns below
    cuts: Structs = np.zeros((0, 0), CUT)  # (surfaces, members), where there are members

    def only(self, surface: int) -> "Pieces":
        first, last = self.start[surface : surface + 2]
        return Pieces(
            np.array([0, last - first]),
            self.element[first:last].copy(),
            self.geometry[first:last].copy(),
            self.cuts[surface : surface + 1].copy(),
        )

    @classmethod
    def joined(cls, parts: list["Pieces"]) -> "Pieces":
        counts = np.concatenate([[0], *(part.start[1:] - part.start[:-1] for part in parts)])
        cuts = [part.cuts for part in parts]
        return cls(
            counts.cumsum(),
            np.concatenate([part.element for part in parts]),
            np.vstack([part.geometry for part in parts]),
            np.concatenate(cuts, dtype=CUT) if cuts[0].shape[1] else cuts[0],
        )


# Columns 0 to 2 weight the element's three points. θ is the inclination; the signed length is negative on a
# surface that slides to the left.
COS_2THETA, SIN_2THETA, SIGNED_LENGTH = 3, 4, 5


def point_weights(locator: Locator, elements: Ints, points: Floats) -> Floats:
    """The weights that carry a linear field from an element's quadrature points to a place in it."""
    return 2 * barycentric(locator, elements, points) - 1 / 3


def cut(locator: Locator, lines: Traces, lift: float) -> Pieces:
    """Cut at every element edge. Elements are looked for ``lift`` above the line, so that a surface along a
    boundary between materials lies in the upper one."""
    start = np.zeros(len(lines.start), dtype=np.int64)
    capacity = 4 * len(lines.points) + 256
    while True:
        pieces = Pieces(start, np.empty(capacity, dtype=np.int32), np.empty((capacity, 6), dtype=np.float32))
        if _cut(locator, lines, lift, pieces):
            return Pieces(start, pieces.element[: start[-1]], pieces.geometry[: start[-1]])
        capacity *= 4


@hot
def _cut(locator: Locator, lines: Traces, lift: float, pieces: Pieces) -> bool:
    count, element, clearance = 0, -1, lift / 100  # of the edge just crossed
    for surface in range(len(lines.start) - 1):
        # From toe to head whichever way it faces, so that a mirrored surface is cut into mirrored pieces.
        way = -int(lines.sense[surface])
        first, last = lines.start[surface], lines.start[surface + 1] - 1
        for segment in range(last - first):
            vertex = first + segment if way > 0 else last - segment
            x, y = lines.points[vertex, 0] - locator.origin[0], lines.points[vertex, 1] - locator.origin[1]
            dx = lines.points[vertex + way, 0] - lines.points[vertex, 0]
            dy = lines.points[vertex + way, 1] - lines.points[vertex, 1]
            length = np.sqrt(dx * dx + dy * dy)
            dx, dy = dx / length, dy / length
            lifted_x, lifted_y = x - way * lift * dy, y + way * lift * dx
            done, stride = 0.0, lift
            while done < length:
                ahead = smaller(done + clearance, length)
                probe_x, probe_y = lifted_x + ahead * dx, lifted_y + ahead * dy
                if element < 0 or _depth_in(locator, element, probe_x, probe_y) < 0:
                    element = _find(locator, probe_x, probe_y)
                if element < 0:  # lifted out of the ground, at an end
                    done, stride = done + stride, min(1.3 * stride, 100 * lift)
                    continue
                if count == len(pieces.element):
                    return False
                out, side = _way_out(locator, element, lifted_x, lifted_y, dx, dy)
                end = smaller(larger(out, ahead), length)
                middle, geometry = 0.5 * (done + end), pieces.geometry[np.uint64(count)]
                for corner in range(3):
                    share = _coordinate(locator, element, corner, x + middle * dx, y + middle * dy)
                    geometry[corner] = 2 * share - 1 / 3
                geometry[COS_2THETA], geometry[SIN_2THETA] = dx * dx - dy * dy, 2 * dx * dy
                geometry[SIGNED_LENGTH] = (end - done) * lines.sense[surface]
                pieces.element[np.uint64(count)] = element
                count, done = count + 1, end
                if end < length:  # a guess, which fails where the line passes a corner
                    element = locator.beyond[np.uint64(element), np.uint64(side)]
        pieces.start[surface + 1] = count
    return True


@inlined
def _coordinate(locator: Locator, element: int, corner: int, x: float, y: float) -> float:
    plane = locator.planes[np.uint64(element), corner]
    return plane[0] * x + plane[1] * y + plane[2]


@inlined
def _depth_in(locator: Locator, element: int, x: float, y: float) -> float:
    """The least barycentric coordinate: negative outside."""
    first, second = _coordinate(locator, element, 0, x, y), _coordinate(locator, element, 1, x, y)
    return smaller(smaller(first, second), _coordinate(locator, element, 2, x, y))


@hot
def _find(locator: Locator, x: float, y: float) -> int:
    """The element that holds a point, or -1."""
    column = min(max(int(x / locator.cell), 0), locator.columns - 1)
    cell = column * locator.rows + min(max(int(y / locator.cell), 0), locator.rows - 1)
    for member in range(locator.start[cell], locator.start[cell + 1]):
        if _depth_in(locator, locator.members[member], x, y) > -1e-12:
            return locator.members[member]
    return -1


@inlined
def _way_out(locator: Locator, element: int, x: float, y: float, dx: float, dy: float) -> tuple[float, int]:
    """How far from (x, y) a line leaves the element, and by which side. It has no branch, since which side
    that is cannot be foreseen."""
    least, side = np.inf, 0
    for corner in range(3):
        plane = locator.planes[np.uint64(element), corner]
        fall = -(plane[0] * dx + plane[1] * dy)
        distance = choose(fall > 0, _coordinate(locator, element, corner, x, y) / fall, np.inf)
        least, side = smaller(least, distance), corner if distance < least else side
    return least, side
