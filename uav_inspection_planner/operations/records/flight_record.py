"""What the journal is told of the flight in progress."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import replace

from ...model.campaign import Flight, Outcome, Photo
from ...model.sortie import Sortie
from ...model.task import Task
from ..equipment import Equipment, Readings
from ..safety.conditions import Condition, Reason
from .journal import Aboard

_PROGRESS_EVERY_S = 20.0


class FlightRecord:
    """`photos` are those that the journal already has, by waypoint."""

    def __init__(
        self, equipment: Equipment, flight: Flight, campaign: int, photos: dict[int, Photo]
    ) -> None:
        self._recorder, self._journal = equipment.recorder, equipment.recorder.journal
        self._silence_s = equipment.site.limits.pilot.link_lost_after_s
        self.number, self.plan, self._campaign = flight.number, flight.plan, campaign
        self._flown_s, self.battery = flight.flown_s, flight.battery_left
        self.last_position = flight.last_position
        age_s = max(equipment.clocks.wall() - flight.started_s, flight.flown_s)
        self.started_s = equipment.clocks.steady() - age_s
        """On the steady clock."""
        self.wall_offset_s = flight.started_s - self.started_s
        """Stamps within a flight count on from its start, so a clock step cannot disorder them."""
        self._boot_s = math.nan
        self._progress_due = -math.inf
        self._planned = Counter(point.task for point in self.plan.waypoints if point.task)
        self.taken = {waypoint: photo.task for waypoint, photo in photos.items()}
        self._images = {(p.image_index, p.file_url) for p in photos.values() if p.confirmed}
        """Those that an earlier pilot recorded. The camera tells a new pilot of them again."""
        self.passed: set[int] = set()
        """The waypoints whose photo items have run, whether or not a photo came of it."""
        self.first_image = flight.first_image
        self._given_up = False

    @property
    def finished(self) -> list[Task]:
        taken = Counter(self.taken.values())
        return [task for task, count in self._planned.items() if taken[task] == count]

    @property
    def with_gaps(self) -> list[Task]:
        """The tasks that were flown to their end, and yet lack a photo."""
        passed, finished = Counter(self.plan.waypoints[k].task for k in self.passed), self.finished
        return [t for t, count in self._planned.items() if passed[t] == count and t not in finished]

    def add_photo(self, waypoint: int, photo: Photo) -> None:
        if waypoint in self.taken or (photo.image_index, photo.file_url) in self._images:
            return
        self.taken[waypoint] = photo.task
        finishes = photo.task in self.finished
        stamped = replace(photo, time_s=photo.time_s + self.wall_offset_s)
        self._recorder.write(self._journal.add_photo, self.number, waypoint, stamped, finishes)
        if finishes:
            self._recorder.finish(photo.task, self._campaign)

    def add_return(self, way_home: Sortie, cause: Condition) -> None:
        self._recorder.write(self._journal.add_return, self.number, way_home, str(cause))

    def note_aboard(self, aboard: Aboard) -> None:
        self._recorder.write(self._journal.set_aboard, self.number, aboard)

    def note(self, readings: Readings) -> None:
        """Keep the time flown, the charge and the position up to date."""
        drone = readings.drone
        assert drone is not None
        flown_s = drone.heard_s - self.started_s
        if readings.position is not None:
            self.last_position = drone.lat, drone.lon, readings.position[2]
            # The autopilot's own time is truer where it is simulated, and keeps its own pace.
            if not drone.boot_s - self._boot_s >= self._flown_s:
                self._boot_s = drone.boot_s - (drone.position_s - self.started_s)
            flown_s = drone.boot_s - self._boot_s
        if not drone.armed and flown_s - self._flown_s > self._silence_s:
            if not drone.mission_finished:
                return  # Nothing is known of the time since, and the battery may be another.
            flown_s = min(flown_s, self.plan.duration_s)
        self._flown_s = max(flown_s, self._flown_s)
        if drone.battery < self.battery:
            self.battery = drone.battery
        if readings.now >= self._progress_due:
            self._progress_due = readings.now + _PROGRESS_EVERY_S
            self._write_progress()

    def give_up(self, why: Condition) -> None:
        """Say why the flight has no end. It stays open, in case the drone is heard again."""
        if not self._given_up:
            self._given_up = True
            self._write_progress()
            self._recorder.write(self._journal.set_outcome, self.number, None, str(why))

    def end(self, trouble: Condition | None, cause: Condition | None) -> None:
        """`trouble` makes it a failure. `cause` is why it came home early, if it did."""
        outcome: Outcome = "failed"
        why = trouble
        if trouble is None and len(self.finished) == len(self._planned):
            outcome = "completed"
        elif trouble is None and cause is not None:
            outcome, why = "recalled", cause
        elif trouble is None and self.with_gaps:
            why = Condition(Reason.PHOTOS_MISSING, "the camera did not confirm every photo")
        elif trouble is None:
            why = Condition(Reason.INTERRUPTED, "the drone did not fly its mission to the end")
        self._write_progress()
        self._recorder.write(self._journal.set_outcome, self.number, outcome, str(why or ""))

    def _write_progress(self) -> None:
        figures = self._flown_s, self.battery, self.last_position
        self._recorder.write(self._journal.note_progress, self.number, *figures)
