"""Find and set values in the tables of a case, and the paths and names that they hold."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fem_slope.case.editing.statements import KeyPath, value_text
from fem_slope.case.motion import BUILT_IN_RECORDS, SYNTHETIC
from fem_slope.support.errors import InputError

Tables = dict[str, Any]

_FILE_KEYS = ("file", "folder", "horizontal", "vertical", "records")


def value_at(tables: Any, path: KeyPath) -> Any:
    """None if there is none."""
    for step in path:
        inside = isinstance(tables, list) and isinstance(step, int) and 0 <= step < len(tables)
        if not (inside or (isinstance(tables, dict) and step in tables)):
            return None
        tables = tables[step]
    return tables


def put(tables: Tables, path: KeyPath, value: Any) -> None:
    """None removes a key or an item. The place after a list's last item adds one."""
    parent, last = value_at(tables, path[:-1]), path[-1]
    if value is None:
        if value_at(tables, path) is not None:
            del parent[last]
    elif isinstance(parent, list) and isinstance(last, int) and 0 <= last <= len(parent):
        parent[last : last + 1] = [value]
    elif isinstance(parent, dict) and isinstance(last, str):
        parent[last] = value
    elif len(path) > 1 and (last == 0 or isinstance(last, str)):
        put(tables, path[:-1], [value] if last == 0 else {last: value})
    else:
        raise InputError(f"the case has no {'.'.join(map(str, path))}; reload the page")


def matching(tables: Any, *pattern: str) -> Iterator[tuple[KeyPath, Any]]:
    """The values at a path in which "*" stands for every key or item."""
    if not pattern:
        yield (), tables
    elif isinstance(tables, dict | list):
        for key, value in tables.items() if isinstance(tables, dict) else enumerate(tables):
            if pattern[0] in ("*", key):
                yield from (((key, *rest), found) for rest, found in matching(value, *pattern[1:]))


def named_paths(tables: Tables, folder: Path) -> Iterator[tuple[KeyPath, Path]]:
    """Each file or folder that a case in `folder` names."""

    def walk(value: Any, path: KeyPath, key: str) -> Iterator[tuple[KeyPath, str]]:
        if isinstance(value, dict | list):
            for (step,), item in matching(value, "*"):
                yield from walk(item, (*path, step), step if isinstance(step, str) else key)
        elif isinstance(value, str) and key.rpartition(".")[2] in _FILE_KEYS and value.isprintable():
            yield from [(path, value)] * (value not in (*BUILT_IN_RECORDS, SYNTHETIC))

    start = value_at(tables, ("study", "folder"))
    swept = folder / os.path.expanduser(start) if isinstance(start, str) else folder  # noqa: PTH111
    for path, name in walk(tables, (), ""):
        yield path, (swept if _is_swept(path) else folder) / os.path.expanduser(name)  # noqa: PTH111


def _is_swept(path: KeyPath) -> bool:
    return path[:2] in (("study", "vary"), ("study", "variants"))


def rebase(tables: Tables, old: Path, new: Path) -> None:
    """Keep the relative paths true for a copy of the case in another folder."""
    found = [path for path, _ in named_paths(tables, old)]
    if any(map(_is_swept, found)) and "folder" not in tables["study"]:
        tables["study"]["folder"] = "."
        found.append(("study", "folder"))
    way = Path(os.path.relpath(old.resolve(), new.resolve()))
    for path in found:
        if not (_is_swept(path) or (name := value_at(tables, path)).startswith("~")):
            put(tables, path, (way / name).as_posix())


def rename(tables: Tables, path: KeyPath, name: str) -> None:
    """A key, with what refers to it if it is a material or a monitor."""
    parent, old = value_at(tables, path[:-1]), path[-1]
    if not (isinstance(parent, dict) and old in parent):
        raise InputError(f"the case has no {old!r}; reload the page")
    if not name or name in parent:
        raise InputError(f"{name!r} is {'taken' if name else 'no name'}; choose another")
    put(tables, path[:-1], {name if key == old else key: value for key, value in parent.items()})
    uses: dict[KeyPath, list[tuple[str, ...]]] = {
        ("materials",): [("regions", "*", "material"), ("dynamics", "half_space")],
        ("monitors",): [("study", "monitor")],
    }
    for pattern in uses.get(path[:-1], []):
        for place, value in matching(tables, *pattern):
            if value == old:
                put(tables, place, name)
    for place, value in matching(tables, "correlations", "*", "between", "*"):
        if path[0] == "materials" and isinstance(value, str) and value.startswith(f"{old}."):
            put(tables, place, name + value.removeprefix(str(old)))


def free_name(stem: str, taken: Any) -> str:
    return next(name for n in range(1, len(taken or ()) + 2) if (name := f"{stem}-{n}") not in (taken or ()))


def differences(first: Any, second: Any, *path: str | int) -> Iterator[tuple[str, str, str]]:
    """Each dotted key whose values differ, with the two as TOML."""
    if isinstance(first or second, dict) and not {type(first), type(second)} - {dict, type(None)}:
        steps: Any = {**(first or {}), **(second or {})}
    elif isinstance(first, list) and isinstance(second, list) and isinstance(next(iter(first), 0), dict):
        steps = range(max(len(first), len(second)))
    else:
        texts = ["not set" if each is None else value_text(each) for each in (first, second)]
        yield from [(".".join(map(str, path)), texts[0], texts[1])] * (first != second)
        return
    for step in steps:
        yield from differences(value_at(first, (step,)), value_at(second, (step,)), *path, step)
