"""A turbine's power curve: a table of wind speed at the hub and power."""

from __future__ import annotations

import re

import numpy as np

from ..model.errors import InputError
from ..model.schedule import PowerCurve
from .files import PathLike, errors_at
from .forecasts.columns import ForecastColumn, plain_name
from .forecasts.plain import cells_by_column, split_rows
from .text import read_text, unfenced
from .units import find_speed_unit

_SPEED = re.compile(r"wind|speed|^(ws|v)(_|$)")
_POWER = re.compile(r"(^|_)(power|output|p|[km]w)(_|$)(?!coef)")
_KW = {"w": 0.001, "kw": 1.0, "mw": 1000.0}
_PLAUSIBLE_KW = 50, 50_000


def read_power_curve(path: PathLike) -> PowerCurve:
    """Speeds are in m/s and power in kW, unless the columns' names say otherwise."""
    text = unfenced(read_text(path))
    with errors_at(path):
        rows = split_rows(text)
        for top, (_, labels) in enumerate(rows[:50]):
            speeds = [label for label in labels if _SPEED.search(plain_name(label))]
            powers = [x for x in labels if _POWER.search(plain_name(x)) and x not in speeds]
            if speeds and powers:
                return _curve(*cells_by_column(rows[top:]), speeds[0], powers[0])
        raise InputError("a power curve needs two columns, such as wind_m_s and power_kw")


def _curve(cells: dict[str, list[str]], places: list[str], wind: str, power: str) -> PowerCurve:
    unit = find_speed_unit(plain_name(wind).replace("_", " "))[0] or ""
    speed = ForecastColumn(wind, "speed", None, "", unit).values(cells[wind], places)
    factor = next((_KW[word] for word in plain_name(power).split("_") if word in _KW), 1.0)
    kw = np.array([_number(*each) for each in zip(cells[power], places, strict=True)]) * factor
    if np.isnan(speed).any():
        raise InputError(f"{places[np.isnan(speed).argmax()]}: the wind speed is missing")
    order = np.argsort(speed, kind="stable")
    if len(set(speed)) < 2:
        raise InputError("a power curve needs at least two speeds")
    for k, most_kw in zip(order, np.maximum.accumulate(kw[order]), strict=True):
        if kw[k] < most_kw / 20 and re.fullmatch(r"[1-9]\d?[.,]\d{3}", cells[power][k]):
            raise InputError(f"{places[k]}: write {cells[power][k]} with no thousands mark")
    if not _PLAUSIBLE_KW[0] <= kw.max() <= _PLAUSIBLE_KW[1]:
        raise InputError(
            f"the most power would be {kw.max():,.6g} kW: name the column power_w, power_kw or "
            "power_mw, and write no thousands marks"
        )
    return PowerCurve(speed[order], kw[order].clip(0))


def _number(cell: str, place: str) -> float:
    if not re.fullmatch(r"[-+]?\d+([.,]\d*)?([eE][-+]?\d\d?)?", cell):
        raise InputError(f"{place}: the power is {cell!r:.40}, not a number")
    return float(cell.replace(",", "."))
