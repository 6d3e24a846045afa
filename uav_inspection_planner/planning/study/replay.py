"""One dock's campaign, flown through recorded weather with the real router."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence

import numpy as np

from ...model.site import Site
from ...model.spans import Spans
from ...model.wind import Wind
from ..routing.exact import EXACT_LIMIT
from ..routing.router import dock_router
from .weather import WindHistory

SPEED_STEP_M_S = 1.0
BEARINGS = tuple(range(0, 360, 30))

Bin = tuple[float, int | None]
"""A speed, and the bearing that it comes from, if that is known."""
Work = frozenset[str]
Plan = tuple[tuple[Work, float], ...]
"""The turbines and the seconds of each sortie."""


class Conditions:
    """The flyable spells, and each sample's wind, binned so that routes can be used again."""

    def __init__(self, weather: WindHistory, spells: Spans, max_wind_m_s: float) -> None:
        self.opens: list[float] = spells.start.tolist()
        self.closes: list[float] = spells.end.tolist()
        self._ends: list[float] = weather.end.tolist()
        rounded_up = np.ceil(weather.wind.speed / SPEED_STEP_M_S - 1e-9) * SPEED_STEP_M_S
        self._speed = np.minimum(rounded_up, max_wind_m_s)
        self._sector = np.round(weather.wind.from_deg * len(BEARINGS) / 360) % len(BEARINGS)

    def wind_at(self, time_s: float) -> tuple[Bin, float]:
        """The wind, and until when it holds."""
        k = bisect_right(self._ends, time_s)
        sector = float(self._sector[k])
        bearing = None if math.isnan(sector) else BEARINGS[int(sector)]
        return (float(self._speed[k]), bearing), self._ends[k]


class DockReplay:
    """Like the pilot, it routes what is left before each flight, on the wind of that moment."""

    def __init__(self, site: Site, dock_id: str) -> None:
        self._router = dock_router(site, dock_id)
        self._change_s = site.config.battery.change_min * 60
        self._all = frozenset(self._router.stops)
        self._plans: dict[tuple[Bin, Work], Plan] = {}
        self._worst: dict[float, int] = {}

    def calm_seconds(self) -> float:
        return self._seconds(self._plan((0.0, 0), self._all))

    def finishes(self, conditions: Conditions, starts: Sequence[float]) -> list[float]:
        """For each start, when the last sortie lands; infinity if the record ends first."""
        known: dict[tuple[float, Work], float] = {}
        return [self._finish(conditions, start, known) for start in starts]

    def _finish(
        self, conditions: Conditions, now: float, known: dict[tuple[float, Work], float]
    ) -> float:
        """Campaigns that wait for the same spell with the same work left share their end."""
        left, landed, passed = self._all, now, []
        while left:
            spell = bisect_right(conditions.closes, now)
            if spell == len(conditions.closes):
                landed = math.inf
                break
            now, closes = max(now, conditions.opens[spell]), conditions.closes[spell]
            if (now, left) in known:
                landed = known[now, left]
                break
            passed.append((now, left))
            wind, changes = conditions.wind_at(now)
            if (flown := self._fly(wind, left, closes - now)) is None:
                now = min(changes, closes)
            else:
                left, landed = left - flown[0], now + flown[1]
                now = landed + self._change_s
        known.update(dict.fromkeys(passed, landed))
        return landed

    def _fly(self, wind: Bin, left: Work, within_s: float) -> tuple[Work, float] | None:
        """The first planned sortie that ends in time."""
        plan = self._plan(wind, left)
        for k, (turbines, seconds) in enumerate(plan):
            if seconds <= within_s:
                # What remains of a best plan is a best plan for what remains.
                self._plans.setdefault((wind, left - turbines), plan[:k] + plan[k + 1 :])
                return turbines, seconds
        return None

    def _plan(self, wind: Bin, left: Work) -> Plan:
        if (wind, left) not in self._plans:
            speed, bearing = wind
            if bearing is None:
                return self._plan((speed, self._worst_bearing(speed)), left)
            # Past the exact limit, the search takes seconds for each of thousands of winds.
            method = "optimal" if len(left) <= EXACT_LIMIT else "paper"
            routes = self._router.route(Wind.from_bearing(speed, bearing), left, method=method)
            sorties = ((frozenset(s.turbines), s.duration_s) for s in routes.sorties)
            self._plans[wind, left] = tuple(sorties)
        return self._plans[wind, left]

    def _worst_bearing(self, speed: float) -> int:
        def merit(bearing: int) -> tuple[int, float]:
            plan = self._plan((speed, bearing), self._all)
            return sum(len(turbines) for turbines, _ in plan), -self._seconds(plan)

        if speed not in self._worst:
            self._worst[speed] = min(BEARINGS, key=merit)
        return self._worst[speed]

    def _seconds(self, plan: Plan) -> float:
        return sum(seconds for _, seconds in plan) + self._change_s * max(len(plan) - 1, 0)
