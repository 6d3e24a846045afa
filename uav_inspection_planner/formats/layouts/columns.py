"""Choosing the columns that hold a layout's positions."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ...model.errors import InputError
from ..findings import ReadingNotes
from ..tables import Column, Table
from ..tables.cells import fold, number, words
from .angles import is_angle, parse_angle, split_pair
from .choices import LayoutChoices
from .names import role_of


@dataclass(frozen=True)
class Axes:
    """Where a row's two coordinates are. Each may be spread over columns, or both share one.

    `kind` is "degrees" or "grid" where the names say so, "xy" where they give only the order, and
    "unnamed" where `north` and `east` are merely the first and the second.
    """

    north: tuple[Column, ...]
    east: tuple[Column, ...]
    kind: str

    def texts(self, cells: list[str]) -> tuple[str, str]:
        if self.north == self.east:
            first, second = split_pair(cells[self.north[0].index])
            return (second, first) if self.kind == "xy" else (first, second)
        north, east = (" ".join(cells[c.index] for c in axis) for axis in (self.north, self.east))
        return north, east

    def swapped(self) -> Axes:
        if self.north == self.east:
            return replace(self, kind="unnamed" if self.kind == "xy" else "xy")
        return replace(self, north=self.east, east=self.north)

    def __str__(self) -> str:
        axes = dict.fromkeys((self.north, self.east))
        return ", ".join(" + ".join(map(str, axis)) for axis in axes)


def with_role(columns: list[Column], *roles: str) -> list[Column]:
    """The columns that have these roles, in the order of the roles."""
    return [column for role in roles for column in columns if role_of(column) == role]


def suits_layout(columns: list[Column], choices: LayoutChoices) -> int:
    roles = set(map(role_of, columns))
    names = {fold(column.name) for column in columns}
    north = roles & {"lat", "some lat", "y"} or fold(str(choices.lat_column or "\0")) in names
    east = roles & {"lon", "some lon", "x"} or fold(str(choices.lon_column or "\0")) in names
    return 2 if north and east else int("pair" in roles and len(columns) > 1)


def choose_axes(
    table: Table, choices: LayoutChoices, projected: bool, findings: ReadingNotes
) -> Axes:
    if choices.lat_column or choices.lon_column:
        north = _chosen(table, choices.lat_column, "--lat-column", "lat", "y")
        east = _chosen(table, choices.lon_column, "--lon-column", "lon", "x")
        if north == east:
            return _paired(table, north)
        return Axes((north,), (east,), "grid" if projected else "degrees")
    degrees = _named(table, "lat", "lon") or _named(table, "some lat", "some lon")
    named = [axes for axes in (degrees, _named(table, "y", "x")) if axes]
    if named:
        axes = named[-1] if projected else named[0]
        for twin in with_role(table.columns, role_of(axes.north[0]) or "")[1:]:
            findings.warn(
                f"positions are from {axes}, not from column {twin.index + 1} ({twin}); "
                "--lat-column and --lon-column choose"
            )
        return axes
    for column in with_role(table.columns, "pair"):
        if _holds_pairs(table, column):
            return _paired(table, column)
    axes = _by_content(table)
    unread = table.columns[axes.east[-1].index + 1 :]
    if unread and not (choices.hub_height_column or choices.rotor_diameter_column):
        findings.warn(
            f"positions are from {axes}. No size is read from a column with no name: give "
            "--hub-height-column and --rotor-diameter-column"
        )
    return axes


def _chosen(table: Table, choice: str | None, flag: str, *roles: str) -> Column:
    if choice:
        return table.column(choice, flag)
    for column in with_role(table.columns, *roles):
        return column
    raise InputError(f"give {flag} too; {table.listing()}")


def _named(table: Table, *roles: str) -> Axes | None:
    found = [with_role(table.columns, role) for role in roles]
    if not all(found):
        return None
    # A column called N may be a row's number, so any other name comes first.
    north, east = (_spread(table, min(cs, key=lambda c: c.name.lower() == "n")) for cs in found)
    if roles[0] != "y":
        return Axes(north, east, "degrees")
    return Axes(north, east, "xy" if "x" in words(east[0].name) else "grid")


def _spread(table: Table, degrees: Column) -> tuple[Column, ...]:
    """A coordinate's column, then any of its minutes, seconds and hemisphere."""
    axis = (role_of(degrees) or "").removeprefix("some ")
    parts = [degrees, *with_role(table.columns, f"{axis} minutes", f"{axis} seconds")]
    sample = table.sample()
    letters = set({"lat": "NSZ", "lon": "EWOVØ", "": "NSZEWOVØ"}.get(axis, ""))
    after = table.columns[parts[-1].index + 1 :][:1]
    anywhere = [c for c in table.columns if "".join(words(c.name)) in ("ns", "ew")]
    for column in (*with_role(table.columns, f"{axis} side"), *after, *anywhere):
        if sample and all(cells[column.index].strip().upper() in letters for cells in sample):
            return (*parts, column)
    return tuple(parts)


def _holds_pairs(table: Table, column: Column) -> bool:
    try:
        return bool([split_pair(cells[column.index]) for cells in table.sample()[:1]])
    except InputError:
        return False


def _paired(table: Table, column: Column) -> Axes:
    name = fold(column.name)
    is_wkt = any("point" in cells[column.index].lower() for cells in table.sample())
    if is_wkt or name.startswith(("lon", "lng")):
        return Axes((column,), (column,), "xy")
    return Axes((column,), (column,), "degrees" if name.startswith("lat") else "unnamed")


def _by_content(table: Table) -> Axes:
    """With no names to go by: the two columns with hemispheres, or the first two of numbers."""
    sample = table.sample()
    angles = {
        column: [
            parse_angle(cells[column.index]) for cells in sample if is_angle(cells[column.index])
        ]
        for column in table.columns
    }
    usable = [c for c, found in angles.items() if len(found) * 2 >= len(sample) > 0]
    usable = [c for c in usable if not _is_label([cells[c.index] for cells in sample])]
    sided = [c for c in usable if all(angle.side for angle in angles[c])]
    if len(sided) == 2:
        return Axes((sided[0],), (sided[1],), "unnamed")
    roles = set(map(role_of, table.columns)) & {"lat", "lon", "x", "y", "hub", "rotor"}
    # Over plain columns, a line of unknown words is a title.
    if len(usable) >= 2 and (not table.headed or (table.spaced and not roles)):
        first, second = (_spread(table, column) for column in usable[:2])
        # With a whole number between them, these would be minutes and not degrees.
        if second[0].index == first[-1].index + 1:
            return Axes(first, second, "unnamed")
    lacking = (
        "longitude" if roles & {"lat", "y"} else "latitude" if roles & {"lon", "x"} else "position"
    )
    raise InputError(
        f"found no {lacking} column; {table.listing()}. "
        "Name them lat and lon, or give --lat-column and --lon-column"
    )


def _is_label(texts: list[str]) -> bool:
    """Serial numbers and ids such as E05 or 1-12 can be read as angles, but are none."""
    numbers = [number(text) for text in texts]
    if len(numbers) > 1 and all(b - a == 1 for a, b in zip(numbers, numbers[1:], strict=False)):
        return True
    return all(
        not set(text) & set(".,°: ") and not abs(number(text)) >= 10_000 and len(text) < 7
        for text in map(str.strip, texts)
    )
