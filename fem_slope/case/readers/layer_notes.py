"""Say what was read from a drawing and what was not, and warn where that may change the answer."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from difflib import get_close_matches

import shapely

from fem_slope.case.readers.dxf import Entity
from fem_slope.case.readers.sheet import Curve, Sheet
from fem_slope.case.section import LayerUse, Section
from fem_slope.case.tiling import near
from fem_slope.support.errors import InputError

AGAINST, SMALL = 2e-3, 5e-3  # of the section's size
_WATER = re.compile(r"water|piezo|phreat|\bg?w[lt]\b|pond|reservoir|水位|浸润", re.IGNORECASE)


def listing(entities: Sequence[Entity], used: set[int], uses: Mapping[str, str]) -> tuple[LayerUse, ...]:
    layers: dict[str, tuple[list[str], list[str]]] = {}
    for each in entities:
        kind = each.kind if each.hidden_by is None else f"hidden {each.kind}"
        layers.setdefault(each.hidden_by or each.layer, ([], []))[id(each) not in used].append(kind)
    return tuple(
        LayerUse(layer, uses[layer.casefold()] if read else None, dict(Counter(read)), dict(Counter(unread)))
        for layer, (read, unread) in layers.items()
    )


def counted(kinds: Mapping[str, int]) -> str:
    plural = {kind: kind + ("es" if kind.endswith("h") else "s") for kind in kinds}
    return ", ".join(f"{count:,} {plural[kind] if count > 1 else kind}" for kind, count in kinds.items())


def refuse_misspelt(
    file: str, sheet: Sheet, others: Sequence[Entity], section: Section, materials: Sequence[str]
) -> None:
    """An outline that adjoins the section, on a layer named nearly as a material is, must not vanish."""
    whole, names = shapely.Polygon(section.outline), {name.casefold(): name for name in materials}
    meant = {
        layer: get_close_matches(layer.casefold(), names, 1, 0.75)
        for layer in {each.layer for each in others}
    }
    for entity in others:
        if meant[entity.layer] and (curve := sheet.curve(entity)) and curve.closed:
            shape = shapely.make_valid(shapely.Polygon(curve.lines[0]))
            shared = (curve.shape & whole.buffer(section.tolerance)).length
            if shared > 100 * section.tolerance and (shape & whole).area < 0.01 * min(shape.area, whole.area):
                raise InputError(
                    f"{file}: a {entity.kind} on the layer {entity.layer!r} adjoins the section, but no "
                    f"material has that name; did you mean {names[meant[entity.layer][0]]!r}?"
                )


def passed_over(
    sheet: Sheet,
    entities: Sequence[Entity],
    used: set[int],
    roles: Mapping[str, str],
    section: Section,
    materials: Sequence[str],
) -> Iterator[str]:
    """One warning for each layer that holds something which could be soil, water or a load."""
    reach = AGAINST * section.size
    around = shapely.Polygon(section.outline).buffer(reach)
    shapes = [(materials[number].casefold(), shapely.Polygon(ring)) for number, ring in section.regions]
    edges = shapely.union_all([shape.exterior for _, shape in shapes]).buffer(reach)
    soils = {
        name: shapely.union_all([s for own, s in shapes if own == name]).buffer(reach)
        for name in dict(shapes)
    }
    shapely.prepare([around, edges, *soils.values()])

    def matters(entity: Entity, curve: Curve | None) -> bool:
        role = roles.get(entity.layer.casefold())
        if curve is None:
            return not entity.paths and (role is not None or "block" in entity.kind)
        if role == "soil":
            own = soils.get(entity.layer.casefold())
            return (own is None or not own.covers(curve.shape)) and (
                not entity.hidden_by or around.intersects(curve.shape)
            )
        if entity.hidden_by or curve.size < SMALL * section.size:
            return role == "named"
        repeats = curve.closed and edges.covers(curve.shape)
        return bool(_WATER.search(entity.layer)) or (around.intersects(curve.shape) and not repeats)

    found: dict[tuple[str, str | None], list[tuple[Entity, Curve | None]]] = {}
    for each in entities:
        ignored = "ignored" in (
            roles.get(each.layer.casefold()),
            roles.get((each.hidden_by or "").casefold()),
        )
        if not (id(each) in used or ignored or each.is_annotation) and matters(
            each, curve := sheet.curve(each)
        ):
            found.setdefault((each.layer, each.hidden_by), []).append((each, curve))
    for (layer, hidden_by), items in found.items():
        first = next((curve for _, curve in items if curve), None)
        what = counted(Counter(entity.kind for entity, _ in items)) + (
            f" {near(first.shape)}" if first else ""
        )
        quiet = f"or list {hidden_by or layer!r} in drawing.ignore"
        if hidden_by:
            yield f"The drawing hides the layer {hidden_by!r}, so it is left out: {what}. Show it, {quiet}."
        elif first is None:
            yield f"The drawing's layer {layer!r} has what cannot be read: {what}. Explode or bind it in CAD."
        elif layer.casefold() in roles:
            yield (
                f"The drawing's layer {layer!r} has what is not part of the section, and is passed over: "
                f"{what}. If it is soil, close its outline and join it to the rest; if not, move it to "
                "another layer."
            )
        else:
            meant = get_close_matches(layer.lower(), materials, 1, 0.5)
            yield (
                f"The drawing's layer {layer!r} names no material, so what it has in or against the section "
                f"is passed over: {what}. Name it after a material{f' ({meant[0]!r}?)' if meant else ''}, "
                f"give it as drawing.water or in drawing.loads, {quiet}."
            )
