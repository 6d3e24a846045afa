"""Open-Meteo's replies. All its times are at one offset from UTC, even over a change of clocks."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...model.errors import InputError
from ..json_fields import reading
from .assembly import ForecastParts
from .columns import column_named, plain_name
from .plain import Rows, cells_by_column
from .stamps import parse_times

_ONE_PLACE = "it is for several places: ask for one latitude and longitude"
_NO_HOURS = "it has no hourly values: ask Open-Meteo for hourly=wind_speed_10m,wind_gusts_10m"


def from_json(document: Any) -> ForecastParts:
    if isinstance(document, list):
        if len(document) > 1 and isinstance(document[0], dict) and "latitude" in document[0]:
            raise InputError(_ONE_PLACE)
        document = document[0] if len(document) == 1 else None
    if not isinstance(document, dict):
        raise InputError("this JSON is not a forecast from Open-Meteo")
    if document.get("error"):
        raise InputError(f"it is an error message: {document.get('reason')!s:.200}")
    sections = [name for name in ("minutely_15", "hourly") if name in document]
    if not sections:
        raise InputError(_NO_HOURS)
    parts, offset_s = _begun(document)
    for name in sections:
        with reading(name):
            section, units = dict(document[name]), document.get(f"{name}_units") or {}
            times = section.pop("time")
            for key, cells in [("time", times), *section.items()]:
                if not isinstance(cells, list) or len(cells) != len(times):
                    raise InputError(f"{key} is not a list with a value for each time")
            columns = {f"{key} ({units.get(key) or ''})": cells for key, cells in section.items()}
            places = [f"value {k + 1}" for k in range(len(times))]
            _add(parts, offset_s, times, places, columns)
    return parts


def is_open_meteo_csv(rows: Rows) -> bool:
    return any("utc_offset_seconds" in map(plain_name, cells) for _, cells in rows[:10])


def from_csv(rows: Rows) -> ForecastParts:
    """The place comes first. Then come the tables: current, 15-minute, hourly and daily."""
    names = [[plain_name(cell) for cell in cells if not cell[:1].isdigit()] for _, cells in rows]
    top = next(k for k, row in enumerate(names) if "utc_offset_seconds" in row)
    if "location_id" in names[top]:
        raise InputError(_ONE_PLACE)
    heads = [k for k, row in enumerate(names) if "time" in row and k > top + 1]
    if not heads:
        raise InputError(_NO_HOURS)
    parts, offset_s = _begun(dict(zip(names[top], rows[top + 1][1], strict=False)))
    for head, end in zip(heads, [*heads[1:], len(rows)], strict=True):
        columns, places = cells_by_column(rows[head:end])
        times = next(cells for label, cells in columns.items() if plain_name(label) == "time")
        if len(times) > 1 and any(":" in cell or cell.isdigit() for cell in times):
            _add(parts, offset_s, times, places, columns)
    return parts


def _begun(head: Mapping[str, Any]) -> tuple[ForecastParts, float]:
    lat, lon, elevation_m, offset_s = (
        _number(head, key) for key in ("latitude", "longitude", "elevation", "utc_offset_seconds")
    )
    if offset_s is None and head.get("timezone", "GMT") not in ("GMT", "UTC"):
        raise InputError(f"its times are in {head['timezone']}, but it has no utc_offset_seconds")
    if abs(offset_s or 0) > 18 * 3600:
        raise InputError(f"utc_offset_seconds cannot be {offset_s:g}")
    place = None if lat is None or lon is None or abs(lat) > 90 else (lat, lon)
    return ForecastParts(True, place, elevation_m), offset_s or 0.0


def _number(head: Mapping[str, Any], key: str) -> float | None:
    if head.get(key) in (None, ""):
        return None
    try:
        value = float(str(head[key]).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        raise InputError(f"{key} is {head[key]!r:.40}, not a number") from None
    return value if math.isfinite(value) else None


def _add(
    parts: ForecastParts,
    offset_s: float,
    times: Sequence[Any],
    places: Sequence[str],
    columns: Mapping[str, Sequence[Any]],
) -> None:
    time_s, _ = parse_times(times, places, offset_s)
    if len(time_s) > 1 and abs(time_s[1] - time_s[0]) >= 23 * 3600:
        return  # The daily table.
    named = ((column_named(label, open_meteo=True), cells) for label, cells in columns.items())
    parts.add(time_s, places, {column: cells for column, cells in named if column})
