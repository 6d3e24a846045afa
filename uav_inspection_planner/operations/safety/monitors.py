"""Turns the inputs into conditions. A monitor only looks: it never acts, and never blocks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from ...model.errors import name_some
from ..context import Context
from ..equipment import Readings
from ..in_flight.way_home import Landing
from ..ports.dock import Cover
from ..ports.vehicle import Fix
from ..records.journal import Order
from ..states.machine import State
from .airspace_monitor import airspace_conditions
from .conditions import Condition, Reason

_BOOTS_WITHIN_S = 90.0
_SENSOR_LAG_S = 10.0
"""How long a dock may take to sense a drone that has landed."""
_CLOCK_STEP_S = 5.0
_PAUSED_S = 60.0
"""After so long a gap between two looks, every input is given time to be heard again."""
_CRITICAL_SHARE = 2 / 3
"""Of `pilot.landing_charge`."""
_EXPLAIN_A_STRAY = Reason.GNSS_LOST, Reason.HOLDING, Reason.TAKEN_OVER

_LANDINGS = {
    Landing.SEA: "landing in the sea",
    Landing.PAD: "landing on the pad",
    Landing.ALTERNATE: "landing at the alternate point",
}

Conditions = Iterator[Condition]


class Monitors:
    def __init__(self, context: Context) -> None:
        self._c, self._equipment, self._limits = context, context.equipment, context.limits
        clocks = context.equipment.clocks
        self._began_s = self._looked_s = self._present_s = clocks.steady()
        self._clock_offset_s = clocks.wall() - clocks.steady()
        self._stop_messages = context.equipment.dock.feed.stop_messages
        self._airborne = False

    def look(self, readings: Readings) -> tuple[list[Condition], bool]:
        """The conditions that hold, and whether the drone must be taken to be in the air."""
        flight = self._c.flight
        found: list[Condition] = []
        if readings.now - self._looked_s > _PAUSED_S and flight is None:
            self._began_s = self._present_s = readings.now
        self._looked_s = readings.now
        self._airborne = flight is not None and flight.airborne(readings)
        monitors: tuple[Callable[[Readings], Conditions], ...] = (
            *(self._dock, self._link, self._orders, self._weather, self._computer),
            *(self._turbines, self._before_restart, self._navigation, self._energy),
            partial(airspace_conditions, self._c),
        )
        for monitor in monitors:
            try:
                found += monitor(readings)
            except Exception as error:  # One broken monitor must not blind the others.
                found.append(internal_error(error))
        return found, self._airborne

    def _dock(self, readings: Readings) -> Conditions:
        c, feed, now = self._c, self._equipment.dock.feed, readings.now
        last, stops, self._stop_messages = feed.last, self._stop_messages, feed.stop_messages
        if self._stop_messages != stops or (last is not None and last.emergency_stop):
            yield Condition(Reason.EMERGENCY_STOP, "the dock's emergency stop was pressed")
        if fault := feed.unreadable or (readings.dock and readings.dock.fault):
            yield Condition(Reason.DOCK_FAULT, fault)
        if readings.dock is None and now - self._began_s <= self._limits.dock_offline_after_s:
            yield Condition(Reason.CONNECTING, "waiting for the dock's status")
        elif readings.dock is None:
            yield Condition(Reason.DOCK_OFFLINE, "no fresh status from the dock")
        if last is None:
            return
        armed = c.flight is not None and readings.drone is not None and readings.drone.armed
        awaited = readings.drone is None and self._booting(readings)  # It may have landed long ago.
        out = armed or (self._airborne and not awaited)
        needed_open = out or c.state in (State.UPLOADING, State.ARMING)
        if needed_open and last.cover is not Cover.OPEN:
            yield Condition(Reason.COVER_NOT_OPEN, f"the cover is {last.cover.value}")
        if c.flight is not None or readings.dock is None or last.drone_present:
            self._present_s = now
        elif now - self._present_s > _SENSOR_LAG_S:
            yield Condition(Reason.OFF_DOCK, "the dock reports no drone")
        else:
            yield Condition(Reason.CONNECTING, "the dock does not sense the drone")
        resting = c.state in (State.STANDBY, State.DONE)
        if resting and last.cover is not Cover.CLOSED and not c.recorder.cover_opened:
            yield Condition(Reason.COVER_OPEN, f"the cover is {last.cover.value}")

    def _link(self, readings: Readings) -> Conditions:
        heard, flight, expected = readings.last_heard, self._c.flight, self._equipment.system_id
        if readings.drone is not None:
            if flight is None and readings.drone.armed and self._c.state is not State.ARMING:
                yield Condition(Reason.DRONE_ARMED, "the drone is armed, and not by this pilot")
            return
        if heard is not None and heard.system_id != expected:
            detail = f"heard system {heard.system_id}, expected {expected}"
            yield Condition(Reason.WRONG_SYSTEM_ID, detail)
        elif heard is not None and heard.id_shared:
            yield Condition(Reason.SHARED_SYSTEM_ID, f"two autopilots are system {expected}")
        elif self._booting(readings):
            yield Condition(Reason.CONNECTING, "waiting for the drone's heartbeat")
            return
        else:
            silence = f" for {readings.now - heard.heard_s:.0f} s" if heard else ""
            yield Condition(Reason.LINK_LOST, f"no word from the drone{silence}")
        if flight and self._airborne and readings.now > flight.due_s + self._limits.overdue_after_s:
            last = flight.record.last_position
            place = (
                f"at {last[0]:.6f}, {last[1]:.6f}, {last[2]:.0f} m up" if last else "on its dock"
            )
            if self._c.state is State.LAST_RESORT:
                place += ", as it landed at its last resort"
            yield Condition(Reason.OVERDUE, f"the drone was last heard {place}")

    def _booting(self, readings: Readings) -> bool:
        """A dock cuts the drone's power to swap its battery."""
        dock, now = readings.dock, readings.now
        if now - self._began_s <= 2 * self._limits.link_lost_after_s:
            return True
        if self._c.flight is not None or dock is None or dock.cover is not Cover.CLOSED:
            return False
        swapping = self._c.state is State.SERVICING
        return swapping or now - self._equipment.dock.feed.swapped_s < _BOOTS_WITHIN_S

    def _orders(self, _: Readings) -> Conditions:
        c = self._c
        if c.flight is not None:
            if c.recorder.order is Order.RECALL:
                yield Condition(Reason.OPERATOR_RECALL, "recall was called")
        elif c.recorder.order is not Order.START and (c.recorder.remaining or c.loaded):
            yield Condition(Reason.NOT_STARTED, "call start to fly")
        elif c.state is State.WAITING and c.work.obstacle is not None:
            yield c.work.obstacle

    def _weather(self, readings: Readings) -> Conditions:
        c, closed_by = self._c, readings.wind.closed_by
        if c.flight is None and not (c.recorder.order is Order.START and c.recorder.remaining):
            return
        under_way = c.flight is not None and c.flight.took_off or self._airborne
        if closed_by is not None and readings.now - self._began_s < _SENSOR_LAG_S and not under_way:
            closed_by = Condition(Reason.WIND_SETTLING, "waiting for the wind")
        if closed_by is not None and not (under_way and closed_by.reason is Reason.WIND_SETTLING):
            yield closed_by
        window = self._equipment.window(readings)
        if window.rule is not None and (window.recall or not (window.seconds or under_way)):
            yield Condition(Reason(window.rule.value), window.detail)
        if (forecast := self._equipment.forecast()) is not None and forecast.problem is not None:
            yield Condition(Reason(forecast.problem.value), forecast.detail)
            if forecast.grounded and not under_way:
                yield Condition(Reason.NO_FORECAST, "weather.without_forecast is 'wait'")

    def _computer(self, readings: Readings) -> Conditions:
        equipment, clocks = self._equipment, self._equipment.clocks
        yield from equipment.recorder.conditions()
        if error := equipment.vehicle.log_error():
            yield Condition(Reason.JOURNAL_FAILED, error)
        offset_s, self._clock_offset_s = self._clock_offset_s, clocks.wall() - clocks.steady()
        if abs(step_s := self._clock_offset_s - offset_s) > _CLOCK_STEP_S:
            self._c.alarms.note(Condition(Reason.CLOCK_STEPPED, f"by {step_s:+.0f} s"), 60)

    def _turbines(self, readings: Readings) -> Conditions:
        c, now, dock = self._c, readings.now, self._equipment.dock_id
        feed, low_tips = self._equipment.turbines.feed, self._equipment.site.needs_parking(dock)
        yield from c.parking.conditions(now)
        if c.parking.has_crew(dock):
            yield Condition(Reason.CREW_ON_DOCK, f"a crew is on {dock}")
        if c.flight is not None and c.state is not State.LANDED:
            ahead, relied_on = c.flight.turbines_ahead, c.flight.poses_relied_on
        elif c.loaded is not None:
            ahead, relied_on = c.loaded.sortie.turbines, c.loaded.sortie.rotors
        else:
            return
        if crewed := [name for name in ahead if c.parking.has_crew(name)]:
            yield Condition(Reason.CREW_PRESENT, f"a crew is on {name_some(crewed)}")
        for name, pose in relied_on.items():
            lane = low_tips and name == dock
            if name in feed and (change := feed[name].status.left(pose)):
                yield Condition(Reason.ROTOR_MOVED, f"{name} {change}")
                if lane and not self._equipment.site.lane_is_clear(dock, feed[name].status.pose):
                    yield Condition(Reason.LANE_BLOCKED, f"the blades of {dock} may sweep the lane")
            listened = now - self._began_s > self._limits.turbine_silent_after_s
            if listened and c.parking.status(name, now) is None:
                yield Condition(Reason.TURBINE_SILENT, f"no status from {name}")
                if lane:
                    yield Condition(Reason.LANE_UNKNOWN, f"no status from {dock}")
            elif name not in feed:
                yield Condition(Reason.CONNECTING, f"waiting for the status of {name}")

    def _before_restart(self, _: Readings) -> Conditions:
        """A danger that an earlier pilot latched still stands, until its source is heard again."""
        flight, turbines = self._c.flight, self._equipment.turbines.feed
        if flight is None or not self._c.alarms.latched:
            return
        dock_unheard = self._equipment.dock.feed.last is None
        unheard = {
            Reason.EMERGENCY_STOP: dock_unheard,
            Reason.COVER_NOT_OPEN: dock_unheard,
            Reason.LANE_BLOCKED: self._equipment.dock_id not in turbines,
            Reason.ROTOR_MOVED: any(name not in turbines for name in flight.poses_relied_on),
        }
        yield from (latch for latch in self._c.alarms.latched if unheard.get(latch.reason))

    def _navigation(self, readings: Readings) -> Conditions:
        if self._c.steering is None:
            return
        (flight, recall, _), drone = self._c.steering, readings.drone
        if flight.camera_problem:
            yield Condition(Reason.PHOTOS_UNCONFIRMED, flight.camera_problem)
        if not self._airborne:
            return
        yield from filter(None, [flight.taken_over, recall.failure, recall.off_route])
        if self._c.state is State.LAST_RESORT and recall.goal is not None:
            yield Condition(Reason.LAST_RESORT, _LANDINGS[recall.goal.landing])
        if drone is None:
            return
        if readings.position is None:
            yield Condition(Reason.GNSS_LOST, "the drone has no position")
            return
        if Fix.NONE < drone.fix < self._equipment.required_fix:
            yield Condition(Reason.POOR_FIX, "the drone has lost its RTK fix")
        if not drone.healthy:
            yield Condition(Reason.DRONE_UNHEALTHY, drone.last_message or "a sensor has failed")
        if flight.progress is not None and flight.taken_over is None:
            yield from filter(None, [flight.progress.stalled(readings.now)])
            explained = any(latch.reason in _EXPLAIN_A_STRAY for latch in self._c.alarms.latched)
            if flight.progress.strayed and not explained:
                yield Condition(Reason.STRAYED, "the drone is not where its mission had led")
        yield from filter(None, [flight.camera_failure(readings)])

    def _energy(self, readings: Readings) -> Conditions:
        flight, drone, config = self._c.flight, readings.drone, self._equipment.config
        if flight is None or drone is None or not self._airborne:
            return
        battery, floor = flight.battery, config.battery.reserve_fraction
        detail = (
            f"{battery.charge:.0%} is left, and the way home takes {battery.way_home_charge:.0%}"
        )
        if battery.on_landing < _CRITICAL_SHARE * self._limits.landing_charge:
            yield Condition(Reason.BATTERY_CRITICAL, detail)
        elif self._c.state in (State.FLYING, State.TAKEN_OVER):
            if not drone.battery >= 0 or battery.stuck:
                yield Condition(Reason.ENERGY_MARGIN, "the battery has stopped reporting")
            elif battery.on_landing < floor * self._limits.recall_reserve_share:
                yield Condition(Reason.ENERGY_MARGIN, detail)


def internal_error(error: Exception) -> Condition:
    """Names the true cause: the kind of error, its text, and where it was raised."""
    trace = error.__traceback__
    while trace is not None and trace.tb_next is not None:
        trace = trace.tb_next
    code = trace and trace.tb_frame.f_code
    place = f" in {code.co_name}, line {trace.tb_lineno}" if trace and code else ""
    return Condition(Reason.INTERNAL_ERROR, f"{type(error).__name__}{place}: {error}")
