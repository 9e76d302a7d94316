"""Plain tables: time and acceleration, several components, or values wrapped over columns."""

import re
from dataclasses import replace

import numpy as np

from fem_slope.case.motion import Layout
from fem_slope.motion.readers.bookkeeping import samples_only
from fem_slope.motion.readers.channel import Channel
from fem_slope.motion.readers.grid import Grid, read_grid
from fem_slope.motion.readers.lines import not_acceleration
from fem_slope.motion.readers.notes import Heading, Notes, read_notes
from fem_slope.support.arrays import Floats
from fem_slope.support.errors import InputError
from fem_slope.support.limits import MAX_TIME_STEPS

NAME = "plain table"
# Printed times are rounded; a missing row puts some time half a step or more off the grid.
_TIME_TOLERANCE = 0.25


def read(text: str, source: str, dt: float | None, layout: Layout | None) -> list[Channel]:
    """Read every acceleration column. `dt` is the user's, needed to resample uneven times."""
    grid = read_grid(text, source)
    grid, notes, warnings = samples_only(grid, read_notes(grid.text_above))
    grid = _with_listed_headings(grid, notes.columns)
    grid, times = _time_first(grid), None
    if layout != "wrapped" and _starts_with_time(grid, dt or notes.dt):
        grid = _unwrap_pairs(grid)
        seconds = grid.headings[0].seconds if grid.headings else None
        times, grid = grid.values[:, 0] * (seconds or 1.0), _without_first_column(grid)
        _refuse_short_last_row(grid)
    elif grid.values.shape[1] > 1 and (layout or _layout(grid, notes)) == "wrapped":
        grid = _unwrap(grid)
    channels = _channels(grid, notes)
    if times is not None:
        channels = [_with_times(channel, times, grid, dt) for channel in channels]
    return [replace(channels[0], warnings=(*warnings, *channels[0].warnings)), *channels[1:]]


def _with_listed_headings(grid: Grid, listed: list[Heading]) -> Grid:
    """A header may list the columns in a sentence, with or without the time."""
    width = grid.values.shape[1]
    if (
        len(listed) == width - 1
        and not any(each.seconds for each in listed)
        and _starts_with_time(grid, None)
    ):
        listed = [Heading(seconds=1.0), *listed]
    return grid._replace(headings=listed) if len(listed) == width > 1 and not grid.headings else grid


def _time_first(grid: Grid) -> Grid:
    """Move a column that is headed as time, and does rise, to the front. Other such headings are prose."""
    rises = (np.diff(grid.values, axis=0) > 0).sum(axis=0) > 0.75 * (len(grid.values) - 1)
    named = [n for n, heading in enumerate(grid.headings) if heading.seconds]
    if not (times := [n for n in named if rises[n]]):
        return grid._replace(headings=[]) if named and len(grid.headings) > 4 else grid
    order = [times[0], *(n for n in range(len(grid.headings)) if n != times[0])]
    return grid._replace(values=grid.values[:, order], headings=[grid.headings[n] for n in order])


def _starts_with_time(grid: Grid, dt: float | None) -> bool:
    rows, columns = grid.values.shape
    if columns < 2 or rows < 2:
        return False
    if grid.headings and grid.headings[0].seconds:
        return True
    if grid.headings and grid.headings[0].units:
        return False
    steps = np.diff(grid.values[:, 0])
    if rows >= 20 or (columns == 2 and dt is None):
        return bool(np.mean(steps > 0) >= 0.9)
    # A few rows of accelerations may well rise, but not evenly.
    even = steps[0] > 0 and np.allclose(steps, steps[0], rtol=0.01, atol=0)
    return bool(even and (dt is None or columns == 2 or np.isclose(steps[0], dt, rtol=0.01)))


def _without_first_column(grid: Grid) -> Grid:
    return grid._replace(values=grid.values[:, 1:], headings=grid.headings[1:])


def _unwrap_pairs(grid: Grid) -> Grid:
    """Several pairs of time and acceleration on a line become one pair a line."""
    columns = grid.values.shape[1]
    if columns < 4 or columns % 2:
        return grid
    pairs = grid.values.reshape(-1, 2)
    pairs = pairs[: len(pairs) - int(np.argmin(np.isnan(pairs[::-1, 0])))]
    if not (np.diff(pairs[:, 0]) > 0).all():
        return grid
    lines = np.repeat(grid.lines, columns // 2).tolist()
    return grid._replace(values=pairs, lines=lines[: len(pairs)], headings=grid.headings[:2])


def _refuse_short_last_row(grid: Grid) -> None:
    if np.isnan(grid.values[-1]).all():
        raise InputError(
            f"{grid.source}, line {grid.lines[-1]}: a time has no acceleration; "
            "the file is truncated, so fetch or export it again"
        )


def _layout(grid: Grid, notes: Notes) -> Layout:
    """Whether columns without times are components, or one record read along the lines."""
    values, filled = grid.values, np.isfinite(grid.values)
    if len(values) == 1 or (notes.samples and notes.samples > 1.5 * len(values)):
        return "wrapped"
    named = any(heading.units or re.search(r"\d|^\w{1,4}$", heading.name) for heading in grid.headings)
    if notes.samples == len(values) or (named and values.shape[1] <= 3) or not filled[:-1].all():
        return "columns"
    # A record changes little from one sample to the next.
    along, down = (np.nanmean(np.abs(np.diff(values, axis=axis))) for axis in (1, 0))
    if down < 0.7 * along:
        return "columns"
    if along < 0.7 * down or (values.shape[1] > 3 and not named) or not filled.all():
        return "wrapped"
    raise InputError(
        f"{grid.source}: its {values.shape[1]} columns may be components or one record wrapped "
        'over lines; name the columns in a header line, or set `layout` to "columns" or "wrapped"'
    )


def _unwrap(grid: Grid) -> Grid:
    lines = np.repeat(grid.lines, grid.values.shape[1]).tolist()
    return grid._replace(values=grid.values.reshape(-1, 1), lines=lines, headings=[])


def _channels(grid: Grid, notes: Notes) -> list[Channel]:
    columns = grid.values.shape[1]
    headings = grid.headings or [Heading()] * columns
    if any(heading.other == "a spectrum" for heading in headings):
        raise not_acceleration(grid.source, "a spectrum")
    kept = [n for n, heading in enumerate(headings) if not (heading.other or heading.seconds)]
    if not kept or (notes.other and not any(heading.other for heading in headings)):
        others = [heading.other for heading in headings if heading.other]
        raise not_acceleration(grid.source, next(iter(others), notes.other or "only times"))
    # Where some columns state their units, one that does not may hold anything.
    units = None if any(heading.units for heading in headings) else notes.units
    return [
        Channel(
            name=(notes.name if len(kept) == 1 else "")
            or headings[n].name
            or ("" if len(kept) == 1 else str(position)),
            values=_filled(grid, n),
            units=headings[n].units or units,
            dt=notes.dt,
            count=notes.samples,
        )
        for position, n in enumerate(kept, 1)
    ]


def _filled(grid: Grid, column: int) -> Floats:
    """A column may end before the others, but it may have no gap."""
    empty = np.isnan(grid.values[:, column])
    length = int((~empty).sum())
    if empty[:length].any():
        line = grid.lines[int(np.argmax(empty))]
        raise InputError(f"{grid.source}, line {line}: a value is missing; fill the gap")
    return grid.values[:length, column]


def _with_times(channel: Channel, times: Floats, grid: Grid, dt: float | None) -> Channel:
    times = times[: len(channel.values)]
    if len(times) < 2:
        return channel
    steps = np.diff(times)
    if not (steps > 0).all():
        row = int(np.argmin(steps > 0)) + 1
        raise InputError(
            f"{grid.source}, line {grid.lines[row]}: the time is missing or does not increase; "
            "put the rows in order, and print times with enough digits"
        )
    step = float(f"{(times[-1] - times[0]) / len(steps):.10g}")
    drift = np.abs(times - times[0] - step * np.arange(len(times))).max()
    if drift <= _TIME_TOLERANCE * step:
        if channel.dt and not np.isclose(channel.dt, step, rtol=0.01):
            raise InputError(
                f"{grid.source}: the header states a time step of {channel.dt:g} s, but the times "
                f"advance by {step:g} s; correct one of them"
            )
        return replace(channel, dt=step)
    if dt is None or not (times[-1] - times[0]) / dt < 10 * MAX_TIME_STEPS:
        row = int(np.argmax(np.abs(steps - np.median(steps))))
        raise InputError(
            f"{grid.source}, line {grid.lines[row + 1]}: the time step is not constant "
            f"({steps[row]:g} s here, {np.median(steps):g} s mostly); restore any missing rows, "
            "or give a `dt` near these to interpolate the record at"
        )
    even = np.arange(times[0], times[-1] + dt / 2, dt)
    return replace(
        channel,
        values=np.interp(even, times, channel.values),
        dt=dt,
        count=None,
        warnings=(f"its times are uneven, so it is interpolated at dt = {dt:g} s",),
    )
