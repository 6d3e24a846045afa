"""The one table reader under layouts and wind: separators, title rows, units rows and sheets."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from ...model.errors import InputError, name_some
from ..decoding import open_zip
from ..findings import ReadingNotes
from ..text import unfenced
from .header import HEAD_LINES, Head, best_header
from .splitting import GAPS, SEPARATORS, SPACES, lines_of, split_line, split_rows
from .table import MAX_COLUMNS, Column, Row, Scorer, Table, as_text

__all__ = ["Column", "Row", "Table", "text_table", "workbook_table"]

MAX_SHEET_ROWS = 1_048_576
MAX_CELLS = 20_000_000


def text_table(text: str, score: Scorer) -> Table:
    """The table in some text. The separator is the one under which a header suits the reader."""
    text = unfenced(text)
    stated = re.match(r'"?sep=([\t;|,])', text)
    # Tabs always stand for the reading in which a line is a single cell.
    used = [stated[1]] if stated else [s for s in SEPARATORS if s in "\t" + text[:500_000]]
    split = {gap: map(partial(split_line, separator=gap), lines_of(text)) for gap in used}
    heads = {gap: Head(split[gap], gap in (GAPS, SPACES)) for gap in used}
    separator, header = best_header(heads, score)
    if header is None:
        raise InputError("found no table of numbers" if text.strip() else "the file is empty")
    table, top = heads[separator].table(header, score), header.top
    width, above = len(table.columns), table.preamble[-1][1] if top else []
    if not table.headed and table.suits(above) > 1:
        raise InputError(f"line {top + 1}: {width} values under {len(above)} column names")
    kind = f"table separated by {SEPARATORS[separator]}" if width > 1 else "one column"
    body = partial(split_rows, text, header.start, separator, width)
    return replace(table, body=body, format=kind, sifts=True)


def workbook_table(data: bytes, sheet: str | None, score: Scorer, findings: ReadingNotes) -> Table:
    """The table on the chosen sheet, or else on the first visible one that suits the reader."""
    sheets = _read_sheets(data, sheet)
    heads = {name: Head(rows) for name, rows in sheets.items()}
    name, header = best_header(heads, score)
    if header is None:
        raise InputError("found no table of numbers in the workbook")
    if others := [n for n, head in heads.items() if n != name and head.named_header(score)]:
        findings.warn(f"read sheet {name!r} only; not {name_some(map(repr, others))}")
    rows = list(islice(enumerate(sheets[name], 1), header.start, None))
    kind = f"xlsx workbook, sheet {name!r}"
    return replace(heads[name].table(header, score), body=lambda: rows, format=kind, noun="row")


def _read_sheets(data: bytes, chosen: str | None) -> dict[str, list[list[str]]]:
    with open_zip(data) as archive:
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError("the archive is not an xlsx workbook: unpack it, or save it as .xlsx")
    import openpyxl

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They are about styles and extensions.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            if chosen is None:
                return {s.title: _rows(s) for s in book.worksheets if s.sheet_state == "visible"}
            for sheet in book.worksheets:
                if sheet.title.lower() == chosen.lower():
                    return {sheet.title: _rows(sheet)}
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise.
        cause = str(error).partition("\n")[0]
        raise InputError(f"not a readable xlsx workbook: {cause}") from None
    raise InputError(f"no sheet {chosen!r}; the workbook has {name_some(book.sheetnames)}")


def _rows(sheet: Any) -> list[list[str]]:
    sheet.reset_dimensions()  # Some programs state a wrong size, which would cut the table short.
    rows: list[list[str]] = []
    cells = 0
    for values in sheet.iter_rows(values_only=True):
        cells += len(values)
        if cells > MAX_CELLS or len(rows) >= MAX_SHEET_ROWS:
            limit = f"{MAX_SHEET_ROWS:,} rows or {MAX_CELLS:,} cells"
            raise InputError(f"sheet {sheet.title} is past the limit of {limit}")
        rows.append([_text(value) for value in values[: MAX_COLUMNS + 1]])
    width = max(map(len, rows), default=0)
    return [row + [""] * (width - len(row)) for row in rows[:HEAD_LINES]] + rows[HEAD_LINES:]


def _text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        # Times are stored as fractions of a day, so they come back a little off the second.
        whole = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
        return whole.isoformat(" ").removesuffix(" 00:00:00")
    return as_text(value)
