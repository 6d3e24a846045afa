"""A table's coordinates as WGS 84 latitudes and longitudes."""

from __future__ import annotations

import math
import re
from functools import partial

from ...model.errors import InputError
from ...model.geo import LatLon
from ..crs import CoordinateSystem, System, codes_in, coordinate_system, datums_in, stated_system
from ..tables import Column
from ..tables.cells import decimal_mark_of, is_missing, number, tidy
from .angles import Angle, is_angle, parse_angle, signed, split_pair
from .columns import Axes, choose_axes
from .names import check_qualifiers, length_unit, side_in_name, side_of_o
from .sources import LayoutTable

_NEEDS_CRS = "give the coordinate system with --crs, such as --crs EPSG:32632 for UTM zone 32N"
_PACKED = re.compile(r"\d{6}(\.\d+)? ?N \d{7}(\.\d+)? ?E")


def read_positions(layout: LayoutTable) -> tuple[list[LatLon], Axes]:
    table, findings, chosen = layout.table, layout.findings, layout.choices.crs
    given = coordinate_system(str(chosen)) if chosen else None
    base = coordinate_system(layout.crs) if layout.crs else given
    titles, cells = _statements(layout)
    codes = codes_in("\n".join([titles, cells[0], *(column.label for column in table.columns)]))
    projected = any(system and system.projected for system in (base, *codes))
    axes = choose_axes(layout, projected)
    pairs = layout.each(partial(_pair, axes), layout.texts(*axes.north), layout.texts(*axes.east))
    for line, above in table.preamble:
        # A turbine above the header would otherwise pass for a title.
        if len(above) == len(table.columns) and all(is_angle(above[a[0].index]) for a in axes[:2]):
            findings.drop("above the table's header", table.place(line))
    large = sum(_is_grid(north, east, axes.north[0], projected) for north, east in pairs)
    on_grid = large * 2 > len(pairs) or (projected and (large > 0 or axes.kind == "grid"))
    systems = [base] * len(pairs)
    if not layout.of_points:
        labels = "".join(f"{column.label}\n" for column in axes.north + axes.east)
        systems = layout.each(
            lambda own: stated_system(labels + own, titles, given, on_grid), cells
        )
        for column in (axes.north[0], axes.east[0]) if all(systems) or not on_grid else ():
            check_qualifiers(column, findings, "--crs", bool(given))
    elif not base and (old := [d.datum for d in datums_in(cells[0]).values() if d.shifted]):
        raise InputError(f"a property names {old[0]}: give --crs for it, or EPSG:4326 for WGS 84")
    if on_grid and not all(system and system.projected for system in systems):
        first = f"{table.place(layout.rows[0][0])}: {pairs[0][0]} is out of range for degrees"
        cause = first if axes.kind == "degrees" else "the positions are eastings and northings"
        raise InputError(f"{cause}: {_NEEDS_CRS}")
    if not on_grid and base and base.projected:
        findings.warn(f"the positions look like degrees, so {base.name} was not used")
        systems = [None if system is base else system for system in systems]
    _describe(layout, [*dict.fromkeys(filter(None, systems))], given, on_grid)
    return (_from_grid if on_grid else _from_degrees)(layout, pairs, axes, systems), axes


def _statements(layout: LayoutTable) -> tuple[str, list[str]]:
    """The lines round the table, and for each row its cells that name a system or a zone."""
    table, first = layout.table, layout.rows[0][1]
    lines = [*(cells for _, cells in table.preamble), *table.remarks.values(), [table.format]]
    titles = "\n".join((" " if table.spaced else "\t").join(cells).strip() for cells in lines)
    by_value = [c for c in table.columns if datums_in(first[c.index], titles=True)]
    stating = [c for c in by_value if not re.search("(?i)source|orig", c.name)]
    stating += layout.with_role("system")
    return titles, ["\n".join(f"{c}: {row[c.index]}" for c in stating) for _, row in layout.rows]


def _describe(layout: LayoutTable, used: list, given: System, on_grid: bool) -> None:
    names, findings = ", ".join(system.name for system in used) or "WGS 84", layout.findings
    findings.understood["coordinates"] = "degrees, " * (not on_grid) + names
    part = " for every row" * (given in used)
    if given and any(not given.crs.equals(s.crs, ignore_axis_order=True) for s in used):
        findings.warn(f"the file is in {names}, so --crs {layout.choices.crs} was not used{part}")
    if datum := next((system.datum for system in used if system.shifted), None):
        findings.warn(f"positions were shifted from {datum} to WGS 84, which can be metres out")
    elif not given and names.startswith("WGS 84 / UTM"):
        findings.warn(f"positions were read as {names}; if the datum is another, give --crs")


def _pair(axes: Axes, north: str, east: str) -> tuple[str, str]:
    for name, text in (("latitude or y", north), ("longitude or x", east)):
        if is_missing(text):
            raise InputError(f"the turbine has no {name}")
    if re.fullmatch(r"\d{6}(\.\d+)? ?[NS] \d{4,5}(\.\d+)? ?[EW]", f"{north} {east}"):
        raise InputError(f"{east} has too few digits for degrees, minutes and seconds")
    if axes.north != axes.east:
        return north, east
    first, second = split_pair(north)
    return (second, first) if axes.kind == "xy" else (first, second)


def _is_grid(north: str, east: str, column: Column, projected: bool) -> bool:
    """540148N is packed degrees beside 0032650E or 032650W, but a northing beside 423974E."""
    both = f"{north} {east}"
    packed = re.search(r"\d ?[SW]\b|(^| )0\d", both) or (not projected and _PACKED.fullmatch(both))
    stated = re.search(r"(?i)dd.?mm|(\b|_)d[dm][ms]\b", column.label)
    if stated or (packed and re.search("[NS]", both)):
        return False
    return any(abs(number(_without_unit(text))) > 360 for text in (north, east))


def _without_unit(text: str) -> str:
    return re.sub(r"(?<=\d) ?m ?[EN]?\s*$|(?<=\d{6}) ?[EN]\s*$", "", tidy(text))


def _from_grid(layout: LayoutTable, pairs: list, axes: Axes, systems: list) -> list[LatLon]:
    if axes.kind == "unnamed":
        pairs, axes = [pair[::-1] for pair in pairs], Axes(axes.east, axes.north, "xy")
    layout.findings.understood |= {} if layout.of_points else {"y, x": str(axes)}
    unit, unit_m = length_unit(axes.east[0])
    marks = {decimal_mark_of(_without_unit(text)) for pair in pairs for text in pair} - {None}
    mark = marks.pop() if len(marks) == 1 else None

    def value(text: str, scale: float) -> float:
        if math.isnan(number(text, mark)):
            raise InputError(f"{text[:40]!r} is not a number")
        if mark is None and number(text, ".") != number(text, ","):
            raise InputError(f"{text!r} may hold decimals or thousands: remove the separator")
        # A grid in feet may mean the US survey foot, which only the system itself knows.
        return number(text, mark) * (scale if unit and abs(scale - 1) > 1e-4 else 1)

    def position(pair: tuple[str, str], system: CoordinateSystem) -> LatLon:
        scale = unit_m / system.crs.axis_info[0].unit_conversion_factor
        return system.to_lat_lon(*(value(_without_unit(text), scale) for text in pair[::-1]))

    return layout.each(position, pairs, systems)


def _from_degrees(layout: LayoutTable, pairs: list, axes: Axes, systems: list) -> list[LatLon]:
    labels = [axis[0].label if len(axis) == 1 else "" for axis in axes[:2]]
    pairs = layout.each(lambda pair: [*map(parse_angle, pair, labels)], pairs)
    if axes.kind == "unnamed" and _longitude_first(layout, pairs):
        pairs, axes = [pair[::-1] for pair in pairs], Axes(axes.east, axes.north, "degrees")
    layout.findings.understood |= {} if layout.of_points else {"lat, lon": str(axes)}
    sides = {angle.side for pair in pairs for angle in pair}
    o_side = "E" if "W" in sides else "W" if "E" in sides else side_of_o(layout.table.columns)
    hint = "; if these are metres, give --crs" * (axes.kind in ("xy", "grid") and not systems[0])

    def position(pair: list[Angle], system: System) -> LatLon:
        lat = signed(pair[0], "latitude", side_in_name(axes.north[0]) == "S", o_side, hint)
        lon = signed(pair[1], "longitude", side_in_name(axes.east[0]) == "W", o_side, hint)
        return system.to_lat_lon(lon, lat) if system else (lat, lon)

    return layout.each(position, pairs, systems)


def _longitude_first(layout: LayoutTable, pairs: list[list[Angle]]) -> bool:
    first, second = pairs[0]
    if first.side or second.side:
        return first.side not in (None, "N", "S") or second.side in ("N", "S")
    beyond = [all(abs(angle.degrees) > 90 for angle in axis) for axis in zip(*pairs, strict=True)]
    if not any(beyond):
        doubt = "nothing says which coordinate is the latitude, so the first is taken to be"
        layout.findings.warn(f"{doubt}; if not, give --lat-column and --lon-column")
    return beyond[0]
