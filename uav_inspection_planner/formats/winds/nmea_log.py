"""A recorded NMEA 0183 stream as a wind record."""

from __future__ import annotations

import math
import re

import numpy as np

from ...model.errors import InputError
from ...model.wind import WindRecord
from ..findings import ReadingNotes
from ..nmea import NmeaWindParser, WindReading, checksum_of
from ..tables.dates import DAY_S, full_year, parse_clock, parse_date
from ..tables.splitting import lines_of
from .choices import WindChoices

_SENTENCE = re.compile(r"\$[A-Z]{5},")
_CLOCK = re.compile(r"\$(..(ZDA|RMC),[^*]{0,200})\*([0-9A-Fa-f]{2})")


def is_nmea(text: str) -> bool:
    return _SENTENCE.search(text, 0, 5_000) is not None


def read_nmea_log(text: str, choices: WindChoices, findings: ReadingNotes) -> WindRecord:
    """Each reading takes the time of the ZDA or RMC sentence before it, if the log has any."""
    parser = NmeaWindParser(choices.bearing_offset_deg or 0.0)
    readings: list[WindReading] = []
    times: list[float] = []
    now = math.nan
    first_faults: dict[str, int] = {}
    for number, line in enumerate(lines_of(text), 1):
        now = _time_in(line) or now
        readings += parser.feed(line.encode("ascii", "replace"))
        times += [now] * (len(readings) - len(times))
        for reason in parser.rejected:
            first_faults.setdefault(reason, number)
    readings += parser.flush()
    times += [now] * (len(readings) - len(times))
    for reason, count in parser.rejected.items():
        findings.drop(reason, f"line {first_faults[reason]}", count)
    if not readings:
        raise InputError("; ".join(["the log has no usable MWD or MWV", *findings.messages()]))
    _describe(parser.kind, not math.isnan(now), choices, findings)
    speed, from_deg = np.array([(reading.speed, reading.from_deg) for reading in readings]).T
    gust = np.full_like(speed, np.nan)
    if math.isnan(now):
        return WindRecord(speed, from_deg, gust, None, choices.height_m, dated=False)
    time_s = np.nan_to_num(times, nan=next((t for t in times if not math.isnan(t)), now))
    order = np.argsort(time_s, kind="stable")
    return WindRecord(speed[order], from_deg[order], gust, time_s[order], choices.height_m)


def _describe(kind: str | None, timed: bool, choices: WindChoices, findings: ReadingNotes) -> None:
    findings.understood |= {
        "format": "NMEA 0183",
        "speed": f"{kind} sentences",
        "time": "ZDA or RMC sentences, in UTC" if timed else "none",
    }
    if kind != "MWD" and choices.bearing_offset_deg is None:
        findings.warn(
            "MWV gives directions from the sensor's own zero, which is taken to be true north; "
            "give --bearing-offset if it is not"
        )


def _time_in(line: str) -> float | None:
    sentence = _CLOCK.search(line)
    if not sentence or checksum_of(sentence[1].encode("ascii", "replace")) != int(sentence[3], 16):
        return None
    fields = sentence[1].split(",") + [""] * 10
    if sentence[2] == "ZDA":
        day, month, year = fields[2:5]
    else:
        day, month, year = fields[9][:2], fields[9][2:4], fields[9][4:]
    days, _ = parse_date(f"{full_year(year)}-{month}-{day}")
    seconds = days * DAY_S + parse_clock(fields[1] or "?")[0]
    return None if math.isnan(seconds) else seconds
