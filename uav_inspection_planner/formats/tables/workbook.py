"""The cells of an xlsx workbook, as text."""

from __future__ import annotations

import datetime
import io
import warnings
from typing import Any

from ...model.errors import InputError, name_some
from ..decoding import open_zip
from .header import HEAD_LINES
from .table import MAX_COLUMNS, as_text

MAX_SHEET_ROWS = 1_048_576
MAX_CELLS = 20_000_000


def read_sheets(data: bytes, chosen: str | None) -> dict[str, list[list[str]]]:
    """The chosen sheet, or all that are visible. A formula gives the value that was saved."""
    with open_zip(data) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("the archive is not an xlsx workbook: unpack it, or save it as .xlsx")
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return {sheet.title: _rows(sheet) for sheet in _wanted(book.worksheets, chosen)}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        cause = str(error).partition("\n")[0]
        raise InputError(f"not a readable xlsx workbook: {cause}") from None


def _wanted(sheets: list[Any], chosen: str | None) -> list[Any]:
    if chosen is None:
        return [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    if named := [sheet for sheet in sheets if sheet.title.lower() == chosen.lower()]:
        return named
    raise InputError(f"no sheet {chosen!r}; the workbook has {name_some(s.title for s in sheets)}")


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    rows: list[list[str]] = []
    cells = 0
    for values in sheet.iter_rows(values_only=True):
        cells += len(values)
        if cells > MAX_CELLS or len(rows) >= MAX_SHEET_ROWS:
            raise InputError(
                f"sheet {sheet.title} is past the limit of {MAX_SHEET_ROWS:,} rows "
                f"or {MAX_CELLS:,} cells"
            )
        rows.append([_text(value) for value in values[: MAX_COLUMNS + 1]])
    width = max(map(len, rows), default=0)
    for row in rows[:HEAD_LINES]:
        row += [""] * (width - len(row))
    return rows


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        # Times are stored as fractions of a day, so they come back a little off the second.
        whole = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        return whole.isoformat(" ").removesuffix(" 00:00:00")
    return as_text(value)
