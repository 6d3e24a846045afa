"""A simulated dock, which keeps to the interface in docs/docks.md."""

from __future__ import annotations

import math
import threading
from typing import Protocol

from ..model.dock_weather import DockWeather
from ..operations.clocks import Clock
from ..operations.ports.dock import Cover, DockCommand, DockStatus

_FULL = 0.95
_WEATHER = DockWeather(raining=False), DockWeather(raining=True)


class DockedDrone(Protocol):
    """What a dock senses of its drone, and does to it."""

    charge: float
    under_cover: bool

    def power_off(self) -> None: ...

    def power_on(self) -> None: ...

    @property
    def armed(self) -> bool: ...

    @property
    def on_deck(self) -> bool: ...


class SimulatedDock:
    """Swaps a battery in `service_s`, or with `charges` fills an empty one in that time.

    A swap cuts the drone's power, and the closed cover hides the sky from it.
    """

    def __init__(
        self,
        drone: DockedDrone,
        clock: Clock,
        service_s: float,
        charges: bool = False,
        cover_s: float = 10.0,
    ) -> None:
        self.drone, self._clock = drone, clock
        self._service_s, self._charges, self._cover_s = service_s, charges, cover_s
        self.jammed = self.emergency_stop = self.silent = self.raining = False
        self.forced_shut = False
        """A failed controller closes the cover, on whatever is there, and will not open it."""
        self.fault = ""
        self.fresh_charge = 1.0
        """The charge of a battery that the dock calls ready."""
        self._lock = threading.RLock()
        self._opening, self._openness = False, 0.0
        self._battery_ready = drone.charge >= _FULL
        self._service_left_s = math.inf
        self._time = clock()
        self.status()

    @property
    def openness(self) -> float:
        """Where the cover truly is, from 0 for closed to 1 for open."""
        return self._openness

    @property
    def busy(self) -> bool:
        return self._openness != self._opening or self._service_left_s < math.inf

    def step_aside(self) -> None:
        """For a drone whose dock is real: this cover must not hide the sky from it."""
        self._opening, self._openness = True, 1.0
        self.status()

    def follow(self, real: DockStatus) -> None:
        """A real dock that has closed on the drone, and calls the battery ready, has changed it."""
        at_rest = self.drone.on_deck and not self.drone.armed
        if at_rest and real.battery_ready and real.cover is Cover.CLOSED:
            self.drone.charge = self.fresh_charge

    def command(self, command: DockCommand) -> str | None:
        """Begin a command, or say why not. One that is done or under way changes nothing."""
        with self._lock:
            status = self.status()
            if status.emergency_stop or status.fault:
                return status.fault or "the emergency stop is pressed"
            if self.silent or (self.forced_shut and command is DockCommand.OPEN):
                return "the controller does not respond"
            if command is DockCommand.OPEN:
                self._opening = True
            elif self.drone.armed:
                return "the drone is armed"
            elif command is DockCommand.CLOSE:
                self._opening = False
            elif not status.drone_present:
                return "there is no drone"
            elif self._service_left_s == math.inf:
                self._begin_service()
            return None

    def _begin_service(self) -> None:
        if self._battery_ready and self.drone.charge >= _FULL * self.fresh_charge:
            return
        self._battery_ready = False
        self._service_left_s = self._service_s * (1 - self.drone.charge if self._charges else 1)
        if not self._charges:
            self.drone.power_off()

    def status(self) -> DockStatus:
        with self._lock:
            now = self._clock()
            self._opening &= not self.forced_shut
            if not (self.emergency_stop or self.fault):
                self._work(now - self._time)
            self._time = now
            present = self.drone.on_deck
            self._battery_ready &= present
            self.drone.under_cover = present and self._openness == 0
            cover = {0.0: Cover.CLOSED, 1.0: Cover.OPEN}.get(self._openness, Cover.MOVING)
            if self._openness != self._opening:
                cover = Cover.MOVING
            flags = present, self._battery_ready, self.emergency_stop
            return DockStatus(cover, *flags, self.fault, self._charges, _WEATHER[self.raining])

    def _work(self, seconds: float) -> None:
        if not self.jammed:
            travel = seconds / self._cover_s * (1 if self._opening else -1)
            self._openness = min(max(self._openness + travel, 0.0), 1.0)
        self._service_left_s -= seconds
        if self._service_left_s <= 0:
            self.drone.charge = self.fresh_charge
            self._battery_ready, self._service_left_s = True, math.inf
            if not self._charges:
                self.drone.power_on()
