"""The `pilots` executable: several docks' pilot nodes in one process."""

from __future__ import annotations

import threading
from functools import partial

from ..formats.drones_file import Drone, checked_drone
from ..model.errors import InputError, UnavailableError
from ..operations.records.journal import dock_names
from .common.runtime import REQUIRED, OwningNode, Spinner, Worker, each, setting
from .pilot import PilotNode
from .piloting.host import PilotHost

_RETRY_S = 5.0


class PilotsNode(OwningNode):
    """A dock that cannot start does not stop the others. The fleet shows it as silent."""

    def __init__(self) -> None:
        super().__init__("pilots")
        self._host = host = PilotHost(self, self.get_namespace())
        docks = setting(self, "docks", each(str), REQUIRED, "the ids of the docks' turbines")
        urls = setting(self, "urls", each(str), REQUIRED, "each drone's MAVLink address")
        ids = setting(self, "system_ids", each(int), REQUIRED, "each drone's MAVLink system id")
        cameras = setting(self, "camera_urls", each(str), None, "where each one's images are")
        keys = setting(self, "key_files", each(str), None, "each drone's MAVLink signing key")
        columns = docks, urls, ids, cameras or [""] * len(docks), keys or [""] * len(docks)
        if len(set(map(len, columns))) > 1:
            raise InputError(
                "the parameters docks, urls, system_ids, camera_urls and key_files differ in length"
            )
        self._pending = list(map(partial(checked_drone, host.site), *columns))
        self._errors: dict[Drone, InputError] = {}
        self._running: list[tuple[PilotNode, Spinner]] = []
        self.owned.callback(self._stop_all)
        self._start_pending()
        if self._errors and (host.simulation_only or not (self._running or self._pending)):
            self.destroy_node()
            raise next(iter(self._errors.values()))
        self.owned.callback(Worker(self._start_pending, threading.Event(), _RETRY_S).stop)

    def _start_pending(self) -> None:
        """A port or a journal that is busy is tried again. Bad input is not."""
        names, base = dock_names(self._host.site), self.get_namespace().rstrip("/")
        drones, self._pending = self._pending, []
        for drone in drones:
            try:
                pilot = PilotNode(
                    self._host,
                    drone,
                    namespace=f"{base}/{names[drone.dock]}",
                    use_global_arguments=False,
                    start_parameter_services=False,
                )
            except InputError as error:
                if str(error) != str(self._errors.get(drone)):
                    self.get_logger().error(f"dock {drone.dock} has no pilot: {error}")
                self._errors[drone] = error
                self._pending += [drone] * isinstance(error, UnavailableError)
            else:
                self._running.append((pilot, Spinner(pilot)))

    def _stop_all(self) -> None:
        for pilot, spinner in self._running:
            spinner.stop()
            pilot.destroy_node()
