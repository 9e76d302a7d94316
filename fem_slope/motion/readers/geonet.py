"""New Zealand's GeoNet V2A: for each component, acceleration, velocity and displacement in turn."""

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import NUMBER, Lines

NAME = "GeoNet"
_START = r"^\s*(un)?corrected accelerogram"
_INTEGER_LINES, _REAL_LINES, _WIDTH = 4, 6, 8
# Places in the integer header of the three counts, and in the real header of the step.
_COUNTS, _STEP = slice(33, 36), 25


def recognises(head: Lines) -> bool:
    """The first line, with the site on the next."""
    return bool(head.find(_START) and head.find(r"^\s*Site\s"))


def read(lines: Lines) -> list[Channel]:
    """Read each component's acceleration, which is in mm/s²."""
    return [_channel(section) for section in lines.sections(_START)]


def _channel(lines: Lines) -> Channel:
    first, _ = lines.locate(r"^(\s+-?\d+){10}\s*$", "its integer part")
    middle, end = first + _INTEGER_LINES, first + _INTEGER_LINES + _REAL_LINES
    integers, reals = lines[first:middle].values(_WIDTH), lines[middle:end].values(_WIDTH)
    if (len(integers), len(reals)) != (40, 60) or (integers[_COUNTS] < 0).any():
        raise lines.damaged("the header does not have 40 integers and 60 reals")
    header, values = lines[:first], lines[end:].values(_WIDTH)
    count, velocities, displacements = (int(number) for number in integers[_COUNTS])
    if len(values) < (total := count + velocities + displacements):
        raise lines.damaged(f"{total} values are stated for a component and {len(values)} follow")
    units = header.find(rf"Acceleration:\s+peak\s+{NUMBER}\s+(\S+)")
    return Channel(
        name=header.field(r"^\s*Component\s+(\S+)", "the component's name"),
        values=values[: len(values) - velocities - displacements],
        units=lines.unit(units[1]) if units else "mm/s2",
        dt=float(reals[_STEP]),
        count=count,
        peak=header.optional_number(rf"Acceleration:\s+peak\s+({NUMBER})"),
    )
