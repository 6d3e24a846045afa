"""What the states' handlers and the monitors work on."""

from __future__ import annotations

import math
from typing import NamedTuple

from .equipment import Equipment
from .in_flight.flight import ActiveFlight
from .in_flight.recall import Recall
from .in_flight.wind_trim import WindTrim
from .on_dock.cover import CoverController
from .on_dock.launch import LoadedSortie
from .on_dock.parking import ParkingController
from .on_dock.work_selector import WorkSelector
from .safety.alarms import Alarms
from .states.machine import State


class Steering(NamedTuple):
    """A flight in progress, with what acts on it."""

    flight: ActiveFlight
    recall: Recall
    trim: WindTrim


class Context:
    def __init__(self, equipment: Equipment) -> None:
        self.equipment, self.recorder = equipment, equipment.recorder
        self.limits = equipment.site.limits.pilot
        self.alarms = Alarms(self.limits, self.recorder, equipment.clocks)
        self.cover, self.parking = CoverController(equipment), ParkingController(equipment)
        self.work = WorkSelector(equipment, self.parking)
        self.readings = equipment.read()
        self.state, self.entered_s = State.IDLE, self.readings.now
        self.loaded: LoadedSortie | None = None
        self.steering: Steering | None = None
        self.dock_messages = 0
        """How many status messages the dock had sent when the drone was armed."""
        self.battery_requests = 0
        """How often a battery that the dock called ready has been sent back, since a flight."""
        self.battery_asked_s = -math.inf

    @property
    def in_state_s(self) -> float:
        return self.readings.now - self.entered_s

    @property
    def flight(self) -> ActiveFlight | None:
        return self.steering and self.steering.flight

    def begin(self, flight: ActiveFlight) -> None:
        recall = Recall(self.equipment, flight)
        self.steering = Steering(flight, recall, WindTrim(self.equipment, flight, recall))
