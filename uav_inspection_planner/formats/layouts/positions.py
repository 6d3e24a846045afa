"""A table's coordinates as WGS 84 latitudes and longitudes."""

from __future__ import annotations

import math
import re

from ...model.errors import InputError
from ...model.geo import LatLon
from ..crs import CoordinateSystem
from ..files import errors_at
from ..findings import ReadingNotes
from ..tables import Row, Table
from ..tables.cells import decimal_mark_of, is_missing, number, tidy
from .angles import Angle, parse_angle
from .columns import Axes
from .names import length_unit, side_in_name, side_of_o

_NEEDS_CRS = "give the coordinate system with --crs, such as --crs EPSG:32632 for UTM zone 32N"


def read_positions(
    table: Table, rows: list[Row], axes: Axes, crs: CoordinateSystem | None, findings: ReadingNotes
) -> list[LatLon]:
    written = []
    for line, cells in rows:
        with errors_at(table.place(line)):
            for name, axis in (("latitude or y", axes.north), ("longitude or x", axes.east)):
                if is_missing(cells[axis[0].index]):
                    raise InputError(f"the turbine has no {name}")
            written.append((table.place(line), *axes.texts(cells)))
    large = sum(_is_grid(north, east) for _, north, east in written)
    on_grid = large * 2 > len(written)
    if crs and crs.projected and (large or axes.kind == "grid"):
        findings.understood["coordinates"] = crs.name
        return _from_grid(written, axes, crs, findings)
    if on_grid and axes.kind == "degrees":
        place, north, east = written[0]
        raise InputError(f"{place}: {north}, {east} is out of range for degrees: {_NEEDS_CRS}")
    if on_grid:
        raise InputError(f"the positions are eastings and northings: {_NEEDS_CRS}")
    if crs and crs.projected:
        findings.warn(f"the positions look like degrees, so {crs.name} was not used")
        crs = None
    findings.understood["coordinates"] = f"degrees, {crs.name if crs else 'WGS 84'}"
    try:
        return _from_degrees(written, axes, side_of_o(table.columns), crs, findings)
    except InputError as error:
        may_be_metres = axes.kind in ("xy", "grid") and not crs and "out of range" in str(error)
        raise InputError(f"{error}" + "; if these are metres, give --crs" * may_be_metres) from None


def _is_grid(*texts: str) -> bool:
    return any(abs(number(_without_unit(text))) > 360 for text in texts)


def _without_unit(text: str) -> str:
    return re.sub(r"(?<=\d) ?m ?[EN]?\s*$|(?<=\d{6}) ?[EN]\s*$", "", tidy(text))


def _from_grid(
    written: list[tuple[str, str, str]], axes: Axes, crs: CoordinateSystem, findings: ReadingNotes
) -> list[LatLon]:
    if axes.kind == "unnamed":
        written = [(place, second, first) for place, first, second in written]
        axes = axes.swapped()
    findings.understood["y, x"] = str(axes)
    unit = length_unit(axes.east[0])
    # A grid in feet may mean the US survey foot, which only the system itself knows.
    scale = unit[1] / crs.unit_m if unit and abs(unit[1] / crs.unit_m - 1) > 1e-4 else 1.0
    marks = {decimal_mark_of(_without_unit(text)) for _, *pair in written for text in pair} - {None}
    mark = marks.pop() if len(marks) == 1 else None
    positions = []
    for place, north, east in written:
        with errors_at(place):
            x, y = (_grid_number(_without_unit(text), mark) * scale for text in (east, north))
            positions.append(crs.to_lat_lon(x, y))
    return positions


def _grid_number(text: str, mark: str | None) -> float:
    value = number(text, mark)
    if math.isnan(value):
        raise InputError(f"{text.strip()[:40]!r} is not a number")
    if mark is None and number(text, ".") != number(text, ","):
        raise InputError(f"{text.strip()!r} may hold decimals or thousands: remove the separator")
    return value


def _from_degrees(
    written: list[tuple[str, str, str]],
    axes: Axes,
    o_side: str | None,
    crs: CoordinateSystem | None,
    findings: ReadingNotes,
) -> list[LatLon]:
    pairs = []
    for place, first, second in written:
        with errors_at(place):
            pairs.append((parse_angle(first), parse_angle(second)))
    if axes.kind == "unnamed" and _longitude_first(pairs, findings):
        pairs, axes = [(pair[1], pair[0]) for pair in pairs], axes.swapped()
    findings.understood["lat, lon"] = str(axes)
    sides = {angle.side for pair in pairs for angle in pair}
    o_side = "E" if "W" in sides else "W" if "E" in sides else o_side
    positions = []
    for (place, _, _), (north, east) in zip(written, pairs, strict=True):
        with errors_at(place):
            lat = _signed(north, "latitude", side_in_name(axes.north[0]) == "S", o_side)
            lon = _signed(east, "longitude", side_in_name(axes.east[0]) == "W", o_side)
            positions.append(crs.to_lat_lon(lon, lat) if crs else (lat, lon))
    return positions


def _longitude_first(pairs: list[tuple[Angle, Angle]], findings: ReadingNotes) -> bool:
    first, second = pairs[0]
    if first.side or second.side:
        return first.is_latitude is False or second.is_latitude is True
    beyond = [all(abs(angle.degrees) > 90 for angle in axis) for axis in zip(*pairs, strict=True)]
    if not any(beyond):
        findings.warn(
            "nothing says which coordinate is the latitude, so the first is taken to be; "
            "if not, give --lat-column and --lon-column"
        )
    return beyond[0]


def _signed(angle: Angle, name: str, negative_by_name: bool, o_side: str | None) -> float:
    if angle.is_latitude == (name == "longitude"):
        raise InputError(f"a {name} cannot be {angle.side}: are the columns swapped?")
    side = o_side if angle.side == "O" else angle.side
    if angle.side and not side:
        raise InputError("O may be Ost (east) or Ouest (west): write E or W")
    limit = 90 if name == "latitude" else 180
    if abs(angle.degrees) > limit:
        raise InputError(f"{name} {angle.degrees:.10g} is out of range (±{limit}°)")
    negative = side in ("S", "W") if side else negative_by_name
    return -abs(angle.degrees) if negative else angle.degrees
