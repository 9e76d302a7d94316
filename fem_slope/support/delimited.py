"""Tables of numbers as spreadsheets and programs save them, whatever the separator and locale."""

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fem_slope.support.errors import InputError

_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
_PLAIN = re.compile(rf"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+){_EXPONENT}", re.ASCII)
# 1,234.5 and 1.234,5 and 1 234,5: digits in groups of three, then perhaps the other mark.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?", re.ASCII)
_RUN_TOGETHER = re.compile(r"(?<=[\d.])(?=-[\d.])")
_COMMENT = ("#", "//", "!")
_PUNCTUATION = str.maketrans("，；\u00a0\u202f\u2009\u3000\u2212", ",;    -", "\u200b")
_LOOKALIKES = str.maketrans("\u2013\u2019", "-'")


class Row(NamedTuple):
    """One line that is not blank. A comment has its text but no cells."""

    line: int
    text: str
    cells: tuple[str, ...]


@dataclass(frozen=True)
class Cells:
    """Cells, and the decimal marks that the file's unambiguous numbers use."""

    source: str
    rows: tuple[Row, ...]
    separator: str
    decimal_marks: frozenset[str]

    def number(self, cell: str, line: int) -> float:
        """The finite number in a cell, or an error that names the line."""
        if not is_number(cell):
            raise InputError(f"{self.source}, line {line}: {shorten(cell)!r} is not a number")
        mark = _decimal_mark(cell)
        if mark is None:
            mark = self._settle(cell, line)
        digits = re.sub("[, ']" if mark == "." else "[. ']", "", cell)
        value = float(digits.replace(",", ".").lower().replace("d", "e"))
        if not math.isfinite(value):
            raise InputError(f"{self.source}, line {line}: {shorten(cell)} is not a finite number")
        return value

    def _settle(self, cell: str, line: int) -> str:
        """Choose the decimal mark for a cell such as 1,234 from the rest of the file."""
        if len(self.decimal_marks) == 1:
            return next(iter(self.decimal_marks))
        if not self.decimal_marks and "." in cell:
            return "."
        if not self.decimal_marks and self.separator == ";":
            return ","
        raise InputError(
            f"{self.source}, line {line}: the mark in {cell} may be a decimal mark or may "
            "separate thousands; save the table with decimal points and no thousands separators"
        )


def is_number(cell: str) -> bool:
    """Whether a cell is written as a number in some locale. NaN and infinity are not."""
    return bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell))


def shorten(text: str, width: int = 40) -> str:
    """Cut a piece of a user's file down for a message."""
    return text if len(text) <= width else text[: width - 3] + "..."


def split_table(text: str, source: str) -> Cells:
    """Split text into cells at tabs, semicolons, bars, commas or spaces, as its numbers show."""
    text = text.translate(_PUNCTUATION)
    lines = [(n, line) for n, line in _logical_lines(text) if line.strip(' \t,;|"')]
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?[ ,;]*', lines[0][1], re.IGNORECASE)):
        separator, lines = declared[1], lines[1:]
    else:
        separator = _separator([entry for entry in lines if not is_comment(entry[1])], source)
    rows = [Row(n, line, () if is_comment(line) else split_line(line, separator)) for n, line in lines]
    # The "3," of a date in a title says nothing of the numbers.
    numbers = [[cell for cell in row.cells if is_number(cell)] for row in rows]
    marks = {
        _decimal_mark(cell)
        for row, cells in zip(rows, numbers, strict=True)
        for cell in cells
        if ("." in cell or "," in cell)
        and (len(cells) == len(row.cells) or separator != " " or _shows_mark(cell, cells, row))
    }
    return Cells(source, tuple(rows), separator, frozenset(mark for mark in marks if mark))


def _logical_lines(text: str) -> Iterator[tuple[int, str]]:
    """Lines with their numbers. A quoted cell, such as a heading over its unit, may run over several."""
    lines, at = text.split("\n"), 0
    while at < len(lines):
        line, more = lines[at], 0
        if line.count('"') % 2 and re.search(r'(^|[,;\t])"[^"]*$', line):
            closes = (
                n for n, each in enumerate(lines[at + 1 : at + 5], 1) if re.match(r'[^"]*"([,;\t]|$)', each)
            )
            while (line := " ".join(lines[at : at + more + 1])).count('"') % 2 and (
                next_one := next(closes, None)
            ):
                more = next_one
        yield at + 1, line
        at += more + 1


def _shows_mark(cell: str, numbers: list[str], row: Row) -> bool:
    return cell[-1].isdigit() and 2 * len(numbers) >= len(row.cells)


def is_comment(line: str) -> bool:
    """Whether a line is a comment. A spreadsheet's error cells, such as #N/A, are not."""
    start = line.lstrip(' \t",;')
    return start.startswith(_COMMENT) and not re.match(r"#(N/A|[A-Z/0]+[!?])", start)


def split_line(line: str, separator: str) -> tuple[str, ...]:
    """The trimmed cells of one line. A space as `separator` stands for any run of white space."""
    if separator == " ":
        # A unit in brackets stays with the name before it.
        words = re.findall(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^)\]]{0,40}[)\]])?|\S+', line)
        cells = [part for word in words for part in _split_negatives(word.strip('"'))]
    elif '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except (csv.Error, ValueError):
            cells = [line]
    else:
        cells = line.split(separator)
    return tuple(_unwrap(cell.strip()) for cell in cells)


def _split_negatives(word: str) -> list[str]:
    """Part 1.5-2.5, as Fortran writes a full field, but not a date or a label such as 3-1."""
    parts = _RUN_TOGETHER.split(word)
    return parts if all("." in part and is_number(part) for part in parts) else [word]


def _unwrap(cell: str) -> str:
    """Undo the ways in which a number is kept as text: full-width digits, an apostrophe, a formula."""
    if not cell.isascii() and is_number(plain := unicodedata.normalize("NFKC", cell).translate(_LOOKALIKES)):
        return plain
    if cell.startswith(("'", "=")) and is_number(bare := cell.strip("='\"")):
        return bare
    return cell


def _decimal_mark(cell: str) -> str | None:
    """The decimal mark that a number shows by itself, or None for the likes of 1,234."""
    grouped = _GROUPED.fullmatch(cell)
    if not grouped:
        return "," if "," in cell else "."
    if grouped[2]:
        return grouped[2]
    if _PLAIN.fullmatch(cell):
        return None
    return "," if grouped[1] == "." else "."


def _separator(lines: list[tuple[int, str]], source: str) -> str:
    """The separator that most lines with numbers agree on; titles and notes are outvoted."""
    sample = lines if len(lines) <= 400 else lines[:200] + lines[-200:]
    votes = Counter(vote for _, line in sample if (vote := _vote(line)))
    unclear = votes.pop("comma or decimal", 0)
    single = votes.pop("single", 0)
    if votes and max(votes.values()) >= max(unclear, single / 4):
        return votes.most_common(1)[0][0]
    if unclear and _commas_separate(lines, source):
        return ","
    if any(not is_number(line.strip()) and all(map(is_number, line.split())) for _, line in sample):
        return " "
    # One column: a tab keeps "12,5" and "cohesion (kPa)" whole.
    return "\t"


def _vote(line: str) -> str | None:
    if is_number(bare := line.strip()):
        return "comma or decimal" if "," in bare else "single"
    if is_number(bare.strip('"')):
        return "single"
    words = split_line(line, " ")
    # "0,5 1,5" is two numbers with decimal commas, but "0, 5" and "0.5 ,5" have a separator.
    spaced = all(is_number(word) and word.strip(",") == word for word in words)
    for separator in ";", "\t", "|", ",":
        if separator == "," and spaced:
            break
        if separator in line and any(map(is_number, cells := split_line(line, separator))):
            return " " if separator == "\t" and spaced and " " in "".join(cells) else separator
    return " " if 2 * sum(map(is_number, words[1:])) >= len(words) else None


def _commas_separate(lines: list[tuple[int, str]], source: str) -> bool:
    """Decide whether lines such as 12,5 hold two whole numbers or one with a decimal comma."""
    numeric = [index for index, (_, line) in enumerate(lines) if is_number(line.strip())]
    if numeric[0] > 0 and len(split_line(lines[numeric[0] - 1][1], ",")) == 2:
        return True
    texts = [lines[index][1].strip() for index in numeric]
    if any("." in text for text in texts):
        return sum("," in text for text in texts) > len(texts) / 2
    if numeric[0] > 0 or any(re.search(r",0\d|^-0,|,\d+[eE]", text) for text in texts):
        return False
    raise InputError(
        f"{source}, line {lines[numeric[0]][0]}: {shorten(texts[0])} may be two numbers or one "
        "with a decimal comma; add a header line that names the columns"
    )
