"""California's CSMIP volumes 1 and 2: channels one after another, each with its own header."""

import re
from dataclasses import replace

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import COUNT, NUMBER, Lines, not_acceleration, to_float

NAME = "CSMIP"
_CORRECTED = r"^\s*CORRECTED ACCELEROGRAM.*CHAN"
_UNCORRECTED = r"^\s*UNCORRECTED ACCELEROGRAM DATA"
_BLOCK = rf"({COUNT}) POINTS OF (ACCEL|VELOC|DISPL) DATA"
_END = r"^\s*/&"


def recognises(head: Lines) -> bool:
    """The first line of either volume."""
    return bool(head.find(_CORRECTED) or head.find(_UNCORRECTED))


def read(lines: Lines) -> list[Channel]:
    """Read each channel's acceleration, passing over its velocity and displacement."""
    if sections := lines.sections(_CORRECTED):
        return [_corrected(section) for section in sections]
    return [_uncorrected(section) for section in lines.sections(_UNCORRECTED)]


def _corrected(lines: Lines) -> Channel:
    channel, other = None, None
    for block in lines.sections(_BLOCK):
        title = block[:1]
        _, match = title.locate(_BLOCK, "a data block")
        count, values = int(match[1]), block[1:].values(_width(title), until=_END)
        if match[2].upper() == "ACCEL":
            channel = Channel(
                name=_component(lines),
                values=values,
                units=lines.unit(title.field(r"(?:UNITS:|\bIN)\s+([\w/^*]+)", "the units")),
                dt=to_float(title.field(rf"SPACED AT\s*({NUMBER})", "the time step")),
                count=count,
                peak=lines.optional_number(rf"PEAK ACCELERATION\s*=\s*({NUMBER})"),
            )
            continue
        other = "velocity" if match[2].upper() == "VELOC" else "displacement"
        # Later channels are lost with the end of this one.
        if len(values) < count:
            raise lines.damaged(f"{count} {other} values are stated and {len(values)} follow")
    if channel is None:
        raise not_acceleration(lines.source, other) if other else lines.damaged("no data follow")
    if lines.find(_END):
        return channel
    if len(channel.values) != channel.count:
        raise lines.damaged(
            f"{channel.count} values are stated, and {len(channel.values)} follow with no end"
        )
    return replace(channel, warnings=("its end-of-data line is missing, so later channels may be lost",))


def _uncorrected(lines: Lines) -> Channel:
    start, match = lines.locate(
        rf"({COUNT}) ACCELEROGRAM POINTS AT\s*([1-9]\d{{0,5}}) PTS/SEC IN UNITS OF\s*([\w/^]+)",
        "a line of evenly spaced points (for a film record, use the corrected V2 file)",
    )
    return Channel(
        name=_component(lines),
        values=lines[start + 1 :].values(_width(lines[start : start + 1]), until=_END),
        units=lines.unit(match[3]),
        dt=1 / int(match[2]),
        count=int(match[1]),
    )


def _component(lines: Lines) -> str:
    name = lines.field(r"CHAN\s*\d+:\s*(\S+(?: DEG)?)", "the channel's direction")
    return re.sub(r"\s+", " ", name)


def _width(title: Lines) -> int:
    stated = title.find(r"\(\d+[FE](\d{1,2})\.")
    return int(stated[1]) if stated else 10
