"""What a forecast's column holds, and its values in the units that the rules use."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.forecast import HUB
from ...model.geo import Array
from ..units import FOOT_M, SPEED_UNITS, find_speed_unit

_NAMES = {
    "gust": r"(max_)?(wind_?)?gusts?(_speed|_max)?",
    "from_deg": r"(wind_?)?(direction|dir|from)|wd|wdir",
    "speed": r"(mean_)?(wind_?speed|wind|speed|wspd|ws)",
    "precipitation": r"precipitation|precip",
    "rain": r"rain(fall)?",
    "showers": r"showers",
    "snowfall": r"snow(fall)?",
    "temperature": r"(air_)?temp(erature)?",
    "humidity": r"(relative_?)?humidity|rh",
    "visibility": r"visibility|vis",
}
_NOT_THE_QUANTITY = re.compile(
    r"(^|_)(prob\w*|chance|hours|type|spread|std|sd|min|max|sum|depth|height|chill|waves?|shear"
    r"|previous|anomaly|dominant|[uv]|\d+hpa)(_|$)"
)
_HEIGHT = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)_?(m|ft)(?![a-z/]|_s(_|$))")
_LAYER_M = 10.0
"""Air temperature and humidity are read from no higher than this."""

# Each unit's factor and offset. "" stands for a column that states none.
_WATER = {"": (1, 0), "mm": (1, 0), "cm": (10, 0), "in": (25.4, 0), "inch": (25.4, 0)}
_RATES = {f"{unit}{per}": by for unit, by in _WATER.items() if unit for per in ("h", "hr")}
_WARMTH = {"": (1, 0.0), "c": (1, 0.0), "f": (5 / 9, -160 / 9), "k": (1, -273.15)}
_UNITS: dict[str, dict[str, tuple[float, float]]] = {
    "from_deg": dict.fromkeys(("", "deg", "degrees"), (1, 0)),
    **dict.fromkeys(("precipitation", "rain", "showers"), {**_WATER, **_RATES}),
    # Seven centimetres of snow melt to ten millimetres.
    "snowfall": {"": (10 / 7, 0)} | {u: (by / 7, 0) for u, (by, _) in _WATER.items() if u},
    "temperature": {deg + unit: by for unit, by in _WARMTH.items() for deg in ("", "deg")},
    "humidity": dict.fromkeys(("", "pct", "percent"), (1, 0)),
    "visibility": {"": (1, 0), "m": (1, 0), "km": (1000, 0), "ft": (FOOT_M, 0), "mi": (1609, 0)},
}
_PLAUSIBLE = {
    **dict.fromkeys(("speed", "gust"), (0, 150)),
    "from_deg": (0, 360),
    "temperature": (-90, 60),
    "humidity": (0, 110),
}
_MISSING = {"", "nan", "null", "none", "na", "n/a", "#n/a", "-"}
_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_BEARINGS = {point: 22.5 * k for k, point in enumerate(_COMPASS.split())}


@dataclass(frozen=True)
class ForecastColumn:
    """`member` tells an ensemble's members, and several models, apart. `unit` may be empty."""

    label: str
    quantity: str
    height_m: float | None
    member: str
    unit: str

    @property
    def is_rate(self) -> bool:
        return self.unit in _RATES

    def values(self, cells: Sequence[Any], places: Sequence[str]) -> Array:
        """The cells as numbers in m/s, degrees, mm, °C, % or m. `places` name them in errors."""
        if self.quantity in ("speed", "gust"):
            factor, offset = SPEED_UNITS[self.unit or "m/s"], 0.0
        else:
            factor, offset = _UNITS[self.quantity][self.unit]
        low, high = _PLAUSIBLE.get(self.quantity, (0, 1e7))
        values = []
        for cell, place in zip(cells, places, strict=True):
            try:
                value = self._number(cell) * factor + offset
            except (ValueError, OverflowError):
                raise InputError(f"{place}: {self.label} is {cell!r:.40}, not a number") from None
            if value < low or value > high:
                raise InputError(f"{place}: {self.label} cannot be {cell}: check it and its unit")
            values.append(value)
        return np.array(values)

    def _number(self, cell: Any) -> float:
        if type(cell) in (int, float):
            return float(cell)
        text = str(cell).strip().lower().replace("\u2212", "-")
        if self.quantity == "from_deg" and text in _BEARINGS:
            return _BEARINGS[text]
        if (
            self.quantity == "visibility"
            and self.unit != "km"
            and re.fullmatch(r"[1-9]\d?(,\d{3}.*|\.\d00)", text)
        ):
            raise ValueError  # The mark could be for thousands or for decimals.
        return math.nan if text in _MISSING else float(text.replace(",", "."))


def plain_name(label: str) -> str:
    """Lower case, with one underscore between words."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", "_", unicodedata.normalize("NFKC", label))
    return re.sub(r"[^a-z0-9./]+", "_", spaced.lower()).strip("_")


def column_named(label: str, open_meteo: bool) -> ForecastColumn | None:
    """None for a column that no rule needs.

    Open-Meteo's labels read `wind_speed_10m_member01_model (km/h)`. In a plain table the words
    after the quantity are its height and its unit, as in `wind_100m_kn` or `Gust at hub (m/s)`.
    """
    name, bracketed = plain_name(label), ""
    if open_meteo:
        bare, _, unit = unicodedata.normalize("NFKC", label).partition("(")
        name, bracketed = plain_name(bare), plain_name(unit)
    at_hub = bool(re.search(r"(^|_)hub(_|$)", name))
    name = re.sub(r"(^|_)(hub(_height)?|at)(?=_|$)", "", name).strip("_")
    found = ((q, re.match(rf"({p})(?![a-z])_?", name)) for q, p in _NAMES.items())
    quantity, match = next(((q, match) for q, match in found if match), ("", None))
    if match is None or _NOT_THE_QUANTITY.search(rest := name[match.end() :]):
        return None
    height_m = HUB if at_hub else None
    if stated := _HEIGHT.search(rest):
        height_m = float(stated[1]) * (FOOT_M if stated[2] == "ft" else 1) or None
        rest = (rest[: stated.start()] + rest[stated.end() :]).strip("_")
    if quantity not in ("speed", "gust", "from_deg"):
        if (height_m or 0) > _LAYER_M:
            return None
        height_m = None
    if open_meteo:
        # A variable that a model lacks has the unit "undefined", and no values.
        default = "km/h" if quantity in ("speed", "gust") else ""
        member, unit = rest, bracketed.replace("undefined", "") or default
    else:
        numbered = re.search(r"member_?\d+", rest)
        member = numbered[0] if numbered else ""
        unit = re.sub(r"member_?\d+|mean|avg|rate", "", rest)
    return ForecastColumn(label.strip(), quantity, height_m, member, _unit(label, quantity, unit))


def _unit(label: str, quantity: str, words: str) -> str:
    if quantity in ("speed", "gust"):
        unit, rest = find_speed_unit(words.replace("_", " ").strip())
        if not rest.strip():
            return unit or ""
    elif (unit := re.sub(r"[^a-z]", "", words)) in _UNITS[quantity]:
        return unit
    raise InputError(f"column {label.strip()!r}: {words.strip('_')!r} is not a unit that is known")
