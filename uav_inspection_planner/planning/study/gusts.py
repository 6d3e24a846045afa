"""The mean-wind limit that keeps gusts within the drone's own limit."""

from __future__ import annotations

import math

import numpy as np

from ...model.study import GustAdvice
from ...model.wind import WindRecord

_SHARE = 0.93
"""The paper's choice: its gusts were under twice the mean in 93 % of hours, hence 15 / 2 m/s."""

_FEWEST = 100
_MOST_UNLOGGED = 0.1
_MOST_BIAS = 1.2


def advise(record: WindRecord, max_gust_m_s: float) -> GustAdvice:
    """The gust limit over a high quantile of gust / mean, rounded down to 0.5 m/s."""
    usable = (record.speed > 0) & (record.gust >= record.speed)
    count = int(usable.sum())
    if count < _FEWEST:
        return _too_few(f"{count} of {len(record):,} samples have one, and {_FEWEST} are needed")
    if _logged_only_when_strong(record.speed, usable):
        return _too_few(
            f"{count:,} of {len(record):,} samples have one, mostly in strong wind, "
            "so they say little about the winds that a drone flies in"
        )
    ratio = float(np.quantile(record.gust[usable] / record.speed[usable], _SHARE))
    limit = math.floor(round(2 * max_gust_m_s / ratio, 2)) / 2
    return GustAdvice(
        limit,
        ratio,
        f"The gust was at most {ratio:.2f} times the mean in {_SHARE * 100:.0f} % of {count:,} "
        f"samples, so a mean of {limit:g} m/s keeps most gusts within {max_gust_m_s:g} m/s.",
    )


def _too_few(detail: str) -> GustAdvice:
    return GustAdvice(None, None, f"The record has too few gusts to recommend a limit: {detail}.")


def _logged_only_when_strong(speed: np.ndarray, logged: np.ndarray) -> bool:
    """Judged only while gusts were being logged, since a sensor may be added in a windy season."""
    first, last = np.flatnonzero(logged)[[0, -1]]
    speed, logged = speed[first : last + 1], logged[first : last + 1]
    unlogged = ~logged & (speed > 0)
    if unlogged.mean() <= _MOST_UNLOGGED:
        return False
    return bool(speed[logged].mean() > _MOST_BIAS * speed[unlogged].mean())
