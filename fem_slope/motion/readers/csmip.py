"""California's CSMIP volumes 1 and 2: channels one after another, each with its own header."""

import math
import re
from dataclasses import replace

import numpy as np

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import COUNT, NUMBER, Lines, not_acceleration, to_float
from fem_slope.support.limits import MAX_TIME_STEPS

NAME = "CSMIP"
_CORRECTED = r"^\s*CORRECTED ACCELEROGRAM.*CHAN"
_UNCORRECTED = r"^\s*UNCORRECTED ACCELEROGRAM DATA"
_BLOCK = rf"({COUNT}) POINTS OF (ACCEL|VELOC|DISPL) DATA"
_END = r"^\s*/&"
_FILM = r"UNITS OF UNCOR\w* ACCEL\w* ARE SEC\w* AND\s+(\S+)"
_PAIRS_A_LINE, _STEPS = 5, (0.001, 0.002, 0.005, 0.01)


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


def _film(lines: Lines) -> Channel:
    """Pairs of time and acceleration, as they were digitised, at uneven steps."""
    count = int(lines.field(rf"NO\. OF POINTS\s*=\s*({COUNT})", "the number of points"))
    end = next(iter(lines.indices(_END)), len(lines))
    text = lines[:end].indices(r"[A-Z]{4}")[-1]
    # Blocks of integers and reals may come first, so the pairs are counted back from the end.
    pairs = lines[max(end - math.ceil(count / _PAIRS_A_LINE), text + 1) : end].values(7)
    times, values = pairs[0::2], pairs[1::2]
    if len(pairs) != 2 * count or count < 2 or np.diff(times).min() < 0 or not np.median(np.diff(times)):
        raise lines.damaged(f"{count} pairs of time and acceleration are stated, and do not follow in order")
    units = lines.unit(lines.field(_FILM, "the units").rstrip("."))
    step = float(f"{np.ptp(times) / (count - 1):.6g}")
    if np.abs(times - times[0] - step * np.arange(count)).max() <= 0.25 * step:
        return Channel(_component(lines), values, units, step)
    step = max((each for each in _STEPS if each <= np.median(np.diff(times)) / 2), default=_STEPS[0])
    if np.ptp(times) / step > MAX_TIME_STEPS:
        raise lines.damaged(f"its times run to {times[-1]:g} s")
    even = np.interp(np.arange(times[0], times[-1] + step / 2, step), times, values)
    note = f"its times are uneven, so it is interpolated at dt = {step:g} s; the corrected V2 file is better"
    return Channel(_component(lines), even, units, step, warnings=(note,))


def _uncorrected(lines: Lines) -> Channel:
    if lines.find(_FILM) and not lines.find("ACCELEROGRAM POINTS AT"):
        return _film(lines)
    start, match = lines.locate(
        rf"({COUNT}) ACCELEROGRAM POINTS AT\s*([1-9]\d{{0,5}}) PTS/SEC IN UNITS OF\s*([\w/^]+)",
        "the line that introduces the values",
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
