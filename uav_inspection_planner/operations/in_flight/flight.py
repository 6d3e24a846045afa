"""What the pilot knows of the flight in progress, from arming to disarming."""

from __future__ import annotations

from collections.abc import Sequence

from ...model.campaign import Flight
from ...model.pose import Rotors
from ...model.sortie import Sortie
from ..equipment import XYZ, Equipment, Readings
from ..on_dock.parking import ParkingController
from ..ports.vehicle import Mode, VehicleState
from ..records.flight_record import FlightRecord
from ..records.journal import Aboard
from ..safety.conditions import Condition, Reason
from .battery import BatteryMonitor
from .photo_proof import PhotoProof
from .progress import Progress, distance_from_path
from .takeover import TakeoverMonitor

_LEAVES_PATH = Mode.LAND, Mode.POSITION, Mode.OTHER


class ActiveFlight:
    """`missions` are the plan, then each way home that was sent."""

    def __init__(
        self, equipment: Equipment, record: FlightRecord, missions: Sequence[Sortie]
    ) -> None:
        self._equipment, self.record = equipment, record
        self.missions = [Progress(equipment, sortie) for sortie in missions]
        self.progress: Progress | None = self.missions[-1]
        """The mission aboard; None if it is someone else's."""
        self._aboard: tuple[int, int] | None = None
        self.battery, self.takeover = (
            BatteryMonitor(equipment.config, record.battery),
            TakeoverMonitor(equipment.recorder.recalls),
        )
        self.item_s = 0.0
        """What the link takes to carry one mission item."""
        self.camera_problem = "no camera confirms them" * (record.first_image is None)
        self._proof = None
        if equipment.camera is not None and record.first_image is not None:
            self._proof = PhotoProof(equipment, equipment.camera, record.plan, record.first_image)
        self.out_of_time = False
        """Whether it has waited for its pad as long as its charge allows."""
        self.wind = record.plan.wind
        self.cause: Condition | None = None
        """Why it comes home early. Once set, it stands for the rest of the flight."""
        self.resumed = self.mission_started = self.took_off = False
        self._unseen = self._was_out_of_hand = False
        self.due_s = record.started_s + sum(sortie.duration_s for sortie in missions)
        """When it should have landed, on the steady clock."""

    @staticmethod
    def resume(equipment: Equipment, flight: Flight) -> ActiveFlight:
        """Take up the flight that an earlier pilot left open. This reads the journal."""
        journal, number = equipment.recorder.journal, flight.number
        record = FlightRecord(
            equipment, flight, journal.campaign_of(number), journal.photos(number)
        )
        resumed = ActiveFlight(equipment, record, journal.missions(number))
        resumed.resumed = resumed.mission_started = resumed._unseen = True
        if (aboard := journal.aboard(number)) and aboard.mission_id:
            # Reading a scan back takes up to a minute, in which nothing could steer.
            resumed.progress, resumed.item_s = resumed.missions[aboard.mission], aboard.item_s
            resumed._aboard = aboard.items, aboard.mission_id
        if len(resumed.missions) > 1:
            resumed.cause = Condition.parse(flight.reason)
        if equipment.camera is not None and flight.first_image is not None:
            equipment.camera.resume(flight.first_image)
        equipment.vehicle.start_log(journal.run_dir / flight.tlog, record.wall_offset_s)
        return resumed

    @property
    def on_plan(self) -> bool:
        return self.progress is self.missions[0]

    @property
    def taken_over(self) -> Condition | None:
        """Whether someone else has the drone."""
        if self.progress is None:
            return Condition(
                Reason.TAKEN_OVER, "the drone holds a mission that is not this pilot's"
            )
        return self.takeover.condition

    def airborne(self, readings: Readings) -> bool:
        """An unheard drone counts as flying, whatever the dock says: its sensor may be stuck."""
        return self.mission_started if readings.drone is None else readings.drone.in_air

    def now_holds(self, progress: Progress | None) -> None:
        """Note which mission was just uploaded or read back."""
        drone = self._equipment.vehicle.state()
        assert drone is not None
        self.progress, self._aboard = progress, (drone.mission_count, drone.mission_id)
        if progress is not None:
            index = next(k for k, mission in enumerate(self.missions) if mission is progress)
            self.record.note_aboard(Aboard(index, *self._aboard, self.item_s))

    def doubt_mission(self, sent: Progress) -> None:
        """An upload got no answer. Read the mission back if telemetry cannot tell which it is."""
        if self._aboard == (len(sent.items), 0):
            self._aboard = None

    @property
    def turbines_ahead(self) -> tuple[str, ...]:
        """Those that the mission aboard has yet to photograph."""
        return self.progress.turbines_ahead if self.progress else ()

    @property
    def poses_relied_on(self) -> Rotors:
        """All of the plan's until landing, since a failsafe may fly any part of it again."""
        return self.record.plan.rotors

    def unsteady_rotors(self, parking: ParkingController, now: float) -> set[str]:
        """The turbines that have left their planned poses, or might have."""
        statuses = {name: parking.status(name, now) for name in self.poses_relied_on}
        return {n for n, s in statuses.items() if s is None or s.left(self.poses_relied_on[n])}

    def camera_failure(self, readings: Readings) -> Condition | None:
        return self._proof.failure(readings, self.record.taken) if self._proof else None

    def awaits_reports(self, landed_s: float) -> bool:
        """Whether the camera may still tell of photos that the link lost."""
        missing = self.record.passed.difference(self.record.taken)
        return bool(missing and self._proof and not self._proof.camera.caught_up(landed_s))

    def observe(self, readings: Readings) -> Readings:
        """Bring this and the journal up to date. Returns newer readings if it had to ask."""
        self.wind = readings.wind.present or self.wind
        self._unseen |= readings.position is None
        if (drone := readings.drone) is None:
            return readings
        self.took_off |= drone.in_air or (self.mission_started and drone.mission_finished)
        self.record.note(readings)
        if drone.in_air:
            recalls = self._equipment.recorder.recalls
            self.takeover.update(readings, recalls, self.progress is not None, self._unseen)
        if self._aboard != (drone.mission_count, drone.mission_id):
            self._recognise_mission(drone)
            readings = self._equipment.read()
        if readings.drone is not None and readings.position is not None:
            self._follow(readings.drone, readings.position, readings.now)
        for capture in self._proof.camera.take_captures() if self._proof else ():
            if self._proof and (found := self._proof.match(capture, self.record.taken)):
                self.record.add_photo(*found)
        return readings

    def _follow(self, drone: VehicleState, position: XYZ, now: float) -> None:
        self.battery.update(
            drone.boot_s, position, drone.battery, self._equipment.router.local(self.wind)
        )
        if self.progress is None or not self.mission_started:
            return
        self.due_s = now + self.progress.remaining_s
        for waypoint, photo in self.progress.follow(drone, position, self.record.started_s):
            self.record.passed.add(waypoint)
            if self._proof is None:
                self.record.add_photo(waypoint, photo)
            elif photo.observed:
                self._proof.triggered(waypoint, photo.time_s)
        out_of_hand = drone.mode in _LEAVES_PATH
        if drone.in_air and (self._unseen or out_of_hand or self._was_out_of_hand):
            self.progress.strayed |= self._is_off_path(self.progress, position, drone.mode)
        self._unseen, self._was_out_of_hand = False, out_of_hand

    def _is_off_path(self, progress: Progress, position: XYZ, mode: Mode) -> bool:
        """A drone flies on while a way home is uploaded, and then turns back to its first stop.

        So this is not asked of one that is watched in Mission mode: on a slow link, each new way
        would turn it back again. In a Return, the item does not say which leg it is on.
        """
        target, paths = progress.target, [mission.sortie.waypoints for mission in self.missions]
        if target > 1 and mode is not Mode.RETURN:
            paths = [progress.sortie.waypoints[target - 1 : target + 2]]
        off_m = min(distance_from_path(path, position) for path in paths)
        return off_m > self._equipment.config.airspace.on_path_m

    def _recognise_mission(self, drone: VehicleState) -> None:
        found, clock = None, self._equipment.clocks.steady
        if any(len(mission.items) == drone.mission_count for mission in self.missions):
            began_s = clock()
            found = self._equipment.vehicle.find_mission([m.items for m in self.missions])
            self.item_s = self.item_s or (clock() - began_s) / (drone.mission_count + 1)
        self.now_holds(None if found is None else self.missions[found])
