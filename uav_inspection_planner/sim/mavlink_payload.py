"""The embedded drone's camera and gimbal on MAVLink, and what PX4 itself says of them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..link.attitude import quaternion
from ..link.packets import AUTOPILOT
from .camera import CAMERA, SimulatedCamera, capture_report
from .drone import SimulatedDrone, Trigger
from .picture import Shot

GIMBAL = mavlink.MAV_COMP_ID_GIMBAL
_LEVEL_HORIZON = mavlink.GIMBAL_DEVICE_FLAGS_ROLL_LOCK | mavlink.GIMBAL_DEVICE_FLAGS_PITCH_LOCK


class Payload:
    """`send` takes a message and the component that it comes from. There may be no camera."""

    def __init__(
        self,
        drone: SimulatedDrone,
        camera: SimulatedCamera | None,
        send: Callable[[Any, int], None],
    ) -> None:
        self._drone, self.camera, self._send = drone, camera, send
        self._triggers, self._photos = len(drone.triggers), len(drone.photos)
        self._boots, self._sequence = drone.boots, 0
        self._told_tilt_deg = 0.0

    def update(self) -> None:
        """Follow the drone's power, and report what it has triggered."""
        drone, camera = self._drone, self.camera
        triggers, photos = drone.triggers[self._triggers :], drone.photos[self._photos :]
        self._triggers, self._photos = len(drone.triggers), len(drone.photos)
        for trigger in triggers:
            self._report(trigger, trigger in photos)
        if drone.boots != self._boots:
            self._boots, self._sequence = drone.boots, 0
            if camera is not None:
                camera.reboot()
        if camera is not None:
            camera.working = drone.running and not drone.camera_failed
        if drone.running and drone.pointing.tilt_deg != self._told_tilt_deg:
            self.send_gimbal()

    def answer(self, message: Any) -> None:
        if self.camera is not None and self.camera.working:
            for reply in self.camera.answer(message, self._drone.boot_s):
                self._send(reply, CAMERA)

    def send_heartbeat(self) -> None:
        if self.camera is not None and self.camera.working:
            self._send(self.camera.heartbeat(), CAMERA)

    def send_gimbal(self) -> None:
        pointing, ms = self._drone.pointing, round(self._drone.boot_s * 1e3) % 2**32
        self._told_tilt_deg = pointing.tilt_deg
        if pointing.has_gimbal:
            manager = mavlink.MAVLink_gimbal_manager_status_message(ms, 0, GIMBAL, 0, 0, 0, 0)
            state = _LEVEL_HORIZON, quaternion(0, pointing.pitch_deg), 0, 0, 0, 0
            self._send(manager, AUTOPILOT)
            self._send(
                mavlink.MAVLink_gimbal_device_attitude_status_message(0, 0, ms, *state), GIMBAL
            )

    def _report(self, trigger: Trigger, taken: bool) -> None:
        """With no hot shoe, PX4 reports a success whether or not there is any camera."""
        drone, shot = self._drone, Shot(*trigger[:4], trigger.heading_deg, trigger.pitch_deg)
        uptime_s = max(drone.boot_s - (drone.time_s - trigger.time_s), 0.0)
        fired = mavlink.MAVLink_camera_trigger_message(round(uptime_s * 1e6), self._sequence)
        self._send(fired, AUTOPILOT)
        if taken or not drone.has_hot_shoe:
            self._send(capture_report(shot, uptime_s, self._sequence), AUTOPILOT)
            self._sequence += 1
        if taken and self.camera is not None:
            self._send(self.camera.capture(shot, uptime_s), CAMERA)
