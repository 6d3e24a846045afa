"""The pilot: one dock's state machine. docs/flying.md draws it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum

from ..model.campaign import Flight
from ..model.errors import InputError
from ..model.sortie import Sortie
from .dock import DockCommand
from .flight import FlightWatch
from .journal import Order
from .launch import Launcher
from .reasons import Reason, Refusal
from .shelter import Shelter
from .station import Station
from .vehicle import VehicleError, VehicleRefusedError, VehicleState

_RECALLED = Refusal(Reason.OPERATOR_RECALL, "recall was called")
_TOUCH_S = 60.0
_SKY_VIEW_S = 60.0
"""How long an open cover waits for the drone to find its position."""

# These do not pass by waiting, and each try wears the equipment, so they count toward a fault.
_FAILURES = {
    Reason.DOCK_TIMEOUT,
    Reason.DRONE_UNHEALTHY,
    Reason.OFF_DOCK,
    Reason.HOME_HEIGHT,
    Reason.MISSION_UNSAFE,
    Reason.MISSION_REJECTED,
    Reason.READBACK_DIFFERS,
    Reason.ARMING_REFUSED,
    Reason.NO_TAKEOFF,
    Reason.ENERGY_MARGIN,
    Reason.STALLED,
    Reason.HOLDING,
    Reason.INTERRUPTED,
}


class State(str, Enum):
    STANDBY = "standby"
    WAITING = "waiting"
    PREPARING = "preparing"
    TAKING_OFF = "taking_off"
    FLYING = "flying"
    RETURNING = "returning"
    SERVICING = "servicing"
    DONE = "done"
    FAULT = "fault"


@dataclass(frozen=True)
class PilotStatus:
    state: State
    refusal: Refusal | None
    work: dict[str, bool]
    """Whether each turbine of the campaign is finished."""
    sortie: Sortie | None
    """What the drone is flying."""


class Pilot:
    """Call `tick` about once a second from one thread. Orders may come from any other."""

    def __init__(self, station: Station) -> None:
        self._station, self._journal = station, station.journal
        self._launcher, self._shelter = Launcher(station), Shelter(station)
        self._watch: FlightWatch | None = None
        self.state = State.STANDBY
        self.refusal: Refusal | None = None
        self._fault: Refusal | None = None
        self._setback: tuple[float, Refusal] | None = None
        self._failures = 0
        self._last_drain_ratio = 1.0
        self._cover_open_since: float | None = None
        self._touch_due = -math.inf
        self._unused_start = False
        self._resumed = False
        self._recall: Refusal | None = None
        self._work = self._journal.work()

    def give(self, order: Order) -> None:
        """Start (which also clears a fault), pause after this flight, or recall now and pause."""
        if order is not Order.PAUSE:  # In memory first: a recall must not depend on the disk.
            self._recall = _RECALLED if order is Order.RECALL else None
        self._journal.set_order(order, self._station.clock())
        self._unused_start |= order is Order.START

    def halt(self, refusal: Refusal) -> None:
        """Launch nothing more until the next start, and bring a flying drone home."""
        self._fault = self._recall = refusal
        with suppress(InputError):
            self._journal.set_order(Order.RECALL, self._station.clock(), refusal)

    def status(self) -> PilotStatus:
        progress = self._watch.progress if self._watch else None
        sortie = progress.sortie if progress else None
        with suppress(InputError):
            self._work = self._journal.work()
        return PilotStatus(self.state, self.refusal, self._work, sortie)

    def tick(self) -> None:
        self.refusal = None
        try:
            self._keep_house(self._station.clock())
            if self._watch is not None:
                self._in_flight(self._watch)
            else:
                self._on_dock()
        except Refusal as refusal:
            self.refusal = refusal.with_traceback(None)  # A kept one is raised at every tick.
        except VehicleError as error:
            self.refusal = Refusal(Reason.LINK_LOST, str(error))
        except InputError as error:
            self.refusal = Refusal(Reason.JOURNAL_FAILED, str(error))
            self.halt(self.refusal)

    def _keep_house(self, now: float) -> None:
        if not self._resumed:
            self._resume(now)
        if self._unused_start:
            self._unused_start, self._fault, self._setback, self._failures = False, None, None, 0
            self._launcher.drain_ratio = self._last_drain_ratio = 1.0
        if now >= self._touch_due:
            self._touch_due = now + _TOUCH_S
            self._journal.touch(now)

    def _resume(self, now: float) -> None:
        station, journal, self._resumed = self._station, self._journal, True
        lapsed = abs(now - journal.seen_s) > station.config.pilot.resume_within_s
        if journal.order is Order.START and lapsed and not self._unused_start:
            journal.set_order(Order.PAUSE, now)  # Nobody expects a start from long ago to launch.
        self._fault = journal.fault
        if journal.order is Order.RECALL:
            self._recall = self._fault or _RECALLED
        self._shelter.in_use = journal.order is Order.START and bool(journal.flights())
        if (flight := journal.open_flight()) is not None:
            self._watch, self.state = FlightWatch(station, flight, None), State.FLYING
            station.vehicle.start_log(journal.run_dir / flight.tlog)

    @property
    def _started(self) -> bool:
        return self._recall is None and self._journal.order is Order.START

    def _on_dock(self) -> None:
        station, begun = self._station, self.state is State.PREPARING
        turbines = [name for name, finished in self._journal.work().items() if not finished]
        started = self._started
        self.state = State.FAULT if self._fault else State.WAITING if started else State.STANDBY
        retry_s, setback = self._setback or (-math.inf, None)
        if hindrance := self._fault or (setback if station.clock() < retry_s else None):
            # A jammed cover, or a drone that sits askew, is not to be forced.
            if hindrance.reason not in (Reason.DOCK_TIMEOUT, Reason.OFF_DOCK):
                self._shelter.stow()
            raise hindrance
        self._shelter.in_use |= started and bool(turbines)
        if not self._serviced():
            self.state = State.SERVICING
            return
        if not turbines:
            self._shelter.stow()
            self.state = State.DONE
            return
        try:
            if not started:
                raise Refusal(Reason.NOT_STARTED, "call start to fly")
            self._launcher.check_conditions(turbines)
        except Refusal:
            self._shelter.stow()
            raise
        try:
            self._prepare(turbines, begun)
        except (Refusal, VehicleError) as error:
            station.vehicle.stop_log()
            self.state = State.WAITING
            raise self._set_back(error) from None

    def _serviced(self) -> bool:
        try:
            return self._shelter.serviced()
        except Refusal as refusal:
            if refusal.reason is Reason.DOCK_TIMEOUT:
                self._set_back(refusal)
            raise

    def _prepare(self, turbines: Sequence[str], begun: bool) -> None:
        station, now = self._station, self._station.clock()
        if not begun:
            self._cover_open_since = None
            self._launcher.check_autopilot()
        self.state = State.PREPARING
        if not station.dock.achieved(DockCommand.OPEN):
            return
        if self._cover_open_since is None:
            self._cover_open_since = now
        try:
            self._launcher.check_drone(station.drone())
        except Refusal as refusal:
            if now - self._cover_open_since > _SKY_VIEW_S:
                raise
            self.refusal = refusal
            return
        station.vehicle.start_log(self._journal.run_dir / self._journal.next_tlog())
        sortie, drone = self._launcher.load(turbines)
        if self._started:
            self._launch(sortie, drone)

    def _launch(self, sortie: Sortie, drone: VehicleState) -> None:
        station, journal = self._station, self._journal
        flight = journal.flight(journal.begin_flight(station.clock(), sortie, drone.battery))
        try:
            station.vehicle.arm()
        except VehicleRefusedError as error:
            journal.forget_flight(flight.number)
            said = station.vehicle.state()
            raise Refusal(Reason.ARMING_REFUSED, said and said.last_message or str(error)) from None
        except VehicleError:
            pass  # It may have gone through. If not, the drone is seen to stay on its dock.
        self._watch, self.state = FlightWatch(station, flight, drone), State.TAKING_OFF
        with suppress(VehicleError):
            station.vehicle.start_mission()

    def _in_flight(self, watch: FlightWatch) -> None:
        station = self._station
        self._shelter.keep_open()
        watch.recall = watch.recall or self._order_to_return()
        drone = station.drone()
        watch.observe(drone)
        if drone.in_air:
            self.state = State.RETURNING if watch.returning else State.FLYING
            watch.steer(drone)
            self.refusal = watch.recall
        elif watch.took_off:
            if drone.armed:
                self.refusal = watch.recall
            else:
                self._landed(watch, drone)
        elif drone.heard_s - watch.started_s > station.config.pilot.takeoff_timeout_s:
            # PX4 reports success for arm and start even when the mission is invalid.
            if drone.armed:
                station.vehicle.disarm()
            else:
                detail = drone.last_message or "the drone stayed on its dock"
                refusal = Refusal(Reason.NO_TAKEOFF, detail)
                self._end_flight(watch, refusal)
                self.state = State.WAITING
                raise self._set_back(refusal)
        else:
            self.refusal = watch.recall

    def _order_to_return(self) -> Refusal | None:
        status = self._station.dock.heard()
        if status is not None and status.emergency_stop:
            return Refusal(Reason.EMERGENCY_STOP, "the dock's emergency stop is pressed")
        return self._recall

    def _landed(self, watch: FlightWatch, drone: VehicleState) -> None:
        try:
            self._station.require_on_dock(drone)
        except Refusal as refusal:
            self._end_flight(watch, refusal)
            self.state = State.FAULT
            self.halt(refusal)
            raise
        self.state, self._shelter.in_use = State.SERVICING, True
        flight = self._end_flight(watch, None)
        # One weak battery is swapped away. Two in a row say that the next will be weak too.
        self._launcher.drain_ratio = min(watch.meter.ratio, self._last_drain_ratio)
        self._last_drain_ratio = watch.meter.ratio
        if flight.turbines:
            self._failures = 0
        elif not watch.taken_up:
            self._count(watch.recall or Refusal(Reason.INTERRUPTED, "the flight finished nothing"))

    def _end_flight(self, watch: FlightWatch, trouble: Refusal | None) -> Flight:
        self._station.vehicle.stop_log()
        flight = watch.finish(trouble)
        self._watch = None
        return flight

    def _set_back(self, error: Refusal | VehicleError) -> Refusal:
        """Wait a while before the next try."""
        refusal = error if isinstance(error, Refusal) else Refusal(Reason.LINK_LOST, str(error))
        self._setback = self._station.clock() + self._station.config.pilot.retry_after_s, refusal
        self._count(refusal)
        return refusal

    def _count(self, refusal: Refusal) -> None:
        self._failures += refusal.reason in _FAILURES
        if self._failures >= self._station.config.pilot.max_failures:
            self.halt(refusal)
