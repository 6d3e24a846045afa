"""When the pilot moves the cover and has the battery changed."""

from __future__ import annotations

from contextlib import suppress

from .dock import DockCommand
from .reasons import Reason, Refusal
from .station import Station


class Shelter:
    """Call each method again and again: it takes one step, and never blocks."""

    def __init__(self, station: Station) -> None:
        self._station = station
        self.in_use = False
        """Until it is started, the pilot moves nothing that it has not itself left open."""

    def serviced(self) -> bool:
        """Close the cover and have the battery changed, if the drone has flown on it."""
        dock = self._station.dock
        if not self.in_use or dock.working().battery_ready:
            return True
        return self._closed() and dock.achieved(DockCommand.SWAP_BATTERY)

    def stow(self) -> None:
        """Cover the drone while it waits. The reason for the wait stays the one to report."""
        with suppress(Refusal):
            self.in_use = self.in_use and not self._closed()

    def keep_open(self) -> None:
        with suppress(Refusal):
            self._station.dock.achieved(DockCommand.OPEN)

    def _closed(self) -> bool:
        """Close the cover, but only on a drone that is heard to be disarmed and is on the dock."""
        station = self._station
        status = station.dock.working()
        if not status.confirms(DockCommand.CLOSE):
            if station.drone().armed:
                raise Refusal(Reason.DRONE_ARMED, "the cover stays open while the drone is armed")
            if not status.drone_present:
                raise Refusal(Reason.OFF_DOCK, "the dock reports no drone")
        return station.dock.achieved(DockCommand.CLOSE)
