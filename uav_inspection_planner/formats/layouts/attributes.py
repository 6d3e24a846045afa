"""Turbines' ids and sizes, from a table's columns."""

from __future__ import annotations

import math
import re
import unicodedata

from ...model.errors import InputError
from ..files import errors_at
from ..findings import ReadingNotes
from ..tables import Column, Row, Table
from ..tables.cells import fold, is_missing, number
from ..units import LENGTH_UNITS
from .columns import Axes, with_role
from .names import length_unit, role_of

_MISSING_CODES = (-9999, -999, -99)


def read_ids(
    table: Table, rows: list[Row], axes: Axes, choice: str | None, findings: ReadingNotes
) -> list[str]:
    """The ids in the file, with T1, T2 and so on for the turbines that have none."""
    source = _id_columns(table, rows, axes, choice, findings)
    ids = _ids(rows, source)
    lines: dict[str, int] = {}
    for (line, _), name in zip(rows, ids, strict=True):
        if name in lines:
            raise InputError(
                f"{table.place(line)}: duplicate turbine id {name}, first at "
                f"{table.place(lines[name])}; correct it, or give --id-column (a column, or none)"
            )
        if name:
            lines[name] = line
    findings.understood["ids"] = " + ".join(map(str, source)) or "numbered"
    if source and (unnamed := ids.count("")):
        first = table.place(rows[ids.index("")][0])
        findings.warn(f"numbered {unnamed} of the turbines, which have no id (first at {first})")
    for index in (index for index, name in enumerate(ids) if not name):
        ids[index] = f"T{index + 1:0{len(str(len(ids)))}}"
        while ids[index] in lines:
            ids[index] += "_"
    return ids


def _id_columns(
    table: Table, rows: list[Row], axes: Axes, choice: str | None, findings: ReadingNotes
) -> list[Column]:
    if choice:
        return [] if str(choice).lower() == "none" else [table.column(choice, "--id-column")]
    placed = (*axes.north, *axes.east)
    free = [column for column in table.columns if column not in placed]
    named = [c for c in with_role(free, "id", "name", "serial", "pair") if any(_ids(rows, [c]))]
    named = [c for c in named if role_of(c) != "pair" or len(_ids(rows, [c])[0]) < 16]
    if not named:
        return _unnamed_ids(table, rows, free, min(column.index for column in placed))
    best = named[0]
    if role_of(best) == "id" or _distinct(_ids(rows, [best])):
        return [best]
    # On a map a name is only a label, and is often the farm's.
    for other in named[1:]:
        if _distinct(ids := _ids(rows, [other])) and all(ids):
            findings.warn(f"{str(best)!r} is not unique, so the ids are from {str(other)!r}")
            return [other]
    if not table.annotated and len(rows) > 3 and len(set(_ids(rows, [best]))) == 1:
        findings.warn(f"every turbine has the same {best}, so they are numbered")
        return []
    return [best]


def _unnamed_ids(
    table: Table, rows: list[Row], free: list[Column], first_axis: int
) -> list[Column]:
    """Plain columns before the position are the id. So is another column of distinct labels."""
    if not table.headed and first_axis:
        return free[:first_axis]
    for column in free if table.annotated else []:
        ids = _ids(rows, [column])
        is_text = all(math.isnan(number(name)) for name in ids)
        if role_of(column) is None and all(ids) and _distinct(ids) and is_text:
            return [column]
    return []


def _ids(rows: list[Row], columns: list[Column]) -> list[str]:
    return [_clean(" ".join(cells[column.index] for column in columns)) for _, cells in rows]


def _clean(text: str) -> str:
    """One line of printable text. A spreadsheet's 12.0 is 12."""
    text = " ".join(unicodedata.normalize("NFC", text).split())
    text = "".join(c for c in text if unicodedata.category(c) not in ("Cc", "Cs"))
    return re.sub(r"^(\d+)\.0$", r"\1", text)


def _distinct(ids: list[str]) -> bool:
    given = [name for name in ids if name]
    return len(set(given)) == len(given)


def read_sizes(
    table: Table, rows: list[Row], columns: list[Column]
) -> tuple[list[float | None], str | None]:
    """Metres from the first of the columns that has any, and a description of that column."""
    for column in columns:
        unit, metres = length_unit(column) or ("m", 1.0)
        is_radius = bool(re.search("radius|rayon|straal", fold(column.name)))
        sizes = []
        for line, cells in rows:
            with errors_at(f"{table.place(line)}: {column}"):
                size = _metres(cells[column.index], metres)
            sizes.append(size * 2 if size and is_radius else size)
        if any(size is not None for size in sizes):
            return sizes, f"{column}, in {unit}" + ", doubled" * is_radius
    return [None] * len(rows), None


def _metres(text: str, column_unit_m: float) -> float | None:
    if is_missing(text) or number(text) in _MISSING_CODES:
        return None
    digits, unit = re.findall(r"^(.*?)\s*([a-z']*)$", fold(text), re.DOTALL)[0]
    if math.isnan(value := number(digits)) or (unit and unit not in LENGTH_UNITS):
        raise InputError(f"{text.strip()[:40]!r} is not a length")
    return value * LENGTH_UNITS.get(unit, column_unit_m)


def read_bearings(
    table: Table, rows: list[Row], columns: list[Column]
) -> tuple[list[float | None], str | None]:
    """Degrees from the first of the columns, and its name."""
    bearings: list[float | None] = [None] * len(rows)
    for column in columns[:1]:
        for index, (line, cells) in enumerate(rows):
            if not is_missing(text := cells[column.index]):
                if not abs(value := number(text.strip().removesuffix("°"))) <= 360:
                    raise InputError(f"{table.place(line)}: {column}: {text!r} is not a bearing")
                bearings[index] = value % 360
    return bearings, str(columns[0]) if columns else None
