"""The base of every group of keys in a case file, and the types of their values."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, Strict

from fem_slope.support.confinement import require_within_reach
from fem_slope.support.errors import InputError

MAX_NESTING = 20

_folder: ContextVar[Path] = ContextVar("folder", default=Path())


@dataclass(frozen=True)
class Unit:
    """Of a key, for the schema and the forms that are made from it."""

    unit: str


class Keys(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: Any) -> Any:
        """Each key is described by the text under it. pydantic can read those too, but does so on import,
        which would slow every command."""
        schema = handler(core_schema)
        properties = handler.resolve_ref_schema(schema).get("properties", {})
        for kind in reversed(cls.__mro__[: cls.__mro__.index(Keys)]):
            for name, text in _texts_under_keys(kind):
                if name in properties:
                    properties[name]["description"] = text
        for name, field in cls.model_fields.items():
            for note in field.metadata if name in properties else ():
                said = {"title": getattr(note, "label", None), "unit": getattr(note, "unit", None)}
                properties[name] |= {key: value for key, value in said.items() if value}
        return schema


def _texts_under_keys(kind: type) -> Iterator[tuple[str, str]]:
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(kind))).body
    except (OSError, TypeError):  # a user's subclass may have no source
        return
    for pair in pairwise(getattr(definition, "body", ())):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                yield name, inspect.cleandoc(text)


@contextmanager
def paths_relative_to(folder: Path) -> Iterator[None]:
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def resolve_path(path: str | Path) -> str:
    """An absolute path from one relative to the case file that is being read."""
    found = (_folder.get() / Path(path).expanduser()).absolute()
    require_within_reach(found)
    return str(found)


def refuse_deep_nesting(tables: dict[str, Any]) -> None:
    """No key of a case lies this deep, and the checks that would say so work by recursion."""
    for name, table in tables.items():
        level = [table]
        for _ in range(MAX_NESTING):
            inner = (
                each.values() if isinstance(each, dict) else each
                for each in level
                if isinstance(each, dict | list | tuple)
            )
            level = [item for each in inner for item in each]
        if level:
            raise InputError(
                f"{name} has tables or lists nested over {MAX_NESTING} deep, which no key needs; remove them"
            )


def _not_text_or_truth(value: Any) -> Any:
    if isinstance(value, str | bool):
        raise ValueError("must be a whole number, without quotes")
    return value


def _path_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, Path) else value


# The bound keeps squares and products of inputs finite.
Number = Annotated[float, Strict(), Field(ge=-1e12, le=1e12)]
Positive = Annotated[float, Strict(), Field(gt=0, le=1e12)]
NonNegative = Annotated[float, Strict(), Field(ge=0, le=1e12)]
Count = Annotated[int, BeforeValidator(_not_text_or_truth)]
Point = tuple[Number, Number]
FilePath = Annotated[str, BeforeValidator(_path_as_text), AfterValidator(resolve_path)]
