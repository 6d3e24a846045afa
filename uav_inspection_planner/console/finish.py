"""When the remaining work will be done. `schedule` says, in a process of its own."""

from __future__ import annotations

import math
import multiprocessing
import os
import pickle
import signal
import threading
import time
from multiprocessing.connection import Connection
from typing import Any, NamedTuple

import numpy as np

from ..formats.schedule_file import schedule_document
from ..link.forecast_source import ForecastSource
from ..model.daylight import DAY_S
from ..model.errors import PlannerError
from ..model.forecast import HUB, Forecast
from ..model.site import Site
from ..model.wind import Wind
from .fleet_view import FleetView

_STEADY_DAYS = 60
_AGAIN_AFTER_S = 300.0
"""Of the fleet's time, even if nothing else has changed."""
_REST_S, _REST_SHARE = 1.0, 4
"""After each answer it rests so many times as long as it worked."""


class FinishQuestion(NamedTuple):
    """With no forecast, `wind` is taken to blow for good."""

    turbines: frozenset[str]
    forecast: Forecast | None
    wind: Wind | None
    start_s: float


def estimate(site: Site, question: FinishQuestion) -> dict[str, Any]:
    """The `finish`, the `basis` of it in words and, with a forecast, the `schedule`."""
    from ..planning.schedule import schedule

    turbines, forecast, wind, start_s = question
    tasks = [task for name in site.farm.ids if name in turbines for task in site.tasks(name)]
    basis, most = (
        "by the forecast",
        min(site.limits.wind.max_mean_m_s, site.limits.wind.max_gust_m_s),
    )
    if forecast is None:
        speed = min(math.ceil(wind.speed) if wind else most, most)
        times = start_s + np.arange(0, _STEADY_DAYS * DAY_S, DAY_S / 4)
        steady = np.ones((1, len(times)))
        bearings = {HUB: steady * wind.from_deg} if wind else {}
        forecast = Forecast(times, {HUB: steady * speed}, from_deg=bearings)
        basis = f"in daylight, if the wind is {speed:g} m/s from now on"
    try:
        document = schedule_document(schedule(site, forecast, start_s, tasks))
    except PlannerError as error:
        return _unknown(str(error))
    if document["finish"] is None:
        basis = "the work outlasts the forecast"
        basis = basis if question.forecast else f"not within {_STEADY_DAYS} days in this wind"
    shown = document if question.forecast else None
    return {"finish": document["finish"], "basis": basis, "schedule": shown}


def _unknown(why: str) -> dict[str, Any]:
    return {"finish": None, "basis": why, "schedule": None}


class FinishEstimator:
    """Keeps `latest` up to date. Routing takes seconds, and in a thread it would delay alarms."""

    def __init__(self, view: FleetView, source: ForecastSource | None) -> None:
        self._view, self.source = view, source
        self._site = pickle.dumps(view.site)  # Now, before other threads fill its caches.
        self.latest = {**_unknown("still being worked out"), "version": 0}
        self._worker: tuple[Any, Connection] | None = None
        self._closed = threading.Event()
        threading.Thread(target=self._run, name="finish", daemon=True).start()

    def close(self) -> None:
        self._closed.set()
        self._end_worker()

    def _run(self) -> None:
        asked, rest_s = None, _REST_S
        while not self._closed.wait(rest_s):
            question, rest_s = self._question(), _REST_S
            if question and (
                asked is None
                or question[:2] != asked[:2]
                or (question.wind is None) != (asked.wind is None)
                or abs(question.start_s - asked.start_s) > _AGAIN_AFTER_S
            ):
                began_s, asked = time.monotonic(), question
                self.latest = {**self._ask(question), "version": time.time_ns() // 1000}
                rest_s += min(_REST_SHARE * (time.monotonic() - began_s), 60.0)

    def _question(self) -> FinishQuestion | None:
        """A dock that was never heard has all its work left."""
        view, reports = self._view, self._view.reports()
        left = {name for r in reports.values() for name, done in r.work.items() if not done}
        left |= {
            name for d in view.docks if d not in reports for name in view.site.dock(d).turbines
        }
        forecast = self.source.status().forecast if self.source else None
        return (
            FinishQuestion(frozenset(left), forecast, view.wind(), view.time_s())
            if reports
            else None
        )

    def _ask(self, question: FinishQuestion) -> dict[str, Any]:
        try:
            if (worker := self._worker) is None:
                context = multiprocessing.get_context("spawn")
                ours, theirs = context.Pipe()
                process = context.Process(target=_answer, args=(theirs, self._site), daemon=True)
                process.start()
                theirs.close()
                self._worker = worker = process, ours
            worker[1].send(question)
            answer: dict[str, Any] = worker[1].recv()
            return answer
        except (OSError, EOFError):
            self._end_worker()
            return _unknown("it could not be worked out: see the console's log")

    def _end_worker(self) -> None:
        worker, self._worker = self._worker, None
        if worker is not None:
            worker[0].kill()
            worker[0].join()


def _answer(pipe: Connection, pickled_site: bytes) -> None:
    def leave_with_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(0)

    os.nice(10)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    site = pickle.loads(pickled_site)
    while True:
        try:
            question = pipe.recv()
        except EOFError:
            return
        pipe.send(estimate(site, question))
