"""The sheets of an Excel workbook, as tables."""

import io
import warnings
import zipfile
from typing import Any, NamedTuple

from fem_slope.support.delimited import Cells, Row
from fem_slope.support.errors import InputError
from fem_slope.support.limits import MAX_FILE_BYTES

MAX_CELLS = 2_000_000


class Worksheet(NamedTuple):
    name: str
    table: Cells
    visible: bool
    hidden_lines: frozenset[int]


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in content


def read_workbook(content: bytes, source: str) -> list[Worksheet]:
    import openpyxl

    try:
        if sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist()) > MAX_FILE_BYTES:
            raise ValueError(f"it unpacks to over {MAX_FILE_BYTES / 1e6:,.0f} MB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions
            books = [
                openpyxl.load_workbook(io.BytesIO(content), data_only=stored) for stored in (True, False)
            ]
        pairs = zip(books[0].worksheets, books[1].worksheets, strict=True)
        return [_sheet(values, formulas, source) for values, formulas in pairs]
    except Exception as error:  # on a damaged file, openpyxl raises errors of every type
        raise InputError(
            f"{source} cannot be read as a workbook ({error}); save it again, or as CSV"
        ) from None


def _sheet(values: Any, formulas: Any, source: str) -> Worksheet:
    if values.max_row * values.max_column > MAX_CELLS:
        raise ValueError(f"the sheet {values.title!r} has over {MAX_CELLS:,} cells")
    rows = []
    for line, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=False), 1):
        cells = [_text(*each) for each in zip(*pair, strict=False)]
        if any(cells):
            rows.append(Row(line, "\t".join(cells), tuple(cells)))
    hidden = frozenset(line for line, row in values.row_dimensions.items() if row.hidden)
    table = Cells(f"{source}, sheet {values.title!r}", tuple(rows), "\t", frozenset("."))
    return Worksheet(values.title, table, values.sheet_state == "visible", hidden)


def _text(cell: Any, written: Any) -> str:
    if cell.value is None:  # a formula has a value only once a spreadsheet has saved it
        return "an uncalculated formula" if written.data_type == "f" and cell.data_type != "str" else ""
    if isinstance(cell.value, float):
        return repr(cell.value)
    return " ".join(str(cell.value).split())
