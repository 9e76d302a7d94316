"""The ASCII format of the European ESM and Italian ITACA databases: `KEY: value`, then values."""

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import COUNT, NUMBER, Lines, not_acceleration

NAME = "ESM"
_HEADER_LINES = 100


def recognises(head: Lines) -> bool:
    """Keys that open the header."""
    return bool(head.find(r"^\s*EVENT_NAME:") and head.find(r"^\s*EVENT_(ID|DATE\w*):"))


def read(lines: Lines) -> list[Channel]:
    """Read the one channel."""
    end = lines[:_HEADER_LINES].indices(r"^\s*[A-Z][^:]*:")[-1] + 1
    header = lines[:end]
    kind = header.field(r"^\s*DATA_TYPE:(.*)", "DATA_TYPE")
    if not kind.upper().startswith("ACC") or "SPECTR" in kind.upper():
        raise not_acceleration(lines.source, kind or "data of no stated type")
    name = header.find(r"^\s*(?:STREAM|COMPONENT):\s*(\S+)")
    units = header.find(r"^\s*UNITS:\s*(\S+)")
    return [
        Channel(
            name=name[1] if name else "",
            values=lines[end:].values(),
            units=lines.unit(units[1]) if units else None,
            dt=header.optional_number(rf"^\s*SAMPLING_INTERVAL_S:\s*({NUMBER})"),
            count=int(header.field(rf"^\s*NDATA:\s*({COUNT})", "NDATA")),
            peak=header.optional_number(rf"^\s*PGA_[^:]*:\s*({NUMBER})"),
        )
    ]
