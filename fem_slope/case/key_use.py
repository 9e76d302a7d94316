"""Refuse, warn of or list the keys that an analysis does not honour, as the table of keys says."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, TypeVar

from fem_slope.case.key_table import (
    ANALYSES,
    ELEMENTS,
    RANDOM_MEMBER,
    RANDOM_OTHER,
    RANDOM_STRENGTH,
    RANDOM_VELOCITY,
    TABLE,
    KeyGroup,
    Use,
)
from fem_slope.case.materials import Material
from fem_slope.case.model import Case
from fem_slope.case.reinforcement import require_stiffness
from fem_slope.case.section import present
from fem_slope.case.values import Keys
from fem_slope.support.errors import InputError

_SCATTER = {
    RANDOM_STRENGTH: "the scatter of strengths",
    RANDOM_OTHER: "the scatter of weights and ru",
    RANDOM_VELOCITY: "the scatter of velocities",
    RANDOM_MEMBER: "the scatter of capacities and bonds",
}
_WORDS = {"refuses": "refuses", "warns": "warns", "lists": "–"}

Outcome = TypeVar("Outcome")


def refuse_keys(case: Case, analysis: str) -> None:
    for key, use in _unhonoured(case, analysis, True):
        if use.kind == "refuses":
            raise InputError(f"{key} {use.message}")
    if analysis in ELEMENTS:
        require_stiffness(case.reinforcement)


def key_warnings(case: Case, analysis: str, searched: bool = True) -> list[str]:
    return [
        f"{key} {use.message}" for key, use in _unhonoured(case, analysis, searched) if use.kind == "warns"
    ]


def with_key_notes(result: Outcome, case: Case, analysis: str, searched: bool = True) -> Outcome:
    """A result, with the warnings that the case's keys call for, and the list of those it did not use."""
    given: Any = result
    unused = [key for key, use in _unhonoured(case, analysis, searched) if use.kind == "lists"]
    unused += [f"criteria.{each.criterion}" for each in given.verdicts if each.found is None]
    for table in ("motion", "reliability"):  # where none of it is used, its name will do
        own = [key for key in unused if key.startswith(f"{table}.")]
        if own and len(own) == len(getattr(case, table).model_dump(exclude_defaults=True)):
            unused = [key for key in unused if key not in own] + [table]
    warnings = dict.fromkeys([*given.warnings, *key_warnings(case, analysis, searched)])
    return replace(
        given, warnings=tuple(warnings), unused_keys=tuple(dict.fromkeys([*unused, *given.unused_keys]))
    )


def criteria_of(case: Case) -> tuple[str, ...]:
    """The keys that an analysis of many cases leaves unused, since it gives no verdict."""
    return tuple(f"criteria.{key}" for key in case.criteria.model_dump(exclude_none=True))


def _unhonoured(case: Case, analysis: str, searched: bool) -> Iterator[tuple[str, Use]]:
    """Among the keys that the case sets."""
    for row in TABLE:
        uses = [
            use for use in row.uses if analysis in use.analyses and (not use.when or use.when(case, searched))
        ]
        for key in row.keys if uses else ():
            yield from ((name, uses[0]) for name in _set_in(case, key, uses[0].kind == "lists"))


def _set_in(case: Case, key: str, in_short: bool) -> Iterator[str]:
    """The names under which a case sets a key; `in_short`, with one name for all the materials."""
    if key == RANDOM_MEMBER:
        names = (f"reinforcement.*.{own}" for member in case.reinforcement for own in member.varying)
        yield from dict.fromkeys(_SCATTER[key] if in_short else name for name in names)
        return
    if key.startswith("reinforcement.*."):
        yield from [key] * any(_is_set(member, key.rpartition(".")[2]) for member in case.reinforcement)
        return
    if key not in _SCATTER and not key.startswith("materials."):
        yield from [key] * _is_set(case, key)
        return
    for name, material in present(case.materials, case.section).items():
        for own in _own_keys(material, key):
            yield _SCATTER.get(key, f"materials.*.{own}") if in_short else f"materials.{name}.{own}"


def _own_keys(material: Material, key: str) -> list[str]:
    if key in _SCATTER:
        kinds = {
            own: RANDOM_STRENGTH
            if meaning.strength
            else RANDOM_VELOCITY
            if meaning.stiffness
            else RANDOM_OTHER
            for own, meaning in material.meanings()
        }
        return [own for own in material.varying if kinds[own] == key]
    own = key.removeprefix("materials.*.")
    return [own] * _is_set(material, own)


def _is_set(table: Keys, key: str) -> bool:
    """To something other than its default."""
    first, _, rest = key.partition(".")
    value = getattr(table, first)
    if rest:
        return value is not None and _is_set(value, rest)
    field = type(table).model_fields[first]
    if field.default_factory and isinstance(value, Keys):  # a table that is there even if left out
        return any(_is_set(value, each) for each in type(value).model_fields)
    return bool(value) if field.default_factory else value != field.default


def manual_table() -> str:
    """In Markdown."""

    def cell(row: KeyGroup, analysis: str) -> str:
        uses = [use for use in row.uses if analysis in use.analyses]
        usual = next((_WORDS[use.kind] for use in uses if not use.when), "yes")
        return "; ".join(
            [usual, *(f"{_WORDS[use.kind]} {use.condition}" for use in uses if use.when and usual != "–")]
        )

    def name(key: str) -> str:
        return key if " " in key else f"`{key.rpartition('*.')[2]}`"

    lines = [["Key", *ANALYSES], ["---"] * (1 + len(ANALYSES))]
    lines += [[", ".join(map(name, row.keys)), *(cell(row, each) for each in ANALYSES)] for row in TABLE]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)
