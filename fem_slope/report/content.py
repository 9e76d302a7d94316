"""What a report holds, whatever it is rendered as."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Table:
    """Cells are text, already rounded: see ``number``."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    total: Sequence[str] = ()
    """A last row, set apart."""
    dense: bool = False
    """Many columns of numbers, in small type."""
    most_columns: int | None = None
    """Besides the first. With more, a page shows it in parts."""


@dataclass(frozen=True)
class Equations:
    lines: Sequence[str]


@dataclass(frozen=True)
class Picture:
    """A figure, drawn only when it is needed. It is also saved as ``figures/NAME``."""

    name: str
    caption: str
    draw: Callable[["Figure"], None]
    height: float = 3.4
    """Inches, at a width of 7.5."""


@dataclass(frozen=True)
class Player:
    """The frames of the time-history player, as JSON data."""

    data: Callable[[], Mapping[str, Any]]


Block = str | Table | Equations | Picture | Player
"""A string is a paragraph of plain text."""


@dataclass(frozen=True)
class Chapter:
    heading: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Report:
    title: str
    findings: Sequence[str]
    """The answer in plain sentences. The terminal shows these, the headline table and the warnings."""
    headline: Table | None = None
    chapters: Sequence[Chapter] = ()
    files: Mapping[str, Callable[[], str | bytes]] = field(default_factory=dict)
    """The makers of further files, by path in the result folder: see ``formats.csv_text``."""


def coverage(limits: Sequence[str]) -> list[str]:
    """The sentence that states the limits of a search, if there was one."""
    return [f"The search covered {', '.join(limits)}."] if limits else []


def number(value: float | None, decimals: int = 3) -> str:
    """A number for reading: a dash when there is none, and never "-0.000"."""
    if value is None or value != value:
        return "–"
    return "∞" if value == float("inf") else f"{value:z,.{decimals}f}"
