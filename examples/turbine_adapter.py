"""A turbine adapter to copy: it joins an OPC UA server to the pilots' turbine topics.

pip install asyncua
python3 turbine_adapter.py turbines.yaml
uav-inspect test-turbine 1-B10
"""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import rclpy
import yaml
from asyncua import ua
from asyncua.sync import Client, ThreadLoop
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node

# IEC 61400-25 names these. The rest differ between makers.
AZIMUTH, SPEED, LOCKED, YAW = "WROT.RotPos", "WROT.RotSpd", "WROT.BlkRot", "WYAW.YwAng"
PITCHES = [f"WROT.PtAngValBl{blade}" for blade in (1, 2, 3)]
CREW, HOLD, PARK_YAW, PARK_AZIMUTH = (
    "Crew",
    "Inspection.Hold",
    "Inspection.Yaw",
    "Inspection.Azimuth",
)
SIGNALS = [AZIMUTH, SPEED, LOCKED, YAW, *PITCHES, CREW, HOLD]
STILL_RPM = 0.02


class Turbine:
    """For each angle, ours = offset + sense * the maker's. The file gives [offset, sense]."""

    def __init__(
        self,
        node: str,
        yaw: list[float],
        azimuth: list[float],
        pitch: list[float],
        error_deg: float,
    ) -> None:
        self.node, self.error_deg = node, error_deg
        self.axes = {YAW: yaw, AZIMUTH: azimuth} | dict.fromkeys(PITCHES, pitch)

    def status(self, client: Client) -> dict[str, Any]:
        nodes = [client.get_node(f"{self.node}.{signal}") for signal in SIGNALS]
        values = client.read_attributes(nodes)
        for value in values:
            value.StatusCode.check()
        read = {signal: value.Value.Value for signal, value in zip(SIGNALS, values, strict=True)}
        angle = {name: offset + sense * read[name] for name, (offset, sense) in self.axes.items()}
        return {
            "rotor": "parked" if read[LOCKED] and abs(read[SPEED]) < STILL_RPM else "turning",
            "held": bool(read[HOLD]),
            "crew_present": bool(read[CREW]),
            "yaw_deg": angle[YAW] % 360,
            "azimuth_deg": angle[AZIMUTH] % 360,
            "error_deg": self.error_deg,
            **{f"pitch_{blade}_deg": angle[name] for blade, name in enumerate(PITCHES, 1)},
        }

    def obey(self, client: Client, request: str, wanted: dict[str, str]) -> None:
        """The hold lives in the turbine's controller, so it outlives this adapter."""
        hold = client.get_node(f"{self.node}.{HOLD}")
        if request == "park" and not hold.read_value():
            for target, axis, key in (
                (PARK_YAW, YAW, "yaw_deg"),
                (PARK_AZIMUTH, AZIMUTH, "azimuth_deg"),
            ):
                offset, sense = self.axes[axis]
                degrees = (float(wanted[key]) - offset) * sense % 360
                client.get_node(f"{self.node}.{target}").write_value(degrees, ua.VariantType.Double)
            hold.write_value(True)
        elif request == "release":
            hold.write_value(False)


class TurbineAdapter(Node):
    """A turbine that cannot be read is left out of the status. The pilots see that as silence."""

    def __init__(self, settings: dict[str, Any], loop: ThreadLoop) -> None:
        super().__init__("turbine_adapter")
        self._url, self._loop, self._client = settings["url"], loop, None
        self._turbines = {str(name): Turbine(**keys) for name, keys in settings["turbines"].items()}
        self._status = self.create_publisher(DiagnosticArray, "turbines/status", 10)
        self.create_subscription(DiagnosticStatus, "turbines/requests", self._obey, 100)
        self.create_timer(0.5, self._publish)

    def _publish(self) -> None:
        message = DiagnosticArray()
        for name, turbine in self._turbines.items():
            if values := self._try(name, turbine.status):
                pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
                message.status.append(DiagnosticStatus(hardware_id=name, values=pairs))
            elif self._client is None:
                break
        self._status.publish(message)

    def _obey(self, request: DiagnosticStatus) -> None:
        if turbine := self._turbines.get(request.hardware_id):
            wanted = {pair.key: pair.value for pair in request.values}
            self._try(
                request.hardware_id, lambda client: turbine.obey(client, request.name, wanted)
            )

    def _try(self, name: str, call: Any) -> Any:
        try:
            if self._client is None:
                self._client = Client(self._url, timeout=2, tloop=self._loop)
                self._client.connect()
            return call(self._client)
        except Exception as error:
            self.get_logger().warning(f"{name}: {error!r}", throttle_duration_sec=10)
            session_lost = "Session" in type(error).__name__
            if self._client and (session_lost or not isinstance(error, ua.UaStatusCodeError)):
                with suppress(Exception):
                    self._client.disconnect()
                self._client = None
            return None


if __name__ == "__main__":
    rclpy.init()
    with ThreadLoop() as loop, suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(TurbineAdapter(yaml.safe_load(Path(sys.argv[1]).read_text()), loop))
    rclpy.try_shutdown()
