"""The camera interface on MAVLink: a camera that is a component of the drone, or a hot shoe."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..model.config import CameraConfig
from ..operations.clocks import Clock
from ..operations.ports.camera import Capture
from .attitude import heading_and_pitch
from .camera_parameters import HOT_SHOE, gimbal_problems, trigger_problems
from .capture_log import CaptureLog
from .mavsdk_vehicle import MavsdkVehicle
from .packets import AUTOPILOT, CAMERAS, Packet
from .pose_history import GIMBAL_SILENT_S, PoseHistory

_SILENT_S = 5.0
_HEARTBEAT_S = 2.5
"""Long enough to hear one of anything that a camera, a gimbal or its manager keeps sending."""
_ATTEMPTS = 8
_COUNT_EVERY_S, _ASK_EVERY_S = 15.0, 1.0
_BYTES_PER_PIXEL = 0.6
"""Of a fine JPEG."""
_RESTART = "restart the autopilot, which reads {} only at boot"

_STATUS = mavlink.MAVLINK_MSG_ID_CAMERA_CAPTURE_STATUS
_CAPTURED = mavlink.MAVLINK_MSG_ID_CAMERA_IMAGE_CAPTURED
_STORAGE = mavlink.MAVLINK_MSG_ID_STORAGE_INFORMATION
_MANAGER = mavlink.MAVLINK_MSG_ID_GIMBAL_MANAGER_STATUS
_ACK = mavlink.MAVLINK_MSG_ID_COMMAND_ACK


class MavlinkCamera:
    """The pilot's thread calls it, while the link's own thread feeds it."""

    def __init__(self, vehicle: MavsdkVehicle, config: CameraConfig, clock: Clock) -> None:
        self._vehicle, self._clock = vehicle, clock
        self._image_mib = config.width_px * config.height_px * _BYTES_PER_PIXEL / 2**20
        self._changed = threading.Condition()
        self._poses, self._log = PoseHistory(), CaptureLog(0)
        self.component: int | None = None
        """The camera's own component id, once it is heard."""
        self._hot_shoe: bool | None = False
        """Whether the autopilot's reports are proof. None while a restarted pilot finds out."""
        self._camera_s = self._autopilot_s = self._linked_s = self._manager_s = -math.inf
        self._count_asked_s = self._counted_s = self._asked_s = -math.inf
        self._unanswered = 0
        self._answers: dict[int, Any] = {}
        vehicle.listen(self._take)

    def problems(self, photos: int, needs_gimbal: bool, may_set: bool) -> list[str]:
        self._wait(lambda: self._alive or self._never_heard)
        alive = self._alive
        self._hot_shoe = not alive and self._vehicle.read_if_known(HOT_SHOE) == 1
        if not (alive or self._hot_shoe):
            return [f"no camera sends a heartbeat, and there is no hot shoe ({HOT_SHOE} is not 1)"]
        found = trigger_problems(self._vehicle, alive, may_set)
        if not found and not self._ask(_ACK, self._probe_trigger):
            found.append(f"PX4's camera trigger is not running: {_RESTART.format('TRIG_MODE')}")
        if needs_gimbal:
            found += gimbal_problems(self._vehicle, may_set) or self._gimbal_problems()
        if alive:
            return found + self._storage_problems(photos)
        with self._changed:  # A hot shoe's count starts again at each boot, and nobody tells it.
            self._log = CaptureLog(0)
        return found

    def resume(self, first_index: int) -> None:
        with self._changed:
            self._log, self._hot_shoe = CaptureLog(first_index), None
            self._counted_s = -math.inf

    def next_index(self) -> int:
        return self._log.count

    def heard_s(self) -> float:
        return self._autopilot_s if self._hot_shoe else self._camera_s

    def take_captures(self) -> list[Capture]:
        now = self._clock()
        with self._changed:
            self._chase(now, now - _COUNT_EVERY_S)
            if math.isnan(self._poses.home_height_m):  # A new link may hear the camera first.
                return []
            fresh, captures = self._log.fresh, []
            while fresh and (_located(fresh[0][1]) or not self._poses.awaits(fresh[0][0], now)):
                captures.append(self._capture(*fresh.pop(0), now))
            return captures

    def caught_up(self, since_s: float) -> bool:
        with self._changed:
            self._chase(self._clock(), since_s)
            if self._hot_shoe:  # PX4 keeps no reports to ask for.
                return self._autopilot_s >= since_s and not self._log.fresh
            return self._counted_s >= since_s and not (self._log.missing or self._log.fresh)

    @property
    def _alive(self) -> bool:
        return self._camera_s > self._autopilot_s - _SILENT_S

    @property
    def _never_heard(self) -> bool:
        """Whether a camera would have shown itself by now. Then nothing is waited for."""
        return self.component is None and self._autopilot_s - self._linked_s > _SILENT_S

    def _probe_trigger(self) -> None:
        """These values change nothing. Only the trigger's driver answers, if it was started."""
        self._command(AUTOPILOT, mavlink.MAV_CMD_DO_TRIGGER_CONTROL, -1, -1, -1)

    def _gimbal_problems(self) -> list[str]:
        poses, since_s = self._poses, self._clock() - GIMBAL_SILENT_S
        self._wait(lambda: min(poses.gimbal_s, self._manager_s) > since_s)
        if not self._manager_s > since_s:
            return [f"PX4's gimbal manager is not running: {_RESTART.format('MNT_MODE_IN')}"]
        if not poses.gimbal_s > since_s:
            return ["no gimbal reports its attitude"]
        faults = poses.gimbal_faults & ~mavlink.GIMBAL_DEVICE_ERROR_FLAGS_NO_MANAGER
        return [f"the gimbal reports a failure (flags {faults:#x})"] * bool(faults)

    def _storage_problems(self, photos: int) -> list[str]:
        """This also takes the camera's count afresh, since a battery swap may have reset it."""
        if (status := self._ask(_STATUS, self._ask_count)) is None:
            return ["the camera does not say how many images it has taken"]
        with self._changed:
            self._log = CaptureLog(status.image_count)
            self._log.counted(status, self._camera_s)
        if not status.available_capacity > 0:
            status = self._ask(_STORAGE, lambda: self._request(_STORAGE)) or status
        free, needed = status.available_capacity, photos * self._image_mib
        short = f"the camera has {free:.0f} MiB free, and {photos} photos need {needed:.0f}"
        return [] if free >= needed else [short]

    def _ask(self, answer: int, send: Callable[[], None]) -> Any:
        self._answers.pop(answer, None)
        for _ in range(_ATTEMPTS):
            send()
            if self._wait(lambda: answer in self._answers, self._vehicle.timeout_s):
                break
        return self._answers.get(answer)

    def _wait(self, done: Callable[[], bool], wall_s: float = _HEARTBEAT_S) -> bool:
        until = time.monotonic() + wall_s
        with self._changed:
            while not done() and time.monotonic() < until:
                self._changed.wait(0.02)
            return done()

    def _chase(self, now: float, counted_by_s: float) -> None:
        """Ask for the count if it is older than wanted, and for a lost report."""
        if now - self._asked_s < _ASK_EVERY_S:
            return
        self._asked_s = now
        if self._hot_shoe is None and self.component is None:
            fields = self._vehicle.system_id, AUTOPILOT, HOT_SHOE.encode(), -1
            self._vehicle.send(mavlink.MAVLink_param_request_read_message(*fields))
        if not self._hot_shoe and now - self._camera_s < _SILENT_S:
            if self._counted_s < counted_by_s:
                self._ask_count()
            self._ask_lost()

    def _ask_count(self) -> None:
        self._count_asked_s, self._unanswered = self._clock(), self._unanswered + 1
        if self._unanswered % 2 or self.component is None:
            self._request(_STATUS)
        else:  # Older cameras know only this.
            self._command(self.component, mavlink.MAV_CMD_REQUEST_CAMERA_CAPTURE_STATUS, 1)

    def _ask_lost(self) -> None:
        """One at a time: PX4 has room to forward only two messages."""
        if (index := self._log.next_to_ask()) is not None:
            self._request(_CAPTURED, index)

    def _request(self, *what: int) -> None:
        if self.component is not None:
            self._command(self.component, mavlink.MAV_CMD_REQUEST_MESSAGE, *what)

    def _command(self, component: int, command: int, *values: int) -> None:
        fields = self._vehicle.system_id, component, command, 0, *(*values, *[0] * 7)[:7]
        self._vehicle.send(mavlink.MAVLink_command_long_message(*fields))

    def _capture(self, time_s: float, report: Any, now: float) -> Capture:
        place = report.lat / 1e7, report.lon / 1e7, report.alt / 1e3
        angles = heading_and_pitch(report.q)
        if not _located(report) or math.isnan(angles[0]):
            flown = self._poses.at(time_s)
            place = place if _located(report) else flown[:3]
            angles = flown[3:] if math.isnan(angles[0]) else angles
        return Capture(
            *(report.image_index, now if math.isnan(time_s) else time_s),
            *(place[0], place[1], place[2] - self._poses.home_height_m),
            *angles,
            report.file_url,
        )

    def _take(self, packet: Packet, now: float) -> None:
        with self._changed:
            if packet.component not in CAMERAS:
                self._poses.take(packet, now)
                if packet.component == AUTOPILOT:
                    self._from_autopilot(packet, now)
            elif packet.component == self.component or not self._alive:
                self.component, self._camera_s = packet.component, now
                self._from_camera(packet, now)

    def _from_autopilot(self, packet: Packet, now: float) -> None:
        if now - self._autopilot_s > _SILENT_S:
            self._linked_s = now
        self._autopilot_s = now
        if packet.kind == _MANAGER:
            self._manager_s = now
        elif packet.kind == _CAPTURED and self._hot_shoe:
            self._log.reported(packet.decode(), now)
        elif packet.kind == _ACK and packet.decode().command == mavlink.MAV_CMD_DO_TRIGGER_CONTROL:
            self._answered(_ACK, packet.decode().result == mavlink.MAV_RESULT_ACCEPTED)
        elif packet.kind == mavlink.MAVLINK_MSG_ID_PARAM_VALUE and self._hot_shoe is None:
            message = packet.decode()
            if message.param_id == HOT_SHOE:
                self._hot_shoe = not self._alive and any(packet.padded[:4])

    def _from_camera(self, packet: Packet, now: float) -> None:
        if packet.kind == _STATUS:
            status = packet.decode()
            self._log.counted(status, now)
            self._counted_s, self._unanswered = self._count_asked_s, 0
            self._answered(_STATUS, status)
        elif packet.kind == _STORAGE:
            self._answered(_STORAGE, packet.decode())
        elif packet.kind == _CAPTURED and self._log.reported(packet.decode(), now):
            self._ask_lost()

    def _answered(self, kind: int, answer: Any) -> None:
        self._answers[kind] = answer
        self._changed.notify_all()


def _located(report: Any) -> bool:
    return bool(report.lat or report.lon) and abs(report.lat) <= 90e7 and abs(report.lon) <= 180e7
