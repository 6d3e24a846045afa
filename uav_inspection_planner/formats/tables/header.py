"""Finding a table's header, under any titles and above any units and heights."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice
from statistics import median_high
from typing import NamedTuple

from ...model.errors import InputError
from ..units import find_speed_unit
from .cells import fold, is_value, number
from .table import MAX_COLUMNS, Column, Scorer, Table

HEAD_LINES = 5_000
"""How far down a header is looked for."""

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*°.*|(\d+ ?)?(m|ft|met(er|re)s?|feet)|(decimal |10s |tens of )?deg\w*|-+"
    r"|grad(er|en)?|dd|rad(ians?)?|(wgs|ed|etrs|nad|osgb) ?\d\d|%|utc|ts|smp|avg|max|units?"
    r"|yyyy.*|dd.mm.*"
)
_HEIGHTS = re.compile(r"(# ?)?(\w+ )?(heights?|levels?|\w*hoe?he|hoe?jde|hoogte|hauteur)\b.*")
_SRW = {"temperature", "pressure", "speed", "direction"}


class Header(NamedTuple):
    """`top` is the index of the row of names, and `start` that of the first row of the body."""

    rank: tuple[float, ...]
    columns: list[Column]
    top: int
    start: int


class Head:
    """The first rows of a file or sheet, split in one way, to well inside the body."""

    def __init__(self, rows: Iterable[list[str]], spaced: bool = False) -> None:
        self._spaced, run = spaced, 0
        self._rows: list[list[str]] = []
        for line, cells in enumerate(islice(rows, HEAD_LINES), 1):
            if any(map(str.strip, cells[MAX_COLUMNS:])) and not spaced:
                raise InputError(f"line {line}: past the limit of {MAX_COLUMNS:,} columns")
            cells = [cell.strip() for cell in cells[:MAX_COLUMNS]]
            self._rows.append(cells if any(cells) else [])
            if (run := run + 1 if re.search(r"\d", "".join(cells)) else 0) == 120:
                break
        self._length = len(self._rows)
        self._rows += [[]] * 30
        self._values = [sum(map(is_value, cells)) for cells in self._rows]

    def table(self, header: Header, score: Scorer) -> Table:
        """All but the body."""
        preamble = list(enumerate(self._rows[: header.top], 1))
        return Table(header.columns, list, "", preamble, spaced=self._spaced, score=score)

    def named_header(self, score: Scorer) -> Header | None:
        """The row whose names suit the reader best and that has data right under it."""
        best: Header | None = None
        for top, cells in enumerate(self._rows):
            if best and best.rank[0] and top > best.start + 100:
                break
            is_fact = self._values[top] and any(cell.endswith(":") for cell in cells)
            if is_fact or self._values[top] * 2 >= len(list(filter(None, cells))):
                continue
            columns, start = self._columns(top)
            first = self._next(start)
            # A date and its time may be one column or two.
            widths = len(self._rows[first]), len(" ".join(self._rows[first]).split())
            if self._spaced and self._values[first] and len(columns) not in widths:
                continue
            if suits := score(columns):
                has_data = [self._values[row] > 0 for row in (first, self._next(first + 1))]
                rank = (has_data[0], suits, has_data[1], len(columns) > 1, -top)
                if best is None or rank > best.rank:
                    best = Header(rank, columns, top, start)
        return best

    def shaped_header(self) -> Header | None:
        """With no names to go by: data starts where rows take the shape of the last ones."""
        tail = [row for row in range(self._length)[-40:] if self._values[row]]
        if not tail:
            return None
        width = median_high(len(self._rows[row]) for row in tail)
        values = median_high(self._values[row] for row in tail)
        start = next((r for r in range(self._length) if self._is_data(r, width, values)), tail[0])
        rank = (width > 1, values / width, values)
        for top in range(max(0, start - 3), start):
            columns, under = self._columns(top)
            if len(columns) == width and self._next(under) == start and not self._values[top]:
                return Header(rank, columns, top, under)
        return Header(rank, [Column(index, "") for index in range(width)], start, start)

    def _is_data(self, row: int, width: int, values: int) -> bool:
        """A row that is broken but has long numbers is data too, to be refused and not skipped."""
        cells = self._rows[row]
        if len(cells) == width and self._values[row] >= min(2, values):
            return True
        broken = any(is_value(cell) and re.search(r"°|\d{6}|[.,]\d{3}$", cell) for cell in cells)
        return broken and not cells[0].startswith("#") and ":" not in cells[0]

    def _next(self, index: int) -> int:
        """The next row that is not empty, if one is near."""
        return next((row for row in range(index, index + 20) if self._rows[row]), index)

    def _columns(self, top: int) -> tuple[list[Column], int]:
        names = self._uncommented(top)
        rows, start = [_heights(self._rows[top - 1], names)], top + 1
        while start <= top + 4:
            under = self._uncommented(start)
            # In a SAM resource file, the fifth line holds the heights and does not say so.
            is_srw = (top, start) == (2, 4) and set(map(fold, names)) <= _SRW and self._values[0]
            if heights := _heights(under, names, bool(is_srw)):
                under = heights
            elif self._values[start] or not any(map(_is_unit, under)):
                break
            rows, start = [*rows, under], start + 1
        notes = [" ".join(r[i] for r in rows if i < len(r)).strip() for i in range(len(names))]
        return [Column(i, " ".join(name.split()), notes[i]) for i, name in enumerate(names)], start

    def _uncommented(self, index: int) -> list[str]:
        cells = self._rows[index]
        commented = cells[:1] == ["#"] and self._spaced and len(cells) != len(self._rows[index + 1])
        return cells[1:] if commented else cells


def best_header(heads: dict[str, Head], score: Scorer) -> tuple[str, Header | None]:
    """The first of the heads with the best header. Names count for more than shape."""
    for find in (lambda head: head.named_header(score), Head.shaped_header):
        if found := [(key, header) for key, head in heads.items() if (header := find(head))]:
            return max(found, key=lambda pair: pair[1].rank)
    return "", None


def _heights(cells: list[str], names: list[str], certain: bool = False) -> list[str]:
    """A row such as `height,10,80` as notes. Under a name given twice, it needs no label."""
    if not cells or len(cells) != len(names) or not any(number(cell) > 0 for cell in cells):
        return []
    label = fold(" ".join(cell for cell in cells if not is_value(cell))).replace("_", " ")
    unlabelled = not (label or cells[0]) and len(set(names[1:])) < len([*filter(None, names[1:])])
    if not (certain or unlabelled or _HEIGHTS.fullmatch(label)):
        return []
    unit = "ft" if re.search(r"\b(ft|feet)\b", label) else "m"
    return [f"{cell} {unit}" if number(cell) > 0 else "" for cell in cells]


def _is_unit(cell: str) -> bool:
    unit, rest = find_speed_unit(fold(cell))
    return bool(_UNIT.fullmatch(fold(cell)) or (unit and not rest.strip()))
