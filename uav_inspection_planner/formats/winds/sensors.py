"""Choosing one anemometer of a table, and the gusts and the vane that go with it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...model.errors import InputError, name_some
from ..findings import ReadingNotes
from ..tables import Column, Table
from ..tables.cells import fold
from .choices import WindChoices
from .dialects import Dialect
from .names import meaning_of
from .time_columns import is_time_name
from .values import MISSING_CODES, speed_value, unit_in_cell


@dataclass(frozen=True)
class Sensor:
    """With `north`, `speed` is the eastward part of the wind and `north` the northward."""

    speed: Column
    north: Column | None
    direction: Column | None
    gust: Column | None
    unit: str
    gust_unit: str
    height_m: float | None


def suits_wind(columns: list[Column], choices: WindChoices) -> int:
    roles = {meaning_of(column).role for column in columns}
    chosen = any(fold(c.name) == fold(str(choices.speed_column or "\0")) for c in columns)
    numbered = any(re.fullmatch(r"ch\d+avg", column.name.lower()) for column in columns)
    if not (chosen or numbered or roles & {"speed", "north", "east"}):
        return 0
    return 1 + bool(roles & {"direction", "gust", "east"} or any(map(is_time_name, columns)))


def choose_sensor(
    table: Table,
    timed: Sequence[Column],
    dialect: Dialect,
    choices: WindChoices,
    findings: ReadingNotes,
) -> Sensor:
    free = [column for column in table.columns if column not in timed]
    speed, north = _speed(table, free, dialect, choices, findings)
    stated_height = meaning_of(speed).height_m or dialect.height_m
    direction = _nearest(_with_role(free, "direction"), stated_height)[:1]
    if choices.direction_column:
        direction = [table.column(choices.direction_column, "--direction-column")]
    gust = _gust(free, speed)
    if choices.gust_column:
        gust = table.column(choices.gust_column, "--gust-column")
    in_cells = (unit_in_cell(cells[speed.index])[0] for cells in table.sample())
    unit = _unit(speed, gust, next(filter(None, in_cells), dialect.unit), choices.unit, findings)
    gust_unit = (meaning_of(gust).unit if gust else None) or unit
    vane = next(iter(direction), None)
    return Sensor(speed, north, vane, gust, unit, gust_unit, stated_height or choices.height_m)


def _with_role(columns: list[Column], role: str) -> list[Column]:
    return [column for column in columns if meaning_of(column).role == role]


def _nearest(columns: list[Column], height_m: float | None) -> list[Column]:
    """Nearest a height first, or else highest first. Equals keep the order of the file."""

    def distance(column: Column) -> tuple[float, bool]:
        meaning = meaning_of(column)
        if meaning.height_m is None:
            return math.inf, not meaning.explicit
        gap = abs(meaning.height_m - height_m) if height_m else -meaning.height_m
        return gap, not meaning.explicit

    return sorted(columns, key=distance)


def _speed(
    table: Table, free: list[Column], dialect: Dialect, choices: WindChoices, findings: ReadingNotes
) -> tuple[Column, Column | None]:
    if choices.speed_column:
        return table.column(choices.speed_column, "--speed-column"), None
    speeds, easts, norths = (
        _nearest(_with_role(free, role), choices.height_m) for role in ("speed", "east", "north")
    )
    if speeds:
        return _first_alive(table, speeds, dialect, findings), None
    if easts and norths and meaning_of(easts[0]).height_m == meaning_of(norths[0]).height_m:
        return easts[0], norths[0]
    # By itself, u or v is the usual symbol for a speed.
    lone = [c for c in easts + norths if re.match(r"[uv](?![a-z])", fold(c.name))]
    lone = [c for c in lone if not (easts and norths) and "component" not in fold(c.name)]
    if lone or (len(free) == 1 and not table.headed):
        return (lone or free)[0], None
    raise InputError(
        f"found no wind speed column; {table.listing()}. Give --speed-column, "
        "and --direction-column and --gust-column if there are such"
    )


def _first_alive(
    table: Table, speeds: list[Column], dialect: Dialect, findings: ReadingNotes
) -> Column:
    codes = MISSING_CODES | dialect.missing

    def is_alive(column: Column) -> bool:
        rows = table.rows(ReadingNotes(), lenient=True)
        values = (speed_value(cells[column.index], "m/s") for _, cells in rows)
        return any(math.isfinite(value) and value not in codes for value in values)

    chosen = next(filter(is_alive, speeds), speeds[0]) if len(speeds) > 1 else speeds[0]
    if dead := speeds[: speeds.index(chosen)]:
        findings.warn(f"{name_some(map(str, dead))} has no readings, so {chosen} is used")
    if others := [column for column in speeds if column != chosen]:
        findings.understood["other sensors"] = name_some(map(str, others))
        if meaning_of(chosen).height_m is None and not dead:
            findings.warn(
                f"speeds are from {chosen}, not {name_some(map(str, others), 3)}; "
                "--speed-column chooses"
            )
    return chosen


def _gust(columns: list[Column], speed: Column) -> Column | None:
    """A gust that was measured at another height says nothing of this sensor."""
    own = meaning_of(speed)
    heights = {meaning_of(column).height_m for column in _with_role(columns, "speed")}
    fitting = {own.height_m} | ({None} if len(heights) <= 1 else set())
    gusts = [
        column
        for column in _with_role(columns, "gust")
        if column != speed and (meaning_of(column).height_m in fitting or heights == {None})
    ]
    return max(
        gusts,
        key=lambda gust: (meaning_of(gust).sensor == own.sensor, meaning_of(gust).explicit),
        default=None,
    )


def _unit(
    speed: Column,
    gust: Column | None,
    of_file: str | None,
    chosen: str | None,
    findings: ReadingNotes,
) -> str:
    if re.search(r"beaufort|(?<![a-z])bft", fold(speed.label)):
        raise InputError(f"{speed} is in Beaufort, which is too coarse: give a column of speeds")
    stated = meaning_of(speed).unit or of_file
    if stated and chosen and stated != chosen:
        findings.warn(f"the file gives its speeds in {stated}, so --unit {chosen} was not used")
    if known := stated or chosen:
        return known
    unit = (meaning_of(gust).unit if gust else None) or "m/s"
    findings.warn(f"no unit is stated for {speed}, so {unit} is assumed; give --unit if it is not")
    return unit
