"""Choosing one anemometer of a table, and the gusts and the vane that go with it."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

import numpy as np

from ...model.errors import InputError, name_some
from ..findings import ReadingNotes
from ..tables import Column
from ..tables.cells import fold
from .columns import (
    MISSING_CODES,
    compass_point,
    meaning_of,
    read_speeds,
    speed_value,
    unit_in_cell,
)
from .dialects import WindChoices, WindTable
from .time_columns import is_time_name


class Sensor(NamedTuple):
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
    paired = roles & {"direction", "gust"} or roles >= {"east", "north"}
    return 1 + bool(paired or any(map(is_time_name, columns)))


def choose_sensor(wind: WindTable, timed: list[Column]) -> Sensor:
    roles = {column: _role(wind, column) for column in wind.table.columns if column not in timed}
    speed, north = _speed(wind, roles)
    height = meaning_of(speed).height_m or wind.height_m
    direction = wind.chosen("direction") or next(iter(_nearest(roles, "direction", height)), None)
    gust = wind.chosen("gust") or _gust(roles, speed)
    for column in filter(None, (speed, direction, gust)):
        _check_qualifiers(wind, column, column == direction)
    in_cells = (unit_in_cell(text)[0] for text in wind.sample[speed])
    stated = meaning_of(speed).unit or next(filter(None, in_cells), wind.unit)
    chosen, gust_unit = wind.choices.unit, meaning_of(gust).unit if gust else None
    unit, warn = stated or chosen or gust_unit or "m/s", wind.findings.warn
    if chosen and unit != chosen:
        warn(f"the file gives its speeds in {stated}, so --unit {chosen} was not used")
    if not (stated or chosen):
        warn(f"no unit is stated for {speed}, so {unit} is assumed; give --unit if it is not")
    return Sensor(speed, north, direction, gust, unit, gust_unit or unit, height)


def _role(wind: WindTable, column: Column) -> str | None:
    """The role in a column's name, unless its values say otherwise."""
    role, texts = meaning_of(column).role, wind.sample[column]
    points = [compass_point(text) for text in texts]
    if role in ("speed", "direction") and sum(map(math.isfinite, points)) * 4 > len(texts):
        return "direction"
    worded = role and texts and all(re.fullmatch(r"[^\W\d][^\d]*", text) for text in texts)
    return None if worded and all(map(math.isinf, points)) else role


def _check_qualifiers(wind: WindTable, column: Column, is_direction: bool) -> None:
    meaning = meaning_of(column)
    if not is_direction and re.search(r"beaufort|\bbft", meaning.name):
        raise InputError(f"{column} is in Beaufort, which is too coarse: give a column of speeds")
    if is_direction and re.search(r"\b(mag|magnetic|relative(?! to)|apparent)\b", meaning.name):
        raise InputError(f"{column.label} is not from true north: correct it, or remove it")
    if meaning.unknown:
        cause = f"{meaning.unknown!r} in the column {column.label!r} is not understood"
        in_degrees = meaning.degrees or re.search(r"°|deg|grad\b", fold(column.label))
        has_unit = in_degrees if is_direction else meaning.unit or wind.choices.unit
        if re.search(r"\d|/|tenths", meaning.unknown) or not has_unit:
            raise InputError(f"{cause}: name a plain unit there, such as m/s, kn or deg")
        wind.findings.warn(f"{cause}, and was not applied")


def _nearest(roles: dict[Column, str | None], role: str, height_m: float | None) -> list[Column]:
    """Nearest a height first, or else highest first. Equals keep the order of the file."""

    def distance(column: Column) -> tuple[float, bool]:
        own = meaning_of(column).height_m
        gap = math.inf if own is None else abs(own - height_m) if height_m else -own
        return gap, not meaning_of(column).explicit

    return sorted((column for column in roles if roles[column] == role), key=distance)


def _speed(wind: WindTable, roles: dict[Column, str | None]) -> tuple[Column, Column | None]:
    if chosen := wind.chosen("speed"):
        return chosen, None
    height = wind.choices.height_m
    speeds, easts, norths = (_nearest(roles, role, height) for role in ("speed", "east", "north"))
    if speeds:
        return _first_alive(wind, speeds), None
    if easts and norths and meaning_of(easts[0]).height_m == meaning_of(norths[0]).height_m:
        return easts[0], norths[0]
    # By itself, u or v is the usual symbol for a speed.
    lone = [c for c in easts + norths if re.match(r"[uv](?![a-z]|.*component)", fold(c.name))]
    if (lone and not (easts and norths)) or (len(roles) == 1 and not wind.table.headed):
        return (lone or list(roles))[0], None
    hint = "Give --speed-column, and --direction-column and --gust-column if there are such"
    raise InputError(f"found no wind speed column; {wind.table.listing()}. {hint}")


def _first_alive(wind: WindTable, speeds: list[Column]) -> Column:
    def is_alive(column: Column) -> bool:
        first = {speed_value(text, "m/s") for text in wind.sample[column]}
        if any(map(math.isfinite, first - MISSING_CODES - wind.missing)):
            return True
        texts = wind.table.read([column], ReadingNotes())[1]
        return len(texts) > 0 and bool(np.isfinite(read_speeds(texts, "m/s", wind.missing)).any())

    chosen = next(filter(is_alive, speeds), speeds[0]) if len(speeds) > 1 else speeds[0]
    if dead := speeds[: speeds.index(chosen)]:
        wind.findings.warn(f"{name_some(map(str, dead))} has no readings, so {chosen} is used")
    if others := [str(column) for column in speeds if column != chosen]:
        wind.findings.understood["other sensors"] = name_some(others)
        if meaning_of(chosen).height_m is None and not dead:
            rest = name_some(others, 3)
            wind.findings.warn(f"speeds are from {chosen}, not {rest}; --speed-column chooses")
    return chosen


def _gust(roles: dict[Column, str | None], speed: Column) -> Column | None:
    """A gust that was measured at another height says nothing of this sensor."""
    own = meaning_of(speed)
    heights = {meaning_of(column).height_m for column in roles if roles[column] == "speed"}
    fitting = {own.height_m} | ({None} if len(heights) <= 1 else set())
    gusts = {c: meaning_of(c) for c in roles if roles[c] == "gust" and c != speed}
    rank = {c: (gust.sensor == own.sensor, gust.explicit) for c, gust in gusts.items()}
    usable = [c for c, gust in gusts.items() if gust.height_m in fitting or heights == {None}]
    return max(usable, key=rank.__getitem__, default=None)
