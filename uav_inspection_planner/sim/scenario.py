"""Plays a scenario's events on simulated equipment."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol

from ..model.geo import XY
from ..model.scenario import AT_TURBINES, ORDERS, Event
from ..model.site import Site
from ..operations.ports.vehicle import Mode
from ..operations.states.machine import State
from .dock import DockedDrone, SimulatedDock
from .faults import ComputerFaults, MastFaults
from .safety_pilot import way_off_route
from .turbines import SimulatedTurbine

_SWITCHES = {
    "emergency_stop": ("dock", "emergency_stop"),
    "cover_closes": ("dock", "forced_shut"),
    "cover_jams": ("dock", "jammed"),
    "dock_silent": ("dock", "silent"),
    "rain": ("dock", "raining"),
    "link_lost": ("drone", "radio_failed"),
    "gnss_lost": ("drone", "gnss_jammed"),
    "motors_stop": ("drone", "motors_failed"),
    "camera_fails": ("drone", "camera_failed"),
    "disk_stalls": ("computer", "disk_stalls"),
    **{name: ("mast", name) for name in ("mast_silent", "vane_loose", "cups_seized")},
    "rotor_turns": ("turbine", "brake_fails"),
    "turbine_silent": ("turbine", "silent"),
    "crew_present": ("turbine", "crew_present"),
}
"""The events that set a flag while they last: on what, and its name there."""
_TURNS_WITHIN_M = 5.0
_MODES = {"operator_hold": Mode.HOLD, "operator_return": Mode.RETURN}
_RETURNING = (State.HOMEWARD, State.RETURNING, State.WAITING_CLEAR, State.LAST_RESORT)


class PlayedDrone(DockedDrone, Protocol):
    """What a scenario needs of a drone, embedded or PX4."""

    @property
    def mode(self) -> Mode: ...

    @property
    def in_air(self) -> bool: ...

    @property
    def position(self) -> tuple[float, float, float]: ...

    @property
    def landed(self) -> str | None: ...

    def set_mode(self, mode: Mode) -> None: ...

    def fly_by_hand(self, east: float, north: float) -> None: ...


@dataclass
class DockScene:
    """One dock's simulated equipment, and the last word from its pilot."""

    drone: PlayedDrone
    dock: SimulatedDock
    computer: ComputerFaults = field(default_factory=ComputerFaults)
    inspecting: str = ""
    moments: set[str] = field(default_factory=set)


class ScenarioPlayer:
    """`give` passes an order, by its name, to a dock's pilot. Call `advance` at every step."""

    def __init__(
        self,
        events: Sequence[Event],
        site: Site,
        scenes: Mapping[str, DockScene],
        turbines: Mapping[str, SimulatedTurbine],
        give: Callable[[str, str], None],
    ) -> None:
        self._events, self._site, self._give = list(events), site, give
        self._scenes, self._turbines, self.mast = scenes, turbines, MastFaults()
        self._due: list[tuple[float, int, Callable[[float], None]]] = []
        self._order = itertools.count()
        self._switched: Counter[tuple[int, str]] = Counter()
        self.played: list[tuple[float, str, Event]] = []

    @property
    def next_s(self) -> float:
        """When an event next begins or ends; infinity if none is waiting to."""
        return self._due[0][0] if self._due else math.inf

    def give_starts(self, now: float) -> None:
        """Where nobody else will start the fleet, time the scenario's own starts from now."""
        for event in [event for event in self._events if event.at == event.do == "start"]:
            self._events.remove(event)
            for dock in self._scenes:
                self._schedule(event, dock, now)

    def hear(self, dock: str, now: float, started: bool, state: str, photos: int) -> None:
        """Take a pilot's status."""
        for moment, reached in (
            ("start", started),
            ("scan", photos and self._site.config.scans),
            ("returning", state in _RETURNING),
        ):
            if reached:
                self._reach(dock, moment, now)

    def advance(self, now: float) -> None:
        for dock, scene in self._scenes.items() if self._events else ():
            if scene.drone.armed:
                self._reach(dock, "armed", now)
            if scene.drone.in_air:
                self._reach(dock, "takeoff", now)
            elif "takeoff" in scene.moments:
                self._reach(dock, "landed", now)
        while self.next_s <= now:
            heapq.heappop(self._due)[2](now)

    def _reach(self, dock: str, moment: str, now: float) -> None:
        if moment not in (moments := self._scenes[dock].moments):
            moments.add(moment)
            for event in (event for event in self._events if event.at == moment):
                self._schedule(event, dock, now)

    def _schedule(self, event: Event, dock: str, now: float) -> None:
        if event.dock in (None, dock):
            self._at(now + event.after_s, lambda then: self.play(event, dock, then))

    def _at(self, time_s: float, act: Callable[[float], None]) -> None:
        if time_s < math.inf:
            heapq.heappush(self._due, (time_s, next(self._order), act))

    def play(self, event: Event, dock: str, now: float) -> None:
        """Begin an event now."""
        scene, action = self._scenes[dock], event.do
        if action in (*_MODES, "displace") and scene.drone.armed and scene.drone.landed:
            # An armed drone on its pad is in Hold already, so the person waits for it to lift.
            self._at(now + 0.5, lambda then: self.play(event, dock, then))
            return
        self.played.append((now, dock, event))
        if action in ORDERS:
            self._give(dock, action)
        elif action == "battery_level":
            scene.drone.charge = event.value
        elif action == "displace":
            self._displace(scene.drone, event.value, now)
        else:
            switch = self._switch(event, dock)
            switch(1)
            self._at(now + event.for_s, lambda _: switch(-1))

    def _switch(self, event: Event, dock: str) -> Callable[[int], None]:
        """A function that turns a lasting event on (1) or off (-1)."""
        scene = self._scenes[dock]

        def step_clock(sign: int) -> None:
            scene.computer.clock_step_s += sign * event.value

        def change_mode(sign: int) -> None:
            if sign > 0 or (scene.drone.in_air and scene.drone.mode is _MODES[event.do]):
                scene.drone.set_mode(_MODES[event.do] if sign > 0 else Mode.MISSION)

        if event.do not in _SWITCHES:
            return step_clock if event.do == "clock_step" else change_mode
        part, flag = _SWITCHES[event.do]
        if event.do in AT_TURBINES:
            target: object = self._turbines[event.turbine or self._inspected(dock)]
        else:
            target = self.mast if part == "mast" else getattr(scene, part)

        def set_flag(sign: int) -> None:
            self._switched[id(target), flag] += sign  # Events may overlap.
            setattr(target, flag, self._switched[id(target), flag] > 0)

        return set_flag

    def _inspected(self, dock: str) -> str:
        held = (name for name in self._site.dock(dock).turbines if self._turbines[name].held)
        return self._scenes[dock].inspecting or next(held, dock)

    def _displace(self, drone: PlayedDrone, metres: float, now: float) -> None:
        def place() -> XY:
            return self._site.farm.frame.to_xy(*drone.position[:2])

        def fly_on(then: float) -> None:
            while len(corners) > 1 and math.dist(corners[0], place()) < _TURNS_WITHIN_M:
                corners.pop(0)
            (x, y), (to_x, to_y) = place(), corners[0]
            drone.fly_by_hand(to_x - x, to_y - y)
            self._at(then + 0.2, watch)

        def watch(then: float) -> None:
            taken_back = drone.mode not in (Mode.POSITION, Mode.HOLD) and then > now + 2
            if len(corners) > 1 and drone.in_air and not taken_back:
                at_corner = math.dist(corners[0], place()) < _TURNS_WITHIN_M
                fly_on(then) if at_corner else self._at(then + 0.2, watch)

        if drone.in_air:
            corners = way_off_route(self._site, place(), metres)
            fly_on(now)
