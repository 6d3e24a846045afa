"""One dock's campaign, flown on paper as its pilot would fly it, for `schedule` and `study`."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..model.geo import Array
from ..model.schedule import ScheduledSortie, TurbineStop
from ..model.site import Site
from ..model.spans import Spans
from ..model.task import Task
from .sortie_plans import BEARINGS, SortiePlans, TaskSet, WindBin

LAUNCH_S = 30.0
"""To open the cover, find a fix and upload the mission."""
CLOSE_COVER_S = 10.0
PARK_S = 120.0
"""For a turbine to stop and park its rotor."""


class WindSeries:
    """The wind at hub height. It changes evenly between samples, and never passes `most_m_s`.

    A `coarse` series has a sixth as many bins, and so needs far fewer routes.
    """

    def __init__(
        self, time_s: Array, speed: Array, from_deg: Array, most_m_s: float, coarse: bool = False
    ) -> None:
        self._times: list[float] = [*time_s.tolist(), math.inf]
        self._speeds: list[float] = np.nan_to_num(
            np.append(speed, speed[-1]), nan=most_m_s
        ).tolist()
        self._step_m_s, step_deg = (2, 90) if coarse else (1, BEARINGS[1])
        self._bearings = (np.round(from_deg / step_deg) * step_deg % 360).tolist()
        self._most_m_s = most_m_s

    def at(self, time_s: float) -> tuple[WindBin, float]:
        """The wind, binned so that routes can be used again, and the time of the next sample."""
        k = max(bisect_right(self._times, time_s) - 1, 0)
        (begun_s, next_s), (speed, following) = self._times[k : k + 2], self._speeds[k : k + 2]
        speed += (following - speed) * (time_s - begun_s) / (next_s - begun_s)
        speed = min(math.ceil(speed / self._step_m_s - 1e-6) * self._step_m_s, self._most_m_s)
        return (speed, None if math.isnan(self._bearings[k]) else int(self._bearings[k])), next_s


@dataclass(frozen=True)
class ReplayWeather:
    """The pilot knows its `windows` ahead, and fits each sortie into one.

    It does not know when the wind `gate` will close, which recalls the drone. `scan_time` is given
    the time and the seconds of work left, and answers when a turbine may next be stopped.
    """

    windows: Spans
    gate: Spans
    wind: WindSeries
    scan_time: Callable[[float, float], float] | None = None


class DockReplay:
    """Like the pilot, it routes what is left before each flight, on the wind of that moment."""

    def __init__(self, site: Site, dock_id: str, tasks: Collection[Task] | None = None) -> None:
        self._plans = SortiePlans(site, dock_id)
        self._scans = site.config.scans
        self._service_s = CLOSE_COVER_S + site.config.battery.change_min * 60
        self.work = self._plans.work if tasks is None else self._plans.work.intersection(tasks)

    @cached_property
    def calm_seconds(self) -> float:
        """How long the work takes in still air, with no night."""
        seconds, parked = -self._service_s, set[str]()
        for sortie in self._plans.all((0.0, 0), self.work):
            seconds += self._service_s + LAUNCH_S + sortie.seconds
            seconds += PARK_S * (not parked.issuperset(sortie.stopped))
            parked = set(sortie.stopped)
        return max(seconds, 0.0)

    def stops(self, sorties: Sequence[ScheduledSortie]) -> list[TurbineStop]:
        """From the request to park until the landing, and through a battery change if need be."""
        stops: list[TurbineStop] = []
        for name in dict.fromkeys(name for sortie in sorties for name in sortie.stopped):
            its = [(s.prepared_s, s.end_s + self._service_s) for s in sorties if name in s.stopped]
            held = Spans.covered(*np.array(its).T).pairs()
            stops += (TurbineStop(name, first, last - self._service_s) for first, last in held)
        return stops

    def sorties(self, weather: ReplayWeather, now_s: float) -> Iterator[ScheduledSortie]:
        """Each sortie in turn, until the work or the weather's record ends."""
        left, parked = self.work, set[str]()
        while left and (sortie := self._next(weather, now_s, left, parked)):
            yield sortie
            parked = set(sortie.stopped)
            left, now_s = left.difference(sortie.tasks), sortie.end_s + self._service_s

    def finishes(self, weather: ReplayWeather, starts: Sequence[float]) -> list[float]:
        """For each start, when the last sortie lands; infinity if the record ends first.

        Campaigns that launch at the same time with the same work left share their end.
        """
        known: dict[tuple[float, TaskSet], float] = {}
        ends = []
        for start_s in starts:
            left, landed_s, passed = self.work, start_s, []
            for sortie in self.sorties(weather, start_s):
                if (state := (sortie.start_s, left)) in known:
                    left, landed_s = frozenset(), known[state]
                    break
                passed.append(state)
                left, landed_s = left.difference(sortie.tasks), sortie.end_s
            ends.append(math.inf if left else landed_s)
            known.update(dict.fromkeys(passed, ends[-1]))
        return ends

    def _next(
        self, weather: ReplayWeather, ready_s: float, left: TaskSet, parked: set[str]
    ) -> ScheduledSortie | None:
        """The turbines in `parked` stay so only if the dock flies as soon as it is ready."""
        now_s = ready_s
        while now_s < math.inf:
            opens_s, ends_s = weather.windows.following(now_s)
            calm_s, recall_s = weather.gate.following(now_s)
            if max(opens_s, calm_s) > now_s:
                now_s = max(opens_s, calm_s)
                continue
            wind, changes_s = weather.wind.at(now_s)
            if self._scans and weather.scan_time:
                work_s = self.calm_seconds * len(left) / len(self.work)
                if (calmer_s := weather.scan_time(now_s, work_s)) > now_s:
                    now_s = calmer_s
                    continue
            start_s = now_s + LAUNCH_S
            plan = self._plans.next(wind, left, ends_s - start_s)
            if plan and set(plan.stopped) - (parked if now_s == ready_s else set()):
                start_s += PARK_S
                plan = self._plans.next(wind, left, ends_s - start_s)
            if plan is None or start_s >= recall_s:
                now_s = min(changes_s, ends_s, recall_s)
                continue
            flown_s = recall_s - start_s
            done = tuple(task for task, done_s in plan.tasks if done_s <= flown_s)
            # A recalled drone needs about as long to come home as from its last task.
            seconds = min(plan.seconds, flown_s + min(flown_s, plan.seconds - plan.tasks[-1][1]))
            return ScheduledSortie(start_s, start_s + seconds, done, plan.stopped, now_s)
        return None
