"""A layout's table as a farm."""

from __future__ import annotations

from itertools import islice

from ...model.errors import InputError
from ...model.farm import Farm, Turbine
from ...model.geo import LatLon
from ..crs import CoordinateSystem
from ..files import errors_at
from ..findings import ReadingNotes
from ..tables import Row, Table
from .angles import is_angle
from .attributes import read_bearings, read_ids, read_sizes
from .choices import LayoutChoices
from .columns import Axes, choose_axes, with_role
from .points import MAX_TURBINES, Source, check_count
from .positions import read_positions

_ROTOR = ("rotor", "radius", "diameter")
_SMALL_M = 15


def build_farm(source: Source, choices: LayoutChoices, findings: ReadingNotes) -> Farm:
    table = source.table
    rows = list(islice(table.rows(findings), MAX_TURBINES + 1))
    check_count(len(rows))
    if not rows:
        raise InputError("the layout has no turbines")
    crs = _coordinate_system(source.crs, choices.crs, findings)
    axes = source.axes or choose_axes(table, choices, bool(crs and crs.projected), findings)
    _check_preamble(table, axes, findings)
    positions = read_positions(table, rows, axes, crs, findings)
    if source.axes:
        for topic in ("lat, lon", "y, x"):
            findings.understood.pop(topic, None)
    ids = read_ids(table, rows, axes, choices.id_column, findings)
    hubs, rotors = _sizes(table, rows, choices, findings)
    decks, origin = read_sizes(table, rows, with_role(table.columns, "deck"))
    bearings, bearing_origin = read_bearings(table, rows, with_role(table.columns, "bearing"))
    stated = {"deck height": origin, "deck bearing": bearing_origin}
    findings.understood |= {topic: text for topic, text in stated.items() if text}
    turbines = []
    seen: dict[LatLon, str] = {}
    columns = zip(rows, ids, positions, hubs, rotors, decks, bearings, strict=True)
    for (line, _), name, (lat, lon), *size in columns:
        with errors_at(table.place(line)):
            turbines.append(Turbine(name, lat, lon, *size))
            if (twin := seen.setdefault((lat, lon), name)) != name:
                raise InputError(f"duplicate position: turbines {twin} and {name}")
    farm = Farm(tuple(turbines))
    _check_extent(farm, may_be_metres=axes.kind in ("xy", "grid") and not crs, findings=findings)
    return farm


def _coordinate_system(
    stated: str | None, chosen: str | int | None, findings: ReadingNotes
) -> CoordinateSystem | None:
    given = CoordinateSystem(str(chosen)) if chosen else None
    if stated is None:
        return given
    own = CoordinateSystem(stated)
    if given and not given.same_as(own):
        findings.warn(f"the file is in {own.name}, so --crs {chosen} was not used")
    return own


def _check_preamble(table: Table, axes: Axes, findings: ReadingNotes) -> None:
    """A turbine above the header would otherwise pass for a title."""
    placed = [column.index for column in (axes.north[0], axes.east[0])]
    for line, cells in table.preamble:
        if len(cells) == len(table.columns) and all(is_angle(cells[i]) for i in placed):
            findings.drop("above the table's header", table.place(line))


def _sizes(
    table: Table, rows: list[Row], choices: LayoutChoices, findings: ReadingNotes
) -> list[list[float | None]]:
    """Hub heights, then rotor diameters: the file's own, and the chosen ones in its gaps."""
    results = []
    for topic, choice, fill, roles in (
        ("hub height", choices.hub_height_column, choices.hub_height_m, ("hub",)),
        ("rotor diameter", choices.rotor_diameter_column, choices.rotor_diameter_m, _ROTOR),
    ):
        flag = f"--{topic.replace(' ', '-')}"
        chosen = [table.column(choice, f"{flag}-column")] if choice else None
        sizes, origin = read_sizes(table, rows, chosen or with_role(table.columns, *roles))
        gaps = sizes.count(None)
        if smallest := min((size for size in sizes if size and size < _SMALL_M), default=None):
            findings.warn(f"a {topic} of {smallest:g} m is very small: check {origin}")
        rest = f"{f'{flag} {fill:g}' if fill is not None else 'not known'} for {gaps}"
        findings.understood[topic] = "; ".join(filter(None, (origin, rest if gaps else None)))
        if fill is not None and not gaps and set(sizes) != {fill}:
            findings.warn(f"the file gives every {topic}, so {flag} was not used")
        results.append([fill if size is None else size for size in sizes])
    return results


def _check_extent(farm: Farm, may_be_metres: bool, findings: ReadingNotes) -> None:
    """A lost sign or digit puts a turbine far from the rest. Planning refuses such a farm."""
    try:
        _ = farm.xy
    except InputError as error:
        hint = ". If x and y are not degrees, give --crs" * may_be_metres
        findings.warn(f"{error}{hint}")
