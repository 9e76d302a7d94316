"""The keys of steady seepage, and where its boundaries lie on the outline of a section."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from typing import Annotated, Any, NamedTuple

import numpy as np
import shapely
from pydantic import Discriminator, Field, Tag

from fem_slope.case.section import Section
from fem_slope.case.values import Keys, Number, Point, Positive, Unit
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

Path = Annotated[tuple[Point, ...], Field(min_length=2)]
Conductivity = Annotated[Positive, Field(ge=1e-20)]


class Permeabilities(Keys):
    """In m/s."""

    horizontal: Annotated[Conductivity, Unit("m/s")]
    vertical: Annotated[Conductivity, Unit("m/s")]


def _form(value: Any) -> str:
    return "<table>" if isinstance(value, dict | Permeabilities) else "<number>"


Permeability = Annotated[
    Annotated[Conductivity, Tag("<number>")] | Annotated[Permeabilities, Tag("<table>")], Discriminator(_form)
]


class Head(Keys):
    """Water that stands against part of the outline."""

    along: Annotated[Path, Unit("m")]
    """Points on the ground, a side or the base."""
    head: Annotated[Number, Unit("m")]
    """The y of the water's level, in m."""


class SeepageSettings(Keys):
    """Steady flow through the section, which gives the pore pressure in place of water.table."""

    heads: tuple[Head, ...] = ()
    faces: Annotated[tuple[Path, ...] | None, Unit("m")] = None
    """Where water may leave into the air or a drain. Default: the rest of the ground."""
    size: Annotated[Positive | None, Unit("m")] = None
    """Element size in m, before the free surface and the corners are refined. Default: from the section."""


class Stretch(NamedTuple):
    """Part of a section's outline."""

    key: str
    points: Floats
    head: float | None
    """None on a seepage face."""

    @property
    def line(self) -> shapely.LineString:
        return shapely.LineString(self.points)

    def marks(self) -> Floats:
        """Its ends, and the points at which it passes through the level of its water."""
        depth = (np.nan if self.head is None else self.head) - self.points[:, 1]
        legs = np.flatnonzero(depth[:-1] * depth[1:] < 0)
        share = depth[legs] / (depth[legs] - depth[legs + 1])
        shores = self.points[legs] + share[:, None] * np.diff(self.points, axis=0)[legs]
        return np.vstack([self.points[[0, -1]], shores])


def stretches(settings: SeepageSettings, section: Section) -> list[Stretch]:
    """The heads and then the faces, each moved exactly onto the outline."""
    heads = [
        Stretch(key, _on_outline(key, each.along, section), each.head)
        for key, each in ((f"seepage.heads[{n}].along", each) for n, each in enumerate(settings.heads))
    ]
    _check_heads(heads, section)
    if settings.faces is None:
        return [*heads, Stretch("the ground", section.ground, None)]
    faces = ((f"seepage.faces[{number}]", each) for number, each in enumerate(settings.faces))
    return [*heads, *(Stretch(key, _on_outline(key, each, section), None) for key, each in faces)]


def _check_heads(heads: list[Stretch], section: Section) -> None:
    if not any(each.head > each.points[:, 1].min() + section.tolerance for each in heads):  # type: ignore[operator]
        raise InputError(
            "no head of seepage.heads stands above the line that it acts along, so no water enters; a head "
            "is the y of the water's level, not its depth"
        )
    for first, second in combinations(heads, 2):
        shared = first.line.intersection(second.line.buffer(section.tolerance, cap_style="flat")).length
        if first.head != second.head and shared > 5 * section.tolerance:
            raise InputError(f"{first.key} and {second.key} overlap, with different heads; shorten one")


def _on_outline(key: str, path: tuple[Point, ...], section: Section) -> Floats:
    ring = shapely.LinearRing(section.outline)
    # A point typed to the centimetre misses a sloping edge by this much.
    reach = max(5 * section.tolerance, min(0.02, 1e-3 * section.size)) + section.strayed
    for point in path:
        if (gap := ring.distance(shapely.Point(point))) > reach:
            x, y = ring.interpolate(ring.project(shapely.Point(point))).coords[0]
            raise InputError(
                f"{key} has the point {list(point)}, which is {gap:.3g} m off the outline of the section; "
                f"the nearest point on it is [{x:z.3f}, {y:z.3f}]"
            )
    points = np.vstack(list(_arcs(key, path, ring, reach, section.tolerance)))
    points = points[np.append(True, np.hypot(*np.diff(points, axis=0).T) > section.tolerance / 10)]
    if len(points) < 2:
        raise InputError(f"{key} has no length; give two different points on the outline")
    return points


def _arcs(
    key: str, path: tuple[Point, ...], ring: shapely.LinearRing, reach: float, snap: float
) -> Iterator[Floats]:
    """The part of the outline under each leg."""
    corners = shapely.get_coordinates(ring)
    stations = np.append(0, np.hypot(*np.diff(corners, axis=0).T).cumsum())
    around = stations[-1]
    thrice = np.concatenate([stations[:-1] - around, stations[:-1], stations + around])
    given = shapely.line_locate_point(ring, shapely.points(path))
    nearest = stations[np.abs(given[:, None] - stations).argmin(axis=1)]
    given = np.where(np.abs(given - nearest) <= max(snap, reach / 2), nearest, given)
    for (start, stop), leg in zip(pairwise(given), pairwise(path), strict=True):
        stop = start + (stop - start + around / 2) % around - around / 2
        between = thrice[(thrice > min(start, stop)) & (thrice < max(start, stop))]
        along = np.concatenate([[start], between if stop > start else between[::-1], [stop]]) % around
        arc = np.column_stack([np.interp(along, stations, values) for values in corners.T])
        gaps = shapely.distance(shapely.LineString(leg), shapely.points(arc))
        if gaps.max() > 2 * reach:
            x, y = arc[gaps.argmax()]
            raise InputError(
                f"{key} leaves the outline of the section between {list(leg[0])} and {list(leg[1])}; "
                f"add the corners between them, such as [{x:z.10g}, {y:z.10g}]"
            )
        yield arc
