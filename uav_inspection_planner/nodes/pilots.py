"""The `pilots` executable: several docks' pilot nodes in one process."""

from __future__ import annotations

from functools import partial

from rclpy.node import Node

from ..formats.drones_file import checked_drone
from ..model.errors import InputError
from ..operations.journal import dock_names
from .duty import Duty
from .pilot import PilotNode
from .runtime import REQUIRED, Spinner, each, setting


class PilotsNode(Node):
    def __init__(self) -> None:
        super().__init__("pilots")
        self._duty = duty = Duty(self, self.get_namespace())
        docks = setting(self, "docks", each(str), REQUIRED, "the ids of the docks' turbines")
        urls = setting(self, "urls", each(str), REQUIRED, "each drone's MAVLink address")
        ids = setting(self, "system_ids", each(int), REQUIRED, "each drone's MAVLink system id")
        if not len(docks) == len(urls) == len(ids):
            raise InputError("the parameters docks, urls and system_ids differ in length")
        names, base = dock_names(duty.site), self.get_namespace().rstrip("/")
        self._pilots = [
            PilotNode(
                duty,
                drone,
                namespace=f"{base}/{names[drone.dock]}",
                use_global_arguments=False,
                start_parameter_services=False,
            )
            for drone in map(partial(checked_drone, duty.site), docks, urls, ids)
        ]
        self._spinners = [Spinner(pilot) for pilot in self._pilots]

    def destroy_node(self) -> None:
        self._duty.stop()
        for spinner in self._spinners:
            spinner.stop()
        for pilot in self._pilots:
            pilot.destroy_node()
        super().destroy_node()
