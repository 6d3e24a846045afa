"""Finding a table's header, under any titles and above any units."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median_high

from ...model.errors import InputError
from ..units import find_speed_unit
from .cells import fold, is_value
from .table import MAX_COLUMNS, Column

HEAD_LINES = 5_000
"""How far down a header is looked for."""

Scorer = Callable[[list[Column]], int]
"""How well columns suit a reader: 0 if they lack what it needs, and 2 if they leave no doubt."""

_UNIT = re.compile(
    r"[(\[].*[)\]]|.*°.*|(\d+ ?)?(m|ft|met(er|re)s?|feet)|(decimal )?deg\w*|grad(er|en)?|dd"
    r"|wgs ?84|%|utc|ts|smp|avg|max|units?|yyyy.*|dd.mm.*|-{2,}"
)


@dataclass(frozen=True)
class Header:
    """`top` is the index of the row of names, and `start` that of the first row of the body."""

    columns: list[Column]
    top: int
    start: int
    rank: tuple[float, ...]


class Head:
    """The first rows of a file or sheet, split in one way."""

    def __init__(self, row: Callable[[int], list[str]], length: int, spaced: bool = False) -> None:
        self._split, self._length, self._spaced = row, length, spaced
        self._rows: dict[int, tuple[list[str], int]] = {}

    def cells(self, index: int) -> list[str]:
        return self._row(index)[0]

    def values(self, index: int) -> int:
        return self._row(index)[1]

    def _row(self, index: int) -> tuple[list[str], int]:
        if index not in self._rows:
            cells = [cell.strip() for cell in self._split(index)] if index < self._length else []
            if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]) and not self._spaced:
                raise InputError(f"line {index + 1}: past the limit of {MAX_COLUMNS:,} columns")
            cells = cells[:MAX_COLUMNS] if any(cells) else []
            self._rows[index] = cells, sum(map(is_value, cells))
        return self._rows[index]

    def named_header(self, score: Scorer) -> Header | None:
        """The row whose names suit the reader best and that has data right under it."""
        best: Header | None = None
        for top in range(self._length):
            if best and best.rank[0] and top > best.start + 100:
                break
            cells = self.cells(top)
            if not cells or self.values(top) * 2 >= len(list(filter(None, cells))):
                continue
            columns, start = self._columns(top)
            first = self._next(start)
            if self._spaced and self.values(first) and not self._fills(first, len(columns)):
                continue
            if suits := score(columns):
                has_data = [self.values(row) > 0 for row in (first, self._next(first + 1))]
                rank = (has_data[0], suits, has_data[1], len(columns) > 1, -top)
                if best is None or rank > best.rank:
                    best = Header(columns, top, start, rank)
        return best

    def _fills(self, row: int, width: int) -> bool:
        """A date and its time may be one column or two."""
        cells = self.cells(row)
        return width in (len(cells), len(" ".join(cells).split()))

    def shaped_header(self) -> Header | None:
        """With no names to go by: data starts where rows take the shape of the last ones."""
        tail = [row for row in range(max(0, self._length - 40), self._length) if self.values(row)]
        if not tail:
            return None
        width = median_high(len(self.cells(row)) for row in tail)
        values = median_high(self.values(row) for row in tail)
        start = next(row for row in range(self._length) if self._is_data(row, width, values))
        rank = (width > 1, values / width, values)
        for top in range(max(0, start - 3), start):
            columns, under = self._columns(top)
            if len(columns) == width and self._next(under) == start and not self.values(top):
                return Header(columns, top, under, rank)
        return Header([Column(index, "") for index in range(width)], start, start, rank)

    def _is_data(self, row: int, width: int, values: int) -> bool:
        """A row that is broken but has long numbers is data too, to be refused and not skipped."""
        cells = self.cells(row)
        if len(cells) == width and self.values(row) >= min(2, values):
            return True
        broken = any(is_value(cell) and re.search(r"°|\d{6}|[.,]\d{3}$", cell) for cell in cells)
        return broken and not cells[0].startswith("#") and ":" not in cells[0]

    def _next(self, index: int) -> int:
        """The next row that is not empty, if one is near."""
        return next((row for row in range(index, index + 20) if self.cells(row)), index)

    def _columns(self, top: int) -> tuple[list[Column], int]:
        names = self._uncommented(top)
        notes, start = [""] * len(names), top + 1
        while start <= top + 3 and not self.values(start):
            under = self._uncommented(start)
            if not any(_UNIT.fullmatch(c) or _is_speed_unit(c) for c in map(fold, under)):
                break
            notes = [f"{a} {b}".strip() for a, b in zip(notes, under + notes, strict=False)]
            start += 1
        pairs = enumerate(zip(names, notes, strict=True))
        return [Column(i, " ".join(name.split()), note) for i, (name, note) in pairs], start

    def _uncommented(self, index: int) -> list[str]:
        cells = self.cells(index)
        if cells[:1] == ["#"] and self._spaced and len(cells) != len(self.cells(index + 1)):
            return cells[1:]
        return cells


def _is_speed_unit(text: str) -> bool:
    unit, rest = find_speed_unit(text)
    return unit is not None and not rest.strip()
