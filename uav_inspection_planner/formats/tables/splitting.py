"""Lines of text into cells, for each separator that files use."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from ...model.errors import InputError
from .cells import tidy
from .table import Row

GAPS, SPACES = "  ", " "
SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    GAPS: "runs of spaces",
    SPACES: "spaces",
}
"""In order of preference, where several fit a file equally well."""

_NUMBER = r"\d+(?:[.,]\d+)?"
_MARKED = rf"""[-+]?{_NUMBER}\ ?°(?:\ ?{_NUMBER}\ ?'(?!'))?(?:\ ?{_NUMBER}\ ?(?:"|''))?"""
_UNMARKED = rf"\d{{1,3}}°?(?:\ \d{{1,2}}'?)?\ \d{{1,2}}(?:[.,]\d+)?|{_NUMBER}"
_SIDE = "[NSEWOVZØ]"


def _cell_pattern(angle: str) -> re.Pattern[str]:
    return re.compile(
        rf"""(?: "[^"]*"
            | \d{{1,4}}[-/.]\d\d?[-/.]\d{{1,4}} \s+ \d\d?:\d\d\S* (?:\ [AP]M)?
            | {angle}
            | \S+ (?:\ [(\[][^)\]]*[)\]])?
        )(?=\s|$)""",
        re.VERBOSE,
    )


_DATE_THEN_TIME = re.compile(r"\s*[-/.\d]{6,10}\s+\d\d?:\d\d")
_SIDE_LAST = _cell_pattern(rf"(?:{_MARKED}|{_UNMARKED})\ ?{_SIDE} | {_MARKED}")
_SIDE_FIRST = _cell_pattern(rf"{_SIDE}\ ?(?:{_MARKED}|{_UNMARKED})")


def lines_of(text: str) -> Iterator[str]:
    """Lines with their ends, a block at a time so that a large file is not held twice."""

    def blocks() -> Iterator[io.StringIO]:
        start = 0
        while start < len(text):
            end = text.find("\n", start + 1_000_000) + 1 or len(text)
            yield io.StringIO(text[start:end])
            start = end

    return chain.from_iterable(blocks())


def split_line(line: str, separator: str) -> list[str]:
    """One line by itself, forgivingly: it may be a title."""
    if separator == GAPS:
        return re.split(r"\s{2,}|\t", line.strip())
    if separator == SPACES:
        return _regrouped(line)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def split_rows(text: str, start: int, separator: str, width: int) -> Iterator[Row]:
    """The rows after the first `start` lines."""
    lines = islice(lines_of(text), start, None)
    if separator in (GAPS, SPACES):
        for number, line in enumerate(lines, start + 1):
            yield number, _split_spaced(line, separator, width)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    done = 0
    try:
        for cells in reader:
            yield start + done + 1, cells
            done = reader.line_num
    except csv.Error as error:
        raise InputError(f"line {start + done + 1}: a quote is out of place ({error})") from None


def _split_spaced(line: str, separator: str, width: int) -> list[str]:
    cells = split_line(line, GAPS) if separator == GAPS else line.split()
    if '"' not in line:
        if len(cells) == width:
            return cells
        if len(cells) == width + 1 and _DATE_THEN_TIME.match(line):
            return [f"{cells[0]} {cells[1]}", *cells[2:]]
    regrouped = _regrouped(line)
    return cells if len(cells) == width != len(regrouped) else regrouped


def _regrouped(line: str) -> list[str]:
    """Split at spaces, but not those inside an angle, a time, quotes or `name (unit)`."""
    line = " ".join(tidy(line, 20_000).split())
    splits = [pattern.findall(line) for pattern in (_SIDE_LAST, _SIDE_FIRST)]
    # The wrong pattern leaves a hemisphere's letter standing alone.
    cells = min(splits, key=lambda split: sum(bool(re.fullmatch(_SIDE, c)) for c in split))
    return [cell[1:-1] if cell[0] == cell[-1] == '"' else cell for cell in cells]
