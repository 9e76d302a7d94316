"""What a report holds, whatever it is rendered as."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from fem_slope.case.model import Case


@dataclass(frozen=True)
class Table:
    """Cells are text, already rounded: see ``number``."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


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


@dataclass(frozen=True)
class Chapter:
    heading: str
    blocks: Sequence[str | Table | Picture | Player]
    """A string is a paragraph of plain text."""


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


def loading_of(case: "Case", drawn_down: bool = True) -> str:
    """What acts on a slope besides gravity, as words that follow its Fs; none if nothing does."""
    seismic = case.pseudo_static
    words = ["after the drawdown"] * bool(drawn_down and case.drawdown)
    words += {"after-shaking": ["after the shaking"], "seismic": ["on its seismic strength"]}.get(
        seismic.strength or "", []
    )
    words += [f"under kh = {seismic.kh:g} and kv = {seismic.kv:g}"] * bool(seismic.kh or seismic.kv)
    return " and ".join(words)


def number(value: float | None, decimals: int = 3) -> str:
    """A number for reading: a dash when there is none, and never "-0.000"."""
    if value is None or value != value:
        return "–"
    return "∞" if value == float("inf") else f"{value:z,.{decimals}f}"
