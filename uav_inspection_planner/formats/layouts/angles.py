"""Latitudes and longitudes in degrees, with or without minutes, seconds and a hemisphere."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass

from ...model.errors import InputError
from ..tables.cells import number, tidy

# Z is Dutch for south; Ø and V are Danish for east and west.
_SIDES = {"N": "N", "S": "S", "Z": "S", "E": "E", "Ø": "E", "W": "W", "V": "W", "O": "O"}
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([NSZEØWVO])?\s*([-+])?\s*{_PART}
    (?: (?:\s*(?:°|DEG|D|[:*-])\s*|\s+) {_PART}
        (?: (?:\s*(?:'|MIN|M|[:-])\s*|\s+) {_PART} \s*(?:"|''|SEC)? | \s*(?:'|MIN|M)? )
    | \s*(?:°|DEG)? )
    \s*([NSZEØWVO])?""",
    re.VERBOSE,
)


@dataclass(frozen=True)
class Angle:
    """Degrees as written, and the hemisphere if one is: N, S, E, W, or O for Ost or Ouest."""

    degrees: float
    side: str | None = None

    @property
    def is_latitude(self) -> bool | None:
        return None if self.side is None else self.side in "NS"


def parse_angle(text: str) -> Angle:
    if not math.isnan(plain := number(text)):
        return Angle(plain)
    # In 54d01m47s the last letter is for seconds, not south.
    spelled = re.sub(r"(\dm ?[\d.,]+)s", r'\1"', " ".join(tidy(text).split())).upper()
    # Charts put the mark before the decimals: 54°01'.796.
    match = _ANGLE.fullmatch(re.sub(r"""(['"])([.,]\d+)""", r"\2\1", spelled))
    if match is None or (match[1] and match[6]):
        raise InputError(f"{text.strip()[:40]!r} is not a coordinate")
    side = _SIDES.get(match[1] or match[6])
    parts = [part for part in match.group(3, 4, 5) if part]
    if side and len(parts) == 1:
        parts = _unpacked(parts[0])
    values = [float(part.replace(",", ".")) for part in parts]
    if any(value >= 60 for value in values[1:]) or not all(p.isdecimal() for p in parts[:-1]):
        raise InputError(f"{text.strip()!r} has minutes or seconds that are not from 0 to 60")
    if match[2] == "-" and side in ("N", "E", "O"):
        raise InputError(f"{text.strip()!r} has both a minus sign and a hemisphere")
    degrees = sum(value / 60**place for place, value in enumerate(values))
    return Angle(-degrees if match[2] == "-" and not side else degrees, side)


def _unpacked(digits: str) -> list[str]:
    """GPS receivers and charts run the parts together: 5401.796N, 0032650W."""
    packed = re.fullmatch(r"(\d{2,3}?)(\d\d)?(\d\d(?:[.,]\d+)?)", digits)
    return [part for part in packed.groups() if part] if packed else [digits]


def is_angle(text: str) -> bool:
    try:
        parse_angle(text)
    except InputError:
        return False
    return True


def split_pair(text: str) -> tuple[str, str]:
    """The two coordinates in one cell, as written."""
    inner = re.sub(r"^(POINT ?Z?)? ?[(\[]|[)\]]$", "", tidy(text), flags=re.IGNORECASE)
    if inner != tidy(text) and len(spaced := inner.split()) == 3 and "," not in inner:
        return spaced[0], spaced[1]
    for gap in (r"\s*[;/]\s*|,\s+", r"\s+", ","):
        halves = [(inner[: cut.start()], inner[cut.end() :]) for cut in re.finditer(gap, inner)]
        fits = [pair for pair in halves[:12] if all(map(is_angle, pair))]
        sided = [pair for pair in fits if all(parse_angle(half).side for half in pair)]
        if len(sided or fits) == 1:
            return (sided or fits)[0]
    raise InputError(f"{text.strip()[:60]!r} is not a pair of coordinates")
