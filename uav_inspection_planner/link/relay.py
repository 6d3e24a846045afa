"""The packets between MAVSDK and a drone.

MAVSDK's Python binding shows no packets of a connection that it opens itself, so it gets a raw one
and this class carries the bytes. That gives a true log, the sender's address, a way to stop an
upload at a given item, and repeats quick enough for a lossy link.
"""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..operations.clocks import Clock
from ..operations.ports.vehicle import VehicleState
from .encoding import FENCE_LIST, MISSION_LIST
from .packets import Packet, split
from .signing import Signer
from .telemetry import Telemetry
from .tlog import Tlog
from .transport import Transport

GROUND_STATION = (245, mavlink.MAV_COMP_ID_MISSIONPLANNER)
"""Our system and component ids."""

_ANSWERS = {
    mavlink.MAVLINK_MSG_ID_MISSION_ACK: 0,
    mavlink.MAVLINK_MSG_ID_MISSION_COUNT: 2,
    mavlink.MAVLINK_MSG_ID_MISSION_REQUEST: 2,
    mavlink.MAVLINK_MSG_ID_MISSION_REQUEST_INT: 2,
    mavlink.MAVLINK_MSG_ID_MISSION_ITEM_INT: 32,
    mavlink.MAVLINK_MSG_ID_PARAM_VALUE: None,
    345: None,  # PARAM_ERROR
}
"""Answers to repeatable packets, and where in each the addressee's system id is."""
_FOR_MAVSDK = {
    mavlink.MAVLINK_MSG_ID_HEARTBEAT,
    mavlink.MAVLINK_MSG_ID_COMMAND_ACK,
    mavlink.MAVLINK_MSG_ID_AUTOPILOT_VERSION,
}
_REPEATABLE = {
    mavlink.MAVLINK_MSG_ID_MISSION_COUNT,
    mavlink.MAVLINK_MSG_ID_MISSION_ITEM_INT,
    mavlink.MAVLINK_MSG_ID_MISSION_REQUEST_LIST,
    mavlink.MAVLINK_MSG_ID_MISSION_REQUEST_INT,
    mavlink.MAVLINK_MSG_ID_PARAM_REQUEST_READ,
    mavlink.MAVLINK_MSG_ID_PARAM_SET,
}
_REPEATS = 5
_QUICKEST_REPEAT_S = 0.02
_IDLE_READ_S = 0.1
_LAST_WRITE_S = 2.0
_PEER_KEPT_S = 3.0


class Relay:
    """`deliver` gets, on the reading thread, what MAVSDK needs from the expected system."""

    def __init__(
        self,
        transport: Transport,
        system_id: int,
        clock: Clock,
        deliver: Callable[[bytes], None],
        signer: Signer | None = None,
    ) -> None:
        self._transport, self._system_id, self._clock = transport, system_id, clock
        self._deliver, self._signer = deliver, signer
        self._signing, self._told_of_strangers = threading.Lock(), False
        self.listeners: list[Callable[[Packet, float], None]] = []
        """Each gets every packet of the expected system, and its time, on the reading thread."""
        self.log: Tlog | None = None
        self.heard_s = -math.inf
        """When the expected system last spoke, in wall time."""
        self._autopilots: dict[int, Telemetry] = {}
        self._peer: Any = None
        self._lock = threading.Lock()
        self._asking = False
        self._upload_size: int | None = None
        self._give_up: Callable[[], bool] | None = None
        self._unanswered: tuple[Packet, float, int] | None = None
        self._round_trip_s = 0.05
        self._encoder = mavlink.MAVLink(None, *GROUND_STATION)
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="mavlink", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._closing = True
        self._thread.join()
        self._transport.close()
        if self.log is not None:
            self.log.close(_LAST_WRITE_S)

    def state(self) -> VehicleState | None:
        with self._lock:
            heard = self._autopilots
            telemetry = heard.get(self._system_id) or next(iter(heard.values()), None)
            return telemetry.state() if telemetry else None

    @property
    def mission_id(self) -> int:
        telemetry = self._autopilots.get(self._system_id)
        return telemetry.mission_id if telemetry else 0

    @contextmanager
    def asking(
        self, upload_size: int | None = None, give_up: Callable[[], bool] | None = None
    ) -> Iterator[None]:
        """Span one request. Outside one, no part of a transfer passes either way."""
        self._upload_size, self._give_up, self._asking = upload_size, give_up, True
        try:
            yield
        finally:
            self._asking, self._unanswered = False, None

    def send(self, data: bytes) -> None:
        for packet in split(data)[0]:
            if packet.kind in _REPEATABLE:
                self._ask(packet, 0)
            else:
                self._write(packet.raw)

    def send_message(self, message: Any) -> None:
        """Send one of pymavlink's messages once, beside whatever MAVSDK is doing."""
        self._write(message.pack(self._encoder))

    def cancel_transfer(self) -> None:
        """PX4 refuses a new transfer for 5 s while it waits for the end of a broken one."""
        for list_type in (MISSION_LIST, FENCE_LIST):
            cancel = mavlink.MAVLink_mission_ack_message(
                self._system_id,
                mavlink.MAV_COMP_ID_AUTOPILOT1,
                mavlink.MAV_MISSION_OPERATION_CANCELLED,
                list_type,
            )
            self.send_message(cancel)

    def _ask(self, packet: Packet, repeats: int) -> None:
        give_up = self._give_up
        if self._asking and not (give_up and give_up()):
            self._unanswered = packet, time.monotonic(), repeats
            self._write(packet.raw)

    def _write(self, raw: bytes) -> None:
        with self._signing:  # Packets must leave in the order of their timestamps.
            if self._signer is not None:
                raw = b"".join(map(self._signer.sign, split(raw)[0]))
            self._transport.write(raw, self._peer)
        if self.log is not None:
            self.log.write(self._clock(), [raw])

    def _run(self) -> None:
        rest = b""
        while not self._closing:
            data, source = self._transport.read(0.01 if self._asking else _IDLE_READ_S)
            if data:
                packets, rest = split(rest + data if self._transport.is_stream else data)
                self._receive(self._trusted(packets, source), source)
            if unanswered := self._unanswered:
                self._repeat(*unanswered)

    def _repeat(self, packet: Packet, sent_s: float, repeats: int) -> None:
        if time.monotonic() - sent_s < max(_QUICKEST_REPEAT_S, 3 * self._round_trip_s):
            return
        self._unanswered = None
        if repeats < _REPEATS:
            self._round_trip_s = min(self._round_trip_s * 1.2, 1.0)
            self._ask(packet, repeats + 1)

    def _trusted(self, packets: list[Packet], source: Any) -> list[Packet]:
        if self._signer is None:
            return packets
        authentic = list(filter(self._signer.authentic, packets))
        if not self._told_of_strangers and any(
            p.system == self._system_id and p not in authentic for p in packets
        ):
            self._told_of_strangers = True
            logging.getLogger("ros.mavlink").warning(
                "dropping packets of system %d that are not signed with its key", self._system_id
            )
        if authentic and time.monotonic() - self.heard_s > _PEER_KEPT_S:
            self._peer = source  # A drone whose clock is behind takes the time from our packets.
        with self._signing:
            return list(filter(self._signer.fresh, authentic))

    def _receive(self, packets: list[Packet], source: Any) -> None:
        now, wanted = self._clock(), []
        if self.log is not None:
            self.log.write(now, (packet.raw for packet in packets))
        with self._lock:
            for packet in packets:
                telemetry = self._sender(packet)
                if telemetry is None:
                    continue
                telemetry.take(packet, source, now)
                if packet.system == self._system_id:
                    self._peer, self.heard_s = source, time.monotonic()
                    if packet.kind in _FOR_MAVSDK or self._answers(packet, telemetry):
                        wanted.append(packet.raw)
        for packet in packets:
            for listener in self.listeners if packet.system == self._system_id else ():
                listener(packet, now)
        if wanted:
            self._deliver(b"".join(wanted))

    def _sender(self, packet: Packet) -> Telemetry | None:
        if packet.component != mavlink.MAV_COMP_ID_AUTOPILOT1:
            return None
        if packet.system not in self._autopilots:
            not_an_autopilot = packet.payload[5:6] == bytes([mavlink.MAV_AUTOPILOT_INVALID])
            if packet.kind != mavlink.MAVLINK_MSG_ID_HEARTBEAT or not_an_autopilot:
                return None
            self._autopilots[packet.system] = Telemetry(packet.system)
        return self._autopilots[packet.system]

    def _answers(self, packet: Packet, telemetry: Telemetry) -> bool:
        """Whether a packet answers us. MAVSDK would take another station's answers as well."""
        if packet.kind not in _ANSWERS or not self._asking:
            return False
        at = _ANSWERS[packet.kind]
        if at is not None and packet.payload[at : at + 1] != bytes(GROUND_STATION[:1]):
            return False
        unanswered, self._unanswered = self._unanswered, None
        if unanswered and not unanswered[2]:
            self._round_trip_s += (time.monotonic() - unanswered[1] - self._round_trip_s) / 4
        if packet.kind == mavlink.MAVLINK_MSG_ID_MISSION_ACK and self._upload_size is not None:
            telemetry.mission_stored(packet, self._upload_size)
        return True
