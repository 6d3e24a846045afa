"""A simulated drone on MAVLink 2 over UDP, as PX4 SITL is."""

from __future__ import annotations

import contextlib
import math
import random
import socket
import struct
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..link.encoding import PX4_MODES
from ..link.packets import AUTOPILOT
from ..link.signing import signing_time
from ..operations.ports.vehicle import Mode, VehicleRefusedError
from . import mavlink_telemetry as telemetry
from .camera import CAMERA, SimulatedCamera
from .drone import SimulatedDrone
from .mavlink_missions import MissionServer
from .mavlink_payload import GIMBAL, Payload

_STATION_SILENT_S = 2.5
"""In wall time, as the ground station's heartbeats are."""
_PER_DATAGRAM = 16
_MODES = {number: mode for mode, number in PX4_MODES.items()}
_MODE_COMMANDS = {
    mavlink.MAV_CMD_NAV_RETURN_TO_LAUNCH: Mode.RETURN,
    mavlink.MAV_CMD_NAV_LAND: Mode.LAND,
    mavlink.MAV_CMD_MISSION_START: Mode.MISSION,
}
_ON_REQUEST = {
    mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION: telemetry.version,
    mavlink.MAVLINK_MSG_ID_HOME_POSITION: telemetry.home,
    mavlink.MAVLINK_MSG_ID_MISSION_CURRENT: telemetry.progress,
}


@dataclass
class _TelemetryStream:
    """Messages that go out after `period_s` of simulated time or `wall_period_s`, if sooner."""

    messages: Sequence[Callable[[SimulatedDrone], Any]]
    period_s: float
    wall_period_s: float
    sent: tuple[float, float] = (-math.inf, -math.inf)


class MavlinkDrone:
    """Talks to 127.0.0.1:`port`. Never blocks; call it from the thread that advances the drone.

    With a `key`, pymavlink signs all that it sends, and drops all that is not signed.
    """

    def __init__(
        self,
        drone: SimulatedDrone,
        port: int,
        seed: int = 0,
        camera: SimulatedCamera | None = None,
        key: bytes | None = None,
    ) -> None:
        self.drone = drone
        self.loss = 0.0
        """The share of packets that are dropped, each way."""
        self._random = random.Random(seed)
        self._station = ("127.0.0.1", port)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.setblocking(False)
        self._codecs = {
            part: mavlink.MAVLink(None, drone.system_id, part)
            for part in (AUTOPILOT, CAMERA, GIMBAL)
        }
        self._codec = self._codecs[AUTOPILOT]
        self._codec.robust_parsing = True
        self.signing = self._codec.signing
        self.signing.secret_key, self.signing.sign_outgoing = key, key is not None
        self.signing.timestamp = signing_time(time.time())
        for codec in self._codecs.values():
            codec.signing = self.signing
        self.payload = payload = Payload(drone, camera, self._send)
        self._outbox: list[bytes] = []
        self._station_heard_s = time.monotonic()
        self._told: tuple[object, ...] = ()
        self._told_reached = -1
        self._told_warnings = len(drone.warnings)
        self._missions = MissionServer(drone, self._send)
        self._handlers = self._missions.handlers | {
            "HEARTBEAT": self._on_heartbeat,
            "COMMAND_LONG": self._on_command,
            "COMMAND_INT": self._on_command,
            "FILE_TRANSFER_PROTOCOL": self._on_file_request,
            "PARAM_REQUEST_READ": self._on_read,
            "PARAM_REQUEST_LIST": self._on_list,
            "PARAM_SET": self._on_set,
        }
        status = (
            telemetry.home,  # A new link waits for it, and PX4 sends it as often.
            telemetry.progress,
            telemetry.landed_state,
            telemetry.system_status,
            telemetry.satellites,
        )
        self._status = _TelemetryStream(
            [lambda _: payload.send_heartbeat(), *status, telemetry.heartbeat], 2.0, 0.5
        )
        self._position = _TelemetryStream([telemetry.position], 1.0, 0.5)
        slow = _TelemetryStream([telemetry.battery, lambda _: payload.send_gimbal()], 10.0, 1.0)
        self._streams = slow, self._status, self._position

    def fileno(self) -> int:
        return self._socket.fileno()

    def receive(self) -> None:
        """Answer everything that has arrived."""
        while True:
            try:
                data = self._socket.recv(4096)
            except (BlockingIOError, ConnectionError):
                break
            for message in self._codec.parse_buffer(data) or ():
                handler = self._handlers.get(message.get_type())
                mine = getattr(message, "target_system", 0) in (0, self.drone.system_id)
                listening = self.drone.running or handler == self._on_heartbeat
                if handler and mine and listening and not self._dropped():
                    handler(message)
        if self._outbox:
            self._send_changes()
            self._flush()

    def send_telemetry(self) -> None:
        """Send what is due. Call it often: it also times the protocols' retries."""
        drone, now = self.drone, time.monotonic()
        drone.link_up = now - self._station_heard_s < _STATION_SILENT_S
        self.payload.update()
        if not drone.running:
            return
        self._missions.tick()
        self._send_changes()
        self._position.period_s = 0.5 if drone.armed else 1.0
        boot_s = drone.boot_s
        for stream in self._streams:
            then, wall = stream.sent
            if not 0 <= boot_s - then < stream.period_s - 1e-3 or now - wall > stream.wall_period_s:
                self._send_stream(stream)
        self._flush()

    def close(self) -> None:
        self._socket.close()

    def _send_changes(self) -> None:
        drone, navigator = self.drone, self.drone.navigator
        for text in drone.warnings[self._told_warnings :]:
            severity = mavlink.MAV_SEVERITY_CRITICAL
            chunks = [text.encode()[at : at + 50] for at in range(0, len(text) + 1, 50)]
            for index, chunk in enumerate(chunks):
                text_id = len(chunks) - 1
                self._send(mavlink.MAVLink_statustext_message(severity, chunk, text_id, index))
        self._told_warnings = len(drone.warnings)
        state: tuple[object, ...] = (
            drone.armed,
            drone.in_air,
            drone.mode,
            drone.mission_id,
            navigator.current,
        )
        state += (drone.gnss.fix,)
        if state != self._told:
            self._told = state
            self._send_stream(self._position)
            self._send_stream(self._status)
        if navigator.reached != self._told_reached:
            self._told_reached = navigator.reached
            if navigator.reached >= 0:
                self._send(mavlink.MAVLink_mission_item_reached_message(navigator.reached))

    def _send_stream(self, stream: _TelemetryStream) -> None:
        stream.sent = self.drone.boot_s, time.monotonic()
        for build in stream.messages:
            self._send(build(self.drone))

    def _send(self, message: Any, component: int = AUTOPILOT) -> None:
        if message is None:
            return
        codec = self._codecs[component]
        packet = message.pack(codec)
        codec.seq = (codec.seq + 1) % 256
        if not self._dropped():
            self._outbox.append(packet)

    def _flush(self) -> None:
        packets, self._outbox = self._outbox, []
        for at in range(0, len(packets), _PER_DATAGRAM):
            with contextlib.suppress(BlockingIOError, ConnectionError):
                self._socket.sendto(b"".join(packets[at : at + _PER_DATAGRAM]), self._station)

    def _dropped(self) -> bool:
        return self.drone.radio_failed or (self.loss > 0 and self._random.random() < self.loss)

    def _on_heartbeat(self, message: Any) -> None:
        if message.type == mavlink.MAV_TYPE_GCS:
            self._station_heard_s = time.monotonic()

    def _on_file_request(self, message: Any) -> None:
        if message.target_component == CAMERA:
            self.payload.answer(message)

    def _on_command(self, message: Any) -> None:
        if message.target_component == CAMERA:
            self.payload.answer(message)
            return
        if message.command == mavlink.MAV_CMD_DO_TRIGGER_CONTROL and not self.drone.trigger_runs:
            return  # In PX4 only the trigger's driver answers this.
        try:
            known = self._obey(message)
            result = mavlink.MAV_RESULT_ACCEPTED if known else mavlink.MAV_RESULT_UNSUPPORTED
        except VehicleRefusedError:
            result = mavlink.MAV_RESULT_TEMPORARILY_REJECTED
        self._send_changes()
        sender = message.get_srcSystem(), message.get_srcComponent()
        self._send(mavlink.MAVLink_command_ack_message(message.command, result, 0, 0, *sender))

    def _obey(self, message: Any) -> bool:
        drone, command = self.drone, message.command
        if command == mavlink.MAV_CMD_COMPONENT_ARM_DISARM:
            drone.arm() if message.param1 == 1 else drone.disarm()
        elif command == mavlink.MAV_CMD_DO_SET_MODE:
            mode = _MODES.get(message.param2 * 2**16 + message.param3 * 2**24)
            if mode is None:
                return False
            drone.set_mode(mode)
        elif command in _MODE_COMMANDS:
            drone.set_mode(_MODE_COMMANDS[command])
        elif command == mavlink.MAV_CMD_DO_CHANGE_SPEED:
            drone.set_speed(message.param2)
        elif command == mavlink.MAV_CMD_REQUEST_MESSAGE and message.param1 in _ON_REQUEST:
            self._send(_ON_REQUEST[message.param1](drone))
        else:
            return command in (
                mavlink.MAV_CMD_SET_MESSAGE_INTERVAL,
                mavlink.MAV_CMD_DO_TRIGGER_CONTROL,
            )
        return True

    def _on_read(self, message: Any) -> None:
        """Like PX4, say nothing of an unknown name."""
        for index, name in enumerate(self.drone.parameters):
            if name == message.param_id or index == message.param_index:
                self._send_parameter(name)

    def _on_list(self, _: Any) -> None:
        for name in self.drone.parameters:
            self._send_parameter(name)

    def _on_set(self, message: Any) -> None:
        value = message.param_value
        if message.param_type == mavlink.MAV_PARAM_TYPE_INT32:
            (value,) = struct.unpack("<i", struct.pack("<f", value))
        with contextlib.suppress(VehicleRefusedError):
            self.drone.set_parameter(message.param_id, value)
            self._send_parameter(message.param_id)

    def _send_parameter(self, name: str) -> None:
        parameters = self.drone.parameters
        value, kind = parameters[name], mavlink.MAV_PARAM_TYPE_REAL32
        if isinstance(value, int):  # PX4 sends an integer's own bytes in the float field.
            (value,) = struct.unpack("<f", struct.pack("<i", value))
            kind = mavlink.MAV_PARAM_TYPE_INT32
        place = len(parameters), list(parameters).index(name)
        self._send(mavlink.MAVLink_param_value_message(name.encode(), value, kind, *place))
