"""miniSEED and SAC, through obspy. Seismologists' files often hold digitiser counts, which are refused."""

import io
import re
import struct
import warnings
from typing import Any

import numpy as np

from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.lines import not_acceleration
from fem_slope.support.errors import InputError

_SAC_HEADER, _SAC_VERSION = 632, 304  # bytes
_SAC_QUANTITY = {6: "displacement", 7: "velocity", 50: "volts"}
_SAC_ACCELERATION = 8


def recognised(content: bytes) -> str | None:
    """The name of the format, if it is one of these."""
    if re.match(rb"[\d \x00]{6}[DRQM][ \x00]|MS\x03", content) and b"\x00" in content[:64]:
        return "miniSEED"
    if len(content) >= _SAC_HEADER:
        versions = {struct.unpack_from(order + "i", content, _SAC_VERSION)[0] for order in "<>"}
        if versions & {6, 7} and b"-12345" in content[440:_SAC_HEADER]:
            return "SAC"
    head = content[:3_000].split(b"\n")[:30]
    if [len(line.split()) for line in head[:22]] == [5] * 22 and b"-12345" in b"".join(head[22:]):
        return "SAC as text"
    return None


def read(content: bytes, name: str, source: str, units: str | None) -> list[Channel]:
    """`units` are the user's. They outrank SAC's nm/s², which few writers keep to."""
    try:
        import obspy
    except ImportError:
        raise InputError(
            f'{source} is {name}, which needs obspy; install it with: pip install "obspy>=1.4.2"'
        ) from None
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            # With no format named, obspy would also try to unpickle the file.
            kind = {"miniSEED": "MSEED", "SAC": "SAC"}.get(name, "SACXY")
            traces = obspy.read(io.BytesIO(content), format=kind).merge(method=-1)
    except Exception as error:  # obspy raises errors of every type
        raise InputError(
            f"{source} cannot be read as {name} ({' '.join(str(error).split())}); it may be truncated, "
            "or of a version that is unknown, so export it again"
        ) from None
    if broken := next((each for each in caught if "MSEED" in each.category.__name__), None):
        raise InputError(f"{source} is truncated or damaged ({broken.message}); fetch or export it again")
    if name == "miniSEED" and len(content) % min(
        (each.stats.mseed.record_length for each in traces), default=1
    ):
        raise InputError(f"{source} is truncated inside a block; fetch or export it again")
    labels = [trace.id for trace in traces]
    if twice := next((label for label in labels if labels.count(label) > 1), None):
        raise InputError(
            f"{source}: the channel {twice} has a gap or an overlap; fill it, or cut out one piece"
        )
    codes = [trace.stats.channel for trace in traces]
    distinct = len(set(codes)) == len(codes)
    return [_channel(trace, trace.stats.channel if distinct else trace.id, source, units) for trace in traces]


def _channel(trace: Any, name: str, source: str, units: str | None) -> Channel:
    values, header = np.array(trace.data, dtype=float), trace.stats.get("sac", {})
    if header.get("idep") in _SAC_QUANTITY:
        raise not_acceleration(source, _SAC_QUANTITY[header["idep"]])
    stated = header.get("idep") == _SAC_ACCELERATION
    if values.any() and not (values % 1).any() and not (stated and np.abs(values).max() > 1e7):
        raise InputError(
            f"{source}: the channel {trace.id} holds whole numbers, which are raw counts; remove the "
            "instrument's response first, as obspy's remove_response(output='ACC') does"
        )
    if not np.isfinite(values).all():
        raise InputError(f"{source}: the channel {trace.id} has a value that is not a number; fill the gap")
    notes = []
    if re.fullmatch("[BHES]H.", trace.stats.channel) and not stated:
        notes.append(
            "its code is that of a seismometer, which records velocity; check that it is acceleration"
        )
    if header.get("cmpinc") in (0, 180) and not name.upper().endswith("Z") and header.get("cmpaz", 0) == 0:
        name = f"{name} {'up' if header['cmpinc'] == 0 else 'down'}".strip()
    step = float(f"{trace.stats.delta:.7g}")  # SAC keeps it in single precision
    if stated and units is None:
        notes.append("SAC's acceleration is taken to be in nm/s², as its standard says; if not, give `units`")
        return Channel(name, values * 1e-9, "m/s2", step, warnings=tuple(notes))
    return Channel(name, values, None, step, warnings=tuple(notes))
