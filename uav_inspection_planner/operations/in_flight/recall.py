"""Getting a way home aboard a flying drone, and seeing that the drone follows it."""

from __future__ import annotations

import math
from dataclasses import replace

from ...model.items import Fence
from ...model.sortie import Leg, Sortie
from ..equipment import Equipment, Readings
from ..ports.vehicle import Mode, VehicleError
from ..safety.conditions import Condition, Reason
from .detour import DetourPlanner
from .flight import ActiveFlight
from .progress import Progress
from .turning import Turn, on_the_spot, turning_point
from .way_home import Goal, Landing, WayHome

_USUAL_ITEMS = 20
_LEAST_ALLOWANCE_S, _MOST_ALLOWANCE_S = 5.0, 40.0
_STOPPED_M_S = 1.0
_OBEYS_WITHIN_S = 8.0
_MOST_REFUSALS = 4
_MOST_SILENT_TRIES = 3
_RETRY_S = 20.0
_MOVED_M = 5.0


def upload_allowance_s(item_s: float) -> float:
    """How long to allow for the upload of a way home, on a link that takes `item_s` an item."""
    return max(1.5 * item_s * _USUAL_ITEMS, _LEAST_ALLOWANCE_S)


class Recall:
    """Every early return, whether an operator or a condition asks for it.

    A drone that does not follow its way home is sent it again in other forms, a few times.
    """

    def __init__(self, equipment: Equipment, flight: ActiveFlight) -> None:
        self._equipment, self._flight = equipment, flight
        self.planner = DetourPlanner(equipment, flight.record.plan)
        self.failure: Condition | None = None
        self.off_route: Condition | None = None
        self._sent_for_moving, self._sent_for_closed = self.planner.moving, self.planner.closed
        self._refusals = self._silent_tries = 0
        self._alternate_barred = False
        self._retry_due = self._obeys_by_s = -math.inf
        self._recalls = equipment.recorder.recalls

    @property
    def goal(self) -> Goal | None:
        """Where the drone's present mission lands; None if that mission is not this pilot's."""
        progress = self._flight.progress
        return self.planner.goal_of(progress.sortie, progress.target) if progress else None

    @property
    def last_resort(self) -> Landing:
        """The sea stands in for an alternate point that no way reaches clear of the turbine."""
        site, dock = self._equipment.site, self._equipment.dock_id
        # Only the pad's lane is watched for low tips.
        barred = self._alternate_barred or (
            dock in self.planner.moving and site.needs_parking(dock)
        )
        landing = Landing(site.limits.pilot.last_resort)
        return Landing.SEA if landing is Landing.ALTERNATE and barred else landing

    @property
    def strayed(self) -> bool:
        return self._flight.progress is not None and self._flight.progress.strayed

    @property
    def outdated(self) -> bool:
        """Whether it has strayed, or a rotor has moved or its way closed since it was planned."""
        barred = self.planner.newly_barred(self._flight.progress, self._sent_for_closed)
        return self.strayed or barred or self._sent_for_moving != self.planner.moving

    def turn(self, readings: Readings) -> Turn:
        """Where a way home would begin."""
        progress, drone, position = self._flight.progress, readings.drone, readings.position
        assert drone is not None and position is not None
        if progress is None or drone.mode is not Mode.MISSION:
            return Turn(on_the_spot(position), math.inf)
        allowance_s = upload_allowance_s(self._flight.item_s) * 2**self._silent_tries
        points, config = progress.sortie.waypoints, self._equipment.config
        return turning_point(
            points, progress.target, position, min(allowance_s, _MOST_ALLOWANCE_S), config
        )

    def send(self, goal: Goal, cause: Condition, readings: Readings) -> None:
        """Take one step toward a way to `goal`. Call it at every tick until one is aboard."""
        drone, position, vehicle = readings.drone, readings.position, self._equipment.vehicle
        assert drone is not None and position is not None
        if not self._may_try(readings.now):
            return
        hovering = drone.mode is Mode.HOLD
        if hovering and drone.ground_speed > _STOPPED_M_S and not self._must_stop_first(goal):
            self._retry_due = readings.now + 1
            if readings.now - self._flight.takeover.since_s < _OBEYS_WITHIN_S:
                return
        stop_first = not hovering and (
            drone.mode is not Mode.MISSION or self.strayed or self._must_stop_first(goal)
        )
        turn = Turn(on_the_spot(position), math.inf) if stop_first else self.turn(readings)
        deadline = drone.position_s + turn.within_s
        if deadline - readings.now < 0.4 * upload_allowance_s(self._flight.item_s):
            return  # Too near a corner. The next leg gives more time.
        if (way := self._plan(turn, goal)) is None:
            return
        if stop_first or hovering:
            self._flight.takeover.hold_is_ours(readings.now)
        if stop_first:
            self._obeys_by_s = -math.inf
            vehicle.hold()
            if drone.ground_speed > 5 * _STOPPED_M_S and not self._must_stop_first(goal):
                return  # It is planned again from where it stops.
        self._upload(way, cause, deadline)
        if stop_first or hovering:
            vehicle.start_mission()
            self._flight.takeover.hold_is_ours(self._equipment.clocks.steady())
        self._obeys_by_s = self._equipment.clocks.steady() + _OBEYS_WITHIN_S
        self._flight.takeover.may_refuse_until_s = self._obeys_by_s + _OBEYS_WITHIN_S

    def leave_aboard(self, goal: Goal, cause: Condition, readings: Readings) -> None:
        """Give a drone that a person holds a way home from there, without starting it.

        If its link then fails, or someone presses Return, the autopilot follows that checked path.
        """
        drone, position, progress = readings.drone, readings.position, self._flight.progress
        assert drone is not None and position is not None
        if progress is None or drone.ground_speed > _STOPPED_M_S or readings.now < self._retry_due:
            return
        from_here = math.dist(progress.sortie.waypoints[1][:3], position) < _MOVED_M
        if self._flight.on_plan or not from_here or self.goal != goal or self.outdated:
            self._retry_due = readings.now + 2
            if way := self._plan(self.turn(readings), goal):
                if goal.waits:
                    way = self.planner.stretched(way, self._flight.battery.hover_s)
                self._upload(way, cause, math.inf)

    def disobeyed(self, readings: Readings) -> bool:
        """Whether the way home that was just sent is not being flown. Each one counts once."""
        drone = readings.drone
        assert drone is not None
        hovering = self._flight.takeover.own_hold and readings.now > self._obeys_by_s
        if self._obeys_by_s == -math.inf or not (drone.mission_refused or hovering):
            if drone.mode is Mode.MISSION and readings.now > self._obeys_by_s:
                self._obeys_by_s = -math.inf
            return False
        self._obeys_by_s, self._refusals = -math.inf, self._refusals + 1
        why = drone.last_message or f"it stays in {drone.mode.value} mode"
        self.failure = Condition(
            Reason.RECALL_FAILED, f"the drone does not fly its way home: {why}"
        )
        return True

    @property
    def yet_to_obey(self) -> bool:
        return self._obeys_by_s > -math.inf

    def _may_try(self, now: float) -> bool:
        if (recalls := self._equipment.recorder.recalls) != self._recalls:
            self._recalls, self._refusals, self._retry_due = recalls, 0, -math.inf
        return self._refusals < _MOST_REFUSALS and now >= self._retry_due

    def _must_stop_first(self, goal: Goal) -> bool:
        """Whether flying on during the upload is worse than the risk of being left in Hold."""
        progress = self._flight.progress
        if progress is None:
            return False
        leg, at_end = progress.leg[1].leg, progress.target >= len(progress.sortie.waypoints) - 2
        landing = at_end and leg in (Leg.UNDER_ROTOR, Leg.LAND) and goal != self.goal
        return landing or (self.outdated and (leg.sloping or leg is Leg.UNDER_ROTOR))

    def _plan(self, turn: Turn, goal: Goal) -> WayHome | None:
        flight = self._flight
        way = self.planner.plan(turn.path, goal, flight.wind, flight.battery.hover_s)
        if way is None and goal.landing is Landing.ALTERNATE:
            way = self._plan(turn, goal._replace(landing=Landing.SEA))
            self._alternate_barred = way is not None
        elif way is None:
            self._retry_due = self._equipment.clocks.steady() + 2
            self.failure = Condition(Reason.RECALL_FAILED, "no way from here clears the turbines")
        return way

    def _upload(self, way: WayHome, cause: Condition, deadline: float) -> None:
        equipment, flight, clock = self._equipment, self._flight, self._equipment.clocks.steady
        sortie = self._with_takeoff(way.sortie) if self._refusals % 2 else way.sortie
        progress, moving = Progress(equipment, sortie), self.planner.moving
        flight.missions.append(progress)
        flight.record.add_return(sortie, cause)
        try:
            if way.breaks_fence or self._refusals:
                equipment.vehicle.upload_fence(Fence())
            equipment.vehicle.upload_mission(progress.items, lambda: clock() >= deadline)
        except VehicleError as error:
            flight.doubt_mission(progress)  # Only the last answer may have been lost.
            self._silent_tries += 1
            if self._silent_tries >= _MOST_SILENT_TRIES:
                self._retry_due = clock() + _RETRY_S
                self.failure = Condition(Reason.RECALL_FAILED, str(error))
            raise
        flight.now_holds(progress)
        self._sent_for_moving, self._silent_tries, self.failure = moving, 0, None
        self._sent_for_closed = self.planner.closed
        broken_rule = way.broken_rule or ("the fence was taken down" if way.breaks_fence else "")
        self.off_route = Condition(Reason.OFF_ROUTE, broken_rule) if broken_rule else None

    def _with_takeoff(self, way: Sortie) -> Sortie:
        """Some autopilots are set to refuse a mission with no take-off, even in the air."""
        start, first, *rest = way.waypoints
        if first.leg.level or first.z <= self._equipment.pad[2]:
            return way
        return replace(way, waypoints=(start, first._replace(leg=Leg.TAKEOFF), *rest))
