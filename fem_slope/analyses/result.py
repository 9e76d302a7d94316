"""What all results have in common."""

from importlib import import_module
from typing import Any, ClassVar

from fem_slope.support.frozen import Frozen


class Result(Frozen):
    """Base of the frozen dataclass that an analysis returns."""

    kind: ClassVar[str]
    """The name of its module in ``analyses`` and in ``report``. Result folders store it."""
    warnings: tuple[str, ...]

    def summary(self) -> dict[str, Any]:
        """The content of ``summary.json``."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        # Notebooks call this. Going through the public package keeps analyses free of the report layer.
        return import_module("fem_slope")._notebook_view(self)
