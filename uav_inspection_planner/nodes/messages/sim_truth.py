"""What only the simulator knows, as it tells `sim`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from diagnostic_msgs.msg import DiagnosticStatus

from .standard import diagnostic, values_of

TRUTH = "/sim/truth"


class SimulationTruth(NamedTuple):
    time_s: float
    next_event_s: float
    """When the scenario next does something; infinity if it is waiting for nothing."""
    landings: Mapping[tuple[str, int], str]
    """Where each flight came down, by its dock and its number."""

    def write(self) -> DiagnosticStatus:
        values = {f"{number} {dock}": where for (dock, number), where in self.landings.items()}
        times = {"time_s": self.time_s, "next_event_s": self.next_event_s}
        return diagnostic(DiagnosticStatus.OK, "simulator", "", times | values)

    @staticmethod
    def read(message: DiagnosticStatus) -> SimulationTruth:
        values = values_of(message)
        time_s, next_event_s = float(values.pop("time_s")), float(values.pop("next_event_s"))
        flights = {key: key.split(" ", 1) for key in values}
        landings = {(dock, int(number)): values[key] for key, (number, dock) in flights.items()}
        return SimulationTruth(time_s, next_event_s, landings)
