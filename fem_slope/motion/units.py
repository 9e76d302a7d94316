"""Units of acceleration, in the many spellings of record headers."""

import re
import unicodedata

from fem_slope.support.errors import InputError
from fem_slope.support.units import G

#: The size of each unit, in g.
UNITS = {
    "g": 1.0,
    "mg": 1e-3,
    "%g": 1e-2,
    "g/10": 0.1,
    "m/s2": 1 / G,
    "cm/s2": 0.01 / G,
    "mm/s2": 0.001 / G,
    "in/s2": 0.0254 / G,
    "ft/s2": 0.3048 / G,
}
_SECOND = r"s(?:ec(?:ond)?)?"
_PER_SECOND_SQUARED = re.compile(
    rf"(m|cm|mm|in|ft)(?:/{_SECOND}(?:\^?2|\*\*2|/{_SECOND}|s|squared)|[.·*]?s\^?-2|_?s2)"
)
_SYNONYMS = {"g's": "g", "gs": "g", "gal": "cm/s2", "gals": "cm/s2"}


def acceleration_unit(text: str) -> str | None:
    """The key in `UNITS` that `text` spells, or None if it is not a unit of acceleration."""
    spelling = re.sub(r"[\s()\[\]]", "", unicodedata.normalize("NFKC", text).lower())
    spelling = spelling.rstrip(".,;").replace("\u2212", "-").replace("pers", "/s")
    if match := _PER_SECOND_SQUARED.fullmatch(spelling):
        return f"{match[1]}/s2"
    return spelling if spelling in UNITS else _SYNONYMS.get(spelling)


def require_unit(text: str) -> str:
    """The key in `UNITS` for units that a user typed."""
    if unit := acceleration_unit(text):
        return unit
    raise InputError(f"units = {text!r}: not a unit of acceleration; use one of {', '.join(UNITS)}, gal")
