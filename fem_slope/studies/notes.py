"""Give each warning of many runs once."""

import re
from collections.abc import Iterable


def kind_of(warning: str) -> str:
    """Warnings that differ only in their figures are of one kind."""
    return re.sub(r"(?<![\w.])-?\d(?:[\d,.]*\d)?(?:e[-+]?\d+)?", "#", warning)


def once_each(labelled: Iterable[tuple[str, str]], runs: int) -> list[str]:
    """The first warning of each kind, from pairs of a run's label and a warning of that run.

    One that every run gives, in the same words, stands as it is. Any other says where it arose.
    """
    kinds: dict[str, dict[str, str]] = {}
    for label, warning in labelled:
        kinds.setdefault(kind_of(warning), {}).setdefault(label, warning)
    notes = []
    for found in kinds.values():
        label, warning = next(iter(found.items()))
        others = f" and {len(found) - 1:,} more" * (len(found) > 1)
        common = len(found) == runs and len(set(found.values())) == 1
        notes.append(warning if common else f"{label}{others}: {warning}")
    return notes
