"""What a reader finds in a file, and the checks that turn it into a record."""

import math
from dataclasses import dataclass

from fem_slope.motion.record import Record
from fem_slope.motion.units import UNITS
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError

_STEPS = (1e-6, 1.0)
# The strongest shaking ever recorded is near 4 g, and no slip of units explains a million.
_IMPOSSIBLE_PEAK = 1e6
# The peaks in g that draw no warning: in an agency's format, in a table with units, and in the user's units.
_AGENCY, _STATED, _GIVEN = (0.0, 5.0), (1e-3, 3.0), (2e-3, 2.0)


@dataclass(frozen=True, eq=False)
class Channel:
    """Values as written, with whatever the header states about them; `peak` is in their units."""

    name: str
    values: Floats
    units: str | None = None
    dt: float | None = None
    count: int | None = None
    peak: float | None = None
    warnings: tuple[str, ...] = ()


def to_record(
    channel: Channel, source: str, units: str | None, dt: float | None, trusted: bool
) -> tuple[Record, list[str]]:
    """Check a channel against its header and the user's `units` and `dt`; convert it to g."""
    where = f"{source}, component {channel.name}" if channel.name else source
    warnings = [*channel.warnings, *_check_count(channel, where)]
    if channel.units and units and channel.units != units:
        raise InputError(
            f"{where}: units = {units!r}, but the file states {channel.units}; leave `units` out"
        )
    if channel.dt and dt and not math.isclose(channel.dt, dt, rel_tol=2e-3):
        raise InputError(f"{where}: dt = {dt:g} s, but the file states {channel.dt:g} s; leave `dt` out")
    units, dt = channel.units or units, dt if channel.dt is None else channel.dt
    if units is None or dt is None:
        raise InputError(_ask_for(where, units, dt))
    if not _STEPS[0] <= dt <= _STEPS[1]:
        raise InputError(
            f"{where}: the time step, dt = {dt:g} s, must lie between {_STEPS[0]:g} and "
            f"{_STEPS[1]:g} s; it is the time between samples, in seconds"
        )
    record = Record(channel.name or "acceleration", dt, channel.values * UNITS[units])
    if not record.pga <= _IMPOSSIBLE_PEAK:
        raise InputError(f"{where}: a peak of {record.pga:.3g} g is impossible; check the values")
    low, high = _GIVEN if channel.units is None else _AGENCY if trusted else _STATED
    if record.pga and not low <= record.pga <= high:
        doubt = "too weak to move any slope" if record.pga < low else "hardly ever recorded"
        warnings.append(f"a peak of {record.pga:.3g} g is {doubt}; check that the values are in {units}")
    peak = record.pga / UNITS[units]
    # Headers round their peak, often to three decimals.
    if channel.peak and abs(peak - abs(channel.peak)) > max(0.02 * peak, 5.1e-4):
        warnings.append(
            f"the header states a peak of {abs(channel.peak):g} {units}, but the values peak at "
            f"{peak:.5g}; the file may be damaged or rescaled, and the values are used as they are"
        )
    return record, [f"{where}: {warning}" for warning in warnings]


def _check_count(channel: Channel, where: str) -> list[str]:
    found, stated = len(channel.values), channel.count
    if stated is not None and found < stated:
        raise InputError(
            f"{where}: the file is truncated: its header states {stated} values and only "
            f"{found} follow; fetch or export it again"
        )
    if found < 2:
        raise InputError(f"{where}: the record is empty or truncated; it needs at least 2 values")
    if stated is not None and found > stated:
        return [f"the header states {stated} values but {found} follow; all are kept"]
    return []


def _ask_for(where: str, units: str | None, dt: float | None) -> str:
    lacking, remedy = [], []
    if units is None:
        lacking.append("its units")
        remedy.append("`units` (g, m/s2, cm/s2, ...)")
    if dt is None:
        lacking.append("its time step")
        remedy.append("`dt` (s)")
    return (
        f"{where}: the record does not state {' or '.join(lacking)}; give {' and '.join(remedy)}, "
        'as --units and --dt, or in a case as { file = "...", units = "g", dt = 0.01 }'
    )
