"""The poses of parked rotors: a table with id, yaw_deg, azimuth_deg and optionally error_deg."""

from __future__ import annotations

import difflib
import math
import re
from collections.abc import Sequence

from ..model.errors import InputError, name_some
from ..model.pose import RotorPose
from ..model.site import Site
from .decoding import decode, is_zip, read_bytes
from .files import PathLike, errors_at
from .findings import ReadingNotes
from .json_fields import reading
from .tables import Column, text_table, workbook_table
from .tables.cells import is_missing, number, tidy, words

_NEEDED = ("id", "yaw_deg", "azimuth_deg")
_ANGLES = ("yaw", "azimuth", "error", "pitch")


def read_rotors(path: PathLike, site: Site) -> dict[str, RotorPose]:
    """Read the poses of parked rotors, by turbine id. A turbine with no row may be turning.

    Args:
        path: A table or workbook with the columns id, yaw_deg and azimuth_deg, and optionally
            error_deg and pitch_deg.
        site: The site whose turbines it names.
    """
    notes = ReadingNotes()
    poses: dict[str, RotorPose] = {}
    with errors_at(path):
        if is_zip(data := read_bytes(path)):
            table = workbook_table(data, None, _score, notes)
        elif _only_a_header(text := decode(data).text):
            return poses
        else:
            table = text_table(text, _score)
        keys = [_key(column) for column in table.columns]
        if lacking := [key for key in _NEEDED if key not in keys]:
            raise InputError(f"it lacks the column {', '.join(lacking)}; {table.listing()}")
        if twice := {key for key in keys if key and keys.count(key) > 1}:
            raise InputError(f"more than one column gives {', '.join(sorted(twice))}")
        for column, key in zip(table.columns, keys, strict=True):
            if column.name and not key:
                _pass_over(column.name, notes)
        for line, cells in table.rows(notes):
            with reading(table.place(line)):
                row = {key: cell for key, cell in zip(keys, cells, strict=True) if key}
                if (name := row.pop("id").strip()) not in site.farm.index:
                    known = name_some(site.farm.ids, 5)
                    raise InputError(f"the site has no turbine {name!r}; its ids are {known}")
                if name in poses:
                    raise InputError(f"turbine {name} is given twice")
                poses[name] = _pose(row)
    notes.issue_warnings(path)
    return poses


def _only_a_header(text: str) -> bool:
    names = re.split("[,;\t]", text.strip())
    keys = {_key(Column(0, name)) for name in names}
    return "\n" not in text.strip() and keys >= set(_NEEDED)


def _pass_over(name: str, notes: ReadingNotes) -> None:
    """A misspelt error_deg must not fall back on the default, which may be smaller."""
    if close := difflib.get_close_matches(name.lower(), ["error_deg", "pitch_deg"], 1, 0.7):
        raise InputError(f"unknown column {name!r}; did you mean {close[0]}?")
    notes.warn(f"the column {name!r} is not read")


def _pose(row: dict[str, str]) -> RotorPose:
    angles = {}
    for key, text in row.items():
        if key in _NEEDED or not is_missing(text):
            angles[key] = number(tidy(text).removesuffix("°").removesuffix("deg"))
            if math.isnan(angles[key]):
                raise InputError(f"{key} {text!r:.40} is not a number of degrees")
    return RotorPose(**angles)


def _key(column: Column) -> str | None:
    parts = [word for word in words(column.label) if word not in ("deg", "degrees", "rotor")]
    if parts in (["id"], ["turbine"], ["turbine", "id"]):
        return "id"
    return f"{parts[0]}_deg" if len(parts) == 1 and parts[0] in _ANGLES else None


def _score(columns: Sequence[Column]) -> int:
    return len({_key(column) for column in columns} - {None})
