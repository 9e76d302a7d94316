"""Read a record in any supported format. The content chooses the reader, never the file's name."""

import math
import re
from functools import lru_cache
from os import PathLike
from pathlib import Path

import numpy as np

from fem_slope.case.motion import BUILT_IN_RECORDS, Layout
from fem_slope.motion.readers import cosmos, csmip, csmnc, esm, geonet, knet, peer, plain, seismic, smc
from fem_slope.motion.readers.channel import Channel, to_record
from fem_slope.motion.readers.lines import Lines, MissingField
from fem_slope.motion.record import RecordFile
from fem_slope.motion.units import require_unit
from fem_slope.support.errors import InputError
from fem_slope.support.files import shipped
from fem_slope.support.limits import MAX_TIME_STEPS
from fem_slope.support.text import read_bytes, text_of

# A format is a module with NAME, recognises(first lines) and read(lines).
_FORMATS = (cosmos, csmip, smc, geonet, knet, esm, csmnc, peer)
_HEAD_LINES = 24


def read_records(
    file: str | PathLike[str],
    units: str | None = None,
    dt: float | None = None,
    layout: Layout | None = None,
) -> RecordFile:
    """Read every acceleration component of a file, or of a built-in record such as "el-centro-180".

    `units` and `dt` (s) supply what the file does not state, and must agree with what it does.
    `layout` settles whether a table with no times has a component in each of its "columns" or is
    one record "wrapped" over them.
    """
    if str(file) not in BUILT_IN_RECORDS:
        return _read(str(file), units, dt, layout)
    read_bytes(_locate(str(file)), "record")  # for its digest, which the cache would hide
    return _read_built_in(str(file), units, dt, layout)


def _read(source: str, units: str | None, dt: float | None, layout: Layout | None) -> RecordFile:
    units = None if units is None else require_unit(units)
    if dt is not None and not 0 < dt < math.inf:
        raise InputError(f"dt = {dt:g}: must be above 0; it is the time between samples, in seconds")
    content = read_bytes(path := _locate(source), "record")
    # Absurd values in a damaged file may overflow on their way to the checks that refuse them.
    with np.errstate(over="ignore", invalid="ignore"):
        if name := seismic.recognised(content):
            channels = seismic.read(content, name, source, units)
        else:
            name, channels = _read_text(text_of(content, path, "record"), source, dt, layout)
        trusted = name in (each.NAME for each in _FORMATS)
        checked = [to_record(channel, source, units, dt, trusted) for channel in channels]
    return RecordFile(
        source=source,
        format=name,
        components=tuple(record for record, _ in checked),
        warnings=tuple(warning for _, warnings in checked for warning in warnings),
    )


# These never change, and a sweep would parse them again for every run.
_read_built_in = lru_cache(maxsize=8)(_read)


def _read_text(text: str, source: str, dt: float | None, layout: Layout | None) -> tuple[str, list[Channel]]:
    if (count := text.count("\n")) > MAX_TIME_STEPS:
        raise InputError(
            f"{source} has {count:,} lines, past the limit of {MAX_TIME_STEPS:,}; cut out the event"
        )
    lines = Lines.of(text, source)
    reader = next((each for each in _FORMATS if each.recognises(lines[:_HEAD_LINES])), None)
    if reader is None:
        return plain.NAME, plain.read(text, source, dt, layout)
    try:
        return reader.NAME, reader.read(lines)
    except MissingField as lack:
        raise InputError(
            f"{source} begins as {reader.NAME} does, but its header lacks {lack}. Its format is unknown, "
            "unless it is truncated; export time and acceleration as a plain table, or fetch it again"
        ) from None


def _locate(source: str) -> Path:
    if source in BUILT_IN_RECORDS:
        return shipped("ground_motions") / f"{source}.txt"
    path = Path(source)
    if re.fullmatch(r"el.?centro[^.]*", path.name, re.IGNORECASE) and not path.exists():
        raise InputError(f"{source}: no such record; the built-in ones are {', '.join(BUILT_IN_RECORDS)}")
    return path
