"""A pilot's entry on /diagnostics, written by the pilot and read by the fleet and by `sim`."""

from __future__ import annotations

import math
from dataclasses import dataclass

from diagnostic_msgs.msg import DiagnosticStatus

from ..operations.pilot import PilotStatus, State
from ..operations.reasons import Reason
from ..operations.vehicle import VehicleState
from ..operations.wind_gate import GateReading
from .messages import diagnostic, values_of

_TURBINE = "turbine "


def pilot_name(namespace: str) -> str:
    return f"{namespace.rstrip('/')}/pilot"


def write_report(
    namespace: str, dock: str, status: PilotStatus, drone: VehicleState | None, gate: GateReading
) -> DiagnosticStatus:
    refusal = status.refusal
    values = {
        "state": status.state.value,
        "reason": refusal.reason.value if refusal else "",
        "detail": refusal.detail if refusal else "",
        "gate": gate.refusal or "open",
        "wind_mean_m_s": f"{gate.mean_m_s:.1f}",
        "wind_gust_m_s": f"{gate.gust_m_s:.1f}",
        "battery": f"{drone.battery if drone else math.nan:.2f}",
        "lat": f"{drone.lat if drone else math.nan:.7f}",
        "lon": f"{drone.lon if drone else math.nan:.7f}",
        "height_m": f"{drone.height_m if drone else math.nan:.1f}",
    }
    for turbine, finished in status.work.items():
        values[_TURBINE + turbine] = "inspected" if finished else "remaining"
    level = DiagnosticStatus.OK
    if status.state is State.FAULT:
        level = DiagnosticStatus.ERROR
    elif refusal and refusal.reason is not Reason.NOT_STARTED:
        level = DiagnosticStatus.WARN
    message = f"{status.state.value}: {refusal}" if refusal else status.state.value
    return diagnostic(level, pilot_name(namespace), message, values, dock)


@dataclass(frozen=True)
class PilotReport:
    state: str
    reason: str
    message: str
    battery: float
    wind_m_s: float
    position: tuple[float, float, float]
    work: dict[str, bool]

    @staticmethod
    def read(status: DiagnosticStatus) -> PilotReport:
        values = values_of(status)
        battery, wind, lat, lon, height = (
            float(values.get(key, "nan"))
            for key in ("battery", "wind_mean_m_s", "lat", "lon", "height_m")
        )
        work = {
            key.removeprefix(_TURBINE): value == "inspected"
            for key, value in values.items()
            if key.startswith(_TURBINE)
        }
        state, reason = values.get("state", ""), values.get("reason", "")
        return PilotReport(state, reason, status.message, battery, wind, (lat, lon, height), work)

    @property
    def airborne(self) -> bool:
        return self.state in (State.TAKING_OFF, State.FLYING, State.RETURNING)
