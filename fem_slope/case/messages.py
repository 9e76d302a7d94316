"""Turn pydantic's findings into one message that gives the key, the value and the remedy."""

import re
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from fem_slope.support.errors import InputError

SHOWN = 5
RULES = {
    "float_type": "must be a number, without quotes",
    "finite_number": "must be a finite number",
    "tuple_type": "must be a list in square brackets",
    "model_type": "must be a table of keys",
    "dict_type": "must be a table of keys",
    "string_type": "must be text in quotes",
    "int_from_float": "must be a whole number",
}


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word as a question, or the list of them."""
    known = list(known)
    spelt = {name.lower(): name for name in known}
    near = get_close_matches(word.lower(), spelt, n=1, cutoff=0.5)
    return f"did you mean {spelt[near[0]]!r}?" if near else f"choose from {', '.join(known)}"


def explain(error: ValidationError, root: type[BaseModel]) -> str:
    problems = error.errors()
    # A misspelt key also leaves the right one missing, and a bad item leaves its list short.
    causes = [problem for problem in problems if problem["type"] == "extra_forbidden"]
    causes = causes or [problem for problem in problems if problem["type"] != "too_short"] or problems
    lines = [_sentence(problem, root) for problem in causes[:SHOWN]]
    if len(causes) > SHOWN:
        lines.append(f"and {len(causes) - SHOWN} more")
    return "\n  ".join(lines)


def _sentence(problem: Any, root: type[BaseModel]) -> str:
    steps = [step for step in problem["loc"] if not (str(step).startswith("<") and str(step).endswith(">"))]
    key = "".join(f"[{step}]" if isinstance(step, int) else f".{step}" for step in steps).lstrip(".")
    kind, value = problem["type"], problem["input"]
    if kind == "extra_forbidden":
        return f"unknown key {key}; {suggestion(str(steps[-1]), _keys_at(root, steps[:-1]))}"
    if kind == "missing":
        return f"{key} is missing; add it"
    rule = RULES.get(kind) or problem["msg"].removeprefix("Value error, ")
    rule = rule.replace("Input should", "must").replace("Tuple should", "must")
    rule = rule.replace(" after validation", "").replace("1000000000000", "1e12")
    if not key:
        return rule
    if re.match(r"\w+ is missing", rule):
        return f"{key}.{rule}"
    shown = "" if isinstance(value, dict | BaseModel) else f" = {value!r}"
    return f"{key}{shown if len(shown) < 70 else ''}: {rule}"


def _keys_at(table: type[BaseModel], steps: list[Any]) -> list[str]:
    for step in steps:
        if step in table.model_fields:
            table = next(_tables_in(table.model_fields[step].annotation), table)
    return list(table.model_fields)


def _tables_in(annotation: Any) -> Iterator[type[BaseModel]]:
    for inner in get_args(annotation):
        yield from _tables_in(inner)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation


def require_choice(name: str, value: str, choices: Collection[str]) -> None:
    if value not in choices:
        raise InputError(f"{name} = {value!r} is unknown; {suggestion(str(value), choices)}")
