"""Stopping pilots without leaving a drone unwatched in the air. This module does not import ROS."""

from __future__ import annotations

import time
from collections.abc import Sequence

from ...operations.clocks import Clock
from ...operations.pilot import Pilot
from ...operations.ports.dock import Cover
from ...operations.ports.vehicle import Mode
from ...operations.records.journal import Order
from ...operations.safety.conditions import Reason
from ...operations.states.machine import FLIGHT_PHASES

_SOURCE = "fly, on stopping"
_TIDY_S = 60.0
"""With every drone down, covers have this long to close, and turbines to be released."""


class WindDown:
    """Call `finished` often, from the moment that the process is asked to stop."""

    def __init__(self, clock: Clock = time.monotonic) -> None:
        self._clock = clock
        self._flew_s: float | None = None

    def finished(self, pilots: Sequence[Pilot | None]) -> bool:
        """None stands for a pilot that has not yet read its journal."""
        now, tidy = self._clock(), None not in pilots
        for pilot in filter(None, pilots):
            status = pilot.status()
            reasons = {condition.reason for condition in status.conditions}
            flying = status.state.phase in FLIGHT_PHASES and Reason.OVERDUE not in reasons
            drone = status.readings.drone
            on_mission = drone is not None and drone.mode is Mode.MISSION  # A person's Hold stands.
            if flying and on_mission and status.order is not Order.RECALL:
                pilot.give(Order.RECALL, _SOURCE)
            elif status.order is Order.START:
                pilot.give(Order.PAUSE, _SOURCE)
            dock = status.readings.dock
            closing = pilot.context.recorder.cover_opened and not (
                dock and dock.cover is Cover.CLOSED
            )
            tidy &= not (flying or closing or status.parked or status.state.phase == "preparing")
            if flying:
                self._flew_s = now
        if self._flew_s is None:
            self._flew_s = now
        return tidy or now - self._flew_s > _TIDY_S
