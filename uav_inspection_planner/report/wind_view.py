"""A wind record as the page draws it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..model.errors import counted
from ..model.limits import WindConfig
from ..model.wind import WindRecord
from . import wording as say
from .site_view import rounded

_SECTORS = 12
_MOST_POINTS = 1500


def within_limits(record: WindRecord, limits: WindConfig) -> float:
    """The share of samples within both limits."""
    gusty = record.gust > limits.max_gust_m_s
    return float(np.mean((record.speed <= limits.max_mean_m_s) & ~gusty))


def caption(record: WindRecord) -> str:
    height = f"at {record.height_m:g} m" if record.height_m else "as measured"
    text = f"{counted(len(record), 'sample')} {height}"
    if record.time_s is not None and record.dated and record.time_s[-1] - record.time_s[0] > 86_400:
        text += f", from {say.date(record.time_s[0])} to {say.date(record.time_s[-1])}"
    text += f". Their mean is {record.speed.mean():.1f} m/s. "
    if not np.isfinite(record.from_deg).any():
        return text + "The record has no directions, so there is no rose."
    return text + "Each petal points to where the wind comes from."


def rose(record: WindRecord, limit_m_s: float) -> dict[str, Any]:
    """Shares of the samples by speed band, and by band and sector for those with a direction."""
    step = limit_m_s / 2 or 4.0
    tops = [step, 2 * step, 3 * step, 4 * step]
    band = np.searchsorted(tops, record.speed)
    known = np.isfinite(record.from_deg) & (record.speed > 0)
    sector = np.floor(record.from_deg[known] * _SECTORS / 360 + 0.5).astype(int) % _SECTORS
    bands = len(tops) + 1
    counts = np.bincount(sector * bands + band[known], minlength=_SECTORS * bands)
    return {
        "tops": tops,
        "bands": rounded(np.bincount(band, minlength=bands) / len(record), 4),
        "sectors": rounded(counts.reshape(-1, bands) / len(record), 5) if known.any() else None,
    }


def series(record: WindRecord, start_s: float, end_s: float) -> list[list[float | None]]:
    """Rows of seconds from `start_s`, speed, bearing and gust. Thinning keeps the strongest."""
    if record.time_s is None or not record.dated or record.time_s[0] > end_s:
        return []
    if record.time_s[-1] < start_s:
        return []
    first, last = np.searchsorted(record.time_s, [start_s, end_s], side="right")
    during = np.arange(max(first - 1, 0), last)
    strength = np.fmax(record.speed, record.gust)
    parts = np.array_split(during, min(len(during), _MOST_POINTS))
    picks = [part[strength[part].argmax()] for part in parts]
    columns = np.maximum(record.time_s - start_s, 0), record.speed, record.from_deg, record.gust
    rows = np.column_stack([column[picks] for column in columns]).round(1)
    return [[None if np.isnan(value) else value for value in row] for row in rows.tolist()]
