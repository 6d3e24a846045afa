"""Cells of speeds and directions as numbers. NaN is a missing value, and infinity is nonsense."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.geo import Array
from ..tables import Column
from ..tables.cells import fold, is_missing, number
from ..tables.stamps import parse_each
from ..units import SPEED_UNITS, find_speed_unit
from .names import meaning_of

MISSING_CODES = {sign * c for sign in (1, -1) for c in (999, 999.9, 999.99, 9999, 9999.9, 99999)}
MISSING_CODES |= {-99, -99.9, -99.99}

POINTS = re.split(" ", "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw")
_BEARINGS = {point: place * 22.5 for place, point in enumerate(POINTS)}
_WORDS = {"north": "n", "south": "s", "east": "e", "west": "w", "z": "s", "v": "w", "ø": "e"}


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
