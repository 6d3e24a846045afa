"""The path that PX4 would fly, rebuilt from a mission's items."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...model.items import Command, MissionItem
from ...model.legs import ACCEPTANCE_M
from ...model.site import Site
from . import commands
from .verdict import TOLERANCE_M, DraftVerdict

Point = tuple[float, float, float]
"""In the farm's frame, with the height above the sea."""

DEFAULT_SPEED_M_S = 5.0
LANDS_WITHIN_M = 0.5


class Segment(NamedTuple):
    """A straight line. The drone may turn for the next one `cut_m` before its end."""

    item: int
    start: Point
    end: Point
    speed: float
    cut_m: float = 0.0
    takeoff: bool = False
    landing: bool = False

    @property
    def run_m(self) -> float:
        return math.dist(self.start[:2], self.end[:2])

    @property
    def rise_m(self) -> float:
        return self.end[2] - self.start[2]


@dataclass(frozen=True)
class Path:
    """`other_legs` may be flown in place of the first leg, so they too must be clear."""

    legs: list[Segment]
    other_legs: list[Segment]
    hold_s: float
    airborne: bool


def between(start: Point, end: Point, share: float) -> Point:
    x, y, z = (a + (b - a) * share for a, b in zip(start, end, strict=True))
    return x, y, z


def in_line(leg: Segment, following: Segment) -> bool:
    """Whether two legs make one straight line, as far as MAVLink's rounding can tell."""
    first, second = math.dist(leg.start, leg.end), math.dist(following.start, following.end)
    on_line = between(leg.start, following.end, first / max(first + second, 1e-9))
    return math.dist(on_line, leg.end) <= TOLERANCE_M / 2


def trace(
    site: Site, dock: str, items: Sequence[MissionItem], start: Point | None, draft: DraftVerdict
) -> Path:
    """Follow the items from `start`, or from the deck. Items that cannot be flown are faults."""
    tracer = _Tracer(site, dock, start, draft)
    xs, ys = site.farm.frame.to_xy([i.lat for i in items], [i.lon for i in items])
    for number, (item, x, y) in enumerate(zip(items, xs, ys, strict=True), 1):
        same_complex_item = item.command < 0 and number > 1 and items[number - 2][:2] == item[:2]
        if not same_complex_item and (objection := commands.objection(item)):
            draft.fault(*objection, number)
        tracer.follow(number, item, x, y)
    if tracer.landed_at is None:
        draft.fault("landing", "the mission does not end with LAND", len(items) or None, dock)
    return Path(tracer.legs, tracer.other_legs, tracer.hold_s, start is not None)


class _Tracer:
    def __init__(self, site: Site, dock: str, start: Point | None, draft: DraftVerdict) -> None:
        self.legs: list[Segment] = []
        self.other_legs: list[Segment] = []
        self.hold_s = 0.0
        self.landed_at: int | None = None
        self._dock, self._draft, self._config = dock, draft, site.config
        self._deck: Point = (*site.deck_xy(dock), site.home(dock)[2])
        self._here = start or self._deck
        self._airborne = start is not None
        self._speed = DEFAULT_SPEED_M_S

    def follow(self, number: int, item: MissionItem, x: float, y: float) -> None:
        if item.command == Command.DO_CHANGE_SPEED:
            self._change_speed(number, item.params[1])
        elif item.command in (Command.WAYPOINT, commands.LOITER_TIME, commands.DELAY):
            self.hold_s += item.params[0] if item.params[0] > 0 else 0.0
        if item.command == commands.RETURN and self.legs and self.landed_at is None:
            self._land(number, *self._deck[:2])
        elif commands.has_position(item):
            zero = self._deck[2] if item.frame in commands.RELATIVE_FRAMES else 0.0
            self._move(number, item, (x, y, zero + item.alt))

    def _change_speed(self, number: int, speed: float) -> None:
        self._speed = speed if 0 < speed < math.inf else DEFAULT_SPEED_M_S
        if self._speed != speed:
            message = f"{speed:g} m/s is no speed to fly at: PX4 would fall back on its default"
            self._draft.fault("airspeed", message, number)

    def _move(self, number: int, item: MissionItem, goal: Point) -> None:
        if self.landed_at is not None:
            message = f"LAND is not last: item {number} flies on"
            self._draft.fault("landing", message, self.landed_at, self._dock)
            self.landed_at = None
        if not self.legs:
            self._begin(number, item, goal)
        elif item.command == Command.TAKEOFF:
            self._draft.fault("px4", "PX4 needs the take-off before every waypoint", number)

        if item.command == Command.LAND:
            self._land(number, *goal[:2])
            return
        if item.command == commands.LOITER_TO_ALT:
            self._fly(number, (*goal[:2], self._here[2]), ACCEPTANCE_M)
        self._fly(number, goal, _cut_m(item))

    def _begin(self, number: int, item: MissionItem, goal: Point) -> None:
        """On starting a mission, PX4 climbs on the spot to the height of its first position."""
        above = (*self._here[:2], max(goal[2], self._here[2]))
        if self._airborne:
            # An upload in flight may skip that climb.
            if item.command != Command.LAND and above != self._here:
                self.other_legs.append(Segment(number, self._here, above, self._speed))
                self.other_legs.append(Segment(number, above, goal, self._speed))
            return
        off_m = math.dist(goal[:2], self._deck[:2])
        if item.command != Command.TAKEOFF:
            message = "the mission does not start with a take-off"
            self._draft.fault("takeoff", message, number, self._dock)
        elif off_m > self._config.pilot.on_dock_within_m:
            message = f"the take-off is {off_m:.1f} m from the dock on {self._dock}"
            self._draft.fault("takeoff", message, number, self._dock)
        if item.command == Command.TAKEOFF and goal[2] <= self._deck[2]:
            self._draft.fault("px4", "PX4 needs a take-off to above the deck", number)
        self.legs.append(Segment(number, self._here, above, self._speed, ACCEPTANCE_M, True))
        self._here = above

    def _land(self, number: int, x: float, y: float) -> None:
        """PX4 flies level to the spot and then straight down, whatever the item's height."""
        off_m = math.dist((x, y), self._deck[:2])
        if off_m > LANDS_WITHIN_M:
            message = f"it lands {off_m:.1f} m from the dock on {self._dock}"
            self._draft.fault("landing", message, number, self._dock)
        self._fly(number, (x, y, self._here[2]), ACCEPTANCE_M)
        ground = (x, y, self._deck[2] if off_m <= LANDS_WITHIN_M else 0.0)
        self.legs.append(Segment(number, self._here, ground, self._speed, landing=True))
        self._here, self.landed_at = ground, number

    def _fly(self, number: int, goal: Point, cut_m: float) -> None:
        if math.dist(self._here, goal) > TOLERANCE_M / 2 or not self.legs:
            self.legs.append(Segment(number, self._here, goal, self._speed, cut_m))
            self._here = goal


def _cut_m(item: MissionItem) -> float:
    """A hold makes a stop, unless a wide acceptance radius starts its timer far from the spot."""
    hold_s, radius = item.params[:2]
    if item.command == Command.WAYPOINT and radius > ACCEPTANCE_M:
        return radius
    stops = item.command in (Command.WAYPOINT, commands.LOITER_TIME) and hold_s > 0
    return 0.0 if stops else ACCEPTANCE_M
