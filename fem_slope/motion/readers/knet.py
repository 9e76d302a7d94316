"""Japan's K-NET and KiK-net ASCII: digitiser counts that carry an offset."""

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import NUMBER, Lines, to_float

NAME = "K-NET"
# KiK-net numbers its channels: three in the borehole, then three at the surface.
_KIK_NET = {"1": "NS1", "2": "EW1", "3": "UD1", "4": "NS2", "5": "EW2", "6": "UD2"}


def recognises(head: Lines) -> bool:
    """Labels that open the header."""
    return bool(head.find(r"^\s*Origin Time") and head.find(r"^\s*Lat\.\s"))


def read(lines: Lines) -> list[Channel]:
    """Read the one channel, scaled and less its mean, which is how the header's peak is taken."""
    end, _ = lines.locate(r"^\s*Memo", "its last line, Memo")
    header = lines[:end]
    rate = to_float(header.field(rf"Sampling Freq\S*\s+({NUMBER})", "the sampling frequency"))
    duration = to_float(header.field(rf"Duration Time\S*\s+({NUMBER})", "the duration"))
    _, scale = header.locate(rf"Scale Factor\s+({NUMBER})\s*\((.+)\)\s*/\s*({NUMBER})", "the scale factor")
    full_scale, full_count = to_float(scale[1]), to_float(scale[3])
    if not all(0 < number < 1e12 for number in (rate, duration, full_scale, full_count)):
        raise lines.damaged("its frequency, duration or scale factor is out of range")
    direction = header.field(r"^\s*Dir\.\s+(\S+)", "the direction")
    counts = lines[end + 1 :].values()
    offset = counts.mean() if len(counts) else 0.0
    return [
        Channel(
            name=_KIK_NET.get(direction, direction.replace("-", "")),
            values=(counts - offset) * full_scale / full_count,
            units=lines.unit(scale[2]),
            dt=1 / rate,
            count=round(rate * duration),
            peak=header.optional_number(rf"Max\. Acc\. \S+\s+({NUMBER})"),
        )
    ]
