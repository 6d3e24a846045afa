"""Matching the camera's own reports to a sortie's planned photos."""

from __future__ import annotations

import math
from collections.abc import Collection

from ...model.campaign import Photo
from ...model.sortie import Sortie, Waypoint
from ..equipment import Equipment, Readings
from ..ports.camera import CameraPort, Capture
from ..safety.conditions import Condition, Reason

_AIM_WITHIN_DEG = 20.0
_SILENT_S = 10.0
_MISSED_IN_A_ROW = 3


class PhotoProof:
    """`first_index` is the camera's index of the flight's first image."""

    def __init__(
        self, equipment: Equipment, camera: CameraPort, plan: Sortie, first_index: int
    ) -> None:
        self._equipment, self.camera, self._first_index = equipment, camera, first_index
        self._planned = {k: p for k, p in enumerate(plan.waypoints) if p.photo is not None}
        self._triggered: list[tuple[int, float]] = []
        self._unheard_s = equipment.clocks.steady()

    def triggered(self, waypoint: int, time_s: float) -> None:
        """The autopilot has passed a photo's item."""
        self._triggered.append((waypoint, time_s))

    def match(self, capture: Capture, taken: Collection[int]) -> tuple[int, Photo] | None:
        """The planned photo that a capture is, if it is one that is not yet `taken`."""
        site, pad_m = self._equipment.site, self._equipment.pad[2]
        place = capture.lat, capture.lon, capture.above_home_m + pad_m
        open_ = {k: point for k, point in self._planned.items() if k not in taken}
        if located := math.isfinite(sum(place)):
            position = (*site.farm.frame.to_xy(*place[:2]), place[2])
            away = {k: math.dist(p[:3], position) for k, p in open_.items() if _aimed(capture, p)}
            near = [k for k in away if away[k] <= site.config.airspace.on_path_m]
            waypoint = min(near, key=away.__getitem__, default=None)
        else:
            in_order = dict(enumerate(self._planned, self._first_index))
            waypoint = in_order.get(capture.image_index)
        if waypoint is None or waypoint not in open_:
            return None
        point = open_[waypoint]
        assert point.photo is not None
        if not located:
            place = (*site.farm.frame.to_latlon(point.x, point.y), point.z)
        heading, pitch = (a if math.isfinite(a) else None for a in capture[5:7])
        return waypoint, Photo(
            *(point.photo, capture.time_s, *place, located, point.task_name),
            *(point.blade, point.side, point.radius_m),
            confirmed=True,
            heading_deg=heading,
            pitch_deg=pitch,
            image_index=capture.image_index,
            file_url=capture.file_url,
        )

    def failure(self, readings: Readings, taken: Collection[int]) -> Condition | None:
        """Whether the camera has died, as far as a link that is itself alive can tell."""
        drone, now = readings.drone, readings.now
        if drone is None or now - drone.heard_s > 2:
            self._unheard_s = now
        if now - self._unheard_s <= _SILENT_S:
            return None
        if (silent_s := now - self.camera.heard_s()) > _SILENT_S:
            detail = f"no word from the camera for {min(silent_s, now - self._unheard_s):.0f} s"
            return Condition(Reason.CAMERA_FAILED, detail)
        due = [(k, time_s) for k, time_s in self._triggered[-12:] if now - time_s > _SILENT_S]
        missed = [time_s for k, time_s in due[-_MISSED_IN_A_ROW:] if k not in taken]
        if len(missed) == _MISSED_IN_A_ROW and self.camera.caught_up(missed[-1]):
            return Condition(Reason.CAMERA_FAILED, f"{len(missed)} photos in a row were not taken")
        return None


def _aimed(capture: Capture, point: Waypoint) -> bool:
    """An angle that is not planned, or not reported, is no objection."""
    pairs = (capture.heading_deg, point.heading_deg), (capture.pitch_deg, point.pitch_deg)
    errors = (
        abs((seen - wanted + 180) % 360 - 180) for seen, wanted in pairs if wanted is not None
    )
    return not any(error > _AIM_WITHIN_DEG for error in errors)
