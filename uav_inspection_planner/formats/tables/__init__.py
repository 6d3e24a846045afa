"""The one table reader under layouts and wind: separators, title rows, units rows and sheets."""

from __future__ import annotations

import re
from functools import partial
from itertools import islice

from ...model.errors import InputError, name_some
from ..findings import ReadingNotes
from ..text import unfenced
from .header import HEAD_LINES, Head, Header, Scorer
from .splitting import GAPS, SEPARATORS, SPACES, lines_of, split_line, split_rows
from .table import Column, Row, Table
from .workbook import read_sheets

__all__ = ["Column", "Row", "Table", "text_table", "workbook_table"]

_MAX_LINE = 100_000
_BODY_RUN = 120


def text_table(text: str, score: Scorer) -> Table:
    """The table in some text. The separator is the one under which a header suits the reader."""
    text = unfenced(text)
    lines = _first_lines(text)
    heads = {separator: _head(lines, separator) for separator in _separators(lines)}
    separator, header = _best(heads, score)
    if header is None:
        raise InputError("found no table of numbers" if text.strip() else "the file is empty")
    width = len(header.columns)
    above = heads[separator].cells(header.top - 1) if header.top else []
    if not any(column.name for column in header.columns) and _score_names(score, above) > 1:
        raise InputError(f"line {header.top + 1}: {width} values under {len(above)} column names")
    return Table(
        header.columns,
        lambda: split_rows(text, header.start, separator, width),
        f"table separated by {SEPARATORS[separator]}" if width > 1 else "one column",
        preamble=[(row + 1, heads[separator].cells(row)) for row in range(header.top)],
        spaced=separator in (GAPS, SPACES),
        is_header=partial(_score_names, score),
    )


def workbook_table(data: bytes, sheet: str | None, score: Scorer, findings: ReadingNotes) -> Table:
    """The table on the chosen sheet, or else on the first that suits the reader."""
    sheets = read_sheets(data, sheet)
    heads = {n: Head(rows.__getitem__, min(len(rows), HEAD_LINES)) for n, rows in sheets.items()}
    name, header = _best(heads, score)
    if header is None:
        raise InputError("found no table of numbers in the workbook")
    if others := [n for n, head in heads.items() if n != name and head.named_header(score)]:
        findings.warn(f"read sheet {name!r} only; not {name_some(map(repr, others))}")
    return Table(
        header.columns,
        lambda: islice(enumerate(sheets[name], 1), header.start, None),
        f"xlsx workbook, sheet {name!r}",
        preamble=[(row + 1, heads[name].cells(row)) for row in range(header.top)],
        noun="row",
        is_header=partial(_score_names, score),
    )


def _score_names(score: Scorer, names: list[str]) -> int:
    return score([Column(index, name) for index, name in enumerate(names)])


def _first_lines(text: str) -> list[str]:
    """Far enough to be well inside the body, where every line has a digit."""
    lines, run = [], 0
    for line in islice(lines_of(text), HEAD_LINES):
        lines.append(line[:_MAX_LINE].rstrip("\n"))
        run = run + 1 if re.search(r"\d", lines[-1]) else 0
        if run == _BODY_RUN:
            break
    return lines


def _separators(lines: list[str]) -> list[str]:
    if lines and (stated := re.match(r'"?sep=([\t;|,])', lines[0])):
        return [stated[1]]
    text = "\n".join(lines)
    # Tabs always stand for the reading in which a line is a single cell.
    return [separator for separator in SEPARATORS if separator in text or separator == "\t"]


def _head(lines: list[str], separator: str) -> Head:
    return Head(lambda i: split_line(lines[i], separator), len(lines), separator in (GAPS, SPACES))


def _best(heads: dict[str, Head], score: Scorer) -> tuple[str, Header | None]:
    """The first of the heads with the best header. Names count for more than shape."""
    for find in (lambda head: head.named_header(score), Head.shaped_header):
        found = [(key, header) for key, head in heads.items() if (header := find(head))]
        if found:
            return max(found, key=lambda pair: pair[1].rank)
    return "", None
