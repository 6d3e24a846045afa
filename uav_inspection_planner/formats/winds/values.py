"""Cells of speeds and directions as numbers. NaN is a missing value, and infinity is nonsense."""

from __future__ import annotations

import math
import re

import numpy as np

from ...model.geo import Array
from ..tables.cells import fold, is_missing, number
from ..units import SPEED_UNITS, find_speed_unit

MISSING_CODES = frozenset(
    sign * code for sign in (1, -1) for code in (999, 999.9, 999.99, 9999, 9999.9, 99999)
) | {-99, -99.9, -99.99}

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_BEARINGS = {point: place * 22.5 for place, point in enumerate(_POINTS.split())}
_WORDS = {"north": "n", "south": "s", "east": "e", "west": "w", "z": "s", "v": "w", "ø": "e"}


def speed_value(text: str, unit: str) -> float:
    """In `unit`, though the cell may name its own."""
    if not math.isnan(value := number(text)):
        return value
    if is_missing(text):
        return math.nan
    own_unit, digits = unit_in_cell(text)
    if own_unit and not math.isnan(value := number(digits)):
        return value * SPEED_UNITS[own_unit] / SPEED_UNITS[unit]
    return 0.0 if fold(text) == "calm" else math.inf


def unit_in_cell(text: str) -> tuple[str | None, str]:
    return find_speed_unit(re.sub(r"(?<=\d)(?=[a-z])", " ", fold(text)))


def direction_value(text: str, o_means: str | None = None) -> float:
    """Degrees or a compass point. `o_means` is e where O is Ost, and w where it is Ouest."""
    if not math.isnan(value := number(text.strip().removesuffix("°"))):
        return value
    if is_missing(text) or fold(text) in ("calm", "var", "vrb", "variable"):
        return math.nan
    point = re.sub("|".join(_WORDS), lambda word: _WORDS[word[0]], text.lower())
    return _BEARINGS.get(re.sub(r"[- ]", "", point).replace("o", o_means or "o"), math.inf)


def without_codes(values: Array, codes: set[float], *, speeds: bool) -> Array:
    """With missing-value codes as NaN.

    A direction of 99 is real. So is a speed of 99, but only among others that come near it.
    """
    coded = np.isin(values, list(MISSING_CODES | (codes if speeds else codes - {99.0} | {990.0})))
    if speeds:
        nines = np.isin(values, (99.0, 99.9, 99.99))
        if not ((values > 70) & np.isfinite(values) & ~coded & ~nines).any():
            coded |= nines
    return np.where(coded, np.nan, values)
