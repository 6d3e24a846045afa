"""A wind table's rows as a record: converted, checked, and put in order."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from itertools import islice
from operator import itemgetter

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError
from ...model.geo import Array
from ...model.wind import WindRecord
from ..findings import ReadingNotes
from ..tables import Column, Row, Table
from ..tables.cells import fold, plain_numbers
from ..tables.dates import parse_zone, zone_mentioned
from ..units import SPEED_UNITS
from .choices import WindChoices
from .dialects import Dialect
from .sensors import Sensor, choose_sensor
from .time_columns import Times, choose_times
from .values import direction_value, speed_value, without_codes

MAX_ROWS = 5_000_000
MAX_SPEED = 120.0
"""In m/s: more than any anemometer has recorded."""

_BLOCK_ROWS = 2_000
Mask = NDArray[np.bool_]


def check_length(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the file has more than the limit of {MAX_ROWS:,} rows")


class _Samples:
    """The chosen columns as arrays, with the line of each row."""

    def __init__(self, table: Table, sensor: Sensor, times: Times | None, findings: ReadingNotes):
        self._table, self._findings = table, findings
        parsers: dict[Column | None, Callable[[str], float]] = {
            sensor.direction: partial(direction_value, o_means=_o_means(sensor.direction)),
            sensor.gust: partial(speed_value, unit=sensor.gust_unit),
            **dict.fromkeys((sensor.speed, sensor.north), partial(speed_value, unit=sensor.unit)),
        }
        measured = {c: lru_cache(maxsize=2**16)(parse) for c, parse in parsers.items() if c}
        rows = table.rows(findings, lenient=True)
        blocks, count = [], 0
        while block := list(islice(rows, _BLOCK_ROWS)):
            check_length(count := count + len(block))
            blocks.append(_parsed(block, measured, times))
        if not blocks:
            raise InputError("the table has no rows")
        whole = np.concatenate(blocks)
        self._lines = whole[:, 0]
        self.values = dict(zip(measured, whole.T[1:], strict=False))
        self.stamps = whole[:, 1 + len(measured) :]
        self.kept = np.ones(count, dtype=bool)

    def place(self, row: int) -> str:
        return self._table.place(int(self._lines[row]))

    def drop(self, rows: Mask, reason: str) -> None:
        if (rows := rows & self.kept).any():
            self._findings.drop(reason, self.place(int(rows.argmax())), int(rows.sum()))
            self.kept &= ~rows

    def refuse(self, rows: Mask, values: Array, cause: str) -> None:
        if rows.any():
            row = int(rows.argmax())
            raise InputError(f"{self.place(row)}: {cause.replace('{}', f'{values[row]:g}')}")

    def blank(self, rows: Mask, values: Array, what: str) -> Array:
        """`values` without those in `rows`, whose other cells are still of use."""
        if (shown := rows & self.kept).any():
            first = self.place(int(shown.argmax()))
            self._findings.warn(f"ignored {what} in {shown.sum()} of the rows (first at {first})")
        return np.where(rows, np.nan, values)


def _parsed(
    block: list[Row], parsers: Mapping[Column, Callable[[str], float]], times: Times | None
) -> Array:
    """For each row: its line, its measurements, then its time."""
    lines, rows = zip(*block, strict=True)

    def texts(column: Column) -> list[str]:
        return list(map(itemgetter(column.index), rows))

    def numbers(cells: list[str], parse: Callable[[str], float]) -> Array:
        plain = plain_numbers(cells)
        return np.fromiter(map(parse, cells), float) if plain is None else plain

    values = [numbers(texts(column), parse) for column, parse in parsers.items()]
    stamps = [times.parse([texts(column) for column in times.columns])] if times else []
    return np.column_stack((lines, *values, *stamps))


def _o_means(direction: Column | None) -> str | None:
    name = fold(direction.name) if direction else ""
    return "e" if "richt" in name else "w" if "vent" in name else None


def build_record(
    table: Table, dialect: Dialect, choices: WindChoices, findings: ReadingNotes
) -> WindRecord:
    times = choose_times(table, choices.time_column)
    sensor = choose_sensor(table, times.columns if times else (), dialect, choices, findings)
    _describe(sensor, times, findings)
    samples = _Samples(table, sensor, times, findings)
    speed, from_deg = _mean_wind(samples, sensor, dialect)
    gust = _gusts(samples, sensor, dialect)
    if not samples.kept.any():
        reasons = "; ".join(findings.messages()[len(findings.warnings) :])
        raise InputError(f"{sensor.speed} holds no wind speed: {reasons}")
    time_s, dated = None, False
    if times:
        zone = _zone(times, dialect, choices.time_zone, findings)
        order = choices.date_order or _order_in_name(times.date[0])
        time_s, dated = times.settle(samples.stamps, order, zone, samples.place, findings)
        untimed = np.isnan(time_s) & samples.kept
        if untimed.sum() * 2 > samples.kept.sum():
            cause = f"{times.date[0]} is not a time that can be read: write 2024-01-31 14:00"
            samples.refuse(untimed, time_s, cause)
        samples.drop(untimed, "no readable time")
    rows = np.flatnonzero(samples.kept)
    if time_s is not None:
        rows = rows[np.argsort(time_s[rows], kind="stable")]
        time_s = time_s[rows]
        if repeats := int((np.diff(time_s) == 0).sum()):
            findings.warn(f"{repeats} of the rows repeat the time of another, and all are kept")
    return WindRecord(speed[rows], from_deg[rows], gust[rows], time_s, sensor.height_m, dated)


def _describe(sensor: Sensor, times: Times | None, findings: ReadingNotes) -> None:
    source = f"{sensor.speed} and {sensor.north}" if sensor.north else str(sensor.speed)
    findings.understood |= {
        "speed": f"{source}, in {sensor.unit}",
        "gust": f"{sensor.gust}, in {sensor.gust_unit}" if sensor.gust else "none",
        "direction": source if sensor.north else str(sensor.direction or "none"),
        "time": " + ".join(map(str, times.columns)) if times else "none",
    }


def _mean_wind(samples: _Samples, sensor: Sensor, dialect: Dialect) -> tuple[Array, Array]:
    speed = without_codes(samples.values[sensor.speed], dialect.missing, speeds=True)
    from_deg = np.full_like(speed, np.nan)
    if sensor.north:
        north = without_codes(samples.values[sensor.north], dialect.missing, speeds=True)
        speed, from_deg = np.hypot(speed, north), np.degrees(np.arctan2(-speed, -north))
    samples.refuse(speed < 0, speed, f"the wind speed {{}} is negative ({sensor.speed})")
    speed = speed * SPEED_UNITS[sensor.unit]
    samples.drop(np.isnan(speed), "no speed")
    samples.drop(np.isinf(speed), "the speed is not a number")
    samples.drop(speed > MAX_SPEED, f"the speed is over {MAX_SPEED:g} m/s")
    if sensor.direction and not sensor.north:
        from_deg = without_codes(samples.values[sensor.direction], dialect.missing, speeds=False)
        from_deg = samples.blank(np.isinf(from_deg), from_deg, "an unreadable direction")
        outside = ((from_deg < 0) | (from_deg > 360)) & samples.kept
        samples.refuse(outside, from_deg, f"direction {{}} is outside 0-360° ({sensor.direction})")
    return speed, from_deg % 360


def _gusts(samples: _Samples, sensor: Sensor, dialect: Dialect) -> Array:
    if sensor.gust is None:
        return np.full(len(samples.kept), np.nan)
    gust = without_codes(samples.values[sensor.gust], dialect.missing, speeds=True)
    samples.refuse(gust < 0, gust, f"the gust {{}} is negative ({sensor.gust})")
    gust = gust * SPEED_UNITS[sensor.gust_unit]
    return samples.blank(gust > MAX_SPEED, gust, "an unreadable or impossible gust")


def _order_in_name(column: Column) -> str | None:
    name = fold(column.label).replace("-", "/")
    return "day-first" if "dd/mm" in name else "month-first" if "mm/dd/y" in name else None


def _zone(
    times: Times, dialect: Dialect, chosen: str | None, findings: ReadingNotes
) -> datetime.tzinfo | None:
    stated = zone_mentioned(" ".join(column.label for column in times.columns)) or dialect.zone
    given = parse_zone(chosen) if chosen else None
    if stated and given and str(stated) != str(given):
        findings.warn(f"the file's times are in {stated}, so --time-zone {chosen} was not used")
    return stated or given
