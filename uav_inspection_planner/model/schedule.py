"""When a campaign will be flown, if the forecast comes true, and what it will cost."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .geo import Array
from .spans import Spans
from .task import Task
from .weather_limits import WeatherRule


class ScheduledSortie(NamedTuple):
    """From take-off to landing. `tasks` are those that it finishes.

    The turbines in `stopped` stand still from `prepared_s`, when the dock begins to get ready.
    """

    start_s: float
    end_s: float
    tasks: tuple[Task, ...]
    stopped: tuple[str, ...]
    prepared_s: float


class TurbineStop(NamedTuple):
    turbine: str
    start_s: float
    end_s: float


@dataclass(frozen=True)
class DockSchedule:
    """`remaining` is the work that does not fit before the forecast ends."""

    id: str
    sorties: tuple[ScheduledSortie, ...]
    remaining: tuple[Task, ...]
    stops: tuple[TurbineStop, ...]


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """A turbine's output in kW against the wind at its hub. It makes nothing outside the curve."""

    speed: Array
    power_kw: Array

    def kw_at(self, speed: Array) -> Array:
        return np.interp(speed, self.speed, self.power_kw, left=0, right=0)


@dataclass(frozen=True, eq=False)
class Schedule:
    """Times are Unix seconds. A finish of infinity lies beyond the forecast.

    `closed` says which rules close the time between the `windows`. `wind` holds times and the
    speeds at hub height. `member_finishes` is sorted, and empty unless the forecast is an ensemble.
    """

    start_s: float
    end_s: float
    windows: Spans
    closed: dict[WeatherRule, Spans]
    wind: tuple[Array, Array]
    max_wind_m_s: float
    docks: tuple[DockSchedule, ...]
    lost_mwh: float | None
    member_finishes: tuple[float, ...]
    unknown: tuple[WeatherRule, ...]
    notes: tuple[str, ...]

    @property
    def sorties(self) -> list[ScheduledSortie]:
        return [sortie for dock in self.docks for sortie in dock.sorties]

    @property
    def unfinished(self) -> list[str]:
        """The turbines that still have work when the forecast ends."""
        return list(dict.fromkeys(task.turbine for dock in self.docks for task in dock.remaining))

    @property
    def finish_s(self) -> float:
        landings = (sortie.end_s for sortie in self.sorties)
        return math.inf if self.unfinished else max(landings, default=self.start_s)

    @property
    def stopped_hours(self) -> float:
        return sum(stop.end_s - stop.start_s for dock in self.docks for stop in dock.stops) / 3600

    def finish_by(self, share: float) -> float:
        """The time by which this share of an ensemble's members have finished."""
        return self.member_finishes[max(math.ceil(share * len(self.member_finishes) - 1e-9) - 1, 0)]
