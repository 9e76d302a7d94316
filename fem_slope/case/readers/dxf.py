"""What a DXF drawing holds: its curves, by layer, with blocks opened."""

import io
import logging
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.text import guess_encoding, read_bytes

_KINDS = {"LWPOLYLINE": "polyline", "3DFACE": "solid", "TRACE": "solid", "MPOLYGON": "hatch"}
_CURVES = ("polyline", "line", "arc", "circle", "ellipse", "spline", "solid")
_ANNOTATION = re.compile(
    r"m?text|attrib|attdef|.*dimension|.*leader|point|tolerance|acad_table|xline|ray|wipeout"
)
_CODE_PAGES = ("gb18030", "cp950", "cp932", "cp949", "cp1251", "cp1250", "cp1252", "cp1253", "cp1254")
_TEXT_BOX = 8  # marks the hole that a hatch leaves around a label
_MAX_NESTING, _MAX_ENTITIES = 8, 1_000_000


class Entity(NamedTuple):
    layer: str
    kind: str
    paths: list[Any]
    """ezdxf's paths: one, or the loops of a hatch. There is none for text, or for what cannot be read."""
    hidden_by: str | None = None
    """The layer that hides it."""

    @property
    def is_annotation(self) -> bool:
        return bool(_ANNOTATION.fullmatch(self.kind)) or self.layer.casefold() == "defpoints"


def read_entities(file: str, layers: Sequence[str]) -> tuple[list[Entity], int]:
    """The model space, and the code of its units. `layers` are the names that should be found in it."""
    try:
        import ezdxf
    except ImportError:
        raise InputError(
            'reading a DXF drawing needs ezdxf; install it with: pip install "ezdxf>=1.3"'
        ) from None
    content = read_bytes(file, "drawing")
    if content.startswith(b"AC10"):
        raise InputError(f"{file} is a DWG drawing; save it as DXF")
    logging.getLogger("ezdxf").addHandler(logging.NullHandler())
    try:
        binary = content.startswith(b"AutoCAD Binary DXF")
        document = ezdxf.readfile(file) if binary else ezdxf.read(io.StringIO(_text(content, layers)))
        entities = []
        for entity in _Walk(document).entities(document.modelspace(), "0", None, 0):
            entities.append(entity)
            if len(entities) > _MAX_ENTITIES:
                raise ValueError(f"it has over {_MAX_ENTITIES:,} entities")
        return entities, document.header.get("$INSUNITS", 0)
    except Exception as error:  # on a damaged file, ezdxf raises errors of every type
        raise InputError(
            f"{file} cannot be read as DXF ({str(error) or 'it stops early'}); export it again from CAD"
        ) from None


def corners(path: Any) -> Floats:
    """Points that bound a path."""
    return np.array([vertex.xyz for vertex in path.control_vertices()]).reshape(-1, 3)


def flattened(path: Any, error: float) -> Floats:
    return np.array([vertex.xyz for vertex in path.flattening(error)]) if path.has_curves else corners(path)


def _text(content: bytes, layers: Sequence[str]) -> str:
    """An editor keeps a drawing's stated code page but not its encoding, so the layers' names decide."""
    from ezdxf.tools.codepage import toencoding

    guess = guess_encoding(content)
    stated = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", content[:20_000])
    others = [toencoding(stated[1].decode())] if stated and stated[1].upper() != b"ANSI_1252" else []
    texts = []
    for encoding in [guess] if guess.startswith("utf") else [*others, guess, *_CODE_PAGES]:
        with suppress(UnicodeDecodeError):
            texts.append(content.decode(encoding))
    texts = texts or [content.decode(guess, errors="replace")]
    text = max(texts, key=lambda text: sum(name.casefold() in text.casefold() for name in layers))
    return "\n".join(line.rstrip() for line in re.split(r"\r\r\n|\r\n?|\n", text.strip("\ufeff\r\n\x00\x1a")))


class _Walk:
    def __init__(self, document: Any) -> None:
        self.frozen = {_name(layer.dxf.name).casefold() for layer in document.layers if layer.is_frozen()}
        self.off = {_name(layer.dxf.name).casefold() for layer in document.layers if layer.is_off()}

    def entities(
        self, entities: Iterable[Any], outer: str, hidden_by: str | None, depth: int
    ) -> Iterator[Entity]:
        """As in CAD, what is on layer 0 takes its block's layer, and freezing that layer hides the block."""
        for entity in entities:
            layer, invisible = (
                entity.dxf.get(key, default) if entity.dxf.is_supported(key) else default
                for key, default in (("layer", "0"), ("invisible", 0))
            )
            layer = outer if layer == "0" else _name(str(layer))
            hidden = hidden_by or (layer if invisible or layer.casefold() in self.frozen else None)
            kind = _KINDS.get(entity.dxftype(), entity.dxftype().lower())
            if kind == "insert" and depth < _MAX_NESTING and _is_defined(entity):
                for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
                    skipped: list[Any] = []
                    parts = copy.virtual_entities(
                        skipped_entity_callback=lambda part, _, to=skipped: to.append(part)
                    )
                    yield from self.entities(parts, layer, hidden, depth + 1)
                    yield from (Entity(layer, part.dxftype().lower(), [], hidden) for part in skipped)
                continue
            hidden = hidden or (layer if layer.casefold() in self.off else None)
            kind = {"insert": "external or deeply nested block"}.get(kind, kind)
            yield Entity(layer, kind, _paths(entity, kind), hidden)


def _name(layer: str) -> str:
    """Old drawings escape the letters outside their code page. ezdxf 1.3 fails on two of them in a row."""
    from ezdxf.lldxf.encoding import decode_mif_to_unicode

    if "\\" not in layer:
        return layer
    return decode_mif_to_unicode(re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), layer))


def _is_defined(reference: Any) -> bool:
    block = reference.block()
    return block is not None and not block.block.is_xref


def _paths(entity: Any, kind: str) -> list[Any]:
    from ezdxf.path import from_hatch_boundary_path, make_path

    paths = []
    if kind == "hatch":
        loops = [loop for loop in entity.paths if not loop.path_type_flags & _TEXT_BOX]
        plane = entity.ocs(), entity.dxf.elevation.z
        paths = [part for loop in loops for part in from_hatch_boundary_path(loop, *plane).sub_paths()]
    elif kind in _CURVES and (
        entity.dxftype() != "POLYLINE" or entity.is_2d_polyline or entity.is_3d_polyline
    ):
        paths = [make_path(entity)]
        if kind == "spline" and entity.closed and not paths[0].is_closed:
            paths = [_closed_spline(entity, paths[0])]
    if not all((np.abs(corners(path)) < 1e11).all() for path in paths):
        raise ValueError("a coordinate is out of range")
    return [path for path in paths if len(path)]


def _closed_spline(spline: Any, path: Any) -> Any:
    """A spline that is flagged as closed need not repeat its first point."""
    from ezdxf.path import make_path

    if len(spline.control_points):
        path.close()
        return path
    spline.fit_points = [*spline.fit_points, spline.fit_points[0]]
    return make_path(spline)
