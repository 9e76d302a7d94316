"""Part a plain table into the text above it, its headings and its block of numbers."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fem_slope.motion.readers.lines import ends_inside_a_field
from fem_slope.motion.readers.notes import Heading, read_heading, read_notes
from fem_slope.motion.units import acceleration_unit
from fem_slope.support.arrays import Floats
from fem_slope.support.delimited import Cells, Row, is_number, shorten, split_line, split_table
from fem_slope.support.errors import InputError

_MAX_COLUMNS = 200
_BROKEN_NUMBER = re.compile(r"[-+.\d]+[eE][-+]?$|[-+.]+$|[-+]?\d+\.\d")
_UNIT_SENTENCE = re.compile(r"(?!t(?:ime)?\b)(?:\w+ )+(?:in|of) (\S+)", re.IGNORECASE)  # "Acceleration in g"
_NOT_FINITE = re.compile(r"[-+]?(nan|inf(inity)?)|#[A-Z/0]+[!?]?", re.IGNORECASE)


class Grid(NamedTuple):
    """`values` has a row for each of `lines`, with NaN where a cell is empty."""

    source: str
    text_above: list[str]
    headings: list[Heading]
    values: Floats
    lines: list[int]
    cells: list[tuple[str, ...]]
    """Each row as it is written."""


def is_whole(cell: str) -> bool:
    return bool(re.fullmatch(r"[-+]?\d{1,18}", cell, re.ASCII))


def unknown_format(source: str, sign: str) -> InputError:
    return InputError(
        f"{source}: the format is unknown: {sign}. Export time and acceleration as a plain table, or use "
        "the provider's file in a format that the manual lists"
    )


def read_grid(text: str, source: str) -> Grid:
    """Find the numbers among titles, comments and closing notes."""
    table = _without_text_columns(split_table(text, source))
    data = [index for index, row in enumerate(table.rows) if _is_data(row)]
    if not data:
        last = table.rows[-1] if table.rows else Row(0, "", ())
        wrong = next((cell for cell in last.cells if _has_number(cell) and not is_number(cell)), None)
        if wrong and len(table.rows) > 20:
            raise InputError(
                f"{source}, line {last.line}: {shorten(wrong)!r} is not a number; put units in the header"
            )
        raise InputError(
            f"{source}: found no rows of numbers; the record is in an unknown format, in which case export "
            "time and acceleration, or it is empty or truncated in its header"
        )
    data = data[_numbers_in_header(table.rows, data) :]
    above, body = list(table.rows[: data[0]]), table.rows[data[0] : data[-1] + 1]
    rows = [row for row in body if row.cells]
    _refuse_damaged_neighbours(table, above[-1:], table.rows[data[-1] + 1 :], rows[0])
    prose = [
        row for row in rows if not _is_data(row) and not _starts_as_data(row) and len(row.text.split()) > 1
    ]
    if prose and (
        len(prose) > 2
        or not any(map(is_number, prose[0].cells[1:]))
        or len(prose[0].cells) != len(rows[-1].cells)
    ):
        raise unknown_format(
            source, f"line {prose[0].line}: {shorten(prose[0].text.strip())!r} stands among the numbers"
        )
    numbers = [[table.number(c, row.line) if c else np.nan for c in row.cells] for row in rows]
    if not text.endswith("\n") and body[-1] is table.rows[-1]:
        _refuse_cut_value(source, rows, numbers)
    width = max(map(len, numbers))
    if width > _MAX_COLUMNS:
        return _from_long_rows(source, above, rows, numbers)
    values = np.array([row + [np.nan] * (width - len(row)) for row in numbers])
    used = np.flatnonzero(~np.isnan(values).all(axis=0)).tolist()
    return Grid(
        source,
        [row.text for row in above],
        _headings(above, table.separator, used, width),
        values[:, used],
        [row.line for row in rows],
        [row.cells for row in rows],
    )


def _numbers_in_header(rows: tuple[Row, ...], data: list[int]) -> int:
    """How many lines of numbers, such as a count or a date, stand above the header's last line of text."""
    for taken in range(min(4, len(data) // 10), 0, -1):
        between, first = rows[data[taken - 1] + 1 : data[taken]], rows[data[taken]]
        wholes = all(
            any(is_whole(cell) and len(cell) > 1 for cell in rows[index].cells) for index in data[:taken]
        )
        if (
            wholes
            and any(row.cells for row in between)
            and not all(is_whole(cell) for cell in first.cells if cell)
        ):
            return taken
    return 0


def _without_text_columns(table: Cells) -> Cells:
    """Empty the columns, such as remarks or clock times, that hold no number under a line of headings."""
    numbered = [index for index, row in enumerate(table.rows) if any(map(is_number, row.cells))]
    if table.separator == " " or len(numbered) < 3:
        return table
    middle = numbered[len(numbered) // 2]
    start = max(set(range(middle)) - set(numbered), default=None)
    if start is None:
        return table
    body = table.rows[start + 1 :]
    width = min(len(split_line(table.rows[start].text, table.separator)), _MAX_COLUMNS)
    text = {n for n in range(width) if not any(_has_number("".join(row.cells[n : n + 1])) for row in body)}
    if not text:
        return table
    emptied = [
        row._replace(cells=tuple("" if n in text else c for n, c in enumerate(row.cells))) for row in body
    ]
    return replace(table, rows=(*table.rows[: start + 1], *emptied))


def _has_number(cell: str) -> bool:
    return is_number(cell) or is_number(cell.partition(" ")[0])


def _is_data(row: Row) -> bool:
    return any(row.cells) and all(is_number(cell) for cell in row.cells if cell)


def _refuse_damaged_neighbours(table: Cells, above: list[Row], below: tuple[Row, ...], first: Row) -> None:
    """A first or last row with one bad cell must not pass for a heading or a closing note."""
    damaged = [row for row in above if _was_first_row(row, first)]
    damaged += [row for row in below if _starts_as_data(row)]
    if damaged:
        wrong = next(cell for cell in damaged[0].cells if cell and not is_number(cell))
        hint = "; the file may be truncated" if damaged[0] is table.rows[-1] else ""
        raise InputError(f"{table.source}, line {damaged[0].line}: {shorten(wrong)!r} is not a number{hint}")


def _starts_as_data(row: Row) -> bool:
    cell = next(filter(None, row.cells), "")
    return is_number(cell) or bool(_NOT_FINITE.fullmatch(cell) or _BROKEN_NUMBER.match(cell))


def _was_first_row(row: Row, first: Row) -> bool:
    starts_at_time_zero = len(first.cells) > 1 and not first.cells[0].strip("0.,")
    if len(row.cells) != len(first.cells) or starts_at_time_zero:
        return False
    # Components may be named 90 and 180, and "dt, 0.01" is a note.
    values_follow = len(row.cells) > 1 and all(
        is_number(cell) and not cell.isdecimal() for cell in row.cells[1:]
    )
    is_note = row.cells[0].endswith((":", "=")) or read_notes([row.text]).dt
    return _starts_as_data(row) or (values_follow and not is_note)


def _refuse_cut_value(source: str, rows: list[Row], numbers: list[list[float]]) -> None:
    """A file cut inside 6.96E-4 ends in a spike of 6.96."""
    earlier = [row.cells[-1].lower() for row in rows[-20:-1]]
    lost_exponent = "e" not in rows[-1].cells[-1].lower() and any("e-" in cell for cell in earlier)
    spike = lost_exponent and abs(numbers[-1][-1]) > 20 * max(abs(row[-1]) for row in numbers[-20:-1])
    if spike or (rows[0].text.startswith(" ") and ends_inside_a_field([row.text for row in rows[-6:]])):
        raise InputError(
            f"{source}, line {rows[-1].line}: the file is truncated inside its last value, "
            f"{rows[-1].cells[-1]}; fetch or export it again"
        )


def _from_long_rows(source: str, above: list[Row], rows: list[Row], numbers: list[list[float]]) -> Grid:
    """A record written along one line, or times along one line and values along the next."""
    if len(rows) > 4 or len(set(map(len, numbers))) > 1:
        raise InputError(f"{source}: more than {_MAX_COLUMNS} values on a line; write one time step a line")
    values = np.array(numbers).T
    values = values[~np.isnan(values).all(axis=1)]
    return Grid(
        source, [row.text for row in above], [], values, [rows[0].line] * len(values), [()] * len(values)
    )


def _headings(above: list[Row], separator: str, used: list[int], width: int) -> list[Heading]:
    """The last line above with a cell for each column, joined to a line of units under it."""
    candidates = [cells for row in above[-6:] if (cells := _heading_cells(row, separator, used, width))]
    if not candidates:
        return []
    last = [read_heading(cell) for cell in candidates[-1]]
    only_units = all(
        heading.name in ("", "-") or cell.startswith(("(", "["))
        for heading, cell in zip(last, candidates[-1], strict=True)
    )
    if only_units and len(candidates) > 1:
        pairs = zip(*candidates[-2:], strict=True)
        return [
            read_heading(name if unit == "-" else f"{name} ({unit.strip('()[]')})") for name, unit in pairs
        ]
    return last


def _heading_cells(row: Row, separator: str, used: list[int], width: int) -> list[str]:
    text = re.sub(r'^([\t,;"]*) *[#%!/*]+ ?', r"\1", row.text)
    if re.search(r"(?i)[=:]|^[-_\s|+,;]*$|^\s*units? ", text):
        return []
    if (
        len(used) > 1
        and (stated := _UNIT_SENTENCE.fullmatch(text.strip(' \t,;"')))
        and acceleration_unit(stated[1])
    ):
        return []
    cells = split_line(text, separator)
    if separator != " " and len(cells) > used[-1] and not any(cells[width:]):
        chosen = [cells[column] for column in used]
        # A title that a spreadsheet padded with empty cells is no heading.
        return chosen if all(chosen[1:]) else []
    for other in (re.split(r"\s{2,}|\t", text.strip()), *(split_line(text, s) for s in " ,;")):
        if len(other) == len(used) and all(len(cell.split()) < 5 for cell in other):
            return list(other)
    return []
