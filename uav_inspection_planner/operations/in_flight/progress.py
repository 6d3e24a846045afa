"""How far a drone is along a mission, and which photos it has taken."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ...mission.build import items_by_waypoint
from ...model.campaign import Photo
from ...model.items import Command
from ...model.sortie import Leg, Sortie, Waypoint
from ..equipment import XYZ, Equipment
from ..ports.vehicle import Mode, VehicleState
from ..safety.conditions import Condition, Reason

_STALL_GRACE_S = 30.0
_OFF_LEG_M = 30.0
_SKIPPED_M = 30.0
"""A photo item passed while the drone was seen this far away was jumped over, not flown."""


def nearest_on_path(path: Sequence[Waypoint], position: XYZ) -> XYZ:
    corners = np.array([point[:3] for point in path]) - position
    starts, steps = corners[:-1], np.diff(corners, axis=0)
    shares = -(starts * steps).sum(axis=1) / np.maximum((steps * steps).sum(axis=1), 1e-9)
    offsets = starts + steps * shares.clip(0, 1)[:, None]
    x, y, z = (offsets[np.linalg.norm(offsets, axis=1).argmin()] + position).tolist()
    return x, y, z


def distance_from_path(path: Sequence[Waypoint], position: XYZ) -> float:
    return math.dist(position, nearest_on_path(path, position))


class Progress:
    """One mission, as the pilot follows it."""

    def __init__(self, equipment: Equipment, sortie: Sortie) -> None:
        self._equipment, self.sortie = equipment, sortie
        numbered = list(items_by_waypoint(equipment.site, sortie))
        self.items = tuple(item for _, item in numbered)
        self.waypoint_of = [waypoint for waypoint, _ in numbered]
        self._due = deque(
            (index, waypoint)
            for index, (waypoint, item) in enumerate(numbered)
            if item.command == Command.IMAGE_START_CAPTURE
        )
        self._last_photo = {str(sortie.waypoints[k].photo): index for index, k in self._due}
        self._item, self._item_since_s = 0, math.nan
        self._diverted = False
        self.strayed = False
        """Whether the drone has left this mission's path, or has jumped back along it."""
        self._recent: deque[tuple[VehicleState, XYZ]] = deque(maxlen=4)

    @property
    def target(self) -> int:
        """The index of the waypoint that the drone is making for."""
        return self.waypoint_of[min(self._item, len(self.items) - 1)]

    @property
    def leg(self) -> tuple[Waypoint, Waypoint]:
        return self.sortie.waypoints[self.target - 1], self.sortie.waypoints[self.target]

    @property
    def homing(self) -> bool:
        """Whether all that is left is the way home."""
        return not self._due

    @property
    def turbines_ahead(self) -> tuple[str, ...]:
        """Those that it has yet to photograph, in order."""
        return tuple(name for name, last in self._last_photo.items() if last >= self._item)

    @property
    def landing(self) -> bool:
        return self.leg[1].leg is Leg.LAND

    @property
    def remaining_s(self) -> float:
        return self.sortie.duration_s - self.leg[0].time_s

    def is_off_leg(self, position: XYZ) -> bool:
        """PX4 resumes a mission with photos by first flying back to the previous waypoint."""
        return distance_from_path(self.leg, position) > _OFF_LEG_M

    def stalled(self, now: float) -> Condition | None:
        """Whether the present leg has taken far longer than any flyable wind explains."""
        start, end = self.leg
        taken_s, planned_s = now - self._item_since_s, end.time_s - start.time_s
        if taken_s > 3 * planned_s + _STALL_GRACE_S:
            detail = f"a leg of {planned_s:.0f} s has taken {taken_s:.0f} s"
            return Condition(Reason.STALLED, detail)
        return None

    def follow(
        self, drone: VehicleState, position: XYZ, started_s: float
    ) -> Iterator[tuple[int, Photo]]:
        """Take in telemetry, and give each (waypoint, photo) that it shows to have been taken.

        `started_s` and the photos' times are on the steady clock.
        """
        if not self._recent or self._recent[-1][0].position_s != drone.position_s:
            self._recent.append((drone, position))
        if drone.in_air:  # On disarming, PX4 goes back to Mission mode whatever brought it home.
            self._diverted = drone.mode is not Mode.MISSION
        if drone.mission_finished and not self._diverted:  # A return skips the photos.
            self._item = len(self.items)
        elif drone.mode is not Mode.MISSION or not drone.armed:
            self._item_since_s = drone.heard_s
        elif drone.mission_item != self._item or math.isnan(self._item_since_s):
            target = self.target
            self._item, self._item_since_s = drone.mission_item, drone.heard_s
            # A Return joins the nearest item, which may be on the way out. Resuming goes back one.
            self.strayed |= drone.in_air and self.target < target - 1
        while self._due and self._due[0][0] < self._item:
            waypoint = self._due.popleft()[1]
            if (photo := self._photo(self.sortie.waypoints[waypoint], started_s)) is not None:
                yield waypoint, photo

    def _photo(self, point: Waypoint, started_s: float) -> Photo | None:
        site, recent = self._equipment.site, self._recent
        assert point.photo is not None
        drone, position = min(recent, key=lambda seen: math.dist(seen[1], point[:3]))
        away = math.dist(position, point[:3])
        if away <= site.config.airspace.on_path_m:
            place = drone.lat, drone.lon, position[2]
            return Photo(point.photo, drone.position_s, *place, True, point.task_name)
        first_s, last_s = recent[0][0].position_s, recent[-1][0].position_s
        unbroken = last_s - first_s <= site.limits.pilot.link_lost_after_s
        if len(recent) == recent.maxlen and unbroken and away > _SKIPPED_M:
            return None
        lat, lon = site.farm.frame.to_latlon(point.x, point.y)
        time_s = min(started_s + point.time_s, last_s)
        return Photo(point.photo, time_s, lat, lon, point.z, False, point.task_name)
