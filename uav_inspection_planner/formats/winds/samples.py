"""A wind table's rows as a record: converted, checked, and put in order."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ...model.errors import InputError, name_some
from ...model.geo import Array
from ...model.wind import WindRecord
from ..tables import Column
from ..tables.cells import fold, is_missing, number
from ..tables.stamps import parse_each
from ..units import FOOT_M, SPEED_UNITS
from .columns import HEIGHT_KEY, meaning_of, read_directions, read_speeds
from .dialects import WindTable
from .sensors import Sensor, choose_sensor
from .time_columns import choose_times, read_times

MAX_ROWS = 5_000_000
MAX_SPEED = 120.0
"""In m/s: more than any anemometer has recorded."""

_PLACE = re.compile(
    r"(# ?)?(stations?|stn|site|location|src|mast|buoy|turbine|wtg|city|standort)"
    r"[ _-]?(id|name|no|nr|number|code)?"
)
_MAYBE_PLACE = re.compile(r"(\w+[ _])?(id|name|point|place|cell|node|(lat|lon|long)(itude)?)\b.*")


def check_length(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"the file has more than the limit of {MAX_ROWS:,} rows")


class _Samples:
    """Some columns as text, and which of the rows are kept."""

    def __init__(self, wind: WindTable, columns: list[Column]) -> None:
        self.wind = wind
        lines, *texts = wind.table.read(columns, wind.findings).columns
        check_length(len(lines))
        if not len(lines):
            raise InputError("the table has no rows")
        self._lines, self.texts = lines.to_numpy(), dict(zip(columns, texts, strict=True))
        self.kept = np.ones(len(lines), dtype=bool)

    def place(self, row: int) -> str:
        return self.wind.table.place(int(self._lines[row]))

    def drop(self, rows: Any, reason: str) -> None:
        if (rows := rows & self.kept).any():
            self.wind.findings.drop(reason, self.place(rows.argmax()), int(rows.sum()))
            self.kept &= ~rows

    def refuse(self, rows: Any, values: Array, cause: str) -> None:
        if (rows := rows & self.kept).any():
            row = rows.argmax()
            raise InputError(f"{self.place(row)}: {cause.replace('{}', f'{values[row]:g}')}")

    def blank(self, rows: Any, values: Array, what: str) -> Array:
        """`values` without those in `rows`, whose other cells are still of use."""
        if count := (shown := rows & self.kept).sum():
            first = self.place(shown.argmax())
            self.wind.findings.warn(f"ignored {what} in {count} of the rows (first at {first})")
        return np.where(rows, np.nan, values)


def build_record(wind: WindTable) -> WindRecord:
    times, findings = choose_times(wind), wind.findings
    timed = times.columns if times else []
    sensor = choose_sensor(wind, timed)
    source = f"{sensor.speed} and {sensor.north}" if sensor.north else str(sensor.speed)
    findings.understood |= {
        "speed": f"{source}, in {sensor.unit}",
        "gust": f"{sensor.gust}, in {sensor.gust_unit}" if sensor.gust else "none",
        "direction": source if sensor.north else str(sensor.direction or "none"),
        "time": " + ".join(map(str, timed)) or "none",
    }
    keys = [_PLACE, _MAYBE_PLACE] + [HEIGHT_KEY] * (not meaning_of(sensor.speed).height_m)
    labels = [c for c in wind.table.columns if any(key.fullmatch(fold(c.name)) for key in keys)]
    samples = _Samples(wind, [*filter(None, sensor[:4]), *timed, *labels])
    height = _one_height(samples, labels, timed) or sensor.height_m or wind.choices.height_m
    speed, from_deg, gust = _measurements(samples, sensor)
    if not samples.kept.any():
        reasons = "; ".join(findings.messages()[len(findings.warnings) :])
        raise InputError(f"{sensor.speed} holds no wind speed: {reasons}")
    rows, time_s, dated, repeats = np.flatnonzero(samples.kept), None, False, 0
    if times:
        time_s, dated = read_times(wind, times, samples.texts, samples.place)
        if np.isnan(time_s[rows]).mean() > 0.5:
            cause = f"{timed[0]} is not a time that can be read: write 2024-01-31 14:00"
            samples.refuse(np.isnan(time_s), time_s, cause)
        samples.drop(np.isnan(time_s), "no readable time")
        rows = np.flatnonzero(samples.kept)
        rows = rows[np.argsort(time_s[rows], kind="stable")]
        time_s = time_s[rows]
        repeats = int((np.diff(time_s) == 0).sum())
    for column in (c for c in labels if not HEIGHT_KEY.fullmatch(fold(c.name))):
        # An id may only count the rows, and a ship's position changes, but then no time repeats.
        if (times and _PLACE.fullmatch(fold(column.name))) or repeats * 3 > len(rows):
            places = samples.texts[column].take(rows).unique().to_pylist()
            if len(places := [place for place in places if not is_missing(place)]) > 1:
                which = f"{len(places)} locations ({column}: {name_some(places, 4)})"
                raise InputError(f"the file holds the wind of {which}: keep one")
    if repeats and wind.dialect != "NMEA 0183":
        findings.warn(f"{repeats} of the rows repeat the time of another, and all are kept")
    if len(rows) >= 100 and (mean := speed[rows].mean()) > 20:
        findings.warn(f"the mean wind is {mean:.0f} m/s, which is a storm: check the unit")
    if len(rows) >= 100 and 0 < (most := np.nan_to_num(from_deg[rows]).max()) <= 36:
        findings.warn(f"no direction is over {most:g}°: check that they are in degrees")
    return WindRecord(speed[rows], from_deg[rows], gust[rows], time_s, height, dated)


def _one_height(samples: _Samples, labels: list[Column], timed: list[Column]) -> float | None:
    """Where each row states its height, keeps the rows of the nearest or the highest."""
    for column in (c for c in labels if HEIGHT_KEY.fullmatch(fold(c.name))):
        heights = parse_each(lambda text: number(text.removesuffix("m")), samples.texts[column])
        heights *= FOOT_M if "ft" in fold(column.label) else 1
        levels, wanted = np.unique(heights[heights > 0]), samples.wind.choices.height_m
        repeated = timed and len(samples.texts[timed[0]].unique()) < len(heights)
        if len(levels) == 1 or (repeated and 1 < len(levels) <= 40):
            level = levels[abs(levels - wanted).argmin() if wanted else -1]
            samples.drop(heights != level, f"its {column} is not {level:g} m")
            samples.wind.findings.warn(f"{column} was taken for the sensor's height, {level:g} m")
            return float(level)
    return None


def _measurements(samples: _Samples, sensor: Sensor) -> tuple[Array, Array, Array]:
    texts, codes = samples.texts, samples.wind.missing
    speed = read_speeds(texts[sensor.speed], sensor.unit, codes)
    from_deg = gust = np.full_like(speed, np.nan)
    if sensor.north:
        north = read_speeds(texts[sensor.north], sensor.unit, codes)
        speed, from_deg = np.hypot(speed, north), np.degrees(np.arctan2(-speed, -north))
    samples.drop(np.isnan(speed), "no speed")
    samples.drop(np.isinf(speed), "the speed is not a number")
    samples.refuse(speed < 0, speed, f"the wind speed {{}} is negative ({sensor.speed})")
    speed = speed * SPEED_UNITS[sensor.unit]
    samples.drop(speed > MAX_SPEED, f"the speed is over {MAX_SPEED:g} m/s")
    if (vane := sensor.direction) and not sensor.north:
        from_deg = read_directions(texts[vane], vane, codes)
        from_deg = samples.blank(np.isinf(from_deg), from_deg, "an unreadable direction")
        radians = 57 < (meaning_of(vane).degrees or 1) < 58
        outside = (from_deg < -180.5 * radians) | (from_deg > 360 + 0.5 * radians)
        samples.refuse(outside, from_deg, f"direction {{}} is outside 0-360° ({vane})")
        towards = r"(?<!relative )(?<!\d )\b(to|towards?)\b(?! (true )?north)"
        from_deg = from_deg + 180 * bool(re.search(towards, meaning_of(vane).name))
    if sensor.gust:
        gust = read_speeds(texts[sensor.gust], sensor.gust_unit, codes)
        samples.refuse(gust < 0, gust, f"the gust {{}} is negative ({sensor.gust})")
        gust = gust * SPEED_UNITS[sensor.gust_unit]
        gust = samples.blank(gust > MAX_SPEED, gust, "an unreadable or impossible gust")
    return speed, from_deg % 360, gust
