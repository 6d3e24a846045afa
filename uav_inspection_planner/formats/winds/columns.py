"""What a wind table's columns hold, by their usual names in five languages, and their values.

Among values, NaN is a missing one, and infinity is nonsense.
"""

from __future__ import annotations

import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.geo import Array
from ..tables import Column
from ..tables.cells import fold, is_missing, number, tidy, words
from ..tables.stamps import parse_each
from ..units import LENGTH_UNITS, SPEED_UNITS, find_speed_unit

HEIGHT_KEY = re.compile(
    r"((sensor|anemometer|measurement|measuring|mast|wind)[ _]height( above \w+)?|height|messhoe?he"
    r"|malehojde|meethoogte|hauteur de mesure)([ _]?[(\[]?(m|ft)[)\]]?)?"
)
ZONE_KEY = re.compile(
    r"((data|site|local|logger)[ _])?time[ _]?zone|tz|zeitzone|tidszone|tijdzone|fuseau horaire"
    r"|utc[ _]offset|time ?(stamps?|zone) offset|times in"
)
_HEIGHT = re.compile(
    r"(?<![\d.])(\d+(?:[.,]\d+)?)(?![ _]ms\b|[ _]m_s(?:$|_))[ _-]?(met(?:er|re)s?|feet|ft|m)"
    r"(?! ?/|ph|ps|in|ax|ean|oy| ?s-1)",
    re.IGNORECASE,
)
# A boom's bearing may be run into the statistic, as in Spd80mNStd.
_BOOM = r"\b[nsewab]{0,3}"
_OTHER = re.compile(
    rf"{_BOOM}(std\w*|sd|min|minimum)\b|\b(sig\w*|dev\w*|standard\w*|ecart|var|variance|ti|q|qc|j"
    r"|quality|flags?|status|count|c?time|tmx|rotor|generator|current|waves?|swell|ship|boat|sound"
    r"|water|vertical|factor|ratio|shear|chill|run|power|temp\w*|nacelle dir\w*|yaw|friction"
    r"|error|uncertainty|units?|(anem\w*|sensor) height|turbulence|ind)\b"
)
_WIND = re.compile(r"wind|vind|\bvent\b|\bw(s|spd|d|dir)\b")
_SPEED = re.compile(
    r"speed|geschw|hastighed|styrke|middelvind|mittelwind|snelheid|vitesse|\b(w?spd|wsp?|ff|fh|sped"
    r"|vel|velocity|anem\w*|w(in)?d ?spd?|ws(avg|mean|max)|v(avg|mean|max|wind))\b"
)
_GUST = re.compile(r"gust|boe\b|boe?en?\b|\b(wind)?bo\b|stoe?d|stoo?t|rafale|spitze|\b(w?gst|fx)\b")
_MAX = re.compile(rf"{_BOOM}(ws|v)?(max\w*|peak)\b")
_DIRECTION = re.compile(
    r"direc|richtung|retning|richting|\b((wd?|wind|gust)?dir|wd|drct|vane|bearing|from|dd)\b"
)
_AVERAGING = r"(?<![a-z\d])\d\d?[ -]?min[a-z]*"
_FILLER = re.compile(
    rf"{_BOOM}(avg|average|mean|max\w*|peak|gust|smp)\b|\b(\d+|at|in|moyen|hub|height)\b"
)
_COMPONENTS = {
    "east": re.compile(r"(wind)?(u|ux|east|eastward|zonal)(component)?(of)?(wind|wnd)?"),
    "north": re.compile(r"(wind)?(v|uy|north|northward|meridional)(component)?(of)?(wind|wnd)?"),
}
_DIRECTION_UNITS = {
    r"(10 ?'?s|x ?10|\(10|de[ck]a-?|zehner)( of)? ?(deg\w*|°|grad)": 10.0,
    r"\btens\b( of deg\w*)?|\b0?1-36\b": 10.0,
    r"\bgon\b": 0.9,
    r"(0[.,]1|1/10|tenths)( of)?( a)? ?(deg\w*|°|grad)": 0.1,
    r"\brad(ians?|iant)?\b": 180 / math.pi,
    r"\b0+ ?(-|to|\.\.+) ?(360|359)\b": 1.0,
} | {rf"\b0+ ?( |-|to|\.\.+) ?({n - 1}|{n})\b": 360 / n for n in (8, 12, 16, 32, 36)}
_KNOWN = re.compile(
    r"\d+|.|deg\w*|grad\w*|true|north|clockwise|cw|compass|cardinal|meteo\w*|vector|scalar|wvc|of"
    r"|horizontal|sustained|hourly|ag?s?l|amsl|msl|above|ground|sea|level|sonic|cup|mittel\w*|the"
    r"|sec\w*|blowing|coming|going|to|towards?|measured|wind|raw|ch|boom|top|primary|calm|variable"
    r"|points?|pts|sectors?|index|code|nacelle|mast|lidar|instant\w*|corrected|calibrated|forecast"
)
MISSING_CODES = {sign * c for sign in (1, -1) for c in (999, 999.9, 999.99, 9999, 9999.9, 99999)}
MISSING_CODES |= {-99, -99.9, -99.99}

POINTS = re.split(" ", "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw")
_BEARINGS = {point: place * 22.5 for place, point in enumerate(POINTS)}
_WORDS = {"north": "n", "south": "s", "east": "e", "west": "w", "z": "s", "v": "w", "ø": "e"}


class Meaning(NamedTuple):
    """`role` is speed, gust, direction, east or north, or None for any other column."""

    role: str | None
    unit: str | None
    height_m: float | None
    sensor: str
    """The name without its statistic, which a sensor's mean and maximum share."""
    explicit: bool
    """Whether it says wind or gust outright, which breaks a tie."""
    degrees: float | None
    """For a direction, the size of the unit that it states."""
    name: str
    """Its words, without the height and the unit."""
    unknown: str
    """What stands in brackets, or scales the values, and was not understood."""


@lru_cache(maxsize=4096)
def meaning_of(column: Column) -> Meaning:
    label = re.sub(_AVERAGING, " ", tidy(column.label[:200]), flags=re.IGNORECASE)
    height = height_in(label)
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|_", " ", _HEIGHT.sub(" ", label))
    unit, rest = find_speed_unit(fold(spaced))
    degrees = None
    for pattern, size in _DIRECTION_UNITS.items():
        if stated := re.search(pattern, rest):
            degrees, rest = degrees or size, rest.replace(stated[0], " ")
    name = " ".join(words(rest))
    if height is None and (bare := re.search(r"(?<!ch )(?<!\d)([1-9]\d\d?)\b", name)):
        height = float(bare[1]) if not name.startswith("ch") and int(bare[1]) <= 300 else None
    role, sensor = _role(name, unit), re.sub(r"avg|average|mean|max\w*|gust| ", "", name)
    explicit = bool((_GUST if role == "gust" else _WIND).search(name))
    bracketed = words(" ".join(re.findall(r"[(\[](.*?)[)\]]", rest)))
    unknown = re.findall(r"(?:\bx|[*×/]) ?10+\b|\b10+ ?[x*×]|\b0[.,]0*1\b|tenths|m/\w+", rest)
    unknown += [
        w for w in bracketed if not (_KNOWN.fullmatch(w) or _FILLER.fullmatch(w) or _role(w, None))
    ]
    return Meaning(role, unit, height, sensor, explicit, degrees, name, " ".join(unknown))


def height_in(text: str) -> float | None:
    stated = _HEIGHT.search(text)
    return stated and float(stated[1].replace(",", ".")) * LENGTH_UNITS[stated[2].lower()] or None


def _role(name: str, unit: str | None) -> str | None:
    if _OTHER.search(name):
        return None
    is_gust, is_max = _GUST.search(name), _MAX.search(name)
    core = _FILLER.sub("", name).replace(" ", "")
    if (_DIRECTION.search(name) and not unit) or core in ("winddeg", "winddegree", "winddegrees"):
        return None if is_gust or is_max else "direction"
    for role, pattern in _COMPONENTS.items():
        if pattern.fullmatch(core.replace("speed", "")):
            return role
    is_speed = _SPEED.search(name) or core in ("wind", "vind", "vent") or (unit and not core)
    if is_gust or (is_max and (is_speed or not core)):
        return "gust"
    return "speed" if is_speed else None


def read_speeds(texts: Any, unit: str, codes: set[float]) -> Array:
    """In `unit`. A speed of 99 is a code for none, unless others come near it."""
    try:
        values = texts.cast("float64").to_numpy()
    except ValueError:
        values = parse_each(lambda text: speed_value(text, unit), texts)
    coded, nines = np.isin(values, [*MISSING_CODES, *codes]), np.isin(values, (99.0, 99.9, 99.99))
    stormy = ((values > 70) & np.isfinite(values) & ~coded & ~nines).any()
    return np.where(coded if stormy else coded | nines, np.nan, values)


def speed_value(text: str, unit: str) -> float:
    """In `unit`, though the cell may name its own."""
    if not math.isnan(value := number(text)) or is_missing(text):
        return value
    own_unit, digits = unit_in_cell(text)
    if own_unit and not math.isnan(value := number(digits)):
        return value * SPEED_UNITS[own_unit] / SPEED_UNITS[unit]
    return 0.0 if fold(text) == "calm" else math.inf


def unit_in_cell(text: str) -> tuple[str | None, str]:
    return find_speed_unit(re.sub(r"(?<=\d)(?=[a-z])", " ", fold(text)))


def read_directions(texts: Any, column: Column, codes: set[float]) -> Array:
    """Degrees, from numbers in the column's unit or from compass points. 99° is no code."""
    meaning = meaning_of(column)
    size, name = meaning.degrees or 1.0, meaning.name
    codes = MISSING_CODES | codes - {99.0} | {990.0} | ({99.0} if size > 1 else set())
    # O is Ost in German and Dutch, and Ouest in French.
    o_means = "e" if "richt" in name else "w" if "vent" in name else "o"
    counted = not meaning.degrees and re.search(r"\b(points?|pts|sectors?|index|code|1 16)\b", name)

    def parse(text: str) -> float:
        if math.isnan(value := number(text.removesuffix("°"))):
            return compass_point(text, o_means)
        if counted:
            raise InputError(f"{column} does not say which number is north: name it as in (0-15)")
        return math.nan if value in codes else value * size

    return parse_each(parse, texts)


def compass_point(text: str, o_means: str = "e") -> float:
    if is_missing(text) or fold(text) in ("calm", "var", "vrb", "variable"):
        return math.nan
    point = re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], text.lower())
    return _BEARINGS.get(re.sub(r"[- ]", "", point).replace("o", o_means), math.inf)
