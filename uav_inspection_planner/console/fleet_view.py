"""What the console knows of the fleet, and the status document that it makes of that."""

from __future__ import annotations

import math
import statistics
import threading
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from ..formats.iso_time import iso_time
from ..model.closure import Closure
from ..model.geo import Frame
from ..model.site import Site
from ..model.wind import Wind
from ..operations.safety.safety_table import Level
from ..report.site_view import rounded
from .alarms import AlarmList
from .dock_card import (
    PILOT_SILENT,
    TWO_NAMESPACES,
    UNKNOWN_DOCK,
    Report,
    dock_card,
    finite,
    listed,
    standing,
)

LATE_S, SILENT_S = 3.5, 10.0
"""A pilot reports about once a second. A late one is marked, and a silent one is an alarm."""
_WEATHER = ("rain", "temperature", "icing", "visibility")


class HeardReport(NamedTuple):
    report: Report
    steady_s: float
    stamp_s: float


class FleetView:
    """One thread feeds it, and any may read it.

    A dock is shown if it is `expected`, or if its pilot has been heard.
    """

    def __init__(
        self, site: Site, alarms: AlarmList, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.site, self.alarms, self._clock = site, alarms, clock
        self.expected: Collection[str] = [dock.id for dock in site.docks]
        self.undelivered: Mapping[str, Sequence[str]] = {}
        """By dock, the orders that are kept for its pilot."""
        self.twins: Mapping[str, Sequence[str]] = {}
        """For each dock that is heard in several namespaces, those namespaces."""
        self.strangers: Collection[str] = ()
        """The docks that are heard, and are not the site's."""
        self._heard: dict[str, HeardReport] = {}
        self._routes: dict[str, list[list[float]]] = {}
        self._versions: dict[str, int] = {}
        self._began_s = self._watched_s = clock()
        self._lock = threading.RLock()

    @property
    def docks(self) -> list[str]:
        return [d.id for d in self.site.docks if d.id in self.expected or d.id in self._heard]

    def hear(self, dock: str, report: Report, stamp_s: float) -> None:
        with self._lock:
            self._heard[dock] = HeardReport(report, self._clock(), stamp_s)
            found = dict(standing(report))
            if dock in self.twins:
                found[TWO_NAMESPACES] = Level.ERROR, ", ".join(self.twins[dock])
            self.alarms.update(dock, found, stamp_s or time.time())

    def hear_route(self, dock: str, points: Sequence[tuple[float, float]]) -> None:
        with self._lock:
            self._routes[dock] = [
                [round(x, 1), round(y, 1)] for x, y in points if math.isfinite(x + y)
            ]
            self._versions[dock] = time.time_ns() // 1000

    def watch(self) -> None:
        """Call several times a second, to raise the alarms that no report brings."""
        with self._lock:
            self._watched_s, now_s, docks = self._clock(), self.time_s(), self.docks
            for dock in docks:
                if self._age_s(dock) > SILENT_S:
                    silent = {PILOT_SILENT: (Level.ERROR, self._last_word(dock))}
                    self.alarms.update(dock, silent, now_s, others_pass=False)
            for dock in self.strangers:
                self.alarms.update(dock, {UNKNOWN_DOCK: (Level.WARN, "")}, now_s)
            if self._clock() - self._began_s > SILENT_S:
                for dock in {a.dock for a in self.alarms.listed()} - {*docks, *self.strangers}:
                    self.alarms.update(dock, {}, now_s)

    def reports(self, within_s: float = math.inf) -> dict[str, Report]:
        with self._lock:
            return {d: h.report for d, h in self._heard.items() if self._age_s(d) <= within_s}

    def time_s(self) -> float:
        """The fleet's own time, which may be simulated. One wrong clock does not move it."""
        with self._lock:
            fresh = [self._heard[dock].stamp_s for dock in self.reports(LATE_S)]
            last = max(self._heard.values(), key=lambda heard: heard.steady_s, default=None)
        if fresh or last is None:
            return (fresh and statistics.median_low(fresh)) or time.time()
        return last.stamp_s + self._clock() - last.steady_s

    def routes(self, docks: Collection[str]) -> dict[str, Any]:
        with self._lock:
            return {
                dock: {"version": self._versions[dock], "xy": route}
                for dock, route in self._routes.items()
                if not docks or dock in docks
            }

    def latched(self, docks: Collection[str]) -> dict[str, list[str]]:
        found = {d: listed(r, "latched") for d, r in self.reports().items() if d in docks}
        return {dock: reasons for dock, reasons in found.items() if reasons}

    def closures(self) -> dict[str, dict[str, Closure]]:
        """By the area's name, what each dock that holds it closed has for it."""
        found: dict[str, dict[str, Closure]] = {}
        for dock, report in self.reports().items():
            for name, closure in report.closures.items():
                found.setdefault(name, {})[dock] = closure
        return found

    def wind(self) -> Wind | None:
        wind = self._wind()
        if wind["mean_m_s"] is None or wind["from_deg"] is None:
            return None
        return Wind.from_bearing(wind["mean_m_s"], wind["from_deg"])

    def status(self) -> dict[str, Any]:
        with self._lock:
            return {
                "time": iso_time(self.time_s()),
                "stale": self._clock() - self._watched_s > 1.5,
                "docks": [self._card(dock) for dock in self.docks],
                "wind": self._wind(),
                "weather": self._weather(),
                "closed_areas": [self._area(name, held) for name, held in self.closures().items()],
                "alarms": [alarm._asdict() for alarm in self.alarms.listed()],
            }

    def _age_s(self, dock: str) -> float:
        heard = self._heard.get(dock)
        return self._clock() - (heard.steady_s if heard else self._began_s)

    def _last_word(self, dock: str) -> str:
        if dock not in self._heard:
            return "not heard since the console started"
        return f"its last state was {self._heard[dock].report.text('state')}"

    def _card(self, dock: str) -> dict[str, Any]:
        heard, age_s = self._heard.get(dock), self._age_s(dock)
        card = {
            "id": dock,
            **dock_card(heard.report if heard else None, self.site.farm.frame),
            "age_s": round(age_s, 1) if heard else None,
            "stale": heard is None or age_s > LATE_S,
            "route": self._versions.get(dock),
            "undelivered": list(self.undelivered.get(dock, ())),
        }
        if heard is None:
            card["remaining"] = list(self.site.dock(dock).turbines)
        if age_s > SILENT_S:
            card |= dict.fromkeys(("cover", "link", "fix"), "unknown")
            card |= {"state": "silent", "level": "error", "reason": PILOT_SILENT}
            card |= {"detail": self._last_word(dock)}
        return card

    def _wind(self) -> dict[str, Any]:
        """The most that any pilot sees. A gate that distrusts its mast has no wind to show."""
        reports, limits = list(self.reports(LATE_S).values()), self.site.limits.wind
        gates = sorted({report.text("gate") for report in reports} - {"open", ""})
        trusted = [
            report
            for report in reports
            if report.text("gate") in ("open", "wind_mean", "wind_gust", "wind_settling")
            and math.isfinite(report.number("wind_mean_m_s"))
        ]
        worst = max(trusted, key=lambda report: report.number("wind_mean_m_s"), default=None)
        gusts = (finite(report.number("wind_gust_m_s")) for report in trusted)
        return {
            "mean_m_s": worst.number("wind_mean_m_s") if worst else None,
            "gust_m_s": max((gust for gust in gusts if gust is not None), default=None),
            "from_deg": finite(worst.number("wind_from_deg")) if worst else None,
            "max_mean_m_s": limits.max_mean_m_s,
            "max_gust_m_s": limits.max_gust_m_s,
            "closed_by": gates,
        }

    def _weather(self) -> dict[str, str]:
        """A quantity is `ok` only if every dock has a value for it now."""
        reports = self.reports(LATE_S).values()
        # A pilot that is too old to say what it does not know has no `cover` in its report either.
        told = len(reports) == len(self.docks) and all(r.text("cover") for r in reports)

        def verdict(rule: str) -> str:
            if any(rule in report.conditions for report in reports):
                return "bad"
            known = told and not any(rule in listed(r, "weather_unknown") for r in reports)
            return "ok" if known else "unknown"

        return {rule: verdict(rule) for rule in _WEATHER}

    def _area(self, name: str, held: Mapping[str, Closure]) -> dict[str, Any]:
        closure = max(held.values(), key=lambda each: each.ordered_s)
        shape = closure.corners, closure.radius_m
        same = [dock for dock, its in held.items() if (its.corners, its.radius_m) == shape]
        return {
            "name": name,
            "until": iso_time(closure.until_s),
            "xy": _outline(closure, self.site.farm.frame),
            "not_held_by": [dock for dock in self.docks if dock not in same],
        }


@lru_cache(maxsize=64)
def _outline(closure: Closure, frame: Frame) -> Any:
    return rounded(closure.area.shape(frame).exterior.coords)
