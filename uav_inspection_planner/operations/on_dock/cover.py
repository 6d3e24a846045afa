"""Moving the dock's cover and having its battery changed, with a time limit on each."""

from __future__ import annotations

import math

from ..equipment import Equipment, Readings
from ..ports.dock import Cover, DockCommand, DockStatus, dock_timeout_s
from ..safety.conditions import CheckFailed, Reason

_REPEAT_S = 5.0


class CoverController:
    """Call a method at every tick until it returns true. Each takes one step, and never blocks.

    A command is repeated until the dock's status confirms it. None is sent to a dock that is
    silent, stopped or at fault: the monitors report those.
    """

    def __init__(self, equipment: Equipment) -> None:
        self._dock, self._recorder = equipment.dock, equipment.recorder
        self._config = equipment.site.limits.pilot
        self._command: DockCommand | None = None
        self._first_sent = self._last_sent = -math.inf

    def open(self, readings: Readings) -> bool:
        self._recorder.set_cover_opened(True)
        return self._achieve(DockCommand.OPEN, readings)

    def keep_open(self, readings: Readings) -> None:
        """For a drone that is armed. There is no time limit, since its flight has one."""
        self._first_sent = readings.now
        self.open(readings)

    def close(self, readings: Readings) -> bool:
        """Close the cover, but only on a drone that is on the pad and is heard to be disarmed."""
        status, drone = readings.dock, readings.drone
        if status is None:
            return False
        safe = drone is not None and not drone.armed and status.drone_present
        if status.cover is not Cover.CLOSED and not safe:
            self._first_sent = readings.now
            return False
        closed = self._achieve(DockCommand.CLOSE, readings)
        if closed:
            self._recorder.set_cover_opened(False)
        return closed

    def swap_battery(self, readings: Readings) -> bool:
        return self._achieve(DockCommand.SWAP_BATTERY, readings)

    def ask_for_battery(self, readings: Readings) -> None:
        """Ask for a battery change, though the dock calls the battery ready."""
        if _commandable(readings.dock) and readings.now - self._last_sent >= _REPEAT_S:
            self._last_sent = readings.now
            self._dock.send(DockCommand.SWAP_BATTERY)

    @property
    def closing(self) -> bool:
        return self._command is DockCommand.CLOSE

    def _achieve(self, command: DockCommand, readings: Readings) -> bool:
        status, now, earlier = readings.dock, readings.now, self._command
        if status is None or not _commandable(status):
            self._command = None
            return False
        # A cover that still reads open may be about to obey an earlier close.
        countermands = {earlier, command} == {DockCommand.OPEN, DockCommand.CLOSE}
        if status.confirms(command) and not countermands:
            self._command = None if earlier is command else earlier
            return True
        if command is not earlier:
            self._command, self._first_sent, self._last_sent = command, now, now - _REPEAT_S
        limit = dock_timeout_s(command, status, self._config)
        if now - self._first_sent > limit:
            self._command = None
            detail = f"the dock did not confirm {command.value} in {limit:g} s"
            raise CheckFailed(Reason.DOCK_TIMEOUT, f"{detail} (cover {status.cover.value})")
        if now - self._last_sent >= _REPEAT_S:
            self._last_sent = now
            self._dock.send(command)
        return False


def _commandable(status: DockStatus | None) -> bool:
    return status is not None and not (status.emergency_stop or status.fault)
