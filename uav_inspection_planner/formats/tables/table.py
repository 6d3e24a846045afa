"""A table: named columns over rows of text, whatever kind of file held it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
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


Scorer = Callable[[list[Column]], int]
"""How well columns suit a reader: 0 if they lack what it needs, and 2 if they leave no doubt."""

Sieve = tuple[list[int], str, list[list[Any]]]
"""Some columns, a pattern for the first cell of a row of data, and a list to add such rows to."""


@dataclass
class Table:
    columns: list[Column]
    body: Callable[..., Iterable[Row]]
    """Every row under the header, from the start at each call. With `sifts`, it takes a sieve."""
    format: str
    preamble: list[Row] = field(default_factory=list)
    noun: str = "line"
    spaced: bool = False
    """Only spaces part the cells, so a short row does not show which cell it lacks."""
    score: Scorer = lambda columns: 0
    annotated: bool = True
    """Whether notes and totals may stand among the rows."""
    sifts: bool = False
    remarks: dict[int, list[str]] = field(default_factory=dict)
    """The notes and comments that `rows` has passed over."""
    end: float = math.inf
    """The line at which `rows` found a second table."""

    @staticmethod
    def from_records(records: Sequence[tuple[int, Any]], kind: str, noun: str) -> Table:
        """From numbered mappings, such as the properties of features."""
        names = list(dict.fromkeys(name for _, record in records for name in record))
        if len(names) > MAX_COLUMNS:
            raise InputError(f"more than the limit of {MAX_COLUMNS:,} different properties")

        def body() -> Iterator[Row]:
            return ((n, [as_text(record.get(name)) for name in names]) for n, record in records)

        columns = [Column(index, str(name)) for index, name in enumerate(names)]
        return Table(columns, body, kind, noun=noun, annotated=False)

    def suits(self, names: list[str]) -> int:
        return self.score([Column(index, name) for index, name in enumerate(names)])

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

    def read(self, columns: Sequence[Column], findings: ReadingNotes) -> Any:
        """The lenient rows as an Arrow table: the number of each line, then these columns."""
        import pyarrow as pa

        # A row of data starts with a number, or with the same station as the first.
        station = next((cells[0].strip() for cells in self.sample()), "") or "0"
        indices, blocks = [column.index for column in columns], list[Any]()
        sieve = indices, rf"^ *(-?\d|{re.escape(station)}$)", blocks
        rows = self._data(self.body(sieve) if self.sifts else self.body(), findings, True)
        picked = ((line, *(cells[i].strip() for i in indices)) for line, cells in rows)
        while block := list(islice(picked, 50_000)):
            blocks.append([pa.array(values) for values in zip(*block, strict=True)])
        schema = pa.schema([("line", pa.int64()), *[("", pa.string())] * len(columns)])
        parts = [pa.table(block, schema=schema) for block in blocks]
        whole = pa.concat_tables([schema.empty_table(), *parts])
        lines = whole["line"].to_numpy()
        in_order = whole.sort_by("line") if (lines[1:] < lines[:-1]).any() else whole
        return in_order.slice(0, int((lines < self.end).sum()))

    def rows(self, findings: ReadingNotes, *, lenient: bool = False) -> Iterator[Row]:
        """The rows of data, each with a cell for every column.

        With `lenient`, a row that was cut short is dropped, and a second table ends the first.
        """
        return self._data(self.body(), findings, lenient)

    def _data(self, rows: Iterable[Row], findings: ReadingNotes, lenient: bool) -> Iterator[Row]:
        width = len(self.columns)
        for line, cells in rows:
            if not self.annotated or (len(cells) == width and _first(cells)[:1].isdigit()):
                yield line, cells
            elif (kind := self._kind(cells)) == "header":
                if not lenient:
                    raise InputError(f"{self.place(line)}: a second table starts; split the file")
                findings.warn(f"a second table starts at {self.place(line)}, and was not read")
                self.end = line
                return
            elif kind != "data":
                self.remarks[line] = cells
                if kind == "note":
                    place = f"{self.place(line)}, {_first(cells)[:40]!r}"
                    findings.drop("a note or a total", place)
            elif lenient and self.spaced and len(cells) < width:
                findings.drop("too few values", self.place(line))
            elif any(map(str.strip, cells[width:])) or (self.spaced and len(cells) < width):
                hint = "; quote any value that holds the separator" * (len(cells) > width)
                count = f"{len(cells)} values for {width} columns"
                raise InputError(f"{self.place(line)}: {count}{hint}")
            else:
                yield line, cells[:width] + [""] * (width - len(cells))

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
        same_start = cells[0].strip() and fold(cells[0]) == fold(self.columns[0].name)
        if not values and len(cells) > 1 and (same_start or self.suits(cells)):
            return "header"
        if is_value(first):
            return "data"
        text = " ".join(cells)
        alone = self.spaced or len(cells) < len(self.columns) or text.strip() == first
        # Two words may be the name of a turbine that lacks its position.
        wordy = alone and len(re.findall(r"[^\W\d]{2,}", text)) >= 3
        is_prose = wordy and not re.search(r"\d[.,]\d{3}|\d{5}|°", text)
        return "note" if is_prose or _NOTE.match(folded) else "data"

    def _repeats_header(self, cells: list[str]) -> bool:
        named = list(zip(map(fold, cells), self.columns, strict=False))
        same = all(c == fold(o.name) for c, o in named) or all(c in fold(o.notes) for c, o in named)
        return same and len(cells) == len(self.columns)


def as_text(value: Any) -> str:
    """A value from a workbook, JSON or YAML as a text file would have it."""
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, float):
        # A fourth decimal keeps 423.974 from looking like a number with a thousands point.
        return re.sub(r"(\.\d{3})$", r"\g<1>0", repr(value))
    text = "" if value is None or isinstance(value, list | dict) else str(value)
    return text.encode(errors="ignore").decode()  # JSON can hold half of a character.


def _first(cells: list[str]) -> str:
    return next((cell.strip() for cell in cells if cell.strip()), "")
