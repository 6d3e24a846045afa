"""Having turbines parked for a sortie, and giving them back."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator

from ...model.pose import RotorPose, Rotors
from ..equipment import Equipment, Readings
from ..ports.turbine import TurbineStatus
from ..safety.conditions import CheckFailed, Condition, Reason

_REPEAT_S, _SLOW_REPEAT_S = 5.0, 60.0
_PASSED_OVER_S = 1800.0
"""How long a turbine that would not park is left alone, while the others are flown."""


class ParkingController:
    """The journal knows of a request before it is sent, so a restart forgets no parked turbine."""

    def __init__(self, equipment: Equipment) -> None:
        self._port, self._recorder = equipment.turbines, equipment.recorder
        self._limits = equipment.site.limits.pilot
        self._wanted: Rotors = {}
        self._asked_s = -math.inf
        self._releasing: dict[str, float] = {}
        self._sent_s: dict[str, float] = {}
        self._passed_over: dict[str, tuple[float, Condition]] = {}

    def status(self, turbine: str, now: float) -> TurbineStatus | None:
        return self._port.feed.fresh(turbine, now, self._limits.turbine_silent_after_s)

    def has_crew(self, turbine: str) -> bool:
        """By its last status, however old: neither silence nor a restart takes a crew off."""
        heard = self._port.feed.get(turbine)
        return heard.status.crew_present if heard else turbine in self._recorder.crews

    def record_crews(self) -> None:
        turbines = self._recorder.journal.dock.turbines
        self._recorder.set_crews(frozenset(filter(self.has_crew, turbines)))

    def poses(self, now: float) -> dict[str, RotorPose]:
        """Of the turbines that are parked for this pilot, and fit to rely on."""
        held = (name for name in self._recorder.parked if name not in self._releasing)
        statuses = ((name, self.status(name, now)) for name in held)
        return {name: s.pose for name, s in statuses if s and s.pose and not s.unfit}

    def unavailable(self, turbine: str, now: float, must_park: bool) -> Condition | None:
        """Why no sortie may go to a turbine now."""
        if self.has_crew(turbine):
            return Condition(Reason.CREW_PRESENT, f"a crew is on {turbine}")
        if must_park and self.status(turbine, now) is None:
            return Condition(Reason.TURBINE_SILENT, f"no status from {turbine}")
        until_s, why = self._passed_over.get(turbine, (-math.inf, None))
        return why if now < until_s else None

    def pass_over(self, turbine: str, why: Condition, now: float) -> None:
        self._passed_over[turbine] = now + _PASSED_OVER_S, why

    def try_all_again(self) -> None:
        self._passed_over = {}

    def begin(self, wanted: Rotors, readings: Readings) -> None:
        self.release(readings, keep=wanted)
        self._wanted, self._asked_s = wanted, readings.now
        for turbine in wanted:
            self._releasing.pop(turbine, None)
            self._recorder.set_parked(turbine, True)
        if not self._recorder.flush():
            raise CheckFailed(Reason.DISK_STALLED, "the request to park could not be recorded")

    def parked(self, now: float) -> bool:
        """Whether all that `begin` named are parked. Call it at every tick until they are."""
        poses = self.poses(now)
        for turbine in (name for name in self._wanted if name not in poses):
            if now - self._asked_s > self._limits.park_timeout_s:
                status = self.status(turbine, now)
                detail = f"{turbine} {status.unfit if status else 'is silent'}"
                self.pass_over(turbine, Condition(Reason.TURBINE_TIMEOUT, detail), now)
                raise CheckFailed(Reason.TURBINE_TIMEOUT, detail)
            if self._due(turbine, now, _REPEAT_S):
                self._port.park(turbine, self._wanted[turbine])
        return poses.keys() >= self._wanted.keys()

    def release(self, readings: Readings, keep: Collection[str] = ()) -> None:
        """Give back all but `keep`. Call it only with no flight open; it needs a disarmed drone."""
        now, drone = readings.now, readings.drone
        if drone is not None and drone.armed:
            self._releasing = {}
            return
        if drone is not None:
            for turbine in self._recorder.parked.difference(keep, self._releasing):
                self._releasing[turbine], self._sent_s[turbine] = now, -math.inf
        for turbine, since_s in list(self._releasing.items()):
            status = self.status(turbine, now)
            overdue = now - since_s > self._limits.park_timeout_s
            # A request to park may still be on its way, so the release is always sent once.
            if status is not None and not status.held and self._sent_s[turbine] > -math.inf:
                del self._releasing[turbine]
                self._recorder.set_parked(turbine, False)
            elif self._due(turbine, now, _SLOW_REPEAT_S if overdue else _REPEAT_S):
                self._port.release(turbine)

    def conditions(self, now: float) -> Iterator[Condition]:
        for turbine, since_s in list(self._releasing.items()):
            if now - since_s > self._limits.park_timeout_s:
                yield Condition(Reason.NOT_RELEASED, f"{turbine} has not confirmed its release")

    def _due(self, turbine: str, now: float, every_s: float) -> bool:
        due = now - self._sent_s.get(turbine, -math.inf) >= every_s
        if due:
            self._sent_s[turbine] = now
        return due
