"""What all results have in common."""

from typing import Any, ClassVar

from fem_slope.support import notebook
from fem_slope.support.frozen import Frozen
from fem_slope.support.provenance import Provenance
from fem_slope.support.verdict import Verdict


class Result(Frozen):
    """Base of the frozen dataclass that an analysis returns."""

    kind: ClassVar[str]
    """The name of its page in ``report``. Result folders store it."""
    warnings: tuple[str, ...]
    unused_keys: tuple[str, ...] = ()
    """The keys of the case that have no bearing on this analysis."""
    provenance: Provenance | None = None
    """The version, the date and the input files."""

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        """One for each of the case's [criteria], if this analysis can judge any."""
        return ()

    def summary(self) -> dict[str, Any]:
        """The content of ``summary.json``."""
        raise NotImplementedError

    def _repr_html_(self) -> str:
        return notebook.view(self)
