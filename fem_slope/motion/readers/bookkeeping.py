"""Numbers in a plain table that are not samples: counts, line numbers and dates."""

import re

import numpy as np

from fem_slope.motion.readers.grid import Grid, is_whole, unknown_format
from fem_slope.motion.readers.notes import Heading, Notes
from fem_slope.support.arrays import Floats
from fem_slope.support.delimited import shorten

_LOOK = 20  # rows that show what the samples are like
_LABELS = re.compile(r"year|yy+|month|day|date|doy|julian day|hour|hh|min(ute)?|序号|日期", re.IGNORECASE)
_CALENDAR = np.array([[1900, 1, 1, 0, 0, 0], [2200, 12, 31, 23, 59, 61]])


def samples_only(grid: Grid, notes: Notes) -> tuple[Grid, Notes, list[str]]:
    """The grid less its bookkeeping, what that states, and warnings of what was not understood."""
    warnings: list[str] = []
    in_words = notes.samples
    grid, notes = _take_size_lines(grid, notes)
    if odd := _odd_rows(grid.cells, grid.values):
        if odd > 2:
            raise unknown_format(
                grid.source, f"lines {grid.lines[0]} to {grid.lines[odd - 1]} hold a header of numbers"
            )
        for cells, line in zip(grid.cells[:odd], grid.lines, strict=False):
            notes = _take_header_row([cell for cell in cells if cell], line, grid, odd, notes, warnings)
        grid = _rows(grid, slice(odd, None))
    last = [cell for cell in grid.cells[-1] if cell]
    if len(last) == 1 and _odd_rows(grid.cells[::-1], grid.values[::-1]) == 1:
        warnings.append(
            f"line {grid.lines[-1]}, {last[0]}, is taken for a count or an end mark, and left out"
        )
        grid = _rows(grid, slice(-1))
    grid = _without_labels(_calendar_as_time(_without_counters(grid)), warnings)
    if (
        notes.samples
        and not in_words
        and notes.samples + 1 in (len(grid.values), np.isfinite(grid.values).sum())
    ):
        notes = notes._replace(samples=notes.samples + 1)  # a bare count may be of the intervals
    return grid, notes, warnings


def _rows(grid: Grid, rows: slice) -> Grid:
    values = grid.values[rows]
    filled = np.isfinite(values).sum(axis=0) > 0
    grid = grid._replace(values=values, lines=grid.lines[rows], cells=grid.cells[rows])
    return _columns(grid, filled)


def _columns(grid: Grid, kept: np.ndarray) -> Grid:
    headings = [heading for heading, keep in zip(grid.headings, kept, strict=False) if keep]
    return grid._replace(values=grid.values[:, kept], headings=headings)


def _take_size_lines(grid: Grid, notes: Notes) -> tuple[Grid, Notes]:
    """DEEPSOIL and others open with a bare count and step, in either order, on one line or two."""
    for lines in (1, 2):
        top, rest = grid.values[:lines], grid.values[lines:]
        stated = sorted(top[np.isfinite(top)].tolist())
        if len(rest) < 3 or len(stated) > 2 or not stated[-1].is_integer():
            continue
        count, step = int(stated[-1]), stated[0] if len(stated) == 2 else None
        if step is not None and not 0 < step < 1:
            continue
        under_count = lines == 2 and rest.shape[1] == 1 and top[1, 0] == step and count == len(rest)
        if under_count and _is_first_sample(grid):
            return _rows(grid, slice(1, None)), notes._replace(samples=count)
        # Times that follow at that step show a count even when the file has lost rows.
        times_follow = step and np.isclose(rest[1, 0] - rest[0, 0], step) and count > max(rest[0, 0], 1)
        if count in (len(rest), np.isfinite(rest).sum()) or times_follow:
            grid = _rows(grid, slice(lines, None))._replace(headings=[])
            return grid, notes._replace(samples=count, dt=step or notes.dt)
    return grid, notes


def _is_first_sample(grid: Grid) -> bool:
    """Under a count of intervals, a first sample lies just where a step would lie under a count of samples.

    It is a sample if it is written as the next are, and either runs on into them or is no round step.
    """
    first, *following = (len("".join(cells).partition(".")[2]) for cells in grid.cells[1 : _LOOK + 2])
    value, series = grid.values[1, 0], grid.values[2 : _LOOK + 2, 0]
    runs_on = abs(value - series[0]) <= 3 * np.abs(np.diff(series)).max()
    rate = float(f"{1 / value:.3g}")
    is_round = float(f"{value:.2g}") == value or (rate.is_integer() and abs(rate * value - 1) < 1e-4)
    return bool(first >= np.median(following) and (runs_on or not is_round))


def _odd_rows(cells: list[tuple[str, ...]], values: Floats) -> int:
    """How many rows at the top hold whole numbers far larger than the decimal ones that follow."""
    least, odd = np.inf, 0
    for number, row in enumerate(cells[: min(5 * _LOOK, len(cells) - 3)], 1):
        least = min(least, max((abs(float(cell)) for cell in row if is_whole(cell)), default=0))
        if least < 10:
            break
        decimals = any(cell and not is_whole(cell) for cell in cells[number])
        if decimals and least > 10 * np.nanmax(np.abs(values[number : number + _LOOK])):
            odd = number
    return odd


def _take_header_row(
    cells: list[str], line: int, grid: Grid, odd: int, notes: Notes, warnings: list[str]
) -> Notes:
    rest = grid.values[odd:]
    sizes = (len(rest), len(rest) - 1, np.isfinite(rest).sum(), np.isfinite(rest).sum() - 1)
    wholes = [int(cell) for cell in cells if is_whole(cell)]
    count = next((whole for whole in wholes if whole in sizes), None)
    others = [value for value in grid.values[grid.lines.index(line)] if 0 < value < 1]
    if (
        len(cells) == 1 + len(others) <= 2
        and wholes[0] > 0
        and (count or (wholes[0] < 1e7 and not notes.samples))
    ):
        return notes._replace(samples=wholes[0], dt=others[0] if others else notes.dt)
    warnings.append(
        f"line {line}, {shorten(' '.join(cells))!r}, is taken for part of the header, not for samples"
    )
    return notes._replace(samples=count or notes.samples)


def _without_counters(grid: Grid) -> Grid:
    """Leave out a first or last column that numbers the lines, or the samples of wrapped lines."""
    for end in (0, -1):
        values = grid.values.copy()
        rows, width = values.shape
        if (
            width < 2
            or rows < 3
            or (grid.headings and (grid.headings[end].seconds or grid.headings[end].units))
        ):
            continue
        # On a short last line the number comes early.
        last = int(np.flatnonzero(np.isfinite(values[-1]))[end])
        numbers = np.append(values[:-1, end], values[-1, last])
        steps = np.diff(numbers)
        steps = np.where(
            np.isin(1 - steps, (100, 1_000, 10_000)) & (rows > 99), 1, steps
        )  # a narrow field wraps
        counts = (steps == 1).all() or (width > 2 and rows > 7 and (steps == width - 1).all())
        if counts and (end == 0 or rows > 7) and numbers[0] % 1 == 0:
            values[-1, last] = np.nan
            grid = _columns(grid._replace(values=values), np.arange(width) != end % width)
    return grid


def _calendar_as_time(grid: Grid) -> Grid:
    """Year, month, day, hour, minute and second, in six columns, become seconds."""
    stamp = grid.values[:, :6]
    if grid.values.shape[1] < 7 or not ((stamp >= _CALENDAR[0]) & (stamp <= _CALENDAR[1])).all():
        return grid
    if (stamp[:, :5] % 1).any() or np.ptp(stamp[:, 0]) > 1:
        return grid
    months = ((stamp[:, 0] - 1970) * 12 + stamp[:, 1] - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(float) + stamp[:, 2]
    seconds = (days - days[0]) * 86_400 + stamp[:, 3:] @ [3_600, 60, 1]
    others = grid.headings[6:] or [Heading()] * (grid.values.shape[1] - 6)
    return grid._replace(
        values=np.column_stack([seconds - seconds[0], grid.values[:, 6:]]),
        headings=[Heading(seconds=1.0), *others],
    )


def _without_labels(grid: Grid, warnings: list[str]) -> Grid:
    """Leave out columns of dates or station numbers: headed as such, or one whole number throughout."""
    values = grid.values
    labels = (values == values[0]).all(axis=0) & (values[0] % 1 == 0) & (values[0] != 0) & (len(values) > 7)
    for number, heading in enumerate(grid.headings):
        labels[number] = not heading.units and (labels[number] or bool(_LABELS.fullmatch(heading.name)))
    if not labels.any() or labels.all():
        return grid
    shown = ", ".join(f"{value:.0f}" for value in values[0, labels])
    warnings.append(f"the columns that begin {shown} are taken for dates or labels, not for samples")
    return _columns(grid, ~labels)
