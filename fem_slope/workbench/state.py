"""What the page is told of the open case: its tables, its drawing, and its faults by key."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from fem_slope.case.editing.statements import KeyPath
from fem_slope.case.editing.tables import Tables, matching, value_at
from fem_slope.case.loading import case_in, tables_of
from fem_slope.case.model import Case
from fem_slope.case.values import refuse_deep_nesting
from fem_slope.support.errors import InputError
from fem_slope.workbench.document import Document
from fem_slope.workbench.scene import scene_of


def status_of(document: Document) -> dict[str, Any]:
    return {"revision": document.revision, "saved": document.is_saved, "conflict": document.conflict}


def state_of(document: Document) -> dict[str, Any]:
    tables, case, problems = None, None, []
    try:
        refuse_deep_nesting(read := tables_of(document.text))
        tables = read
        case = case_in(document.path.parent, tables)
    except InputError as error:
        problems = list(located(error, tables or {}))
    return status_of(document) | {
        "name": document.path.name,
        "text": document.text,
        "tables": _as_json(tables),
        "problems": problems,
        "scene": scene_of(tables or {}, case),
        "canUndo": bool(document.done),
        "canRedo": bool(document.undone),
    }


def _as_json(value: Any) -> Any:
    """TOML also has dates and infinities, which no key takes. They are shown as text."""
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_as_json, value))
    with suppress(TypeError):
        if value is None or isinstance(value, str) or abs(value) < float("inf"):
            return value
    return str(value)


def located(error: Exception, tables: Tables) -> Iterator[dict[str, Any]]:
    """Each line of a message, with the path of the first key that it names."""
    first_key = re.compile(rf"(?<![\w./-])({'|'.join(Case.model_fields)})(?=[.\[\]:]| =| is missing)")
    for line in map(str.strip, str(error).splitlines()):
        found = first_key.search(line)
        yield {"message": line, "path": _descend(tables, (found[1],), line[found.end() :]) if found else ()}


def _descend(tables: Tables, path: KeyPath, rest: str) -> KeyPath:
    holder = value_at(tables, path)
    if (index := re.match(r"\[(\d+)\]", rest)) and isinstance(holder, list):
        return _descend(tables, (*path, int(index[1])), rest[index.end() :])
    keys = sorted((str(key) for (key,), _ in matching(holder, "*")), key=len, reverse=True)
    for key in keys if isinstance(holder, dict) else ():
        if named := re.match(rf"(\.|: ){re.escape(key)}(?![\w-])", rest):
            return _descend(tables, (*path, key), rest[named.end() :])
    missing = re.match(r"\.(\w+) is missing", rest)
    return (*path, missing[1]) if missing else path
