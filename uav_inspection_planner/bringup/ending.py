"""When a simulated run is over."""

from __future__ import annotations

import time
from collections.abc import Mapping

from ..formats.scenario_file import read_scenario
from ..model.site import Site
from ..model.weather_limits import WeatherRule
from ..nodes.messages.pilot_report import PilotReport
from ..nodes.messages.sim_truth import SimulationTruth
from ..operations.safety.conditions import Reason
from .graph import Simulation

_PATIENCE_S = 1800.0
"""Simulated seconds that a pilot may wait for one thing that does not pass by itself."""
_SETTLE_S = 30.0
"""After a scenario's last event, the pilots are given this long to act on it."""
_FETCH_STALLS_WALL_S = 30.0
_SWAP_S = 120.0
"""Beyond the swap itself, the simulated seconds that a drone with images aboard may be silent."""

_HOPELESS_IF_STEADY = {Reason.WIND_MEAN, Reason.WIND_GUST, Reason.OUT_OF_REACH}
_PASSING = {Reason.DARKNESS, Reason.CALMER_HOURS, Reason.WIND_SETTLING, *_HOPELESS_IF_STEADY}

Reports = Mapping[str, PilotReport]


class Ending:
    def __init__(self, site: Site, plan: Simulation) -> None:
        assert plan.wind is not None and plan.start_s is not None
        self._plan, self._steady = plan, plan.wind.record is None
        self._wind_ends_s = plan.wind.weather(plan.start_s).end_s
        events = read_scenario(plan.scenario, site, plan.docks) if plan.scenario else ()
        self._scripted = any(event.do in ("pause", "recall") for event in events)
        self._settle_s = _SETTLE_S * bool(events)
        self._passing: set[str] = {*_PASSING, *(WeatherRule if plan.forecast else ())}
        if not self._steady and not any(event.do == "mast_silent" for event in events):
            self._passing |= {Reason.WIND_SILENT, Reason.BATTERY_LOW}
        self._since: dict[str, tuple[str, float]] = {}
        self._busy_s = plan.start_s
        self._silence_s = site.config.battery.change_min * 60 + _SWAP_S
        self._heard_s: dict[str, float] = {}
        self._images: tuple[list[float], float] = [], 0.0

    def waits_for_operator(self, reports: Reports) -> bool:
        """A run with no end in time must not race through its day while nobody has started it."""
        unattended = self._plan.until_s is not None or self._plan.scenario is not None
        return not unattended and all(report.state == "standby" for report in reports.values())

    def reasons(self, reports: Reports, truth: SimulationTruth) -> dict[str, str] | None:
        """Why each unfinished dock stopped, or None while the run should go on."""
        now, until_s, ended = truth.time_s, self._plan.until_s, ""
        stuck = [self._stuck(dock, report, now) for dock, report in reports.items()]
        finished = all(map(_finished, reports.values()))
        if truth.next_event_s < float("inf") or not (finished or (until_s is None and all(stuck))):
            self._busy_s = now
        if self._fetching(reports, now):
            return None
        if until_s is not None and now >= until_s:
            ended = "; the run reached --until"
        elif now <= self._busy_s + self._settle_s:
            return None
        elif now > self._wind_ends_s:
            ended = "; the wind record has ended"
        return {dock: r.message + ended for dock, r in reports.items() if r.state != "done"}

    def _fetching(self, reports: Reports, now: float) -> bool:
        """Whether images are still coming from a drone on its dock."""
        stopped, waiting = now >= (self._plan.until_s or float("inf")), []
        swapping = False
        for dock, report in reports.items():
            if heard := report.text("link") == "up":
                self._heard_s[dock] = now
            returns = not stopped and now - self._heard_s.get(dock, 0) < self._silence_s
            if (heard or returns) and not report.airborne and report.number("images_waiting") > 0:
                waiting.append(report.number("images_waiting"))
                swapping |= not heard
        if waiting != self._images[0] or swapping:
            self._images = waiting, time.monotonic()
        return bool(waiting) and time.monotonic() - self._images[1] < _FETCH_STALLS_WALL_S

    def _stuck(self, dock: str, report: PilotReport, now: float) -> bool:
        waits_for = report.reason or ("" if report.airborne else report.text("step"))
        if self._since.get(dock, (None,))[0] != waits_for:
            self._since[dock] = waits_for, now
        if report.airborne:
            return (
                Reason.OVERDUE in report.conditions or now - self._since[dock][1] > 2 * _PATIENCE_S
            )
        if _finished(report) or now > self._wind_ends_s:
            return True
        if report.state == "standby":  # Otherwise an operator is watching.
            return self._scripted and not report.parked
        if report.state == "fault" and not report.parked:
            return True
        if report.reason in self._passing or (report.state == "servicing" and not report.reason):
            return self._steady and report.reason in _HOPELESS_IF_STEADY
        return now - self._since[dock][1] > _PATIENCE_S


def _finished(report: PilotReport) -> bool:
    return not report.airborne and not report.parked and all(report.work.values())
