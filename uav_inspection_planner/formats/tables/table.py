"""A table: named columns over rows of text, whatever kind of file held it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from ...model.errors import InputError, name_some
from ..findings import ReadingNotes
from .cells import fold, is_value

MAX_COLUMNS = 2_000

Row = tuple[int, list[str]]
"""The number of a line, and its cells."""

_SUMMARY = re.compile(
    r"((grand|sub) ?)?(totals?|totaal|sum|summe|som|somme|gesamt|i alt|count|anzahl|average|mean"
    r"|mittelwert|gennemsnit|gemiddelde?|moyenne|minimum|maximum)( of .*| \(.*\)|:.*)?"
)
_NOTE = re.compile(
    r"(end|eof|source|notes?|exported|generated|created|page|quelle|kilde|bron)\b|.*(: |:$|©)"
    r"|\(?\d+ (rows?|records?|turbines?)\b"
)
_RULE = re.compile(r"[-=_*+|:`\s]*|end data\s*")
_NOT_A_COMMENT = re.compile(r"#(\d+|N/A|NV|[A-Z/0]+[!?])")
"""An id such as #12, or a spreadsheet's error."""


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    notes: str = ""
    """What stands under the name: a unit, or a logger's statistic."""

    def __str__(self) -> str:
        return self.name or f"column {self.index + 1}"

    @property
    def label(self) -> str:
        return f"{self.name} {self.notes}".strip()


@dataclass
class Table:
    columns: list[Column]
    body: Callable[[], Iterable[Row]]
    """Every row under the header, from the start at each call."""
    format: str
    preamble: list[Row] = field(default_factory=list)
    noun: str = "line"
    spaced: bool = False
    """Only spaces part the cells, so a short row does not show which cell it lacks."""
    is_header: Callable[[list[str]], object] = lambda cells: False
    annotated: bool = True
    """Whether notes and totals may stand among the rows."""

    @staticmethod
    def from_records(
        records: Sequence[tuple[int, Mapping[Any, Any]]], kind: str, noun: str
    ) -> Table:
        """From numbered mappings, such as the properties of features."""
        names = list(dict.fromkeys(name for _, record in records for name in record))
        if len(names) > MAX_COLUMNS:
            raise InputError(f"more than the limit of {MAX_COLUMNS:,} different properties")

        def body() -> Iterator[Row]:
            for place, record in records:
                yield place, [as_text(record.get(name)) for name in names]

        columns = [Column(index, str(name)) for index, name in enumerate(names)]
        return Table(columns, body, kind, noun=noun, annotated=False)

    @property
    def headed(self) -> bool:
        return any(column.name for column in self.columns)

    def place(self, line: int) -> str:
        return f"{self.noun} {line}"

    def listing(self) -> str:
        if not self.headed:
            return f"its {len(self.columns)} columns have no names"
        return f"its columns are {name_some((f'{c!s:.40}' for c in self.columns), 20)}"

    def column(self, choice: str | int, flag: str) -> Column:
        """The column that a user chose, by its name or its number from 1."""
        choice = str(choice)
        for key in (str.strip, fold):
            for column in self.columns:
                if key(column.name) == key(choice):
                    return column
        if re.fullmatch(r"\d{1,6}", choice) and 1 <= int(choice) <= len(self.columns):
            return self.columns[int(choice) - 1]
        raise InputError(f"{flag}: the file has no column {choice!r}; {self.listing()}")

    def sample(self) -> list[list[str]]:
        """The first rows, for telling what a column holds."""
        return [cells for _, cells in islice(self.rows(ReadingNotes(), lenient=True), 50)]

    def rows(self, findings: ReadingNotes, *, lenient: bool = False) -> Iterator[Row]:
        """The rows of data, each with a cell for every column.

        With `lenient`, a row that was cut short is dropped, and a second table ends the first.
        """
        width = len(self.columns)
        lead = next((column.index for column in self.columns if column.name), 0)
        station = None
        for row in self.body():
            line, cells = row
            # Most rows start with a number, or with the same station as the one before.
            plain = len(cells) == width and (cells[lead][:1].isdigit() or cells[lead] == station)
            if (plain and (not lead or not cells[0][:1].isalpha())) or not self.annotated:
                yield row
            elif (kind := self._kind(cells)) == "header":
                if not lenient:
                    raise InputError(f"{self.place(line)}: a second table starts; split the file")
                findings.warn(f"a second table starts at {self.place(line)}, and was not read")
                return
            elif kind == "note":
                findings.drop("a note or a total", f"{self.place(line)}, {_first(cells)[:40]!r}")
            elif kind == "data" and lenient and self.spaced and len(cells) < width:
                findings.drop("too few values", self.place(line))
            elif kind == "data":
                cells = self._fitted(line, cells)
                station = cells[lead] or None
                yield line, cells

    def _kind(self, cells: list[str]) -> str:
        first = _first(cells)
        if first.startswith("#") and not _NOT_A_COMMENT.fullmatch(first):
            return "note" if any(map(is_value, cells[1:])) else "blank"
        if _RULE.fullmatch(first) and _RULE.fullmatch("".join(cells)):
            return "blank"
        folded = fold(first)
        if _SUMMARY.fullmatch(folded):
            return "note"
        values = len(list(islice(filter(is_value, cells), 2)))
        if values == 2 and not (self.spaced and len(cells) != len(self.columns)):
            return "data"
        if not values and self._repeats_header(cells):
            return "blank"
        if not values and len(cells) > 1 and self._heads_another(cells):
            return "header"
        if _NOTE.match(folded) and not is_value(first):
            return "note"
        return "note" if self._is_prose(cells) else "data"

    def _is_prose(self, cells: list[str]) -> bool:
        text = " ".join(cells)
        alone = self.spaced or len(cells) < len(self.columns) or text.strip() == _first(cells)
        if not alone or is_value(_first(cells)) or re.search(r"\d[.,]\d{3}|\d{5}|°", text):
            return False
        # Two words may be the name of a turbine that lacks its position.
        return len(re.findall(r"[^\W\d]{2,}", text)) >= 3

    def _repeats_header(self, cells: list[str]) -> bool:
        pairs = zip(cells, self.columns, strict=False)
        named = [(fold(cell), column) for cell, column in pairs]
        return len(cells) == len(self.columns) and (
            all(cell == fold(column.name) for cell, column in named)
            or all(cell in fold(column.notes) for cell, column in named)
        )

    def _heads_another(self, cells: list[str]) -> bool:
        same_start = cells[0].strip() and fold(cells[0]) == fold(self.columns[0].name)
        return bool(same_start or self.is_header(cells))

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        width = len(self.columns)
        if any(cell.strip() for cell in cells[width:]) or (self.spaced and len(cells) < width):
            hint = "; quote any value that holds the separator" * (len(cells) > width)
            raise InputError(f"{self.place(line)}: {len(cells)} values for {width} columns{hint}")
        return cells[:width] + [""] * (width - len(cells))


def as_text(value: Any) -> str:
    """A value from a workbook, JSON or YAML as a text file would have it."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, float):
        # A fourth decimal keeps 423.974 from looking like a number with a thousands point.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    return "" if value is None or isinstance(value, list | dict) else str(value)


def _first(cells: list[str]) -> str:
    return next((cell.strip() for cell in cells if cell.strip()), "")
