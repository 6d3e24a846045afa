"""The simulated autopilot's flight modes. Each is a generator that yields once a step."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from ..model.geo import Frame
from ..model.items import Command, MavFrame, MissionItem
from .mission_rules import (
    DELAY,
    LOITER_TIME,
    LOITER_UNLIMITED,
    PLACES,
    RETURN_TO_LAUNCH,
)
from .motion import STEP_S, Body, Point
from .parameters import Parameters
from .pointing import Pointing

Task = Iterator[None]

_TAKEOFF_DETECTION_S, _SPOOL_UP_S = 1.8, 3.5
"""From the order to take off until the autopilot says that it flies, and until it does."""
_NEAR_HOME_M = 10.0
_SETTLING_S = 0.8
"""What PX4 was measured to add to a hold at a waypoint that has a yaw, as a scan's have."""
_LAND_DETECTION_S = 4.5
"""From touching down until the autopilot believes it."""


class Navigator:
    def __init__(
        self, body: Body, parameters: Parameters, pointing: Pointing, shoot: Callable[[int], None]
    ) -> None:
        self._pointing = pointing
        self._body, self._parameters, self._shoot = body, parameters, shoot
        self.items: tuple[MissionItem, ...] = ()
        self.places: dict[int, Point] = {}
        self._regions: dict[int, Point] = {}
        self.current = 0
        self.reached = -1
        self.landed = True
        self._previous: Point | None = None
        self._spooled_s = 0.0

    @property
    def finished(self) -> bool:
        return self.reached == len(self.items) - 1

    def load(self, items: Sequence[MissionItem], frame: Frame, home_height_m: float) -> None:
        self.items = tuple(items)
        located = {
            index: (
                *frame.to_xy(item.lat, item.lon),
                item.alt - (0.0 if item.frame == MavFrame.RELATIVE else home_height_m),
            )
            for index, item in enumerate(items)
            if item.command in PLACES or item.command == Command.DO_SET_ROI_LOCATION
        }
        self.places = {k: place for k, place in located.items() if items[k].command in PLACES}
        self._regions = {k: place for k, place in located.items() if k not in self.places}
        self.reached = -1

    def hold(self, point: Point | None = None) -> Task:
        self._body.aim(point or self._body.stopping_point())
        if self._body.grounded:
            yield from self.land()
        while True:
            yield

    def land(self, point: Point | None = None) -> Task:
        x, y, _ = point or self._body.stopping_point()
        self._body.land(x, y)
        while not self._body.grounded:
            yield
        if not self.landed:
            yield from _wait(_LAND_DETECTION_S)
        self.touch_down()

    def descend_blind(self) -> Task:
        while not self._body.grounded:
            self._body.drift()
            yield
        yield from self.land()

    def fly_by_hand(self, place: Point, speed: float) -> Task:
        self._previous = None
        self._body.set_cruise(speed)
        yield from self._go(place)

    def touch_down(self) -> None:
        self.landed, self._spooled_s = True, 0.0

    def start_mission(self, resumed: bool) -> Task:
        """Enter Mission mode: take up the last speed item, and climb before moving off."""
        done = self.items[: self.current]
        again = resumed and any(item.command == Command.IMAGE_START_CAPTURE for item in done)
        if again:  # PX4 takes a photo item for a survey, and flies the interrupted leg anew.
            self.current = max((i for i in self.places if i < self.current), default=self.current)
            self._body.set_cruise(None)
        else:
            self._restore_speed()
        body, first = self._body, self._next_place(self.current - 1)
        self._previous = None
        if first is not None and first[2] - body.z > self._parameters["NAV_MC_ALT_RAD"]:
            climb = self._parameters["MPC_TKO_SPEED"] if self.landed else math.inf
            yield from self._go((body.x, body.y, first[2]), climb=climb)
        if again:
            yield from self._perform(self.items[self.current], holds=True)
            self._restore_speed()
            self.current = min(self.current + 1, len(self.items) - 1)
        yield from self._follow(holds=True)

    def switch_mission(self) -> Task:
        """Fly straight at a mission that arrived in Mission mode."""
        self._previous = None
        return self._follow(holds=True)

    def return_home(self, mission_valid: bool, from_mission: bool) -> Task:
        self._previous = None
        if self.landed:
            return
        if self._parameters["RTL_TYPE"] != 2 or not mission_valid:
            yield from self._return_directly()
        elif any(item.command == Command.LAND for item in self.items):
            if not from_mission:  # PX4 joins at the nearest item, whatever lies between.
                self.current = self._nearest_item()
                self._restore_speed()
            yield from self._follow(holds=False)
        else:
            for index in reversed([index for index in self.places if index < self.current]):
                yield from self._go(self.places[index])
            yield from self._land_at((0.0, 0.0, 0.0))

    def _return_directly(self) -> Task:
        body = self._body
        body.set_cruise(None)
        x, y, z = body.position
        distance = math.hypot(x, y)
        height = distance if distance < _NEAR_HOME_M else self._parameters["RTL_RETURN_ALT"]
        yield from self._go((x, y, max(z, height)))
        yield from self._land_at((0.0, 0.0, 0.0))

    def _follow(self, holds: bool) -> Task:
        while True:
            yield from self._perform(self.items[self.current], holds)
            self.reached = self.current
            if not self.items[self.current].autocontinue or self.current + 1 == len(self.items):
                return
            self.current += 1

    def _perform(self, item: MissionItem, holds: bool) -> Task:
        place = self.places.get(self.current)
        if place is not None and item.command == Command.LAND:
            yield from self._land_at(place)
        elif place is not None:
            yield from self._visit(item, place, holds)
        elif item.command == Command.DO_CHANGE_SPEED and holds:  # A return keeps the speed it has.
            self._body.set_cruise(item.params[1] if item.params[1] > 0 else None)
        elif item.command == Command.IMAGE_START_CAPTURE and holds:
            self._shoot(self.current)
        elif item.command in (Command.DO_SET_ROI_LOCATION, Command.DO_SET_ROI_NONE):
            self._pointing.look_at(self._regions.get(self.current))
        elif item.command == Command.DO_GIMBAL_MANAGER_CONFIGURE:
            self._pointing.take_gimbal()
        elif item.command == Command.DO_GIMBAL_MANAGER_PITCHYAW:
            self._pointing.tilt(item.params[0])
        elif item.command == DELAY:
            yield from _wait(item.params[0])
        elif item.command == RETURN_TO_LAUNCH:
            yield from self._return_directly()

    def _visit(self, item: MissionItem, place: Point, holds: bool) -> Task:
        timed = holds and item.command in (Command.WAYPOINT, LOITER_TIME) and item.params[0] > 0
        stops = timed or not item.autocontinue
        radius = item.params[1] if item.command == Command.WAYPOINT else 0.0
        yaw = item.params[3] if item.command in (Command.WAYPOINT, Command.TAKEOFF) else math.nan
        self._pointing.head_for(place, yaw, self._parameters["NAV_ACC_RAD"])
        yield from self._go(place, None if stops else self._next_place(self.current), radius)
        while math.isfinite(yaw) and self._pointing.turning:
            yield
        if timed:
            yield from _wait(item.params[0] + _SETTLING_S * math.isfinite(yaw))
        if holds and item.command == LOITER_UNLIMITED:
            yield from self.hold(place)

    def _land_at(self, place: Point) -> Task:
        """LAND's own height is ignored: the drone goes there level, and then comes down."""
        body = self._body
        if math.dist(place[:2], (body.x, body.y)) > self._parameters["NAV_ACC_RAD"]:
            height = body.z if self._previous is None else self._previous[2]
            if not self.landed:
                yield from self._go((place[0], place[1], height))
        yield from self.land(place)

    def _go(
        self, place: Point, onward: Point | None = None, radius: float = 0, climb: float = math.inf
    ) -> Task:
        body, (x, y, z) = self._body, place
        radius = radius if radius > 0 else self._parameters["NAV_ACC_RAD"]
        band = self._parameters["NAV_MC_ALT_RAD"]
        body.aim(place, self._previous, onward, radius, climb)
        self._previous = place
        while self.landed and z < body.z + 0.3:
            yield
        while self._spooled_s < _SPOOL_UP_S:
            self._spooled_s += STEP_S
            self.landed = self._spooled_s < _TAKEOFF_DETECTION_S
            yield
        self.landed = body.grounded = False
        while math.hypot(x - body.x, y - body.y) > radius or abs(z - body.z) > band:
            yield

    def _next_place(self, after: int) -> Point | None:
        return next((place for index, place in self.places.items() if index > after), None)

    def _nearest_item(self) -> int:
        here = self._body.position
        others = [index for index in self.places if self.items[index].command != Command.LAND]
        return min(others, key=lambda index: math.dist(self.places[index], here), default=0)

    def _restore_speed(self) -> None:
        done = self.items[: self.current]
        speeds = [item.params[1] for item in done if item.command == Command.DO_CHANGE_SPEED]
        self._body.set_cruise(speeds[-1] if speeds and speeds[-1] > 0 else None)


def _wait(seconds: float) -> Task:
    while seconds > STEP_S / 2:
        seconds -= STEP_S
        yield
