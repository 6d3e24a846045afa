"""What a wind table's columns hold, by their usual names in five languages."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache

from ..tables import Column
from ..tables.cells import fold, tidy, words
from ..units import LENGTH_UNITS, find_speed_unit

HEIGHT = re.compile(
    r"(?<![\d.])(\d+(?:[.,]\d+)?)(?![ _]ms\b|[ _]m_s(?:$|_))[ _]?(met(?:er|re)s?|feet|ft|m)"
    r"(?! ?/|ph|ps|in|ax|ean|oy| ?s-1)",
    re.IGNORECASE,
)
# A boom's bearing may be run into the statistic, as in Spd80mNStd.
_BOOM = r"\b[nsewab]{0,3}"
_OTHER = re.compile(
    rf"{_BOOM}(std\w*|sd|min|minimum)\b|\b(sig\w*|dev\w*|standard\w*|ecart|var|variance|ti|q|qc|j"
    r"|quality|flags?|status|count|c?time|tmx|rotor|generator|current|waves?|swell|ship|boat|sound"
    r"|water|vertical|factor|ratio|shear|chill|run|power|temp\w*|nacelle dir\w*|yaw|to|towards?"
    r"|error|uncertainty|units?|(anem\w*|sensor) height|turbulence|ind)\b"
)
_WIND = re.compile(r"wind|vind|\bvent\b|\bw(s|spd|d|dir)\b")
_SPEED = re.compile(
    r"speed|geschw|hastighed|styrke|middelvind|mittelwind|snelheid|vitesse|\b(w?spd|wsp?|ff|fh|sped|vel|velocity|anem\w*"
    r"|windspd|ws(avg|mean|max)|v(avg|mean|max|wind))\b"
)
_GUST = re.compile(r"gust|boe\b|boe?en?\b|\b(wind)?bo\b|stoe?d|stoo?t|rafale|spitze|\b(w?gst|fx)\b")
_MAX = re.compile(rf"{_BOOM}(ws|v)?(max\w*|peak)\b")
_DIRECTION = re.compile(
    r"direc|richtung|retning|richting|\b((w|wind|gust)?dir|wd|drct|vane|bearing|from|dd)\b"
)
_AVERAGING = r"(?<![a-z\d])\d\d?[ -]?min[a-z]*"
_FILLER = re.compile(
    rf"{_BOOM}(avg|average|mean|max\w*|peak|gust|smp)\b|\b(\d+|at|in|moyen|hub|height)\b"
)
_COMPONENTS = {
    "east": re.compile(r"(wind)?(u|ux|east|eastward|zonal)(component)?(of)?(wind|wnd)?"),
    "north": re.compile(r"(wind)?(v|uy|north|northward|meridional)(component)?(of)?(wind|wnd)?"),
}


@dataclass(frozen=True)
class Meaning:
    """`role` is speed, gust, direction, east or north, or None for any other column."""

    role: str | None
    unit: str | None
    height_m: float | None
    sensor: str
    """The name without its statistic, which a sensor's mean and maximum share."""
    explicit: bool
    """Whether it says wind or gust outright, which breaks a tie."""


def meaning_of(column: Column) -> Meaning:
    return _meaning(column.label)


@lru_cache(maxsize=4096)
def _meaning(label: str) -> Meaning:
    label = re.sub(_AVERAGING, " ", tidy(label[:200]), flags=re.IGNORECASE)
    height = height_in(label)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", HEIGHT.sub(" ", label))
    unit, rest = find_speed_unit(fold(spaced))
    name = " ".join(words(rest))
    role = _role(name, unit)
    if height is None and (bare := re.search(r"(?<!ch )(?<!\d)([1-9]\d\d?)\b", name)):
        height = float(bare[1]) if not name.startswith("ch") and int(bare[1]) <= 300 else None
    sensor = re.sub(r"avg|average|mean|max\w*|gust| ", "", name)
    explicit = bool((_GUST if role == "gust" else _WIND).search(name))
    return Meaning(role, unit, height, sensor, explicit)


def height_in(text: str) -> float | None:
    stated = HEIGHT.search(text)
    if stated is None:
        return None
    return float(stated[1].replace(",", ".")) * LENGTH_UNITS[stated[2].lower()] or None


def _role(name: str, unit: str | None) -> str | None:
    if _OTHER.search(name):
        return None
    is_gust, is_max = _GUST.search(name), _MAX.search(name)
    if _DIRECTION.search(name):
        return None if is_gust or is_max else "direction"
    core = _FILLER.sub("", name).replace(" ", "")
    if core in ("winddeg", "winddegree", "winddegrees"):
        return "direction"
    for role, pattern in _COMPONENTS.items():
        if pattern.fullmatch(core.replace("speed", "")):
            return role
    is_speed = _SPEED.search(name) or core in ("wind", "vind", "vent") or (unit and not core)
    if is_gust or (is_max and (is_speed or not core)):
        return "gust"
    return "speed" if is_speed else None
