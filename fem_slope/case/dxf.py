"""Regions from a DXF drawing: each closed polyline is a region of the material that names its layer."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import shapely

from fem_slope.case.messages import suggestion
from fem_slope.case.settings import Region
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.text import read_bytes

_METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
# $INSUNITS. Inches are left out: CAD programs state them for any drawing whose units were never set.
_STATED_UNITS = {2: "ft", 4: "mm", 5: "cm", 6: "m"}
_LOOSE_LINES = ("LINE", "ARC", "SPLINE")
_ARC_ERROR = 1e-3  # how far chords may stray from an arc, as a share of the polyline's size
_MAX_NESTING, _MAX_ENTITIES = 8, 1_000_000


def read_regions(file: str, materials: Sequence[str], units: str | None = None) -> tuple[Region, ...]:
    """The regions in metres. Layers that name no material, such as frames and notes, are passed over."""
    outlines, loose, stated = _read_outlines(file)
    known = {name.casefold(): name for name in materials}
    ours = [(known[layer.casefold()], points) for layer, points in outlines if layer.casefold() in known]
    for name in materials:
        kinds = loose.get(name.casefold(), set())
        if "open polyline" in kinds or (kinds and name not in dict(ours)):
            raise InputError(
                f"{file}: the layer {name!r} has an outline that is not closed ({', '.join(sorted(kinds))}); "
                "join it into a closed polyline, or move it to another layer"
            )
    if not ours:
        layers = ", ".join(sorted({layer for layer, _ in outlines})) or "none"
        raise InputError(
            f"{file} has no closed polyline on a layer named after a material ({', '.join(materials)}); "
            f"layers with closed polylines: {layers}"
        )
    _refuse_strays(
        file, [points for _, points in ours], [o for o in outlines if o[0].casefold() not in known], materials
    )
    scale = _scale(file, units, stated, np.vstack([points for _, points in ours]))
    return tuple(Region(material=name, polygon=(points * scale).tolist()) for name, points in ours)


def _read_outlines(file: str) -> tuple[list[tuple[str, Floats]], dict[str, set[str]], int]:
    """Closed polylines with their layers, the kinds of loose line on each layer, and the units' code."""
    try:
        import ezdxf
    except ImportError:
        raise InputError(
            'reading a DXF drawing needs ezdxf; install it with: pip install "ezdxf>=1.3"'
        ) from None
    if read_bytes(file, "drawing").startswith(b"AC10"):
        raise InputError(f"{file} is a DWG drawing; save it as DXF")
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    outlines, loose = [], dict[str, set[str]]()
    try:
        document = ezdxf.readfile(file)
        for count, (layer, entity) in enumerate(_entities(document.modelspace(), "0", 0)):
            if count > _MAX_ENTITIES:
                raise ValueError(f"it has over {_MAX_ENTITIES:,} entities")
            layer, kind = ezdxf.decode_dxf_unicode(layer), entity.dxftype()
            if kind in ("LWPOLYLINE", "POLYLINE") and (points := _closed_points(entity)) is not None:
                outlines.append((layer, points))
            elif kind in ("LWPOLYLINE", "POLYLINE", *_LOOSE_LINES):
                loose.setdefault(layer.casefold(), set()).add(
                    kind.lower() if kind in _LOOSE_LINES else "open polyline"
                )
        return outlines, loose, document.header.get("$INSUNITS", 0)
    except Exception as error:  # on a damaged file, ezdxf raises errors of every type
        raise InputError(
            f"{file} cannot be read as DXF ({str(error) or 'it stops early'}); export it again from CAD"
        ) from None


def _entities(entities: Iterable[Any], outer_layer: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Entities with their layers. Blocks are opened; what is on layer 0 takes the block's layer."""
    for entity in entities:
        layer = entity.dxf.get("layer", "0") if entity.dxf.is_supported("layer") else "0"
        layer = outer_layer if layer == "0" else layer
        if entity.dxftype() == "INSERT" and depth < _MAX_NESTING:
            yield from _entities(entity.virtual_entities(), layer, depth + 1)
        else:
            yield layer, entity


def _closed_points(polyline: Any) -> Floats | None:
    from ezdxf.path import make_path

    if polyline.dxftype() == "POLYLINE" and not (polyline.is_2d_polyline or polyline.is_3d_polyline):
        return None
    path = make_path(polyline)
    corners = np.array([(vertex.x, vertex.y) for vertex in path.control_vertices()]).reshape(-1, 2)
    if not (np.abs(corners) < 1e11).all():
        raise ValueError("a coordinate is out of range")
    if len(corners) < 4 or (size := np.ptp(corners, axis=0).max()) == 0:
        return None
    points = np.array([(vertex.x, vertex.y) for vertex in path.flattening(_ARC_ERROR * size)])
    return points[:-1] if np.abs(points[0] - points[-1]).max() <= 1e-5 * size else None


def _refuse_strays(
    file: str, regions: list[Floats], others: list[tuple[str, Floats]], materials: Sequence[str]
) -> None:
    """An outline that adjoins the section is soil on a misnamed layer, and must not vanish."""
    section = shapely.union_all([shapely.make_valid(shapely.Polygon(points)) for points in regions])
    reach = 1e-5 * np.ptp(np.vstack(regions), axis=0).max()
    for layer, points in others:
        shape = shapely.make_valid(shapely.Polygon(points))
        shared = shapely.LinearRing(points).intersection(section.buffer(reach)).length
        if shared > 100 * reach and (shape & section).area < 0.01 * min(shape.area, section.area):
            raise InputError(
                f"{file}: a closed polyline on the layer {layer!r} adjoins the section, but no material has "
                f"that name; {suggestion(layer, materials)}"
            )


def _scale(file: str, units: str | None, stated: int, points: Floats) -> float:
    if units is not None:
        return _METRES[units]
    remedy = 'set drawing.units to "m", "cm", "mm", "ft" or "in"'
    if stated not in _STATED_UNITS:
        raise InputError(f"{file} does not state its units, or states CAD's default of inches; {remedy}")
    scale = _METRES[_STATED_UNITS[stated]]
    if (size := scale * np.ptp(points, axis=0).max()) < 2:
        raise InputError(
            f"{file} states its units as {_STATED_UNITS[stated]}, "
            f"which makes the section {size:.3g} m wide; {remedy}"
        )
    return scale
