"""What the page draws. It comes from the tables as they are, so that an invalid case can be mended."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from fem_slope.case.editing.geometry import LINES, Places, chains, is_point, polygons
from fem_slope.case.editing.statements import KeyPath
from fem_slope.case.editing.tables import Tables, matching, value_at
from fem_slope.case.model import Case
from fem_slope.case.section import Section
from fem_slope.case.tiling import build_section
from fem_slope.report.figures.style import SOILS
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

Shape = dict[str, Any]


def _shape(kind: str, path: KeyPath, points: Any, handles: list[KeyPath], label: Any = "") -> Shape:
    """`path` is that of its form, and `handles` those of its points, if they can be moved."""
    return {"kind": kind, "path": path, "points": points, "handles": handles, "label": str(label)}


def scene_of(tables: Tables, case: Case | None) -> list[Shape]:
    section = case.section if case else _section_alone(tables)
    shapes = [*_regions(tables, case), *_lines(tables, case), *_points(tables)]
    return [*shapes, *(_loads(tables, case, section.ground) if section else ())]


def _section_alone(tables: Tables) -> Section | None:
    if rings := [(0, np.array(ring)) for _, ring in polygons(tables) if len(ring) > 2]:
        with suppress(InputError):
            return build_section(rings)
    return None


def _vertices(path: KeyPath, points: Places) -> list[KeyPath]:
    return [(*path, number) for number in range(len(points))]


def _regions(tables: Tables, case: Case | None) -> Iterator[Shape]:
    names = [path[1] for path, _ in matching(tables, "materials", "*")]
    regions = [
        (path[:-1], ring, _vertices(path, ring), value_at(tables, (*path[:-1], "material")))
        for path, ring in polygons(tables)
    ]
    if case and not case.regions:
        regions = [(("materials", names[n]), ring.tolist(), [], names[n]) for n, ring in case.section.regions]
    for path, ring, handles, name in regions:
        colour = SOILS[names.index(name) % len(SOILS)] if name in names else "white"
        yield _shape("region", path, ring, handles, name) | {"colour": colour}


def _lines(tables: Tables, case: Case | None) -> Iterator[Shape]:
    for path, points in chains(tables, *LINES):
        kind = {"surface": "given", "seepage": "boundary"}.get(str(path[0]), "water")
        label = {"drawdown": "after drawdown", "materials": f"water in {path[1]}"}.get(str(path[0]), "")
        yield _shape(kind, path, points, _vertices(path, points), label)
    if case and case.drawing and case.drawing.water and case.water_line:
        yield _shape("water", ("drawing",), case.water_line.points.tolist(), [])
    for path, _ in matching(tables, "reinforcement", "*"):
        handles: list[KeyPath] = [(*path, "head"), (*path, "tip")]
        if all(map(is_point, ends := [value_at(tables, each) for each in handles])):
            yield _shape("member", path, ends, handles)


def _points(tables: Tables) -> Iterator[Shape]:
    for path, point in matching(tables, "monitors", "*"):
        if is_point(point):
            yield _shape("monitor", path, [point], [path], path[1])
    for path, point in matching(tables, "line_loads", "*", "at"):
        if is_point(point):
            force = value_at(tables, (*path[:-1], "force"))
            label = f"{np.hypot(*force):.4g} kN/m" if is_point(force) else ""
            yield _shape("force", path[:-1], [point], [path], label) | {"force": force if label else [0, -1]}


def _loads(tables: Tables, case: Case | None, ground: Floats) -> Iterator[Shape]:
    def along(x: Any) -> list[list[float]]:
        inside = ground[(ground[:, 0] > min(x)) & (ground[:, 0] < max(x))].tolist()
        first, last = ([each, float(np.interp(each, *ground.T))] for each in x)
        return [first, *inside[:: 1 if x[0] < x[1] else -1], last]

    def label(pressure: Any) -> str:
        values = pressure if isinstance(pressure, list | tuple) else [pressure]
        return "" if pressure is None else f"{' to '.join(map(str, values))} kPa"

    for path, x in matching(tables, "loads", "*", "x"):
        if is_point(x):
            pressure = value_at(tables, (*path[:-1], "pressure"))
            yield _shape("load", path[:-1], along(x), _vertices(path, x), label(pressure))
    for load in case.all_loads[len(case.loads) :] if case else ():
        yield _shape("load", ("drawing",), along(load.x), [], label(load.pressure))
