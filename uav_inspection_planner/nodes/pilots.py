"""The `pilots` executable: several docks' pilot nodes in one process."""

from __future__ import annotations

from functools import partial

from ..formats.drones_file import checked_drone
from ..model.errors import InputError
from ..operations.journal import dock_names
from .duty import Duty
from .pilot import PilotNode
from .runtime import REQUIRED, OwningNode, Spinner, each, setting


class PilotsNode(OwningNode):
    def __init__(self) -> None:
        super().__init__("pilots")
        duty = Duty(self, self.get_namespace())
        docks = setting(self, "docks", each(str), REQUIRED, "the ids of the docks' turbines")
        urls = setting(self, "urls", each(str), REQUIRED, "each drone's MAVLink address")
        ids = setting(self, "system_ids", each(int), REQUIRED, "each drone's MAVLink system id")
        if not len(docks) == len(urls) == len(ids):
            raise InputError("the parameters docks, urls and system_ids differ in length")
        names, base = dock_names(duty.site), self.get_namespace().rstrip("/")
        failures = []
        for drone in list(map(partial(checked_drone, duty.site), docks, urls, ids)):
            try:
                pilot = PilotNode(
                    duty,
                    drone,
                    namespace=f"{base}/{names[drone.dock]}",
                    use_global_arguments=False,
                    start_parameter_services=False,
                )
            except InputError as error:  # The other docks fly on; the fleet shows this one silent.
                self.get_logger().error(f"dock {drone.dock} has no pilot: {error}")
                failures.append(error)
                continue
            self.owned.callback(pilot.destroy_node)
            self.owned.callback(Spinner(pilot).stop)
        self.owned.callback(duty.stop)
        if failures and (duty.simulation_only or len(failures) == len(docks)):
            raise failures[0]
