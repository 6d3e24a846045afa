"""Turbines' ids, sizes and decks, from a table's columns."""

from __future__ import annotations

import math
import re
import unicodedata

from ...model.errors import InputError
from ..files import errors_at
from ..tables import Column
from ..tables.cells import fold, is_missing, is_value, metres, number
from .names import check_qualifiers, length_unit, role_of
from .sources import LayoutTable

SIZES = {
    "hub height": ("hub", "some hub"),
    "rotor diameter": ("rotor", "radius", "some rotor", "some radius", "diameter"),
    "deck height": ("deck", "some deck"),
    "deck bearing": ("bearing", "some bearing"),
}
_NOT_IDS = re.compile(r"not[ei]|comment|remark|merk|descr|desc$|cmt|status|model|type|date|serial")


def read_ids(layout: LayoutTable, placed: list[Column]) -> list[str]:
    """The ids in the file, with T1, T2 and so on for the turbines that have none."""
    source = _id_columns(layout, placed)
    ids, places = _ids(layout, *source), [layout.table.place(line) for line, _ in layout.rows]
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if name and first.setdefault(name, row) != row:
            raise InputError(
                f"{places[row]}: duplicate turbine id {name}, first at {places[first[name]]}; "
                "correct it, or give --id-column (a column, or none)"
            )
    layout.findings.understood["ids"] = " + ".join(map(str, source)) or "numbered"
    if source and (count := ids.count("")):
        where = f"first at {places[ids.index('')]}"
        layout.findings.warn(f"numbered {count} of the turbines, which have no id ({where})")
    for row in (row for row, name in enumerate(ids) if not name):
        ids[row] = f"T{row + 1:0{len(str(len(ids)))}}"
        while ids[row] in first:
            ids[row] += "_"
    return ids


def _id_columns(layout: LayoutTable, placed: list[Column]) -> list[Column]:
    table, warn = layout.table, layout.findings.warn
    if choice := layout.choices.id_column:
        return [] if str(choice).lower() == "none" else [table.column(choice, "--id-column")]
    if not table.headed and (first_axis := min(column.index for column in placed)):
        return table.columns[:first_axis]
    ids = {column: _ids(layout, column) for column in table.columns if column not in placed}
    unique = [c for c in ids if all(ids[c]) and len(set(ids[c])) == len(ids[c])]
    named = [c for c in layout.with_role("id", "name", "serial", "pair") if any(ids.get(c, []))]
    if not (named := [c for c in named if role_of(c) != "pair" or len(ids[c][0]) < 16]):
        plain = [c for c in unique if not (role_of(c) or _NOT_IDS.search(fold(c.name)))]
        return [c for c in plain if table.annotated and all(map(_is_label, ids[c]))][:1]
    best, given = named[0], list(filter(None, ids[named[0]]))
    if role_of(best) == "id" or len(set(given)) == len(given):
        return [best]
    # On a map a name is only a label, and is often the farm's.
    if other := next((column for column in named if column in unique), None):
        warn(f"{str(best)!r} is not unique, so the ids are from {str(other)!r}")
        return [other]
    if not table.annotated and len(layout.rows) > 3 and len(set(ids[best])) == 1:
        warn(f"every turbine has the same {best}, so they are numbered")
        return []
    return [best]


def _is_label(text: str) -> bool:
    """Such as A1, WTG 12 or Anna, and not a number, a date or a remark."""
    spelled = re.fullmatch(r"\S*\d\S*|\w\w?|[A-Z]\w*([ _-]\w*\d\w*| [A-Z]\w*)*", text)
    is_date = is_value(text) and len(text) > 7
    return bool(spelled) and len(text) <= 24 and math.isnan(number(text)) and not is_date


def _ids(layout: LayoutTable, *columns: Column) -> list[str]:
    """Each as one line of printable text. A spreadsheet's 12.0 is 12."""
    lines = (" ".join(unicodedata.normalize("NFC", t).split()) for t in layout.texts(*columns))
    return [re.sub(r"[\0-\x1f\x7f-\x9f\ud800-\udfff]|^(\d+)\.0$", r"\1", line) for line in lines]


def read_sizes(layout: LayoutTable, topic: str) -> list[float | None]:
    """From the first fitting column that has any, with the chosen size in its gaps."""
    key, flag, findings = topic.replace(" ", "_"), f"--{topic.replace(' ', '-')}", layout.findings
    choice, fill = (getattr(layout.choices, f"{key}_{end}", None) for end in ("column", "m"))
    chosen = [layout.table.column(choice, f"{flag}-column")] if choice else []
    sizes: list[float | None] = [None] * len(layout.rows)
    origin, optional = None, "deck" in topic
    for column in chosen or layout.with_role(*SIZES[topic]):
        sizes = layout.each(_size, layout.texts(column), [column] * len(sizes))
        if any(size is not None for size in sizes):
            check_qualifiers(column, findings, f"{flag}-column", bool(choice))
            unit = "degrees" if "bearing" in topic else length_unit(column)[0] or "m"
            origin = f"{column}, in {unit}" + ", doubled" * _is_radius(column)
            break
    if not optional and (least := min(filter(None, sizes), default=99)) < 15:
        findings.warn(f"a {topic} of {least:g} m is very small: check {origin}")
    gaps = sizes.count(None)
    rest = f"{'not known' if fill is None else f'{flag} {fill:g}'} for {gaps}"
    if origin or not optional:
        findings.understood[topic] = "; ".join(filter(None, (origin, rest * bool(gaps))))
    if fill is not None and not gaps and set(sizes) != {fill}:
        findings.warn(f"the file gives every {topic}, so {flag} was not used")
    return [fill if size is None else size for size in sizes]


def _is_radius(column: Column) -> bool:
    return bool(re.search("radiu|rayon|straal", fold(column.name)))


def _size(text: str, column: Column) -> float | None:
    if is_missing(text) or number(text) in (-9999, -999, -99):
        return None
    if "bearing" in str(role_of(column)):
        if not abs(bearing := number(text.removesuffix("°"))) <= 360:
            raise InputError(f"the deck's bearing, {text!r:.40}, is not in degrees")
        return bearing % 360
    with errors_at(column):
        return metres(text, length_unit(column)[1]) * (1 + _is_radius(column))
