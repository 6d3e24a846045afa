"""Latitudes and longitudes in degrees, with or without minutes, seconds and a hemisphere."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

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


class Angle(NamedTuple):
    """Degrees as written, and the hemisphere if one is: N, S, E, W, or O for Ost or Ouest."""

    degrees: float
    side: str | None = None


def parse_angle(text: str, label: str = "") -> Angle:
    """The column's `label` may give the unit of a plain number: radians, gon or packed degrees."""
    if not math.isnan(plain := number(text)):
        return Angle(_in_degrees(plain, label.lower().replace("_", " ")))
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


def _in_degrees(value: float, label: str) -> float:
    if re.search(r"(?<![a-z])(rad|radians?)\b", label):
        return math.degrees(value)
    if not (packed := re.search(r"ddmm(ss)?(?!m)|\b(d[dm][ms])\b|dd[.,]mm(?!m)", label)):
        return value * 0.9 if re.search(r"(?<![a-z])gon\b", label) else value
    step = 10_000 if packed[1] or packed[2] == "dms" else 100
    degrees, rest = divmod(abs(value), step)
    minutes, seconds = divmod(rest, 100) if step > 100 else (rest, 0)
    if max(minutes, seconds) >= 60 or packed[0][2] in ".," or ("lat" in label and not degrees):
        raise InputError(f"{value:.10g} is not written as its column says ({packed[0]})")
    return math.copysign(degrees + minutes / 60 + seconds / 3600, value)


def _unpacked(digits: str) -> list[str]:
    """GPS receivers and charts run the parts together: 5401.796N, 0032650W."""
    packed = re.fullmatch(r"(\d{2,3}?)(\d\d)?(\d\d(?:[.,]\d+)?)", digits)
    return [part for part in packed.groups() if part] if packed else [digits]


def signed(angle: Angle, name: str, negative_by_name: bool, o_side: str | None, hint: str) -> float:
    if angle.side and (angle.side in "NS") == (name == "longitude"):
        raise InputError(f"a {name} cannot be {angle.side}: are the columns swapped?")
    side = o_side if angle.side == "O" else angle.side
    if angle.side and not side:
        raise InputError("O may be Ost (east) or Ouest (west): write E or W")
    if abs(angle.degrees) > (limit := 90 if name == "latitude" else 180):
        raise InputError(f"{name} {angle.degrees:.10g} is out of range (±{limit}°){hint}")
    negative = side in ("S", "W") if side else negative_by_name
    return -abs(angle.degrees) if negative else angle.degrees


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
    for gap in (r"\s*[;/]\s*|,\s+", r"\s+", ",", r"(?<=\d[NS])(?=\d)"):
        halves = [(inner[: cut.start()], inner[cut.end() :]) for cut in re.finditer(gap, inner)]
        fits = [pair for pair in halves[:12] if all(map(is_angle, pair))]
        sided = [pair for pair in fits if all(parse_angle(half).side for half in pair)]
        if len(sided or fits) == 1:
            return (sided or fits)[0]
    raise InputError(f"{text.strip()[:60]!r} is not a pair of coordinates")
