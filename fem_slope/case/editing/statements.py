"""A TOML text as a list of statements, each of which knows the key that it sets.

tomlkit keeps the form of one statement. It does not keep the order of a file whose [[arrays]] lie among
other tables, so the file is cut up here.
"""

import json
import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

KeyPath = tuple[str | int, ...]

_STRING = r'"(?:[^"\\\n]|\\.)*"|\'[^\'\n]*\''
_TOKEN = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|' + _STRING + r"|#[^\n]*|[\[\]{}\n]", re.DOTALL
)
_BARE = r"[A-Za-z0-9_-]+"
PART = re.compile(f"{_BARE}|{_STRING}")
_KEY = re.compile(rf"[ \t]*(\[{{0,2}})[ \t]*((?:{PART.pattern})(?:[ \t]*\.[ \t]*(?:{PART.pattern}))*)")


@dataclass(eq=False)
class Statement:
    """A header, a key with its value, a comment or a blank line; with its line end."""

    text: str
    path: KeyPath | None = None
    table: KeyPath = ()
    """The header that it stands under; a header's is itself."""

    @property
    def is_header(self) -> bool:
        return self.path == self.table

    def lies_in(self, path: KeyPath) -> bool:
        return self.path is not None and self.path[: len(path)] == path


def statements_of(text: str) -> list[Statement]:
    """The text must be valid TOML."""
    statements: list[Statement] = []
    table: KeyPath = ()
    counts: dict[KeyPath, int] = {}
    for piece in _pieces(text):
        if (found := _KEY.match(piece)) is None:
            statements.append(Statement(piece, None, table))
            continue
        names = [next(iter(tomllib.loads(f"{part} = 0"))) for part in PART.findall(found[2])]
        if not found[1]:
            statements.append(Statement(piece, (*table, *names), table))
            continue
        table = ()
        for number, name in enumerate(names, 1):
            table = (*table, name)
            if found[1] == "[[" and number == len(names):
                counts[table] = counts.get(table, -1) + 1
            table += (counts[table],) if table in counts else ()
        statements.append(Statement(piece, table, table))
    return statements


def _pieces(text: str) -> Iterator[str]:
    start = depth = 0
    for token in _TOKEN.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        if token[0] == "\n" and not depth:
            yield text[start : token.end()]
            start = token.end()
    if text[start:]:
        yield text[start:]


def key_text(path: KeyPath) -> str:
    return ".".join(
        name if re.fullmatch(_BARE, name) else value_text(name) for name in path if isinstance(name, str)
    )


def value_text(value: Any) -> str:
    """On one line."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{key_text((key,))} = {value_text(item)}" for key, item in value.items())
        return f"{{ {pairs} }}" if pairs else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(value_text, value))}]"
    if isinstance(value, str | bool):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return str(int(value) if isinstance(value, float) and abs(value) < 1e15 and value.is_integer() else value)
