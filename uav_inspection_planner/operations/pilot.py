"""The pilot: the program that flies one dock's drone.

At each tick, `safety/monitors.py` turns the inputs into conditions, `safety/safety_table.py` turns
those into actions, and the present state's handler in `states/` carries them out. For example, an
emergency stop in flight is a condition whose row says WAIT_THEN_SEA. The handler in
`states/flying.py` makes that its goal, and `in_flight/recall.py` uploads a mission for it.
"""

from __future__ import annotations

import logging
import threading
from dataclasses import dataclass

from ..model.sortie import Sortie
from .context import Context
from .equipment import Equipment, Readings
from .in_flight import fallback
from .in_flight.flight import ActiveFlight
from .ports.vehicle import VehicleError
from .records.journal import Order, by_turbine
from .safety.conditions import CheckFailed, Condition, Reason
from .safety.monitors import Monitors, internal_error
from .safety.safety_table import Level
from .states import flying, launching, resting  # noqa: F401  They declare their handlers.
from .states.machine import State, step

_MOST_STATES_IN_A_TICK = 6
_FAILING_TICKS = 3
"""After so many ticks in a row have failed in flight, the fallback takes over."""
_SHOWN_FOR_S = 10.0
_LOG = logging.getLogger(__name__)


@dataclass(frozen=True)
class PilotStatus:
    state: State
    level: Level
    conditions: tuple[Condition, ...]
    """All that stand, the most serious first."""
    latched: tuple[Condition, ...]
    order: Order
    orders_taken: int
    """How many orders this status already takes into account."""
    work: dict[str, bool]
    """Whether each turbine of the campaign is finished."""
    flight: int | None
    inspecting: str
    """The turbine of the next photo; empty if there is none."""
    photos: int
    """How many photo items this flight has passed."""
    parked: frozenset[str]
    waits_until_s: float | None
    """The wall time of the calmer hours that it waits for, if it does."""
    sortie: Sortie | None
    """What the drone is flying."""
    readings: Readings

    @property
    def condition(self) -> Condition | None:
        return self.conditions[0] if self.conditions else None

    @property
    def phase(self) -> str:
        """A drone that was recalled is still returning when it touches down."""
        recalled = self.state is State.LANDED and self.sortie and not self.sortie.turbines
        return (State.RETURNING if recalled else self.state).phase


class Pilot:
    """Call `tick` about once a second from one thread. The other methods suit any thread.

    A tick blocks while the drone answers a request. Call `watch` meanwhile, so that the status and
    the latches keep up.
    """

    def __init__(self, equipment: Equipment) -> None:
        self._equipment, self._recorder = equipment, equipment.recorder
        self._recorder.resume()
        self.context = context = Context(equipment)
        self._monitors, self._watching = Monitors(context), threading.RLock()
        self._failed_ticks = self._orders_taken = 0
        if (flight := self._recorder.journal.open_flight()) is not None:
            context.begin(ActiveFlight.resume(equipment, flight))
            context.state = State.AIRBORNE

    def give(self, order: Order, source: str = "") -> None:
        """Start (which clears the latches), pause after this flight, or recall now and pause."""
        with self._watching:
            self._recorder.give(order, source)
            if order is Order.START:
                self.context.alarms.clear()
                self.context.work.try_all_again()
                self.context.battery_requests = 0
            self.watch()

    def watch(self, readings: Readings | None = None) -> Readings:
        """Look at the inputs, and bring the conditions up to date."""
        with self._watching:
            readings = readings or self._equipment.read()
            self.context.parking.record_crews()
            self.context.alarms.sense(*self._monitors.look(readings))
            return readings

    def tick(self) -> None:
        c, orders = self.context, self._recorder.orders_taken
        try:
            self._run_handlers()
            self._failed_ticks = 0
        except CheckFailed as failure:
            c.alarms.count_failure(failure.condition)
        except VehicleError as error:
            if c.flight is None:
                c.alarms.count_failure(Condition(Reason.LINK_LOST, str(error)))
            else:
                c.alarms.note(Condition(Reason.NO_ANSWER, str(error)), _SHOWN_FOR_S)
        except Exception as error:
            self._handle_own_error(error)
        self._orders_taken = orders

    def status(self) -> PilotStatus:
        c, flight = self.context, self.context.flight
        conditions = [condition for _, condition in c.alarms.standing]
        cause = flight.cause if flight is not None and not flight.on_plan else None
        if cause is not None and all(other.reason is not cause.reason for other in conditions):
            conditions.append(cause)  # It has passed, but is still why the drone is coming home.
        return PilotStatus(
            state=c.state,
            level=c.alarms.level,
            conditions=tuple(conditions),
            latched=c.alarms.latched,
            order=self._recorder.order,
            orders_taken=self._orders_taken,
            work=by_turbine(self._recorder.tasks),
            flight=flight.record.number if flight else None,
            inspecting=next(iter(flight.turbines_ahead), "") if flight else "",
            photos=len(flight.record.passed) if flight else 0,
            parked=self._recorder.parked,
            waits_until_s=c.work.waits_until_s,
            sortie=flight.progress.sortie if flight and flight.progress else None,
            readings=self._equipment.read(),
        )

    def _run_handlers(self) -> None:
        """A new state acts at once, on a fresh look at the inputs."""
        c = self.context
        for _ in range(_MOST_STATES_IN_A_TICK):
            readings = self._equipment.read()
            if c.steering is not None:
                readings = self._follow_flight(readings)
            c.readings = self.watch(readings)
            if (following := step(c)) is c.state:
                return
            c.state, c.entered_s = following, self._equipment.clocks.steady()

    def _follow_flight(self, readings: Readings) -> Readings:
        """In every state of a flight, keep the cover open and the flight's record up to date."""
        c = self.context
        assert c.steering is not None
        flight = c.steering.flight
        lost = c.alarms.active.get(Reason.OVERDUE)
        if lost is not None:
            flight.record.give_up(lost)
        elif flight.airborne(readings) or (readings.drone is not None and readings.drone.armed):
            c.cover.keep_open(readings)
        return flight.observe(readings)

    def _handle_own_error(self, error: Exception) -> None:
        c, self._failed_ticks = self.context, self._failed_ticks + 1
        if self._failed_ticks == 1:
            _LOG.error("the pilot of %s failed", self._equipment.dock_id, exc_info=error)
        c.alarms.note(internal_error(error), _SHOWN_FOR_S)
        self.watch()
        if c.flight is not None and self._failed_ticks >= _FAILING_TICKS:
            try:
                fallback.bring_home(self._equipment, c.flight)
            except Exception as second:  # The mission that the drone holds still ends on its dock.
                c.alarms.note(Condition(Reason.RECALL_FAILED, str(second)), _SHOWN_FOR_S)
