"""Change the values of a case by dotted key."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from fem_slope.case.values import MAX_NESTING
from fem_slope.support.delimited import shorten
from fem_slope.support.errors import InputError


def parse_assignment(text: str) -> tuple[str, Any]:
    """Split ``key.path=VALUE``. A bare word is taken as text, since shells eat quotes."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise InputError(f"--set {text}: write key.path=VALUE, such as --set motion.pga=0.3")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        if value[0] in "[{\"'":
            raise InputError(f"--set {text}: the value is not valid TOML ({error})") from None
        return key, value


def apply_overrides(data: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy with the values set. None removes a key; list items are ``loads.0`` or ``loads[0]``."""
    for key, value in overrides.items():
        steps = ["".join(parts) for parts in re.findall(r'"([^"]*)"|([^.\[\]"]+)', key)]
        if not 0 < len(steps) <= MAX_NESTING:
            raise InputError(f"cannot set {shorten(key)!r}: write a key such as motion.pga")
        data = _assigned(data, steps, value, key)
    return data


def _assigned(holder: Any, steps: list[str], value: Any, key: str) -> Any:
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(holder, list | tuple):
        if not (step.isdecimal() and int(step) < len(holder)):
            raise InputError(f"cannot set {key}: that list has {len(holder)} items, counted from 0")
        items = list(holder)
        items[int(step)] = _assigned(items[int(step)], rest, value, key)
        return [item for item in items if item is not None]
    if not isinstance(holder, dict):
        raise InputError(f"cannot set {key}: {holder!r} is not a table; set it whole, as {{ {step} = ... }}")
    if value is None and step not in holder:
        return holder
    changed = {**holder, step: _assigned(holder.get(step, {}), rest, value, key)}
    return {name: item for name, item in changed.items() if item is not None}
