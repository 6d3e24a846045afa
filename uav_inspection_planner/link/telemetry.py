"""One autopilot's telemetry, gathered into states that are never part old and part new.

Payloads are unpacked in place, which costs a tenth of decoding them with pymavlink and reaches the
mission ids that its dialect lacks.
"""

from __future__ import annotations

import math
import struct
import time
from collections import deque
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..operations.ports.vehicle import Fix, Mode, VehicleState
from .encoding import FLIGHT_SENSORS, MISSION_LIST, PX4_MODES
from .packets import Packet

_MODES = {number: mode for mode, number in PX4_MODES.items()}
_PADDING = bytes(64)
_PICTURE = frozenset(
    {
        mavlink.MAVLINK_MSG_ID_HEARTBEAT,
        mavlink.MAVLINK_MSG_ID_SYS_STATUS,
        mavlink.MAVLINK_MSG_ID_GPS_RAW_INT,
        mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE,
        mavlink.MAVLINK_MSG_ID_MISSION_CURRENT,
    }
)
"""What must all be heard again after a silence, before any of it is passed on."""
_LOCATION = frozenset(
    {mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT, mavlink.MAVLINK_MSG_ID_HOME_POSITION}
)
"""These too, but only from a drone that has a fix."""
_SILENCE_S = 3.0
_PATIENCE_S = 5.0
"""How long to wait for the whole picture. Then what has come is passed on."""
_ODDITIES, _ODDITY_WINDOW_S = 4, 6.0
"""A reboot changes the address, clock and position once. Two autopilots keep doing so."""
_FIXES = {3: Fix.THREE_D, 4: Fix.THREE_D, 5: Fix.RTK, 6: Fix.RTK, 8: Fix.THREE_D}
"""By GPS_FIX_TYPE."""
_MISSION_REFUSALS = ("Mission rejected", "Geofence violation for waypoint", "No valid mission")
_TRANSFER_NOISE = ("REJ. WP CMD", "WPM:", "IGN MISSION_ITEM")


class Telemetry:
    """Not thread-safe."""

    def __init__(self, system_id: int) -> None:
        self.system_id = system_id
        self.mission_id = 0
        """PX4's checksum of its mission; 0 if there is none, or before version 1.15."""
        self.source: Any = None
        self._time_s = self._position_s = self._boot_s = math.nan
        self._fix, self._voltage, self._geoid_m = Fix.NONE, math.nan, math.nan
        self._place = (math.nan, math.nan, math.nan)
        self._ground_speed = self._battery = self._home_height_m = math.nan
        self._armed = self._sensors_pass = self._mission_refused = False
        self._airborne: bool | None = None
        self._mode = Mode.OTHER
        self._item, self._count, self._reached = 0, 0, -1
        self._message = ""
        self._oddities = deque([-math.inf] * _ODDITIES, maxlen=_ODDITIES)
        self._held: VehicleState | None = None
        self._await(_PICTURE | _LOCATION)

    def take(self, packet: Packet, source: Any, time_s: float) -> None:
        reader = _READERS.get(packet.kind)
        if reader is None:
            return
        if time_s - self._time_s > _SILENCE_S:
            self._held = self.state()
            self._await(self._missing | _PICTURE | {mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT})
        if source != self.source:
            self._oddities.append(time.monotonic())
        self.source, self._time_s = source, time_s
        layout, read = reader
        read(self, *layout.unpack_from(packet.payload + _PADDING))
        self._missing.discard(packet.kind)

    def state(self) -> VehicleState | None:
        shared = time.monotonic() - self._oddities[0] < _ODDITY_WINDOW_S
        missing = self._missing if self._fix else self._missing - _LOCATION
        if missing and not shared and self._waited_s < _PATIENCE_S:
            return self._held
        in_air = self._armed if self._airborne is None else self._airborne
        last = self._count - 1
        # PX4 1.16 never says "finished": it stays on the last item, and soon stops repeating that
        # it reached it. On the ground, being on the last item has to be proof enough.
        ended = self._reached == last or (last > 0 and not (in_air and self._armed))
        located = self._time_s - self._position_s < 2 * _SILENCE_S
        return VehicleState(
            heard_s=self._time_s,
            position_s=self._position_s,
            boot_s=self._boot_s,
            system_id=self.system_id,
            id_shared=shared,
            armed=self._armed,
            in_air=in_air,
            healthy=located and self._sensors_pass and self._home_height_m > -math.inf,
            fix=self._fix,
            mode=self._mode,
            lat=self._place[0],
            lon=self._place[1],
            height_m=self._place[2],
            home_height_m=self._home_height_m,
            ground_speed=self._ground_speed,
            battery=self._battery,
            mission_item=self._item,
            mission_count=self._count,
            mission_finished=self._item == last and ended,
            mission_id=self.mission_id,
            mission_refused=self._mission_refused,
            voltage=self._voltage,
            geoid_m=self._geoid_m,
            last_message=self._message,
        )

    def mission_stored(self, ack: Packet, count: int) -> None:
        """Take the answer to our own upload as the first news of the new mission."""
        result, list_type, mission_id = struct.unpack_from("<2xBBI", ack.payload + _PADDING)
        if result or list_type != MISSION_LIST or (mission_id and mission_id == self.mission_id):
            return
        self._on_progress(0, count, mission_id)
        self._reached, self._mission_refused = -1, False
        if self._held is not None:
            self._held = self._held._replace(
                mission_item=0,
                mission_count=count,
                mission_finished=False,
                mission_id=mission_id,
                mission_refused=False,
            )

    def _await(self, kinds: set[int] | frozenset[int]) -> None:
        self._missing, self._first_beat_s, self._waited_s = set(kinds), math.inf, 0.0

    def _on_heartbeat(self, custom_mode: int, base_mode: int) -> None:
        self._armed = bool(base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
        self._mode = _MODES.get(custom_mode, Mode.OTHER)
        # Only heartbeats count as waiting: a link that dies again leaves the held state standing.
        self._first_beat_s = min(self._first_beat_s, self._time_s)
        self._waited_s = self._time_s - self._first_beat_s

    def _on_status(self, present: int, enabled: int, health: int, mv: int, percent: int) -> None:
        # Not the pre-arm check: that can fail for want of the mission that is about to be sent.
        self._sensors_pass = not present & enabled & FLIGHT_SENSORS & ~health
        self._battery = percent / 100 if percent >= 0 else math.nan
        self._voltage = mv / 1e3 if mv < 65535 else math.nan

    def _on_satellites(self, above_sea_mm: int, fix_type: int, above_ellipsoid_mm: int) -> None:
        self._fix = _FIXES.get(fix_type, Fix.NONE)
        if self._fix and above_ellipsoid_mm:
            self._geoid_m = (above_ellipsoid_mm - above_sea_mm) / 1e3

    def _on_position(self, ms: int, lat: int, lon: int, mm: int, north: int, east: int) -> None:
        boot_s, place = ms / 1e3, (lat / 1e7, lon / 1e7, mm / 1e3)
        elapsed = boot_s - self._boot_s
        across = ((place[1] - self._place[1] + 180) % 360 - 180) * math.cos(math.radians(place[0]))
        moved_m = 111_000 * math.hypot(place[0] - self._place[0], across)
        if elapsed < -1 or moved_m > 20 + 100 * abs(elapsed):
            self._oddities.append(time.monotonic())
        if elapsed < -1:  # It has rebooted.
            self._reached = -1
        self._position_s, self._boot_s, self._place = self._time_s, boot_s, place
        self._ground_speed = math.hypot(north, east) / 100

    def _on_landed_state(self, state: int) -> None:
        self._airborne = state != mavlink.MAV_LANDED_STATE_ON_GROUND if state else None

    def _on_home(self, mm: int) -> None:
        self._home_height_m = mm / 1e3

    def _on_progress(self, item: int, total: int, mission_id: int) -> None:
        if mission_id != self.mission_id or item < self._item:
            self._reached = -1
        self._item, self._count, self.mission_id = item, total % 65535, mission_id

    def _on_reached(self, item: int) -> None:
        self._reached = item

    def _on_text(self, severity: int, chunk: bytes, chunk_number: int) -> None:
        text = chunk.partition(b"\0")[0].decode(errors="replace").rstrip("\t\n")
        if severity <= mavlink.MAV_SEVERITY_WARNING and not text.startswith(_TRANSFER_NOISE):
            self._message = (self._message[:200] if chunk_number else "") + text
            self._mission_refused |= text.startswith(_MISSION_REFUSALS)


_READERS: dict[int, tuple[struct.Struct, Any]] = {
    kind: (struct.Struct(layout), read)
    for kind, layout, read in [
        (mavlink.MAVLINK_MSG_ID_HEARTBEAT, "<I2xB", Telemetry._on_heartbeat),
        (mavlink.MAVLINK_MSG_ID_SYS_STATUS, "<III2xH14xb", Telemetry._on_status),
        (mavlink.MAVLINK_MSG_ID_GPS_RAW_INT, "<16xi8xBxi", Telemetry._on_satellites),
        (mavlink.MAVLINK_MSG_ID_GLOBAL_POSITION_INT, "<Iiii4xhh", Telemetry._on_position),
        (mavlink.MAVLINK_MSG_ID_EXTENDED_SYS_STATE, "<xB", Telemetry._on_landed_state),
        (mavlink.MAVLINK_MSG_ID_HOME_POSITION, "<8xi", Telemetry._on_home),
        (mavlink.MAVLINK_MSG_ID_MISSION_CURRENT, "<HH2xI", Telemetry._on_progress),
        (mavlink.MAVLINK_MSG_ID_MISSION_ITEM_REACHED, "<H", Telemetry._on_reached),
        (mavlink.MAVLINK_MSG_ID_STATUSTEXT, "<B50s2xB", Telemetry._on_text),
    ]
}
