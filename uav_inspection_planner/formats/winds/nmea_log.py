"""A recorded NMEA 0183 stream as a table of times, speeds and directions."""

from __future__ import annotations

import re

from ...model.errors import InputError
from ..findings import ReadingNotes
from ..nmea import NmeaWindParser, checksum_of
from ..tables import Column, Table
from ..tables.splitting import lines_of
from .dialects import WindChoices

_CLOCK = re.compile(r"\$(..(ZDA|RMC),[^*]{0,200})\*([0-9A-Fa-f]{2})")
_PREFIX = re.compile(
    r"(?:[\w/.-]+[ ,;\t]+){0,3}[\w/.-]*\d:\d\d:[\d.]+(?: ?[-+][\d:]+|Z| [AP]M| [A-Z]{2,3}[TC]\b)?"
    r"|\d{8}T?\d{6}(?:\.\d+)?Z?|\d{10,13}(?:\.\d+)?"
)


def nmea_table(text: str, choices: WindChoices, findings: ReadingNotes) -> Table:
    """A reading's time is that of the last ZDA or RMC sentence, or else its line's own."""
    parser = NmeaWindParser(choices.bearing_offset_deg or 0.0)
    first_clock = now = next(filter(None, map(_time_in, _CLOCK.finditer(text))), "")
    readings, held = [], (0, "")
    for number, line in enumerate(lines_of(text), 1):
        if first_clock:
            now = _time_in(_CLOCK.search(line)) or now
        elif prefix := _PREFIX.search(line.partition("$")[0][:100]):
            now = re.sub(r"[,;\t]+", " ", prefix[0])
        kind, rejected = parser.kind, parser.rejected.copy()
        taken = parser.feed(line.encode("ascii", "replace") + b"\n")
        for reason, count in (parser.rejected - rejected).items():
            findings.drop(reason, f"line {number}", count)
        readings += [((number, now), reading) for reading in taken]
        # The parser holds back the first reading of a kind, which keeps its own line and time.
        if kind != parser.kind:
            held = (0, "") if taken else (number, now)
        elif taken and held[0]:
            readings[-len(taken)], held = (held, taken[0]), (0, "")
    readings += [(held, reading) for reading in parser.flush()]
    if not readings:
        raise InputError("; ".join(["there is no usable MWD or MWV", *findings.messages()]))
    if "MWV" in str(parser.kind) and choices.bearing_offset_deg is None:
        doubt = "MWV gives directions from the sensor's own zero, which is taken to be true north"
        findings.warn(f"{doubt}; give --bearing-offset if it is not")
    clock = "time of ZDA or RMC sentences" if first_clock else "time before each sentence"
    names = [f"{parser.kind} speed", f"{parser.kind} direction", *[clock] * bool(now)]
    rows = [(line, [str(r.speed), str(r.from_deg), time]) for (line, time), r in readings]
    return Table([Column(*named) for named in enumerate(names)], rows.copy, "", annotated=False)


def _time_in(sentence: re.Match[str] | None) -> str:
    if not sentence or checksum_of(sentence[1].encode("ascii", "replace")) != int(sentence[3], 16):
        return ""
    fields = sentence[1].split(",") + [""] * 10
    date = ".".join(fields[2:5] if sentence[2] == "ZDA" else re.findall("..", fields[9]))
    stamp = re.fullmatch(r"(\d+\.\d+\.\d+) (\d\d)(\d\d)([\d.]*)", f"{date} {fields[1]}")
    return stamp.expand(r"\1 \2:\3:\4Z") if stamp else ""
