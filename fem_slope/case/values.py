"""The base of every group of keys in a case file, and the types of their values."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, Strict

from fem_slope.support.errors import InputError

MAX_NESTING = 20

_folder: ContextVar[Path] = ContextVar("folder", default=Path())


class Keys(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )


@contextmanager
def paths_relative_to(folder: Path) -> Iterator[None]:
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def resolve_path(path: str | Path) -> str:
    """An absolute path from one relative to the case file that is being read."""
    return str((_folder.get() / Path(path).expanduser()).absolute())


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
