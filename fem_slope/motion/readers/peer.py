"""PEER AT2: the first database's header, NGA-West1's and NGA-West2's."""

import re

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import COUNT, NUMBER, Lines, not_acceleration, to_float

NAME = "PEER AT2"
_TITLE = r"^\s*(PEER|PACIFIC ENG)|^\s*\w+ TIME (HISTORY|SERIES) IN UNITS"
_SIZE = rf"^(?=.*NPTS\s*=\s*({COUNT})).*DT\s*=\s*({NUMBER})|^\s*({COUNT})[\s,]+({NUMBER})\s+NPTS[\s,]*DT"


def recognises(head: Lines) -> bool:
    """A PEER header over values; under one, a user's own time column makes it a plain table."""
    titled = (head.find(_TITLE) and head.find("NPTS")) or head.find(r"\d\s+NPTS[\s,]*DT")
    return bool(titled) and not _has_times(head)


def read(lines: Lines) -> list[Channel]:
    """Read the one channel."""
    end, size = lines.locate(_SIZE, "the count and time step (NPTS and DT)")
    header = lines[:end]
    if other := header.find(r"^\s*(VELOCITY|DISPLACEMENT)\s+(TIME|IN UNITS)"):
        raise not_acceleration(lines.source, other[1])
    units = header.find(r"UNITS OF\s+([^\s,]+)")
    return [
        Channel(
            name=_component(header),
            values=lines[end + 1 :].values(),
            units=lines.unit(units[1]) if units else None,
            dt=to_float(size[2] or size[4]),
            count=int(size[1] or size[3]),
            peak=header.optional_number(rf"PGA\s*=\s*({NUMBER})"),
        )
    ]


def _component(header: Lines) -> str:
    """The last field of the line that names the event and station, less any credit in brackets."""
    above = header.indices("UNITS OF")
    if not above or above[0] == 0 or "," not in header.texts[above[0] - 1]:
        return ""
    return re.sub(r"\([^()]*\)", "", header.texts[above[0] - 1]).rsplit(",", 1)[-1].strip()


def _has_times(head: Lines) -> bool:
    size = head.find(_SIZE)
    rows = [re.findall(NUMBER, text) for text in head.texts[-3:]]
    if not size or any(len(row) != 2 for row in rows):
        return False
    span = to_float(rows[-1][0]) - to_float(rows[0][0])
    return abs(span - 2 * to_float(size[2] or size[4])) < 1e-6
