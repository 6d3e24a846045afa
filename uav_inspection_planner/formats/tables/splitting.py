"""Lines of text into cells, for each separator that files use."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np

from ...model.errors import InputError
from .cells import tidy
from .table import Row, Sieve

GAPS, SPACES = "  ", " "
SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
SEPARATORS |= {GAPS: "runs of spaces", SPACES: "spaces"}
"""In order of preference, where several fit a file equally well."""

_NUMBER = r"\d+(?:[.,]\d+)?"
_MARKED = rf"""[-+]?{_NUMBER}\ ?°(?:\ ?{_NUMBER}\ ?'(?!'))?(?:\ ?{_NUMBER}\ ?(?:"|''))?"""
_UNMARKED = rf"\d{{1,3}}°?(?:\ \d{{1,2}}'?)?\ \d{{1,2}}(?:[.,]\d+)?|{_NUMBER}"
_SIDE = "[NSEWOVZØ]"
_CELL = r"""(?: "[^"]*" | \d{1,4}[-/.]\d\d?[-/.]\d{1,4} \s+ \d\d?:\d\d\S* (?:\ [AP]M)?
    | ANGLE | \S+ (?:\ [(\[][^)\]]*[)\]])? )(?=\s|$)"""
_SIDE_LAST = rf"(?:{_MARKED}|{_UNMARKED})\ ?{_SIDE} | {_MARKED}"
_SIDE_FIRST = rf"{_SIDE}\ ?(?:{_MARKED}|{_UNMARKED})"
_CELLS = [re.compile(_CELL.replace("ANGLE", a), re.VERBOSE) for a in (_SIDE_LAST, _SIDE_FIRST)]
_DATE_THEN_TIME = re.compile(r"\s*[-/.\d]{6,10}\s+\d\d?:\d\d")


def lines_of(text: str) -> Iterator[str]:
    return (line for block in _blocks(text) for line in block.split("\n"))


def _blocks(text: str) -> Iterator[str]:
    """Whole lines, a few megabytes at a time, so that a large file is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2_000_000) + 1 or len(text)
        yield text[start:end].removesuffix("\n")
        start = end


def split_line(line: str, separator: str) -> list[str]:
    """One line by itself, forgivingly: it may be a title."""
    line = line[:100_000]
    if separator == GAPS:
        return re.split(r"\s{2,}|\t", line.strip())
    if separator == SPACES:
        return _regrouped(line)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def split_rows(text: str, start: int, gap: str, width: int, sieve: Any = None) -> Iterator[Row]:
    """The rows after the first `start` lines, but for those that the sieve takes."""
    lines = _sifted(text, start, gap, width, sieve) if sieve else enumerate(lines_of(text), 1)
    for number, line in lines:
        if number <= start:
            continue
        if gap in (GAPS, SPACES):
            yield number, _split_spaced(line, gap, width)
            continue
        # A quoted cell may run on into the next lines.
        source = (part + "\n" for _, part in chain([(number, line)], lines))
        try:
            reader = csv.reader(source, delimiter=gap, skipinitialspace=True, strict=True)
            yield number, next(reader) if '"' in line else line.split(gap)
        except csv.Error as error:
            raise InputError(f"line {number}: a quote is out of place ({error})") from None


def _sifted(text: str, start: int, gap: str, width: int, sieve: Sieve) -> Iterator[Any]:
    """Arrow reads the plain lines of data for the sieve. The others are yielded, by number."""
    import pyarrow as pa
    from pyarrow import compute, csv

    (indices, lead, blocks), spaced, done = sieve, gap in (GAPS, SPACES), 0
    names, wanted, misfits = [*map(str, range(width))], [*map(str, indices)], list[int]()
    read = csv.ReadOptions(column_names=names, use_threads=False, block_size=1 << 30)
    parse = csv.ParseOptions(delimiter="\t" if spaced else gap, ignore_empty_lines=False)
    convert = csv.ConvertOptions(column_types=dict.fromkeys(names, "string"))
    parse.invalid_row_handler = lambda row: misfits.append(row.number - 1) or "skip"  # type: ignore
    convert.include_columns = list({"0", *wanted})
    for block in _blocks(text):
        misfits.clear()
        count, tabbed = block.count("\n") + 1, block
        if spaced:
            tabbed = "\n".join("\t".join(_split_spaced(t, gap, width)) for t in block.split("\n"))
        cells = csv.read_csv(pa.BufferReader(f"{tabbed}\n".encode()), read, parse, convert)
        odd = np.arange(count)
        # Where a quoted cell runs over several lines, Arrow's rows are not the file's lines.
        if len(cells) + len(misfits) == count:
            rows = np.delete(odd, misfits)
            plain = (done + rows >= start) & compute.match_substring_regex(
                cells["0"], lead
            ).to_numpy()
            columns = [compute.ascii_trim(cells[name].filter(plain), ' "') for name in wanted]
            blocks.append([done + 1 + rows[plain], *columns])
            odd = np.delete(odd, rows[plain])
        lines = block.split("\n") if len(odd) else []
        yield from ((done + 1 + row, lines[row]) for row in odd.tolist())
        done += count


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
    splits = [pattern.findall(line) for pattern in _CELLS]
    # The wrong pattern leaves a hemisphere's letter standing alone.
    cells = min(splits, key=lambda split: sum(bool(re.fullmatch(_SIDE, c)) for c in split))
    return [cell[1:-1] if cell[0] == cell[-1] == '"' else cell for cell in cells]
