"""How far a drone is along a mission, and which photos it has taken."""

from __future__ import annotations

import math
from collections import Counter, deque
from collections.abc import Iterator

from ..mission.build import items_by_waypoint
from ..model.campaign import Photo
from ..model.items import Command
from ..model.sortie import Sortie, Waypoint
from .reasons import Reason, Refusal
from .station import Station
from .vehicle import Mode, VehicleState

_STALL_GRACE_S = 30.0
_SKIPPED_M = 30.0
"""A photo item passed while the drone was seen this far away was jumped over, not flown."""


class Progress:
    """One mission, as the pilot follows it."""

    def __init__(self, station: Station, sortie: Sortie) -> None:
        self._station, self.sortie = station, sortie
        numbered = list(items_by_waypoint(station.site, sortie))
        self.items = tuple(item for _, item in numbered)
        self._waypoint_of = [waypoint for waypoint, _ in numbered]
        self._due = deque(
            (index, waypoint)
            for index, (waypoint, item) in enumerate(numbered)
            if item.command == Command.IMAGE_START_CAPTURE
        )
        self.photo_count = Counter(point.photo for point in sortie.waypoints)
        self._item, self._item_since_s = 0, math.nan
        self._diverted = False
        self._recent: deque[VehicleState] = deque(maxlen=4)

    @property
    def target(self) -> int:
        """The index of the waypoint that the drone is making for."""
        return self._waypoint_of[min(self._item, len(self.items) - 1)]

    @property
    def homing(self) -> bool:
        """Whether all that is left is the way home."""
        return not self._due

    def stalled(self) -> Refusal | None:
        """Whether the present leg has taken far longer than any flyable wind explains."""
        start, end = self.sortie.waypoints[self.target - 1 : self.target + 1]
        taken_s, planned_s = (
            self._recent[-1].heard_s - self._item_since_s,
            end.time_s - start.time_s,
        )
        if taken_s > 3 * planned_s + _STALL_GRACE_S:
            return Refusal(Reason.STALLED, f"a leg of {planned_s:.0f} s has taken {taken_s:.0f} s")
        return None

    def follow(self, drone: VehicleState, started_s: float) -> Iterator[tuple[int, Photo]]:
        """Take in telemetry, and give each (waypoint, photo) that it shows to have been taken."""
        if not self._recent or self._recent[-1].heard_s != drone.heard_s:
            self._recent.append(drone)
        if drone.in_air:  # On disarming, PX4 goes back to Mission mode whatever brought it home.
            self._diverted = drone.mode is not Mode.MISSION
        if drone.mission_finished and not self._diverted:  # A return skips the photos.
            self._item = len(self.items)
        elif drone.mode is not Mode.MISSION or not drone.armed:
            self._item_since_s = drone.heard_s
        elif drone.mission_item != self._item or math.isnan(self._item_since_s):
            self._item, self._item_since_s = drone.mission_item, drone.heard_s
        while self._due and self._due[0][0] < self._item:
            waypoint = self._due.popleft()[1]
            if (photo := self._photo(self.sortie.waypoints[waypoint], started_s)) is not None:
                yield waypoint, photo

    def _photo(self, point: Waypoint, started_s: float) -> Photo | None:
        station, recent = self._station, self._recent
        assert point.photo is not None
        away, drone = min(
            ((math.dist(station.position(seen), point[:3]), seen) for seen in recent),
            key=lambda pair: pair[0],
        )
        if away <= 2 * station.config.airspace.tracking_error_m:
            height = station.position(drone)[2]
            return Photo(point.photo, drone.heard_s, drone.lat, drone.lon, height, True)
        gap_s = recent[-1].heard_s - recent[0].heard_s
        watched = len(recent) == recent.maxlen and gap_s <= station.config.pilot.link_lost_after_s
        if watched and away > _SKIPPED_M:
            return None
        lat, lon = station.site.farm.frame.to_latlon(point.x, point.y)
        return Photo(
            point.photo, min(started_s + point.time_s, recent[-1].heard_s), lat, lon, point.z, False
        )
