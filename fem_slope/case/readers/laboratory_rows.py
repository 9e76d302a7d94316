"""Which rows of a laboratory's table are tests, and of which material."""

import re
import unicodedata

import numpy as np

from fem_slope.case.messages import suggestion
from fem_slope.case.readers.laboratory_headings import (
    GROUP,
    LABEL,
    SUMMARY,
    is_unit_row,
    key_of,
    word,
    word_and_unit,
)
from fem_slope.support.delimited import Cells, Row, is_number, shorten
from fem_slope.support.errors import InputError


def cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def headings_and_rows(table: Cells) -> tuple[list[str], list[Row]]:
    """The header is the likeliest line of text above the numbers; titles and notes may surround it."""
    rows = [row for row in table.rows if any(row.cells)]
    numbers = [sum(map(is_number, row.cells)) for row in rows]
    if not any(numbers):
        raise InputError(f"{table.source}: found no numbers; put one test in each row, under a header line")
    only_numbers = [count == sum(map(bool, row.cells)) for count, row in zip(numbers, rows, strict=True)]
    end = only_numbers.index(True) if any(only_numbers) else max(np.flatnonzero(numbers))
    candidates = [index for index in range(end) if not numbers[index] and not is_unit_row(rows[index].cells)]
    if not candidates:
        return [""] * max(len(row.cells) for row in rows), rows

    def likelihood(index: int) -> tuple[bool, int, int, int]:
        """Known names count most, then width; of equals, the last line above the first numbers."""
        cells, next_numbers = rows[index].cells, next(n for n in range(index, end + 1) if numbers[n])
        return any(map(key_of, cells)), sum(map(bool, cells)), -next_numbers, index

    first = max(candidates[:200], key=likelihood)
    headings, body = list(rows[first].cells), rows[first + 1 :]
    if first and not numbers[first - 1] and sum(map(bool, rows[first - 1].cells)) > 1:
        # A heading that is merged down two lines stands on the upper one.
        headings = [name or cell(rows[first - 1], index) for index, name in enumerate(headings)]
    if is_unit_row(body[0].cells):
        for index, unit in enumerate(body.pop(0).cells[: len(headings)]):
            headings[index] += f" ({unit.strip('()[]')})" if unit.strip("-()[]") else ""
    return headings, body


def tests_only(table: Cells, headings: list[str], rows: list[Row], warnings: list[str]) -> list[Row]:
    """Leave out a spreadsheet's own statistics, a repeated header, and notes under the table."""
    kept: list[Row] = []
    left_out: list[Row] = []
    last = max((row.line for row in rows if any(map(is_number, row.cells))), default=0)
    for row in rows:
        label = next(filter(None, row.cells))
        is_note = row.line > last and sum(map(bool, row.cells)) == 1 and (" " in label or len(label) > 8)
        if is_note or list(row.cells) == headings or _is_statistic(table, headings, row, kept, left_out):
            left_out.append(row)
        elif any(row.cells[len(headings) :]):
            raise InputError(
                f"{table.source}, line {row.line}: more cells than the header's {len(headings)}; if the "
                "commas are decimal marks, save the table with semicolons or with decimal points"
            )
        else:
            kept.append(row)
    for at in range(max(4, len(kept) - 12), len(kept)):
        if (
            sum(map(is_number, kept[at].cells)) > 1
            and _statistics_matched(table, kept[at], kept[:at])[:3].any()
        ):
            warnings.append(
                f"Line {kept[at].line} is used as a test, yet it equals the deviation, sum or count of the "
                "lines above. If it is a statistic, label it or remove it."
            )
    labels = [f"{row.line}, {shorten(next(filter(None, row.cells)))!r}" for row in left_out]
    if len(labels) == 1:
        warnings.append(f"Line {labels[0]}, is not a test and is left out.")
    elif labels:
        warnings.append(f"These lines are not tests, and are left out: {'; '.join(labels)}.")
    return kept


def _is_statistic(table: Cells, headings: list[str], row: Row, tests: list[Row], left_out: list[Row]) -> bool:
    texts = [index for index, text in enumerate(row.cells) if text and not is_number(text)]
    first_number = next((index for index, text in enumerate(row.cells) if is_number(text)), len(row.cells))
    labels = [row.cells[index] for index in texts if index < first_number or _holds_labels(headings, index)]
    # Samples may be lettered, and N is then a sample.
    lettered = bool(tests) and any(len(text) == 1 and text.isalpha() for text in tests[-1].cells)
    words = [
        word(part) for label in labels for part in {label, label.split()[-1]} if len(part) > 1 or not lettered
    ]
    if any(SUMMARY.fullmatch(each) for each in words):
        return True
    if len(tests) < 3 or first_number == len(row.cells) or not _is_labelled_apart(headings, row, tests):
        return False
    under_statistics = (
        bool(left_out) and left_out[-1].line > tests[-1].line and any(map(is_number, left_out[-1].cells))
    )
    return under_statistics or bool(_statistics_matched(table, row, tests).any())


def _holds_labels(headings: list[str], index: int) -> bool:
    return bool(LABEL.fullmatch(word("".join(headings[index : index + 1]))))


def _is_labelled_apart(headings: list[str], row: Row, tests: list[Row]) -> bool:
    """Whether a column that labels every test in one way labels this row in another."""

    def form(text: str) -> tuple[bool, bool, bool]:
        return bool(text), bool(re.search(r"\d", text)), len(text) > 2 and not re.search(r"\d", text)

    for index, heading in enumerate(headings[:2]):
        forms = {form(cell(test, index)) for test in tests[-200:]}
        labels = not is_number(cell(tests[-1], index)) or (heading and LABEL.fullmatch(word(heading)))
        if labels and not key_of(heading) and len(forms) == 1 and form(cell(row, index)) not in forms:
            return True
    return False


def _statistics_matched(table: Cells, row: Row, tests: list[Row]) -> np.ndarray:
    """Whether each number is, to the digits shown, the deviation, sum, count, mean, least or most above."""
    agree = np.ones(6, bool)
    for index, text in enumerate(row.cells):
        above = np.array([table.number(cell(t, index), t.line) for t in tests if is_number(cell(t, index))])
        if is_number(text) and len(above) > 2:
            digits = len(re.split("[.,]", text)[1]) if re.search("[.,]", text) else 0
            found = [above.std(ddof=1), above.sum(), len(above), above.mean(), above.min(), above.max()]
            agree &= np.abs(np.array(found) - table.number(text, row.line)) <= 0.501 * 10.0 ** -min(digits, 8)
    return agree


def of_material(
    table: Cells, headings: list[str], rows: list[Row], material: str | None, warnings: list[str]
) -> tuple[list[Row], list[int]]:
    """The rows of the material, and the columns that name materials."""
    titles = [row for row in rows[:-1] if _is_title(row, headings)]
    owners: dict[int | None, list[str]] = {None: []} if titles else {}
    named = [index for index, heading in enumerate(headings) if _names_materials(heading)]
    texts = [
        n
        for n, heading in enumerate(headings)
        if not (key_of(heading) or any(is_number(cell(r, n)) for r in rows))
    ]
    owners |= {index: [] for index in named + texts}
    for index, names in owners.items():
        name = ""
        for row in rows:  # a merged cell names the material once, on its first row
            own = ("".join(row.cells) if row in titles else "") if index is None else cell(row, index)
            names.append(name := _plain(own) or name)
    kinds = {index: [name for name in dict.fromkeys(names) if name] for index, names in owners.items()}
    certain = [index for index in kinds if kinds[index] and (index is None or index in named)]
    chosen = [index for index in kinds if material and _plain(material) in kinds[index]]
    if chosen:
        rows = [
            row for row, owner in zip(rows, owners[chosen[0]], strict=True) if owner == _plain(material or "")
        ]
    elif material and certain:
        known = [name for index in certain for name in kinds[index]]
        raise InputError(f"{table.source} has no tests of {material!r}; {suggestion(material, known)}")
    else:
        repeated = [
            n for n in texts if 2 * len(kinds[n]) <= len(rows) and not LABEL.fullmatch(word(headings[n]))
        ]
        if pooled := next((kinds[n] for n in [*certain, *repeated] if len(kinds[n]) > 1), None):
            warnings.append(f"The tests of {', '.join(pooled)} are pooled; choose one with --material.")
    return [row for row in rows if row not in titles], named


def _names_materials(heading: str) -> bool:
    name, unit = word_and_unit(heading)
    return bool(GROUP.fullmatch(name)) and unit not in ("m", "%")


def _is_title(row: Row, headings: list[str]) -> bool:
    """A name alone on its line, over the tests of that material. A label with a digit is a lost sample."""
    text, *more = filter(None, row.cells)
    alone = not more and len(headings) > 1 and row.cells[0] == text and len(text) > 1
    return (
        alone
        and not is_number(text)
        and not re.fullmatch(r"[A-Za-z]{0,3}[-_ ]?\d[-\d]*|nan|n/a", text, re.IGNORECASE)
    )


def _plain(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).replace("_", " ").split()).casefold().rstrip(".")
