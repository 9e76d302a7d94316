"""The USGS's SMC format: 11 lines of text, 48 integers, 50 reals, comments, then values."""

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import Lines, not_acceleration
from fem_slope.support.errors import InputError

NAME = "USGS SMC"
_KIND = (
    r"^\s*\d (UNKNOWN|(?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE SPECTRA"
    r"|FOURIER AMPLITUDE)"
)
_INTEGER_LINES, _REAL_LINES = 6, 10
# Places in the integer and the real header, from 0.
_COUNT = 16
_RATE, _MAXIMUM, _MINIMUM = 1, 29, 31
_UNDEFINED = 1e37


def recognises(head: Lines) -> bool:
    """A digit and the kind of data on the first line."""
    return bool(head[:6].find(_KIND))


def read(lines: Lines) -> list[Channel]:
    """Read the one channel, which is always in cm/s²."""
    kind = lines.field(_KIND, "the kind of data")
    if "ACCELEROGRAM" not in kind.upper():
        raise not_acceleration(lines.source, f"data of the kind {kind!r}")
    first, _ = lines.locate(r"^(\s+-?\d+){8}\s*$", "its integer part")
    middle, end = first + _INTEGER_LINES, first + _INTEGER_LINES + _REAL_LINES
    integers, reals = lines[first:middle].values(), lines[middle:end].values(15)
    if (len(integers), len(reals)) != (48, 50):
        raise lines.damaged("the header does not have 48 integers and 50 reals")
    if not 0 < reals[_RATE] < _UNDEFINED:
        raise InputError(f"{lines.source} is unevenly sampled, with no sampling rate; use the corrected file")
    while end < len(lines) and lines.texts[end].lstrip().startswith("|"):
        end += 1
    name = lines[:first].find(r"component\s*=\s*(\S+)")
    peak = float(max(abs(reals[_MAXIMUM]), abs(reals[_MINIMUM])))
    return [
        Channel(
            name=name[1] if name else "",
            values=lines[end:].values(10),
            units="cm/s2",
            dt=1 / float(reals[_RATE]),
            count=int(integers[_COUNT]) if integers[_COUNT] > 0 else None,
            peak=peak if peak < _UNDEFINED else None,
        )
    ]
