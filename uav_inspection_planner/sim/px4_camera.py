"""The simulated camera on a PX4 SITL instance's link for a payload."""

from __future__ import annotations

import math
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..link.attitude import heading_and_pitch, yaw_is_from_north
from .camera import CAMERA, SimulatedCamera
from .picture import Shot
from .px4 import Px4Instance

_METRES_PER_DEGREE = 111_200


class Px4Camera:
    """It runs on the instance's thread. `booted_s` is the Unix time at which PX4's clock read 0.

    Like many real cameras it has no position of its own, so the pilot takes that from telemetry.
    """

    def __init__(self, px4: Px4Instance, camera: SimulatedCamera, booted_s: float) -> None:
        self._px4, self._camera, self._booted_s = px4, camera, booted_s
        self._codec = mavlink.MAVLink(None, px4.system_id, CAMERA)
        self._beat_s = self._moved_s = -math.inf
        self._velocity = (0.0, 0.0, 0.0)
        self._heading_deg = 0.0
        self._gimbal = (0.0, 0.0, False)
        self._last_order: float | None = None
        camera.geotags = False
        px4.on_message = self._take

    def _take(self, message: Any) -> None:
        kind, camera, now = message.get_type(), self._camera, self._px4.time_s()
        if kind == self._px4.position_message:
            self._moved_s, self._velocity = now, (message.vx, message.vy, message.vz)
            attitude = getattr(message, "attitude_quaternion", None)
            self._heading_deg = heading_and_pitch(attitude)[0] if attitude else message.hdg / 100
        elif kind == "GIMBAL_DEVICE_ATTITUDE_STATUS":
            self._gimbal = (*heading_and_pitch(message.q), yaw_is_from_north(message.flags))
        if not camera.working:
            return
        if now - self._beat_s >= 1:
            self._beat_s = now
            self._send(camera.heartbeat())
        if (
            kind in ("COMMAND_LONG", "FILE_TRANSFER_PROTOCOL")
            and message.target_component == CAMERA
        ):
            if getattr(message, "command", None) == mavlink.MAV_CMD_DO_DIGICAM_CONTROL:
                return  # PX4 sends this old command beside each real order.
            self._send(*camera.answer(message, now))
            orders = getattr(message, "command", None) == mavlink.MAV_CMD_IMAGE_START_CAPTURE
            if orders and message.param4 != self._last_order:  # A repeat has the same number.
                self._last_order = message.param4
                if math.isfinite(sum(shot := self._shot(now))):
                    self._send(camera.capture(shot, now))

    def _shot(self, now: float) -> Shot:
        (lat, lon, height_m), (yaw, pitch, from_north) = self._px4.position, self._gimbal
        north, east, down = (cm_s / 100 * (now - self._moved_s) for cm_s in self._velocity)
        return Shot(
            self._booted_s + now,
            lat + north / _METRES_PER_DEGREE,
            lon + east / _METRES_PER_DEGREE / math.cos(math.radians(lat)),
            height_m - down,
            (yaw if from_north else self._heading_deg + yaw) % 360,
            pitch,
        )

    def _send(self, *messages: Any) -> None:
        for message in messages:
            self._px4.send(message.pack(self._codec))
            self._codec.seq = (self._codec.seq + 1) % 256
