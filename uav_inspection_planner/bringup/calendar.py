"""Where a simulation's clock starts, and where its wind record lies on that clock."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..formats.forecasts import read_forecast
from ..link.download import is_url
from ..model.daylight import utc
from ..model.errors import InputError
from ..model.flying_rules import FlyingRules
from ..model.lineage import changes_since_flying
from ..model.site import Site
from ..operations.records.journal import Journal
from .graph import SIMULATED_WARM_UP_S, Simulation

_ROS_TIMES_S = 1e6, 2.1e9
"""A ROS time runs from 1970 to 2038."""
_USEFUL_LIGHT_S = 600.0


class Calendar:
    """A record keeps its own dates if it can. Any other wind begins when the campaign does.

    `plan.start_s` is the time that the user asked for, if any.
    """

    def __init__(self, site: Site, plan: Simulation, warn: Callable[[str], None]) -> None:
        assert plan.wind is not None
        self._plan, self._wind, asked_s = plan, plan.wind, plan.start_s
        self._rules = FlyingRules.of(site.farm, site.limits)
        recorded = plan.forecast is not None and not is_url(plan.forecast)
        self._forecast = read_forecast(plan.forecast) if plan.forecast and recorded else None
        if asked_s is not None and not _ROS_TIMES_S[0] < asked_s < _ROS_TIMES_S[1]:
            raise InputError("--start must be from 1971 to 2035, which is all that ROS time spans")
        self._dated_s: float | None = None
        first_s = asked_s
        if (dates := self._record_dates()) is not None:
            lit = [a for a, b in self._rules.windows(*dates).pairs() if b - a >= _USEFUL_LIGHT_S]
            if asked_s is not None and not dates[0] <= asked_s < dates[1]:
                span = " to ".join(f"{utc(date):%Y-%m-%d %H:%M}" for date in dates)
                warn(f"--start is outside the wind record ({span} UTC), so it plays from --start")
            elif asked_s is None and not lit:
                warn("the wind record has no daylight, so it is played on a morning")
            else:
                self._dated_s, first_s = dates[0], asked_s or max(lit[0], dates[0])
        self.first_s = first_s or self._morning_s(time.time())
        self._wind.weather(self.first_s)

    def timed(self, opened: Sequence[Journal], new_campaign: bool) -> Simulation:
        """Go on from where the journals stop, if the wind reaches that far; else replay it anew."""
        self._hand_over(opened)
        last_s = max(journal.last_s for journal in opened)
        fixed = self._dated_s is not None or self._plan.start_s is not None
        fresh_s = self.first_s if fixed or last_s <= self.first_s else self._morning_s(last_s)
        if new_campaign:
            for journal in opened:
                journal.new_campaign(fresh_s)
        begun_s = max(list(journal.campaigns().values())[-1] for journal in opened)
        origin_s = self._dated_s or begun_s
        flown = any(journal.flights() or any(journal.work().values()) for journal in opened)
        if (
            flown
            and max(origin_s, self.first_s * fixed) < last_s < self._wind.weather(origin_s).end_s
        ):
            start_s = last_s
        else:
            begins_s = fresh_s if flown or fixed else begun_s
            origin_s, start_s = self._dated_s or begins_s, begins_s
            start_s -= SIMULATED_WARM_UP_S * (self._plan.start_s is None)
        return replace(self._plan, wind=self._wind.starting_at(origin_s), start_s=start_s)

    def _hand_over(self, opened: Sequence[Journal]) -> None:
        """A simulator's drones all begin on their docks. One that is attached to may be flying."""
        for journal in opened:
            journal.adopt_site()
            for dock in changes_since_flying(journal.site):
                if not (self._plan.attach and dock in self._plan.docks):
                    change = journal.site.allocation.earlier[-1].change
                    journal.add_landed(dock, change, "sim, on starting", journal.last_s)

    def _morning_s(self, now_s: float) -> float:
        return self._rules.default_start(now_s, self._forecast) + SIMULATED_WARM_UP_S

    def _record_dates(self) -> tuple[float, float] | None:
        record = self._wind.record
        if record is None or record.time_s is None or not record.dated:
            return None
        first_s = float(record.time_s[0])
        end_s = self._wind.weather(first_s).end_s
        return (first_s, end_s) if _ROS_TIMES_S[0] < first_s and end_s < _ROS_TIMES_S[1] else None
