"""The section of a DXF drawing, whose layers are named after materials, with its water and loads."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
import shapely

from fem_slope.case.messages import suggestion
from fem_slope.case.readers import layer_notes
from fem_slope.case.readers.dxf import Entity, read_entities
from fem_slope.case.readers.outlines import Body, enclosed, joined, regions_of, share_near
from fem_slope.case.readers.sheet import Curve, Sheet
from fem_slope.case.rounding import GAPS, Miss
from fem_slope.case.section import SNAP, Drawn, Section
from fem_slope.case.settings import Drawing
from fem_slope.case.tiling import Regions, build_section, near
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

SYMBOL, APART = 0.015, 0.02  # of the section's size: the largest mark, and the least distance to a legend


def read_drawing(settings: Drawing, materials: Sequence[str], survey_tolerance: float | None) -> Section:
    file, named = settings.file, [*filter(None, [settings.water]), *(settings.loads or {})]
    entities, stated = read_entities(file, [*materials, *named])
    numbers = {name.casefold(): number for number, name in enumerate(materials)}
    roles = {name.casefold(): "ignored" for name in settings.ignore or ()}
    roles = dict.fromkeys(numbers, "soil") | roles | {name.casefold(): "named" for name in named}
    shown = [each for each in entities if each.paths and each.hidden_by is None]
    soil = [each for each in shown if roles.get(each.layer.casefold()) == "soil"]
    if not soil:
        layers = ", ".join(sorted({each.layer for each in shown})) or "none"
        raise InputError(
            f"{file} has no visible outline on a layer named after a material ({', '.join(materials)}); "
            f"layers with lines: {layers}"
        )
    sheet = Sheet(file, soil, settings.units, stated)
    others = [each for each in shown if each.layer.casefold() not in roles]
    try:
        section, used = _section(sheet, soil, numbers, survey_tolerance)
        water = None if settings.water is None else _water(sheet, shown, settings.water)
        loads = {layer: _load_spans(sheet, shown, layer) for layer in settings.loads or {}}
    except InputError as error:
        layers = ", ".join(
            sorted(
                {repr(each.layer) for each in entities if each.paths} - {repr(each.layer) for each in soil}
            )
        )
        hint = f" (not read as soil: the layers {layers})" if layers and "gap" in str(error) else ""
        raise InputError(f"{file}: {error}{hint}") from None
    layer_notes.refuse_misspelt(file, sheet, others, section, materials)
    used |= {id(each) for each in shown if roles.get(each.layer.casefold()) == "named"}
    uses = {name.casefold(): name for name in materials} | {name.casefold(): "a load" for name in loads}
    uses |= {name.casefold(): "the water table" for name in filter(None, [settings.water])}
    doubts = layer_notes.passed_over(sheet, entities, used, roles, section, materials)
    drawn = Drawn(layer_notes.listing(entities, used, uses), water, loads)
    return replace(section, drawn=drawn, warnings=(*sheet.warnings, *section.warnings, *doubts))


def _section(
    sheet: Sheet, soil: list[Entity], numbers: dict[str, int], survey_tolerance: float | None
) -> tuple[Section, set[int]]:
    """The section, and the identity of each entity that is part of it."""
    curved = any(path.has_curves for entity in soil for path in entity.paths)

    def build(fine: bool) -> tuple[Section, set[int]]:
        curves = [curve for entity in soil if (curve := sheet.curve(entity, fine))]
        bodies, warnings = _bodies(curves, numbers, sheet.size)

        def arrange(rings: list[Floats]) -> Regions:
            mended = iter(rings)
            return regions_of(
                [body._replace(rings=[next(mended) for _ in body.rings]) for body in bodies], sheet.size
            )

        regions = [(body.material, ring) for body in bodies for ring in body.rings]
        section = build_section(regions, survey_tolerance, arrange, curved and fine)
        used = _used(curves, bodies, numbers, sheet.size)
        return replace(section, warnings=tuple(dict.fromkeys([*warnings, *section.warnings]))), used

    # Few chords serve unless neighbours share an arc.
    if curved and all(entity.kind == "polyline" for entity in soil):
        with suppress(InputError):
            if not (rough := build(fine=False))[0].warnings:
                return rough
    return build(fine=True)


def _reach(size: float) -> float:
    return max(min(GAPS[-1], 1e-3 * size), SNAP * size)


def _bodies(curves: list[Curve], numbers: dict[str, int], size: float) -> tuple[list[Body], list[str]]:
    bodies, warnings, miss = [], [], Miss()
    for curve in curves:
        layer, kind = curve.entity[:2]
        if curve.closed and not (kind in ("circle", "ellipse", "solid") and curve.size < SYMBOL * size):
            bodies.append(Body(numbers[layer.casefold()], curve.lines, layer, kind))
    for name, number in numbers.items():
        loose = [curve for curve in curves if not curve.closed and curve.entity.layer.casefold() == name]
        if not loose:
            continue
        layer, own = loose[0].entity.layer, [body for body in bodies if body.material == number]
        faces, gap = enclosed([curve.lines[0] for curve in loose], own, _reach(size))
        miss, drawn = max(miss, gap), shapely.MultiLineString([curve.lines[0] for curve in loose])
        for face in faces:
            rings = [shapely.get_coordinates(ring)[:-1] for ring in (face.exterior, *face.interiors)]
            bodies.append(Body(number, rings, layer, "chain of lines"))
            if share_near(face.exterior, drawn, 3 * _reach(size)) < 1:
                warnings.append(
                    f"Loose lines on the layer {layer!r} enclose {face.area:.3g} m² against its outline, "
                    f"{near(face)}, which is taken as soil. Close them, or move them to another layer."
                )
        soil = shapely.union_all([body.shape for body in bodies if body.material == number])
        for curve in loose:
            if soil.is_empty or (curve.entity.kind == "polyline" and not _mostly_in(soil, curve, size)):
                x, y = curve.lines[0][0]
                raise InputError(
                    f"the layer {layer!r} has an outline that is not closed, with a {curve.entity.kind} from "
                    f"({x:z.2f}, {y:z.2f}); join its ends, or move it to another layer"
                )
    if not bodies:
        raise InputError("no outline on a material's layer has any area; draw each region closed")
    return _without_legend(bodies, size), warnings + [miss.warning()] * bool(miss.width > SNAP * size / 10)


def _mostly_in(soil: shapely.Geometry, curve: Curve, size: float) -> bool:
    return share_near(curve.shape, soil, 3 * _reach(size)) > 0.8


def _without_legend(bodies: list[Body], size: float) -> list[Body]:
    """Small swatches that stand apart from the section are left out, and later warned of."""
    shapes = [body.shape for body in bodies]
    groups = shapely.get_parts(
        shapely.union_all([shape.envelope.buffer(APART * size / 2) for shape in shapes])
    )
    if len(groups) < 2:
        return bodies
    main = max(groups, key=lambda group: group.area)
    return [
        body
        for body, shape in zip(bodies, shapes, strict=True)
        if shape.intersects(main) or shape.area > 0.02 * main.area
    ]


def _used(curves: list[Curve], bodies: list[Body], numbers: dict[str, int], size: float) -> set[int]:
    kept = {id(body.rings) for body in bodies}
    used = {id(curve.entity) for curve in curves if id(curve.lines) in kept}
    for number in {body.material for body in bodies if body.kind == "chain of lines"}:
        chains = [body.shape for body in bodies if body.material == number and body.kind == "chain of lines"]
        soil = shapely.union_all(chains)
        loose = [
            each for each in curves if not each.closed and numbers[each.entity.layer.casefold()] == number
        ]
        used |= {id(each.entity) for each in loose if _mostly_in(soil, each, size)}
    return used


def _curves_on(sheet: Sheet, shown: list[Entity], layer: str, key: str) -> list[Curve]:
    entities = [each for each in shown if each.layer.casefold() == layer.casefold()]
    if curves := [curve for each in entities if (curve := sheet.curve(each))]:
        return curves
    layers = sorted({each.layer for each in shown})
    raise InputError(
        f"{key} names the layer {layer!r}, which has no visible line; {suggestion(layer, layers)}"
    )


def _water(sheet: Sheet, shown: list[Entity], layer: str) -> Floats:
    curves = _curves_on(sheet, shown, layer, "drawing.water")
    lines = [curve.lines[0] for curve in curves if not curve.closed]
    parts = joined(lines, _reach(sheet.size))[0] if lines else []
    merged = shapely.get_parts(shapely.line_merge(shapely.MultiLineString(parts)))
    # The triangle and dashes that mark a water level are no part of it.
    long = [shapely.get_coordinates(part) for part in merged if part.length > 0.05 * sheet.size]
    if len(long) == 1:
        line = long[0] if long[0][0, 0] < long[0][-1, 0] else long[0][::-1]
        if np.diff(line[:, 0]).min() >= -_reach(sheet.size) and line[-1, 0] > line[0, 0]:
            line = np.column_stack([np.maximum.accumulate(line[:, 0]), line[:, 1]])
            return shapely.get_coordinates(shapely.LineString(line).simplify(SNAP * sheet.size))
    raise InputError(
        f"drawing.water names the layer {layer!r}, which holds {len(long)} open lines; draw the water table "
        "there as one line that never turns back"
    )


def _load_spans(sheet: Sheet, shown: list[Entity], layer: str) -> list[tuple[float, float]]:
    """The stretches of x that the layer covers, be it a line, a box or a row of arrows under a line."""
    spans: list[tuple[float, float]] = []
    extents = [curve.shape.bounds[::2] for curve in _curves_on(sheet, shown, layer, "drawing.loads")]
    widest = max(right - left for left, right in extents)
    for left, right in sorted(
        each for each in extents if each[1] - each[0] > min(0.2 * widest, 0.01 * sheet.size)
    ):
        if spans and left <= spans[-1][1] + _reach(sheet.size):
            left, right = spans[-1][0], max(right, spans.pop()[1])
        spans.append((left, right))
    if widest <= _reach(sheet.size):
        raise InputError(
            f"drawing.loads names the layer {layer!r}, whose lines have no width; draw one along the load"
        )
    return spans
