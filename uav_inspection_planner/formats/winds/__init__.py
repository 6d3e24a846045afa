"""Wind records, in the forms that loggers and weather services write them."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial
from typing import Any

from ...model.errors import InputError
from ...model.wind import WindRecord
from ..decoding import MAX_FILE_BYTES, MB, decode, is_zip, read_bytes
from ..files import PathLike, errors_at
from ..findings import ReadingNotes
from ..tables import text_table, workbook_table
from ..tables.cells import fold
from ..tables.dates import parse_zone
from ..tables.header import HEAD_LINES
from ..tables.stamps import DATE_ORDERS
from ..text import parse_json
from ..units import find_speed_unit
from .dialects import WindChoices, WindTable, json_table, nmea_table, read_preamble
from .samples import build_record, check_length
from .sensors import suits_wind

__all__ = ["WindChoices", "examine_wind", "read_wind"]

MAX_WIND_BYTES = 1_000 * MB


def read_wind(
    path: PathLike, *, unit: str | None = None, height_m: float | None = None, **choices: Any
) -> WindRecord:
    """One sensor's samples, oldest first. Assumptions and omissions give an `InputWarning`.

    Args:
        path: A table, a workbook, a logger's export, an Open-Meteo response or an NMEA log.
        unit: m/s, kn, km/h, mph or ft/s, for a file that states none.
        height_m: Picks the nearest sensor, and is the sensor's height if the file gives none.
        **choices: `speed_column`, `direction_column`, `gust_column` and `time_column` each take a
            name, or a number from 1. `date_order` is "day-first" or "month-first". `time_zone`,
            such as "Europe/London", is for a file that states none. `bearing_offset_deg` is the
            true bearing of the sensor's zero, for NMEA MWV. `sheet` names a workbook's sheet.

    Raises:
        InputError: The file cannot be read for certain.
    """
    record, findings = examine_wind(path, WindChoices(unit, height_m, **choices))
    findings.issue_warnings(path)
    return record


def examine_wind(path: PathLike, choices: WindChoices) -> tuple[WindRecord, ReadingNotes]:
    """The record, and how the file was understood."""
    if choices.height_m is not None and not 0 < choices.height_m < math.inf:
        raise InputError(f"the wind sensor's height, {choices.height_m} m, must be above zero")
    if choices.date_order not in (None, *DATE_ORDERS):
        raise InputError(f"--date-order must be {' or '.join(DATE_ORDERS)}")
    if choices.time_zone and parse_zone(choices.time_zone) is None:
        raise InputError(f"unknown --time-zone {choices.time_zone!r}: try Europe/London or +01:00")
    unit, rest = find_speed_unit(fold(choices.unit or ""))
    if rest.strip():
        raise InputError(f"unknown --unit {choices.unit!r}: choose m/s, kn, km/h, mph or ft/s")
    findings = ReadingNotes({"format": ""})
    with errors_at(path):
        wind = _open(path, replace(choices, unit=unit), findings)
        findings.understood["format"] = ", ".join(filter(None, (wind.dialect, wind.table.format)))
        return build_record(wind), findings


def _open(path: PathLike, choices: WindChoices, findings: ReadingNotes) -> WindTable:
    data = read_bytes(path, MAX_WIND_BYTES)
    score, wind = partial(suits_wind, choices=choices), partial(WindTable, choices, findings)
    if is_zip(data):
        return read_preamble(wind(workbook_table(data, choices.sheet, score, findings)))
    decoded = decode(data)
    del data
    text, findings.understood["encoding"] = decoded.text, decoded.encoding
    if str(path).lower().endswith(".json") or re.match(r"\s*(\[\s*)?\{", text):
        if len(text) > MAX_FILE_BYTES:
            raise InputError(f"the JSON is larger than the limit of {MAX_FILE_BYTES // MB} MB")
        return read_preamble(wind(json_table(parse_json(text))))
    check_length(text.count("\n") - HEAD_LINES)
    if re.search(r"\$[A-Z]{5},", text[:5_000]):
        return wind(nmea_table(text, choices, findings), "NMEA 0183", "m/s")
    return read_preamble(wind(text_table(text, score)))
