"""The format of China's Strong Motion Network Centre."""

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import COUNT, NUMBER, Lines, not_acceleration, to_float

NAME = "CSMNC"
_HEADER_LINES = 30


def recognises(head: Lines) -> bool:
    """The component and count lines of its header."""
    return bool(head.find(r"^\s*COMP\.") and head.find(r"NO\. OF POINTS|OBSERVING POINT"))


def read(lines: Lines) -> list[Channel]:
    """Read the one channel."""
    end = lines[:_HEADER_LINES].indices(r"[A-Z]{4}")[-1] + 1
    header = lines[:end]
    if other := header.find(r"(VELOCITY|DISPLACEMENT).*UNIT"):
        raise not_acceleration(lines.source, other[1])
    return [
        Channel(
            name=header.field(r"^\s*COMP\.\s*(\S+)", "the component"),
            values=lines[end:].values(),
            units=lines.unit(header.field(r"UNIT:\s*(\S+)", "the units")),
            dt=to_float(header.field(rf"INTERVALS OF:?\s*({NUMBER})", "the time step")),
            count=int(header.field(rf"NO\. OF POINTS:?\s*({COUNT})", "the number of points")),
            peak=header.optional_number(rf"PEAK VALUE:?\s*({NUMBER})"),
        )
    ]
