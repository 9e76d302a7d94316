"""Store a result whole, as JSON and arrays in one zip file, and read it back by its type annotations.

Nothing is pickled, so opening a result runs no code. A field added later needs a default.
"""

import dataclasses
import io
import json
from collections.abc import Mapping
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints
from zipfile import BadZipFile

import numpy as np
from pydantic import BaseModel

from fem_slope.report.composing import page_for
from fem_slope.support.errors import InputError
from fem_slope.support.provenance import Provenance
from fem_slope.support.result import Result

FORMAT = 1


def pack(result: Result) -> bytes:
    arrays: dict[str, Any] = {}
    index = {"format": FORMAT, "kind": result.kind, "result": _encode(result, arrays)}
    index["provenance"] = _encode(result.provenance, arrays)
    content = io.BytesIO()
    np.savez(content, index=np.frombuffer(json.dumps(index).encode(), dtype=np.uint8), **arrays)
    return content.getvalue()


def unpack(path: Path) -> Result:
    try:
        with path.open("rb") as file, np.load(file) as arrays:
            index = json.loads(arrays["index"].tobytes())
            if index["format"] > FORMAT:
                raise InputError(f"it has format {index['format']}; upgrade fem_slope to open it")
            result = _decode(index["result"], _result_class(index["kind"]), arrays)
            vars(result)["provenance"] = _decode(index.get("provenance"), Provenance, arrays)
            return result
    except (OSError, ValueError, KeyError, TypeError, EOFError, ImportError, BadZipFile) as error:
        raise InputError(f"{path} cannot be read as a result: {error}") from None


def _result_class(kind: str) -> type[Result]:
    page_for(kind)  # which imports the class that it reports on
    return {known.kind: known for known in Result.__subclasses__()}[kind]


def _encode(value: Any, arrays: dict[str, Any]) -> Any:
    if isinstance(value, np.ndarray):
        name = f"array{len(arrays)}"
        arrays[name] = value
        return {"$array": name}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_none=True)
    if dataclasses.is_dataclass(value):
        return {item.name: _encode(getattr(value, item.name), arrays) for item in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: _encode(item, arrays) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_encode(item, arrays) for item in value]
    return value


def _decode(value: Any, kind: Any, arrays: Any) -> Any:
    if not isinstance(value, dict | list):
        return value
    if isinstance(value, dict) and list(value) == ["$array"]:
        return arrays[value["$array"]]
    if get_origin(kind) in (Union, UnionType):
        kind = next(option for option in get_args(kind) if option not in (NoneType, str, float, int))
    inner = get_args(kind)
    if isinstance(value, list):
        if hasattr(kind, "_fields"):
            hints = get_type_hints(kind).values()
            return kind(*(_decode(item, hint, arrays) for item, hint in zip(value, hints, strict=True)))
        kinds = inner if len(inner) == len(value) and ... not in inner else (inner or [Any])[:1] * len(value)
        return tuple(_decode(item, each, arrays) for item, each in zip(value, kinds, strict=True))
    if dataclasses.is_dataclass(kind) and isinstance(kind, type):
        types = get_type_hints(kind)
        return kind(**{name: _decode(item, types[name], arrays) for name, item in value.items()})
    if not inner and isinstance(kind, type) and issubclass(kind, BaseModel):
        return kind(**value)
    return {key: _decode(item, inner[1] if inner else Any, arrays) for key, item in value.items()}
