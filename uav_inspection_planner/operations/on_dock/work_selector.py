"""Whether any of the remaining work can be flown now, and which sortie comes next."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from ...model.errors import name_some
from ...model.pose import Rotors
from ...model.sortie import Sortie
from ...model.task import Task
from ...model.wind import Wind
from ...planning.next_sortie import next_sortie
from ..equipment import Equipment, Readings
from ..safety.conditions import Condition, Reason
from .parking import ParkingController

_REVIEW_S = 15.0
_PREPARING_S = 30.0
"""Kept in hand from a window, for the time from planning to take-off."""
_PASS_S = 100.0
"""About what a blade pass takes, with its share of transit and battery changes."""


class WorkSelector:
    def __init__(self, equipment: Equipment, parking: ParkingController) -> None:
        self._equipment, self._parking = equipment, parking
        self.drain_ratio = self._last_drain_ratio = 1.0
        """How much faster than the model this drone's batteries have been draining."""
        self._tries: Counter[Task] = Counter()
        self.obstacle: Condition | None = None
        """Why nothing could be flown at the last review."""
        self.waits_until_s: float | None = None
        self._review_due = -math.inf

    def try_all_again(self) -> None:
        """For an operator's `start`."""
        self.drain_ratio = self._last_drain_ratio = 1.0
        self._tries.clear()
        self._parking.try_all_again()
        self.review_soon()

    def review_soon(self) -> None:
        self.obstacle, self.waits_until_s, self._review_due = None, None, -math.inf

    def learn(self, drain_ratio: float, with_gaps: Iterable[Task]) -> None:
        """One weak battery is swapped away. Two in a row say that the next will be weak too."""
        self.drain_ratio = min(drain_ratio, self._last_drain_ratio)
        self._last_drain_ratio = drain_ratio
        self._tries.update(with_gaps)

    def usable_wh(self, charge: float) -> float:
        battery = self._equipment.config.battery
        return (charge - battery.reserve_fraction) * battery.capacity_wh / self.drain_ratio

    def review(self, readings: Readings) -> Sortie | None:
        """The likely next sortie, if its turbines park as asked. Else `obstacle` says why not."""
        if readings.now < self._review_due:
            return None
        self._review_due = readings.now + _REVIEW_S
        site, dock = self._equipment.site, self._equipment.dock_id
        asked = {name: site.parking_pose(name) for name in site.dock(dock).turbines}
        found = self.choose(readings, asked | self._parking.poses(readings.now))
        if isinstance(found, Sortie):
            found = self._calmer_hours() or found
        if isinstance(found, Condition):
            self.obstacle = found
            return None
        self.review_soon()
        return found

    def choose(self, readings: Readings, rotors: Rotors) -> Sortie | Condition:
        """The next sortie with the rotors in these poses, or why there is none."""
        equipment, drone, wind = self._equipment, readings.drone, readings.wind.present
        assert drone is not None and wind is not None
        tasks, barred = self._available(readings.now)
        if not tasks:
            assert barred is not None
            return barred
        window, usable_wh = equipment.window(readings), self.usable_wh(drone.battery)
        within_s = window.seconds - _PREPARING_S
        if sortie := self._best(wind, tasks, rotors, usable_wh, within_s):
            return sortie
        if window.rule is not None and self._best(wind, tasks, rotors, usable_wh):
            return Condition(Reason(window.rule.value), f"no sortie fits: {window.detail}")
        if self._best(wind, tasks, rotors, equipment.config.usable_wh):
            weak = f", draining {self.drain_ratio:.1f} times too fast" * (self.drain_ratio > 1.05)
            detail = f"no sortie fits a charge of {drone.battery:.0%}{weak}"
            return Condition(Reason.BATTERY_LOW, detail)
        if equipment.site.survey.closed:
            router = equipment.without_closures().router
            if next_sortie(router, wind, tasks, rotors=rotors):  # Only the way round is too long.
                return self._closed({task.turbine for task in tasks})
        turbines = name_some(dict.fromkeys(task.turbine for task in tasks))
        detail = f"{turbines} in {wind.speed:.1f} m/s from {wind.from_deg:03.0f}°"
        return barred or Condition(Reason.OUT_OF_REACH, detail)

    def _available(self, now: float) -> tuple[list[Task], Condition | None]:
        """The tasks that may be flown, and why some of the others may not."""
        equipment, parking, dock = self._equipment, self._parking, self._equipment.dock_id
        site, scans = equipment.site, equipment.config.scans
        if site.needs_parking(dock) and (why := parking.unavailable(dock, now, True)):
            return [], why
        tasks, barred = [], None
        closed_off = equipment.router.closed_off & {t.turbine for t in equipment.recorder.remaining}
        for task in equipment.recorder.remaining:
            why = parking.unavailable(task.turbine, now, scans)
            if scans and site.is_generic(task.turbine) and not equipment.simulation_only:
                why = Condition(Reason.GENERIC_MODEL, f"{task.turbine} has only the generic shape")
            if task.turbine in closed_off:
                why = self._closed(closed_off)
            if self._tries[task] >= site.limits.pilot.max_task_tries:
                detail = f"{task.name} of {task.turbine} has gaps after {self._tries[task]} tries"
                why = Condition(Reason.PHOTOS_MISSING, detail)
            tasks += [task] * (why is None)
            barred = barred or why
        return tasks, barred

    def _closed(self, turbines: Iterable[str]) -> Condition:
        areas = name_some((area.name for area in self._equipment.site.survey.closed), 4)
        return Condition(Reason.AREA_CLOSED, f"{name_some(sorted(turbines))} waiting for {areas}")

    def _best(
        self, wind: Wind, tasks: list[Task], rotors: Rotors, wh: float, within_s: float = math.inf
    ) -> Sortie | None:
        if not wh > 0:
            return None
        router = self._equipment.router
        return next_sortie(router, wind, tasks, within_s, usable_wh=wh, rotors=rotors)

    def _calmer_hours(self) -> Condition | None:
        equipment, recorder = self._equipment, self._equipment.recorder
        forecast = equipment.forecast()
        if forecast is None or not equipment.config.scans or recorder.parked:
            return None
        now, work_s = equipment.clocks.wall(), len(recorder.remaining) * _PASS_S
        best = equipment.rules.next_scan_time(now, forecast.forecast, work_s, recorder.campaign_s)
        if best <= now:
            return None
        self.waits_until_s = best
        return Condition(
            Reason.CALMER_HOURS, f"less wind is due in {(best - now) / 3600:.1f} hours"
        )
