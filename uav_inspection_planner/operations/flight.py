"""Watching over one flight, from arming to disarming."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager

from ..mission.build import build_mission
from ..mission.checker import check_mission
from ..model.campaign import Flight, Outcome
from ..model.errors import InputError
from ..model.legs import components, ground_speed
from ..model.sortie import Sortie
from ..model.wind import Wind
from ..planning.costs import speed_cap
from .drain import DrainMeter
from .progress import Progress
from .readback import same_mission
from .reasons import Reason, Refusal
from .recall import Turn, on_the_spot, turning_point
from .station import Station
from .vehicle import Mode, VehicleError, VehicleState

_ENERGY_CHECK_S = 4.0
_JOURNAL_S = 20.0
_HOLD_PATIENCE_S = 20.0
_LEAST_UPLOAD_S, _FIRST_UPLOAD_S, _MOST_UPLOAD_S = 2.0, 5.0, 40.0
_SPEED_STEP_M_S = 0.3
_HEADWAY_M_S = 2.0
_MOST_RISE_M_S = 3.0
"""A wind that is above its mean is expected to rise as much again, up to this."""

# A way home that is short of wind or energy margin is still the best that is left.
_NO_BAR_TO_RETURN = {"airspeed", "energy"}


class FlightWatch:
    """Records photos, trims speeds to the wind, and brings the drone home when it must.

    `drone` is the state at arming. Without it, the flight is one taken up after a restart.
    """

    def __init__(self, station: Station, flight: Flight, drone: VehicleState | None) -> None:
        self._station, self._flight = station, flight
        self.progress: Progress | None = Progress(station, flight.plan) if drone else None
        self._foreign = False
        self.returning = False
        self.recall: Refusal | None = None
        if len(station.journal.missions(flight.number)) > 1:
            self.recall = Refusal.parse(flight.reason)
        self.taken_up = self.took_off = drone is None
        self.meter = DrainMeter(station.config)
        self._boot_s = drone.boot_s - (drone.heard_s - flight.started_s) if drone else math.nan
        self._flown_s, self._battery = flight.flown_s, flight.battery_left
        self._wind = flight.plan.wind
        self._speed = (0, 0.0)
        self._upload_s = _FIRST_UPLOAD_S
        self._energy_due = self._journal_due = 0.0
        self._holding_since: float | None = None

    @property
    def started_s(self) -> float:
        return self._flight.started_s

    def observe(self, drone: VehicleState) -> None:
        """Bring the journal up to date with the telemetry."""
        station, journal, number = self._station, self._station.journal, self._flight.number
        self.took_off |= drone.in_air or drone.mission_finished
        if self.progress is None or drone.mission_count != len(self.progress.items):
            self._recognise_mission(drone)
            drone = station.drone()
        if self.progress is not None:
            for waypoint, photo in self.progress.follow(drone, self.started_s):
                of = self.progress.photo_count[photo.turbine]
                with self.recording():
                    journal.add_photo(number, waypoint, photo, of)
        self._note_time(drone)
        if not drone.armed or drone.heard_s >= self._journal_due:
            self._journal_due = drone.heard_s + _JOURNAL_S
            with self.recording():
                journal.note_progress(number, self._flown_s, self._battery)

    @contextmanager
    def recording(self) -> Iterator[None]:
        """A journal that cannot be written is a reason to come home, and must not prevent it."""
        try:
            yield
        except InputError as error:
            self.recall = self.recall or Refusal(Reason.JOURNAL_FAILED, str(error))

    def steer(self, drone: VehicleState) -> None:
        """Act on what the flight needs. Raises a `Refusal` while that cannot be done."""
        station = self._station
        reading = station.gate.read(station.clock())
        self._wind = reading.present or self._wind
        position = station.position(drone)
        self.meter.update(drone.boot_s, position, drone.battery, station.router.local(self._wind))
        self.recall = self.recall or (reading.refusal if reading.recall else None)
        if drone.mode is not Mode.HOLD:
            self._holding_since = None
        if self.progress is None:
            raise Refusal(Reason.TAKEN_OVER, "the drone holds a mission that is not this pilot's")
        if drone.mode is Mode.HOLD:
            self._end_hold(drone)
        elif drone.mode is not Mode.MISSION:
            raise Refusal(Reason.TAKEN_OVER, f"the drone is in {drone.mode.value} mode")
        elif self.progress.homing:
            self._trim_speed(self.progress)
            if (stall := self.progress.stalled()) is not None:
                raise stall
        else:
            if self.recall is None and drone.heard_s >= self._energy_due:
                self._energy_due = drone.heard_s + _ENERGY_CHECK_S
                turn = self._turn(self.progress, drone)
                rise = min(max(0.0, self._wind.speed - reading.mean_m_s), _MOST_RISE_M_S)
                self.recall = self.progress.stalled() or self._energy_short(drone, turn, rise)
            if self.recall is None or not self._go_home(
                drone, self._turn(self.progress, drone), self.recall
            ):
                self._trim_speed(self.progress)

    def finish(self, trouble: Refusal | None) -> Flight:
        """Close the record of a flight whose drone has disarmed."""
        journal, flight = self._station.journal, self._flight
        outcome: Outcome
        if trouble is not None:
            outcome, reason = "failed", str(trouble)
        elif set(journal.flight(flight.number).turbines) == set(flight.plan.turbines):
            outcome, reason = "completed", ""
        elif self.returning:
            outcome, reason = "recalled", str(self.recall)
        else:
            outcome = "failed"
            reason = str(
                Refusal(Reason.INTERRUPTED, "the drone did not fly its mission to the end")
            )
        journal.end_flight(flight.number, outcome, reason)
        return journal.flight(flight.number)

    def _note_time(self, drone: VehicleState) -> None:
        flown_s = drone.boot_s - self._boot_s
        if not flown_s >= self._flown_s:
            flown_s = drone.heard_s - self.started_s
        unwatched = flown_s - self._flown_s > self._station.config.pilot.link_lost_after_s
        if not drone.armed and unwatched:
            if not drone.mission_finished or self.progress is None:
                return  # Nothing is known of the time since, and the battery may be another.
            flown_s = min(flown_s, max(self._flown_s, self._flight.plan.duration_s))
        self._flown_s = max(flown_s, self._flown_s)
        if drone.battery < self._battery:
            self._battery = drone.battery

    def _recognise_mission(self, drone: VehicleState) -> None:
        """Find which of this flight's missions the drone holds, if any."""
        station = self._station
        missions = [Progress(station, s) for s in station.journal.missions(self._flight.number)]
        if self._foreign and all(len(m.items) != drone.mission_count for m in missions):
            return
        aboard = station.vehicle.download_mission()
        self.progress = next((m for m in missions if same_mission(m.items, aboard)), None)
        self._foreign = self.progress is None
        self.returning = self.progress not in (None, missions[0])
        self._speed = (0, 0.0)

    def _turn(self, progress: Progress, drone: VehicleState) -> Turn:
        position, config = self._station.position(drone), self._station.config
        points = progress.sortie.waypoints
        return turning_point(points, progress.target, position, self._upload_s, config)

    def _way_home(self, turn: Turn, rise: float = 0.0) -> Sortie | None:
        """Planned in no more wind than leaves the drone some headway, since it must try."""
        most = self._station.config.vehicle.max_speed_m_s - _HEADWAY_M_S
        wind = Wind.from_bearing(min(self._wind.speed + rise, max(most, 0)), self._wind.from_deg)
        return self._station.router.way_home(turn.path, wind)

    def _energy_short(self, drone: VehicleState, turn: Turn, rise: float) -> Refusal | None:
        config = self._station.config
        if math.isnan(drone.battery):
            return Refusal(Reason.ENERGY_MARGIN, "the battery has stopped reporting")
        if (way_home := self._way_home(turn, rise)) is None:
            return None
        needed = way_home.worst_wh * self.meter.ratio / config.battery.capacity_wh
        floor = config.battery.reserve_fraction * config.pilot.recall_reserve_share
        if drone.battery - needed >= floor:
            return None
        detail = f"{drone.battery:.0%} is left, and the way home takes {needed:.0%}"
        return Refusal(Reason.ENERGY_MARGIN, detail)

    def _trim_speed(self, progress: Progress) -> None:
        station, target = self._station, progress.target
        start, end = progress.sortie.waypoints[target - 1 : target + 1]
        if not end.leg.level:
            return
        wind = station.router.local(self._wind)
        _, along, across = components(end.x - start.x, end.y - start.y, wind)
        most = float(ground_speed(along, across, station.config.vehicle.max_speed_m_s))
        wanted = min(max(most, _HEADWAY_M_S), speed_cap(end.leg, station.config))
        current = self._speed[1] if self._speed[0] == target else end.speed
        if abs(wanted - current) > _SPEED_STEP_M_S:
            station.vehicle.set_speed(wanted)
            self._speed = target, wanted

    def _end_hold(self, drone: VehicleState) -> None:
        """A fence breach or a pause from a ground station leaves the drone hovering for good."""
        if self._holding_since is None:
            self._holding_since = drone.heard_s
        if drone.heard_s - self._holding_since > _HOLD_PATIENCE_S:
            self.recall = self.recall or Refusal(Reason.HOLDING, "the drone was left hovering")
        if self.recall is None:
            raise Refusal(Reason.HOLDING, "the drone has paused its mission")
        turn = on_the_spot(self._station.position(drone), drone.ground_speed)
        if self._go_home(drone, turn, self.recall):
            self._station.vehicle.start_mission()

    def _go_home(self, drone: VehicleState, turn: Turn, cause: Refusal) -> bool:
        """Upload the way home, if this is a moment at which that is safe."""
        station = self._station
        deadline = drone.heard_s + turn.within_s
        if deadline - station.clock() < _LEAST_UPLOAD_S:
            return False
        if (way_home := self._way_home(turn)) is None:
            raise Refusal(Reason.MISSION_UNSAFE, "no way home from here")
        mission, start = build_mission(station.site, way_home), way_home.waypoints[0]
        lat, lon = station.site.farm.frame.to_latlon(start.x, start.y)
        verdict = check_mission(
            station.site,
            mission,
            way_home.wind,
            dock=station.dock_id,
            airborne_at=(lat, lon, start.z),
        )
        if faults := [fault for fault in verdict.faults if fault.rule not in _NO_BAR_TO_RETURN]:
            raise Refusal(Reason.MISSION_UNSAFE, f"no safe way home from here: {faults[0].message}")
        with self.recording():
            station.journal.add_return(self._flight.number, way_home, str(cause))
        try:
            station.vehicle.upload_mission(mission.items, lambda: station.clock() >= deadline)
        except VehicleError:
            self._upload_s = min(2 * self._upload_s, _MOST_UPLOAD_S)
            # Only the last answer may have been lost. If the count cannot tell, ask what it holds.
            if len(mission.items) == drone.mission_count:
                self.progress = None
            raise
        self.progress, self.returning, self._speed = Progress(station, way_home), True, (0, 0.0)
        return True
