"""Make a TOML text hold new values, and leave every other character as it is."""

import tomllib
from difflib import SequenceMatcher
from typing import Any

import tomlkit

from fem_slope.case.editing.statements import PART, KeyPath, Statement, key_text, statements_of, value_text
from fem_slope.support.errors import InputError


def rewritten(text: str, tables: dict[str, Any]) -> str:
    unended = text and not text.endswith("\n")
    editor = _Editor(text + "\n" * bool(unended))
    editor.change((), tomllib.loads(text), tables)
    result = "".join(each.text for each in editor.statements)
    result = result.removesuffix("\n") if unended else result
    if not _holds(result, tables):
        raise InputError("this change cannot be written into the file as it is laid out; make it as text")
    return result


def renamed(text: str, path: KeyPath, name: str) -> str:
    """In the headers and dotted keys that spell it out. One inside an inline table is left."""
    statements = statements_of(text)
    for each in statements:
        own = 0 if each.is_header else len(each.table)
        if each.lies_in(path) and own < len(path):
            part = list(PART.finditer(each.text))[sum(isinstance(step, str) for step in path[own:-1])]
            each.text = each.text[: part.start()] + key_text((name,)) + each.text[part.end() :]
    return "".join(each.text for each in statements)


def _plain(value: Any) -> Any:
    """What compares equal if it means the same. A table with no keys may have no statement."""
    if isinstance(value, dict):
        return {key: plain for key, item in value.items() if (plain := _plain(item)) not in ({}, [])}
    return list(map(_plain, value)) if isinstance(value, list) else value_text(value)


def _holds(text: str, tables: dict[str, Any]) -> bool:
    try:
        return bool(_plain(tomllib.loads(text)) == _plain(tables))
    except ValueError:
        return False


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(each, dict) for each in value)


def _aligned(old: list[Any], new: list[Any]) -> list[tuple[int, int | None, bool]]:
    """The last first: an old place, the new item that goes there if any, and whether it is inserted."""
    if len(old) == len(new):
        return [(place, place, False) for place in range(len(old))]
    steps: list[tuple[int, int | None, bool]] = []
    matcher = SequenceMatcher(None, list(map(value_text, old)), list(map(value_text, new)), autojunk=False)
    for kind, start, stop, first, last in matcher.get_opcodes():
        paired = min(stop - start, last - first)
        steps += [(start + n, first + n, False) for n in range(paired if kind != "equal" else 0)]
        steps += [(place, None, False) for place in range(start + paired, stop)]
        steps += [(stop, item, True) for item in range(first + paired, last)]
    return steps[::-1]


def _merged(item: Any, old: Any, new: Any) -> Any:
    """A tomlkit item, changed only where the values differ."""
    if value_text(old) == value_text(new):
        return item
    if isinstance(old, dict) and isinstance(new, dict) and old.keys() == new.keys():
        for key, value in new.items():
            if (changed := _merged(inner := item.value.item(key), old[key], value)) is not inner:
                item[key] = changed
        return item
    if not (isinstance(old, list) and isinstance(new, list)):
        return tomlkit.value(value_text(new))
    for place, source, inserted in _aligned(old, new):
        if source is None:
            del item[place]
        elif inserted:
            item.insert(place, tomlkit.value(value_text(new[source])))
        elif (changed := _merged(inner := item.item(place), old[place], new[source])) is not inner:
            item[place] = changed
    return item


class _Editor:
    def __init__(self, text: str) -> None:
        self.statements = statements_of(text)

    def change(self, path: KeyPath, old: Any, new: Any) -> None:
        if value_text(old) == value_text(new):
            return
        own = self._within(path)
        if own and own[0].path == path and not own[0].is_header:
            self._revalue(own[0], old, new)
        elif isinstance(old, dict) and isinstance(new, dict):
            for key, value in new.items():
                if key in old:
                    self.change((*path, key), old[key], value)
                else:
                    self._add((*path, key), value)
            for key in old.keys() - new.keys():
                self._drop(self._within((*path, key)))
        elif _is_tables(old) and _is_tables(new):
            self._change_tables(path, old, new)
        else:
            if new != []:
                self._add(path, new)
            self._drop(own)

    def _within(self, path: KeyPath) -> list[Statement]:
        return [each for each in self.statements if each.lies_in(path)]

    def _after(self, statement: Statement) -> int:
        return self.statements.index(statement) + 1

    def _revalue(self, statement: Statement, old: Any, new: Any) -> None:
        """The key, the spaces and the comment stay."""
        assert statement.path is not None
        parts = list(PART.finditer(statement.text))[: len(statement.path) - len(statement.table)]
        key, rest = statement.text[: parts[-1].end()], statement.text[parts[-1].end() :]
        equals = rest[: len(rest) - len(rest.lstrip(" \t="))]
        item: Any = tomlkit.parse(f"value{rest}").item("value")
        tail = item.trivia.comment_ws + item.trivia.comment + item.trivia.trail
        try:
            text = _merged(item, old, new).as_string()
        except (AttributeError, KeyError, TypeError, ValueError):  # as for dotted keys in an inline table
            text = ""
        if not _holds(f"value = {text}", {"value": new}):
            text = value_text(new)
        statement.text = key + equals + text + tail

    def _change_tables(self, path: KeyPath, old: list[Any], new: list[Any]) -> None:
        ends = [Statement("") for _ in range(len(old) + 1)]  # they mark the places, whatever is dropped
        self.statements.insert(self._after(self._within(path)[0]) - 1, ends[0])
        for place in range(len(old)):
            self.statements.insert(self._after(self._within((*path, place))[-1]), ends[place + 1])
        for place, source, inserted in _aligned(old, new):
            if source is None:
                self._drop(self._within((*path, place)))
            elif inserted:
                self._insert(self._after(ends[place]), _sections(path, [new[source]]))
            else:
                self.change((*path, place), old[place], new[source])
        self.statements = [each for each in self.statements if each.text]

    def _add(self, path: KeyPath, value: Any) -> None:
        parent, family = path[:-1], self._within(path[:-1])
        lines = [each for each in family if len(each.table) <= len(parent)]
        if (isinstance(value, dict) or _is_tables(value)) and not (parent and lines):
            self._insert(self._after(family[-1]) if parent else len(self.statements), _sections(path, value))
        elif lines:
            table = lines[-1].table
            line = Statement(f"{key_text(path[len(table) :])} = {value_text(value)}\n", path, table)
            self.statements.insert(self._after(lines[-1]), line)
        elif parent:
            self._insert(self._after(family[-1]), _sections(parent, {path[-1]: value}))
        else:  # the file's first plain key, which goes above the first header and its comments
            place = self._after(family[0]) - 1 if family else len(self.statements)
            while place and self.statements[place - 1].text.lstrip().startswith("# "):
                place -= 1
            line = Statement(f"{key_text(path)} = {value_text(value)}\n", path)
            self.statements[place:place] = [line, Statement("\n")]

    def _insert(self, place: int, sections: list[Statement]) -> None:
        self.statements[place:place] = sections[place == 0 :]  # a file does not open with a blank line

    def _drop(self, doomed: list[Statement]) -> None:
        """Comments on lines of their own stay."""
        for each in doomed:
            place = self.statements.index(each)
            blank = each.is_header and place > 0 and self.statements[place - 1].text == "\n"
            del self.statements[place - blank : place + 1]


def _sections(path: KeyPath, value: Any) -> list[Statement]:
    """New tables under headers of their own. Their place in an array is not yet known."""
    if (
        isinstance(value, dict)
        and value
        and len(path) == 1
        and all(isinstance(e, dict) for e in value.values())
    ):
        return [each for key, inner in value.items() for each in _sections((*path, key), inner)]
    sections = []
    for table in value if isinstance(value, list) else [value]:
        own, brackets = ((*path, -1), 2) if isinstance(value, list) else (path, 1)
        sections += [
            Statement("\n"),
            Statement(f"{'[' * brackets}{key_text(path)}{']' * brackets}\n", own, own),
        ]
        sections += [
            Statement(f"{key_text((key,))} = {value_text(item)}\n", (*own, key), own)
            for key, item in table.items()
        ]
    return sections
