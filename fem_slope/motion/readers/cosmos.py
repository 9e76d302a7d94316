"""COSMOS format 1.20, volumes 1 and 2."""

import numpy as np

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import COUNT, Lines, not_acceleration

NAME = "COSMOS"
_START = r"\(Format v\d+\.\d+ with\s*\d+ text lines"
_DATA = rf"^\s*({COUNT})\s+([a-z][a-z. ]{{0,30}}?)\s+pts.*units\s*=\s*([^\s(,]+)"
# Places in the real header, from 0. The step is in milliseconds.
_STEP, _PEAK = 61, 63
_AZIMUTH = 53  # in the integer header
_UNKNOWN = -999.0


def recognises(head: Lines) -> bool:
    """The format's version on the first line."""
    return bool(head.find(_START))


def read(lines: Lines) -> list[Channel]:
    """Read each acceleration section; a file may hold velocity and displacement sections too."""
    sections = lines.sections(_START)
    channels = [channel for section in sections if (channel := _channel(section))]
    if not channels:
        raise not_acceleration(lines.source, sections[0].locate(_DATA, "its data line")[1][2])
    return channels


def _channel(lines: Lines) -> Channel | None:
    start, data = lines.locate(_DATA, "the line that introduces the values")
    count = int(data[1])
    values = lines[start + 1 :].values(_width(lines, start), until=r"^\s*(End.of.data|/&)")
    if "acc" not in data[2].lower():
        if len(values) < count:
            raise lines.damaged(f"{count} {data[2]} values are stated and {len(values)} follow")
        return None
    first, _ = lines.locate("Real.header values", "its real-valued part")
    reals = lines[first + 1 : start].values(_width(lines, first), until="Comment line")
    if len(reals) <= _PEAK:
        raise lines.damaged("the real-valued header is too short")
    name = lines.find(r"Sta\s+Chan?:?\s*[-\d?]*\s*:\s*([^(\n]*?)\s*(?:\(|Location|$)")
    return Channel(
        name=(name[1] if name else "") or _azimuth(lines[:first]),
        values=values,
        units=lines.unit(data[3]),
        dt=None if reals[_STEP] == _UNKNOWN else float(reals[_STEP]) / 1000,
        count=count,
        peak=None if reals[_PEAK] == _UNKNOWN else float(reals[_PEAK]),
    )


def _azimuth(header: Lines) -> str:
    """The sensor's direction from the integer header, for a channel with no name."""
    start = header.indices("Integer.header values")
    integers = header[start[0] + 1 :].values(_width(header, start[0])) if start else np.empty(0)
    code = int(integers[_AZIMUTH]) if len(integers) > _AZIMUTH else 0
    return f"{code} deg" if 0 < code <= 360 else {400: "Up", 401: "Down", 402: "Vertical"}.get(code, "")


def _width(lines: Lines, index: int) -> int | None:
    stated = lines[index : index + 1].find(r"Format\s*=\s*\(\d*[A-Z]+(\d{1,2})")
    return int(stated[1]) if stated else None
