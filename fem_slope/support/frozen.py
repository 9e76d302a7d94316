"""Containers that cannot be changed, and still pickle."""

from typing import Any, NoReturn, TypeVar

import numpy as np

Key = TypeVar("Key")
Value = TypeVar("Value")


class FrozenDict(dict[Key, Value]):
    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("cases and results cannot be changed; for a case, use case.updated({...})")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def read_only(values: dict[str, Any]) -> dict[str, Any]:
    return FrozenDict(values)


class Frozen:
    """Base of a frozen dataclass whose arrays, lists and dictionaries are read-only too."""

    def __post_init__(self) -> None:
        self.__setstate__(vars(self))

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: _frozen(value) for name, value in state.items()})


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    elif isinstance(value, dict):
        value = FrozenDict({key: _frozen(item) for key, item in value.items()})
    elif type(value) in (list, tuple):
        value = tuple(_frozen(item) for item in value)
    return value
