"""A simulated dock, which keeps to the interface in docs/docks.md."""

from __future__ import annotations

import math
import threading
from typing import Protocol

from ..operations.dock import Cover, DockCommand, DockStatus
from ..operations.vehicle import Clock

_FULL = 0.95


class DockedDrone(Protocol):
    """What a dock senses of its drone, and does to it."""

    charge: float

    @property
    def armed(self) -> bool: ...

    @property
    def on_deck(self) -> bool: ...


class SimulatedDock:
    """Swaps a battery in `service_s`, or with `charges` fills an empty one in that time."""

    def __init__(
        self,
        drone: DockedDrone,
        clock: Clock,
        service_s: float,
        charges: bool = False,
        cover_s: float = 10.0,
    ) -> None:
        self._drone, self._clock = drone, clock
        self._service_s, self._charges, self._cover_s = service_s, charges, cover_s
        self.jammed = self.emergency_stop = False
        self.fault = ""
        self.fresh_charge = 1.0
        """The charge of a battery that the dock calls ready."""
        self._lock = threading.RLock()
        self._opening, self._openness = False, 0.0
        self._battery_ready = drone.charge >= _FULL
        self._service_left_s = math.inf
        self._time = clock()

    @property
    def busy(self) -> bool:
        return self._openness != self._opening or self._service_left_s < math.inf

    def command(self, command: DockCommand) -> str | None:
        """Begin a command, or say why not. One that is done or under way changes nothing."""
        with self._lock:
            status = self.status()
            if status.emergency_stop or status.fault:
                return status.fault or "the emergency stop is pressed"
            if command is DockCommand.OPEN:
                self._opening = True
            elif self._drone.armed:
                return "the drone is armed"
            elif command is DockCommand.CLOSE:
                self._opening = False
            elif not status.drone_present:
                return "there is no drone"
            elif not status.battery_ready and self._service_left_s == math.inf:
                share = 1 - self._drone.charge if self._charges else 1
                self._service_left_s = self._service_s * share
            return None

    def status(self) -> DockStatus:
        with self._lock:
            now = self._clock()
            if not (self.emergency_stop or self.fault):
                self._work(now - self._time)
            self._time = now
            present = self._drone.on_deck
            self._battery_ready &= present
            cover = {0.0: Cover.CLOSED, 1.0: Cover.OPEN}.get(self._openness, Cover.MOVING)
            if self._openness != self._opening:
                cover = Cover.MOVING
            return DockStatus(
                cover, present, self._battery_ready, self.emergency_stop, self.fault, self._charges
            )

    def _work(self, seconds: float) -> None:
        if not self.jammed:
            travel = seconds / self._cover_s * (1 if self._opening else -1)
            self._openness = min(max(self._openness + travel, 0.0), 1.0)
        self._service_left_s -= seconds
        if self._service_left_s <= 0:
            self._drone.charge = self.fresh_charge
            self._battery_ready, self._service_left_s = True, math.inf
