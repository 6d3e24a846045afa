"""Choosing the columns that hold a layout's positions."""

from __future__ import annotations

import re
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ...model.errors import InputError
from ..tables import Column
from ..tables.cells import fold, number, words
from .angles import is_angle, parse_angle, split_pair
from .names import role_of
from .sources import LayoutTable


class Axes(NamedTuple):
    """Where a row's two coordinates are. Each may be spread over columns, or both share one.

    `kind` is "degrees" or "grid" where the names say so, "xy" where they give only the order, and
    "unnamed" where `north` and `east` are merely the first and the second.
    """

    north: list[Column]
    east: list[Column]
    kind: str

    def __str__(self) -> str:
        return ", ".join(dict.fromkeys(" + ".join(map(str, axis)) for axis in self[:2]))


def choose_axes(layout: LayoutTable, projected: bool) -> Axes:
    table, choices, warn = layout.table, layout.choices, layout.findings.warn
    if layout.of_points:
        return Axes(table.columns[1:2], table.columns[:1], "xy")
    if choices.lat_column or choices.lon_column:
        north, east = _chosen(layout, "lat", "y"), _chosen(layout, "lon", "x")
        kind = "grid" if projected else "degrees"
        return _paired(layout, north) if north == east else Axes([north], [east], kind)
    degrees = _named(layout, ("lat", "some lat"), ("lon", "some lon"))
    if named := [axes for axes in (degrees, _named(layout, ("y",), ("x",))) if axes]:
        axes = named[-1] if projected else named[0]
        for twin in layout.with_role(role_of(axes.north[0]) or "")[1:]:
            hint = "--lat-column and --lon-column choose"
            warn(f"positions are from {axes}, not from column {twin.index + 1} ({twin}); {hint}")
        return axes
    for column in layout.with_role("pair"):
        with suppress(InputError):
            split_pair(layout.texts(column)[0])
            return _paired(layout, column)
    axes = _by_content(layout)
    unread = table.columns[axes.east[-1].index + 1 :]
    if unread and not (choices.hub_height_column or choices.rotor_diameter_column):
        hint = "give --hub-height-column and --rotor-diameter-column"
        warn(f"positions are from {axes}. No size is read from a column with no name: {hint}")
    return axes


def _chosen(layout: LayoutTable, axis: str, other_role: str) -> Column:
    if choice := getattr(layout.choices, f"{axis}_column"):
        return layout.table.column(choice, f"--{axis}-column")
    for column in layout.with_role(axis, other_role):
        return column
    raise InputError(f"give --{axis}-column too; {layout.table.listing()}")


def _named(layout: LayoutTable, *roles: tuple[str, ...]) -> Axes | None:
    if not all(found := [layout.with_role(*axis) for axis in roles]):
        return None
    # A column called N may be a row's number, so any other name comes first.
    north, east = (_spread(layout, min(cs, key=lambda c: c.name.lower() == "n")) for cs in found)
    kind = "xy" if "x" in words(east[0].name) else "grid"
    return Axes(north, east, kind if roles[0] == ("y",) else "degrees")


def _spread(layout: LayoutTable, degrees: Column) -> list[Column]:
    """A coordinate's column, then any of its minutes, seconds and hemisphere."""
    axis, columns = (role_of(degrees) or "").removeprefix("some "), layout.table.columns
    parts = [degrees, *layout.with_role(f"{axis} minutes", f"{axis} seconds")]
    letters = set({"lat": "NSZ", "lon": "EWOVØ", "": "NSZEWOVØ"}.get(axis, ""))
    anywhere = [c for c in columns if "".join(words(c.name)) in ("ns", "ew")]
    near = layout.with_role(f"{axis} side") + columns[parts[-1].index + 1 :][:1] + anywhere
    return parts + [c for c in near if set(map(str.upper, layout.texts(c)[:50])) <= letters][:1]


def _paired(layout: LayoutTable, column: Column) -> Axes:
    name = fold(column.name)
    if "point" in layout.texts(column)[0].lower() or re.search(r"(lon|lng).*lat|^lon|^lng", name):
        return Axes([column], [column], "xy")
    return Axes([column], [column], "degrees" if name.startswith("lat") else "unnamed")


def _by_content(layout: LayoutTable) -> Axes:
    """With no names to go by: the two columns with hemispheres, or the first two of numbers."""
    table = layout.table
    sample = {column: layout.texts(column)[:50] for column in table.columns}
    angles = {c: [parse_angle(text) for text in sample[c] if is_angle(text)] for c in sample}
    usable = [c for c in sample if len(angles[c]) * 2 >= len(sample[c]) and not _counts(sample[c])]
    sided = [c for c in usable if all(angle.side for angle in angles[c])]
    if len(sided) == 2:
        return Axes(sided[:1], sided[1:], "unnamed")
    roles = set(map(role_of, table.columns)) & {"lat", "lon", "x", "y", "hub", "rotor"}
    # Over plain columns, a line of unknown words is a title.
    if len(usable) >= 2 and (not table.headed or (table.spaced and not roles)):
        first, second = (_spread(layout, column) for column in usable[:2])
        # With a whole number between them, these would be minutes and not degrees.
        if second[0].index == first[-1].index + 1:
            return Axes(first, second, "unnamed")
    lacking = "longitude" if roles & {"lat", "y"} else "latitude" * bool(roles & {"lon", "x"})
    hint = "Name them lat and lon, or give --lat-column and --lon-column"
    raise InputError(f"found no {lacking or 'position'} column; {table.listing()}. {hint}")


def _counts(texts: list[str]) -> bool:
    """Serial numbers and ids such as E05 or 1-12 can be read as angles, but are none."""
    if len(texts) > 1 and all(b - a == 1 for a, b in pairwise(map(number, texts))):
        return True
    return all(re.fullmatch("[^.,°: ]{0,6}", t) and not abs(number(t)) >= 10_000 for t in texts)
