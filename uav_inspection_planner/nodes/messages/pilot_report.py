"""A pilot's entry on /diagnostics: written by the pilot, and read by all that watch it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from diagnostic_msgs.msg import DiagnosticStatus

from ...model.closure import Closure
from ...operations.equipment import Equipment
from ...operations.pilot import PilotStatus
from ...operations.safety.safety_table import Level
from ...operations.states.machine import FLIGHT_PHASES
from .standard import diagnostic, values_of

_TURBINE, _CONDITION, _PARKED, _CLOSED = "turbine ", "condition ", "parked ", "closed "


def pilot_name(namespace: str) -> str:
    return f"{namespace.rstrip('/')}/pilot"


def write_report(namespace: str, equipment: Equipment, status: PilotStatus) -> DiagnosticStatus:
    condition, readings = status.condition, status.readings
    drone, wind = readings.last_heard, readings.wind
    values = {
        "state": status.phase,
        "reason": condition.reason.value if condition else "",
        "detail": condition.detail if condition else "",
        "step": status.state.value,
        "order": status.order.value,
        "orders_taken": status.orders_taken,
        "latched": ",".join(latch.reason.value for latch in status.latched),
        "flight": status.flight or "",
        "inspecting": status.inspecting,
        "photos": status.photos,
        "waits_until_s": status.waits_until_s or "",
        "gate": wind.closed_by or "open",
        "wind_mean_m_s": f"{wind.mean_m_s:.1f}",
        "wind_gust_m_s": f"{wind.gust_m_s:.1f}",
        "wind_from_deg": f"{wind.present.from_deg if wind.present else math.nan:.0f}",
        "weather_unknown": ",".join(rule.value for rule in equipment.window(readings).unknown),
        "cover": readings.dock.cover.value if readings.dock else "unknown",
        "link": "up" if readings.drone else "down",
        "fix": readings.drone.fix.label if readings.drone else "unknown",
        "battery": f"{drone.battery if drone else math.nan:.2f}",
        "lat": f"{drone.lat if drone else math.nan:.7f}",
        "lon": f"{drone.lon if drone else math.nan:.7f}",
        "height_m": f"{drone.height_m if drone else math.nan:.1f}",
    }
    values |= {_CONDITION + c.reason.value: c.detail for c in status.conditions}
    values |= {_PARKED + name: "true" for name in sorted(status.parked)}
    values |= {_CLOSED + closure.name: str(closure) for closure in equipment.airspace.closures}
    for turbine, finished in status.work.items():
        values[_TURBINE + turbine] = "inspected" if finished else "remaining"
    message = f"{status.phase}: {condition}" if condition else status.phase
    level = bytes([status.level])
    return diagnostic(level, pilot_name(namespace), message, values, equipment.dock_id)


@dataclass(frozen=True)
class PilotReport:
    """`values` has every key. One that an older pilot lacks reads as empty, or as NaN."""

    level: Level
    message: str
    values: Mapping[str, str]

    @staticmethod
    def read(status: DiagnosticStatus) -> PilotReport:
        return PilotReport(
            Level(min(ord(status.level), Level.ERROR)), status.message, values_of(status)
        )

    def text(self, key: str) -> str:
        return self.values.get(key, "")

    def number(self, key: str) -> float:
        try:
            return float(self.text(key))
        except ValueError:
            return math.nan

    @property
    def state(self) -> str:
        return self.text("state")

    @property
    def reason(self) -> str:
        return self.text("reason")

    @property
    def position(self) -> tuple[float, float, float]:
        return self.number("lat"), self.number("lon"), self.number("height_m")

    @property
    def work(self) -> dict[str, bool]:
        return {name: value == "inspected" for name, value in self._listed(_TURBINE).items()}

    @property
    def conditions(self) -> dict[str, str]:
        """The detail of each, by its reason, the most serious first."""
        return self._listed(_CONDITION)

    @property
    def parked(self) -> list[str]:
        return list(self._listed(_PARKED))

    @property
    def closures(self) -> dict[str, Closure]:
        """The closed areas in force, by name."""
        listed = self._listed(_CLOSED).items()
        return {name: Closure.parse(name, text) for name, text in listed}

    @property
    def airborne(self) -> bool:
        return self.state in FLIGHT_PHASES

    def _listed(self, prefix: str) -> dict[str, str]:
        return {k.removeprefix(prefix): v for k, v in self.values.items() if k.startswith(prefix)}
