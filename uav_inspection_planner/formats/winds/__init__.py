"""Wind records, in the forms that loggers and weather services write them."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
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
from .choices import WindChoices
from .dialects import dialect_of, json_table
from .nmea_log import is_nmea, read_nmea_log
from .samples import build_record, check_length
from .sensors import suits_wind

__all__ = ["WindChoices", "examine_wind", "read_wind"]

MAX_WIND_BYTES = 1_000 * MB
_UNLIKELY_MEAN = 20.0


def read_wind(
    path: PathLike, *, unit: str | None = None, height_m: float | None = None, **choices: Any
) -> WindRecord:
    """One sensor's samples, oldest first, from a table, a logger's file, Open-Meteo or NMEA.

    The keywords are the fields of `WindChoices`. Anything assumed or left out is reported as an
    `InputWarning`; a file that cannot be read for certain raises `InputError`.
    """
    record, findings = examine_wind(path, WindChoices(unit, height_m, **choices))
    findings.issue_warnings(path)
    return record


def examine_wind(path: PathLike, choices: WindChoices) -> tuple[WindRecord, ReadingNotes]:
    """The record, and how the file was understood."""
    choices = _checked(choices)
    findings = ReadingNotes({"format": ""})
    with errors_at(path):
        record = _read(Path(path), choices, findings)
    if len(record) >= 100 and (mean := record.speed.mean()) > _UNLIKELY_MEAN:
        findings.warn(f"the mean wind is {mean:.0f} m/s, which is a storm: check the unit")
    return record, findings


def _checked(choices: WindChoices) -> WindChoices:
    if choices.height_m is not None and not 0 < choices.height_m < math.inf:
        raise InputError(f"the wind sensor's height, {choices.height_m} m, must be above zero")
    if choices.date_order not in (None, *DATE_ORDERS):
        raise InputError(f"--date-order must be {' or '.join(DATE_ORDERS)}")
    if choices.time_zone and parse_zone(choices.time_zone) is None:
        raise InputError(f"unknown --time-zone {choices.time_zone!r}: try Europe/London or +01:00")
    if not choices.unit:
        return choices
    unit, rest = find_speed_unit(fold(choices.unit))
    if unit is None or rest.strip():
        raise InputError(f"unknown --unit {choices.unit!r}: choose m/s, kn, km/h, mph or ft/s")
    return replace(choices, unit=unit)


def _read(path: Path, choices: WindChoices, findings: ReadingNotes) -> WindRecord:
    data = read_bytes(path, MAX_WIND_BYTES)
    score = partial(suits_wind, choices=choices)
    if is_zip(data):
        table = workbook_table(data, choices.sheet, score, findings)
        dialect = dialect_of(table)
    else:
        decoded = decode(data)
        del data
        text = decoded.text
        findings.understood["encoding"] = decoded.encoding
        if path.suffix.lower() == ".json" or re.match(r"\s*(\[\s*)?\{", text):
            if len(text) > MAX_FILE_BYTES:
                raise InputError(f"the JSON is larger than the limit of {MAX_FILE_BYTES // MB} MB")
            table, dialect = json_table(parse_json(text))
        else:
            check_length(text.count("\n") - HEAD_LINES)
            if is_nmea(text):
                return read_nmea_log(text, choices, findings)
            table = text_table(text, score)
            dialect = dialect_of(table)
    findings.understood["format"] = ", ".join(filter(None, (dialect.name, table.format)))
    return build_record(table, dialect, choices, findings)
