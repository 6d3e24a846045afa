"""The embedded drone: a PX4-like autopilot, a body and a battery, with no sockets."""

from __future__ import annotations

import math
import zlib
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..link.readback import as_stored
from ..model.config import Config
from ..model.geo import Frame
from ..model.items import Fence, MissionItem
from ..model.power import power_w
from ..model.wind import Wind
from ..operations.ports.vehicle import Mode, VehicleRefusedError
from .failsafes import BREACH, SEVERITY, failsafes
from .geofence import Geofence
from .gnss import Receiver
from .mission_rules import mission_fault
from .motion import DECK_RADIUS_M, STEP_S, Body, Point
from .navigator import Navigator, Task
from .parameters import DEFAULTS, Parameters
from .pointing import Pointing

_STEPS_PER_CHECK = 10
"""The wind, the battery and the failsafes are looked at once in this many steps."""
_CHECK_S = _STEPS_PER_CHECK * STEP_S
_BOOT_S = 8.0
_RESUMES_AFTER_S = 3.0
"""How long after its position is back the autopilot goes on with what it was doing."""
_BY_HAND_M_S = 12.0


class Trigger(NamedTuple):
    """Where the drone truly was when it triggered its camera, and where that pointed."""

    time_s: float
    lat: float
    lon: float
    height_m: float
    item: int
    heading_deg: float
    pitch_deg: float


class SimulatedDrone:
    """Time starts at the first `advance`. Refusals raise `VehicleRefusedError`.

    `home` is (lat, lon, height above the sea), and `wind` gives the wind at a time. It boots
    with the `stored` parameters in place of the defaults. It is not thread-safe.
    """

    def __init__(
        self,
        home: tuple[float, float, float],
        config: Config,
        system_id: int = 1,
        wind: Callable[[float], Wind] = lambda _: Wind(),
        stored: Parameters | None = None,
    ) -> None:
        self.home, self.system_id = home, system_id
        self._config, self._wind = config, wind
        self.parameters = DEFAULTS | (stored or {})
        self.time_s = self._booted_s = math.nan
        self.armed = False
        self.mode = self._chosen_mode = Mode.HOLD
        self.charge = 1.0
        self.battery_health = 1.0
        """The share of the nominal capacity that the battery really has."""
        self.reject_missions = self.motors_failed = self.radio_failed = self.camera_failed = False
        self.sticks = False
        """Whether a safety pilot's remote control is heard."""
        self.gnss = Receiver()
        self.mission_refused = False
        self.link_up = True
        """Whether a ground station is heard."""
        self.triggers: list[Trigger] = []
        self.photos: list[Trigger] = []
        """The triggers that a working camera obeyed."""
        self.boots = 0
        self.warnings: list[str] = []
        self.fence = Fence()
        self.mission_id = 0
        """A checksum of the mission as it was uploaded."""

        self._frame = Frame(home[0], home[1])
        self._to_latlon = lru_cache(maxsize=1)(self._frame.to_latlon)
        self.body = Body(self.parameters, config.vehicle.max_speed_m_s, -home[2])
        self.pointing = Pointing(self.body, lambda: self.time_s)
        self.navigator = Navigator(self.body, self.parameters, self.pointing, self._shoot)
        self._start_drivers()
        self._geofence = Geofence(self.fence, self._frame)
        self._task: Task = iter(())
        self._started = False
        self._awake_s = -math.inf
        self._blind: tuple[float, Mode] | None = None
        """In a descent with no position: when it last had none, and the mode to go back to."""
        self._new_flight()

    @property
    def position(self) -> tuple[float, float, float]:
        """The true latitude, longitude and height above the sea."""
        lat, lon = self._to_latlon(self.body.x, self.body.y)
        return lat, lon, self.home[2] + self.body.z

    @property
    def in_air(self) -> bool:
        return not self.navigator.landed

    @property
    def on_deck(self) -> bool:
        body = self.body
        return body.grounded and body.z == 0 and math.hypot(body.x, body.y) <= DECK_RADIUS_M

    @property
    def landed(self) -> str | None:
        """What it stands on: "dock", "alternate" or "sea". None while it flies."""
        if not self.body.grounded:
            return None
        return "sea" if self.body.z < 0 else "dock" if self.on_deck else "alternate"

    @property
    def running(self) -> bool:
        """Whether the autopilot has power, has booted and is dry."""
        return not self.time_s < self._awake_s and self.landed != "sea"

    @property
    def under_cover(self) -> bool:
        return self.gnss.under_cover

    @under_cover.setter
    def under_cover(self, covered: bool) -> None:
        self.gnss.under_cover = covered

    @property
    def gnss_jammed(self) -> bool:
        return self.gnss.jammed

    @gnss_jammed.setter
    def gnss_jammed(self, jammed: bool) -> None:
        self.gnss.jammed = jammed

    def add_alternate(self, lat: float, lon: float) -> None:
        """Put a second landing surface there, at the deck's height."""
        self.body.alternate = self._frame.to_xy(lat, lon)

    @property
    def airspeed(self) -> float:
        return self.body.airspeed

    @property
    def ground_speed(self) -> float:
        return math.hypot(self.body.vx, self.body.vy)

    @property
    def boot_s(self) -> float:
        return 0.0 if math.isnan(self.time_s) else self.time_s - self._booted_s

    def advance(self, to_time_s: float) -> None:
        """Run up to a time. In flight, a remainder shorter than a step waits for the next call."""
        if math.isnan(self.time_s):
            self.time_s = self._booted_s = to_time_s
        body, last = self.body, to_time_s - STEP_S + 1e-5
        while self.armed and self.time_s <= last:
            if self._steps % _STEPS_PER_CHECK == 0:
                self._check()
            if self.time_s >= self._fence_due_s and not body.grounded:
                self._check_fence()
            self._steps += 1
            next(self._task, None)
            if body.grounded:
                self._wait_to_disarm()
            else:
                body.step()
            self.time_s += STEP_S
        if not self.armed and to_time_s > self.time_s:
            self.time_s = to_time_s
            if self.running:
                self.gnss.update(to_time_s)

    def power_off(self) -> None:
        self.restart()
        self._awake_s = math.inf

    def power_on(self) -> None:
        self.restart()
        self._awake_s = self.time_s + _BOOT_S

    def restart(self) -> None:
        """Reboot the autopilot. It keeps its parameters, mission and fence; in the air it falls."""
        self._cut_motors()
        self._booted_s, self._started = self.time_s, False
        self.mode = self._chosen_mode = Mode.HOLD
        self.navigator.reached = -1
        self.gnss.restart()
        self.boots += 1
        self._start_drivers()

    def store_mission(self, items: Sequence[MissionItem], current: int = 0) -> None:
        """Take a complete upload. PX4 ignores one that equals the mission it holds."""
        checksum = zlib.crc32(repr(tuple(items)).encode()) if items else 0
        if checksum == self.mission_id:
            return
        self.navigator.load([as_stored(item) for item in items], self._frame, self.home[2])
        self.mission_id = checksum
        self._started = False
        self.mission_refused = False
        if items and (fault := self._mission_fault()):
            self.warnings.append(fault)
            self.mission_refused = True
        self.set_current(current)

    def set_current(self, index: int) -> None:
        self.navigator.current, self.navigator.reached = index, -1
        if self.armed and self.mode is Mode.MISSION:
            self._fly_mission(self.navigator.switch_mission())

    def store_fence(self, fence: Fence) -> None:
        keep = [(0.0, 0.0), (self.body.x, self.body.y)] if self.in_air else [(0.0, 0.0)]
        self.fence, self._geofence = fence, Geofence(fence, self._frame, keep)
        self._fence_due_s = -math.inf
        if self._geofence.dropped:
            self.warnings.append("Geofence invalid, doesn't contain Home position")
        if self.armed and self.mode is Mode.MISSION and self._mission_fault():
            self._fly_mission(iter(()))

    def set_parameter(self, name: str, value: int | float) -> None:
        if type(value) is not type(self.parameters.get(name)):
            raise VehicleRefusedError(f"no {type(value).__name__} parameter is named {name}")
        self.parameters[name] = value
        self.body.read_limits()

    def set_speed(self, ground_speed: float) -> None:
        self.body.set_cruise(ground_speed if ground_speed > 0 else None)

    def arm(self) -> None:
        if self.armed:
            return
        needs_mission = self.parameters["COM_ARM_MIS_REQ"] or self.mode is Mode.MISSION
        if needs_mission and self._mission_fault():
            self._refuse("Arming denied: no valid mission")
        if self.charge < self.parameters["BAT_CRIT_THR"]:
            self._refuse("Arming denied: critical battery level")
        if self.parameters["NAV_DLL_ACT"] and not self.link_up:
            self._refuse("Arming denied: no connection to the ground station")
        if self.mode is Mode.POSITION and not self.sticks:
            self._refuse("Arming denied: no manual control input")
        if self.motors_failed or not self.gnss.located or self.mode in (Mode.RETURN, Mode.LAND):
            self._refuse("Arming denied: resolve system health failures first")
        self.armed = True
        self._new_flight()
        self._enter(self.mode)

    def disarm(self) -> None:
        if self.in_air:
            self._refuse("Disarming denied: not landed")
        self.armed, self._task = False, iter(())
        self.mode = self._chosen_mode
        self.navigator.touch_down()

    def set_mode(self, mode: Mode) -> None:
        if mode is Mode.MISSION and self.armed and self._mission_fault():
            # PX4 acknowledges the command all the same.
            self.warnings.append("Switching to Mission is currently not available")
            return
        if mode in (Mode.MISSION, Mode.HOLD, Mode.POSITION):
            self._chosen_mode = mode
        if self._blind is not None:
            self._blind = self._blind[0], mode
        elif mode is not self.mode:
            self._enter(mode)

    def fly_by_hand(self, east: float, north: float) -> None:
        """A safety pilot flies it this far in Position mode, and leaves it in Hold."""

        def flight() -> Task:
            x, y, z = self.body.position
            yield from self.navigator.fly_by_hand((x + east, y + north, z), _BY_HAND_M_S)
            self.sticks = False
            self.set_mode(Mode.HOLD)

        self.sticks = True
        self.set_mode(Mode.POSITION)
        if self.mode is Mode.POSITION:
            self._task = flight()

    def _refuse(self, reason: str) -> None:
        self.warnings.append(reason)
        raise VehicleRefusedError(reason)

    def _start_drivers(self) -> None:
        """PX4 reads these parameters only at boot."""
        self.trigger_runs = self.parameters["TRIG_MODE"] > 0
        self.has_hot_shoe = self.parameters["CAM_CAP_FBACK"] > 0
        self.pointing.reset(has_gimbal=self.parameters["MNT_MODE_IN"] in (0, 4))

    def _new_flight(self) -> None:
        self._steps = 0
        self._flown = False
        self._landed_s = self._unheard_s = 0.0
        self._fence_due_s = -math.inf
        self._breach = False
        self._raised: set[str] = set()
        self._blind = None
        self._delayed: tuple[float, Mode] | None = None

    def _enter(self, mode: Mode, hold_at: Point | None = None) -> None:
        navigator, from_mission = self.navigator, self.mode is Mode.MISSION
        self.mode, self._delayed = mode, None
        if not self.armed:
            return
        if mode is Mode.MISSION:
            if self._started and not self._flown and navigator.current + 1 == len(navigator.items):
                navigator.current, navigator.reached = 0, -1
            self._fly_mission(navigator.start_mission(resumed=self._started))
        elif mode is Mode.RETURN:
            self._task = navigator.return_home(not self._mission_fault(), from_mission)
        else:
            self._task = navigator.land() if mode is Mode.LAND else navigator.hold(hold_at)

    def _fly_mission(self, task: Task) -> None:
        if self._mission_fault():
            self.warnings.append("No valid mission available, loitering")
            self._chosen_mode = Mode.HOLD
            self._enter(Mode.HOLD, self.body.position)
        else:
            self._task, self._started = task, True

    def _mission_fault(self) -> str | None:
        navigator, required = self.navigator, int(self.parameters["MIS_TKO_LAND_REQ"])
        return mission_fault(
            navigator.items, navigator.places, self._geofence, navigator.landed, required
        )

    def _shoot(self, item: int) -> None:
        if self.trigger_runs:
            angles = self.pointing.heading_deg, self.pointing.pitch_deg
            self.triggers.append(Trigger(self.time_s, *self.position, item, *angles))
            self.photos += self.triggers[-1:] * (not self.camera_failed)

    def _wait_to_disarm(self) -> None:
        if self.in_air:
            if self.body.z < 0:
                self._cut_motors()  # In the sea.
            return
        if self._flown and self.mode is Mode.MISSION and not self.navigator.finished:
            return
        self._landed_s += STEP_S
        limit = self.parameters["COM_DISARM_LAND" if self._flown else "COM_DISARM_PRFLT"]
        spool_up = 0.0 if self._flown else self.parameters["COM_SPOOLUP_TIME"]
        if 0 < limit <= self._landed_s - spool_up + 1e-6:
            self.disarm()

    def _cut_motors(self) -> None:
        self.body.fall()
        self.navigator.touch_down()
        self.disarm()

    def _check(self) -> None:
        wind, body = self._wind(self.time_s), self.body
        body.feel(wind.east, wind.north)
        self.gnss.update(self.time_s)
        if self.motors_failed or not self.charge:
            self._cut_motors()
        if body.grounded:
            return
        self._flown, self._landed_s = True, 0.0
        rotor = self._config.power
        watts = power_w(body.airspeed, rotor) + rotor.weight_n * max(body.vz, 0.0)
        joules = self._config.battery.capacity_wh * 3600 * max(self.battery_health, 1e-9)
        self.charge = max(self.charge - watts * _CHECK_S / joules, 0.0)
        if self._delayed and self.time_s >= self._delayed[0]:
            self._enter(self._delayed[1])
        self._unheard_s = (
            0.0 if self.link_up and not self.radio_failed else self._unheard_s + _CHECK_S
        )
        if self._blind is not None or not self.gnss.located:
            self._check_position()
        else:
            self._check_failsafes()

    def _check_failsafes(self) -> None:
        facts = self._chosen_mode, self.charge, self._unheard_s, self.sticks, self._breach
        holding = failsafes(self.parameters, *facts)
        if holding or self._raised:
            new, self._raised = (
                [cause for cause in holding if cause not in self._raised],
                set(holding),
            )
            for cause in new:
                self._failsafe(cause, holding[cause])

    def _check_position(self) -> None:
        if self._blind is None:
            self.warnings.append("Failsafe: blind land")
            self._blind, self.mode = (self.time_s, self.mode), Mode.LAND
            self._task = self.navigator.descend_blind()
        elif not self.gnss.located:
            self._blind = self.time_s, self._blind[1]
        elif self.time_s - self._blind[0] >= _RESUMES_AFTER_S:
            mode, self._blind = self._blind[1], None
            self._raised.clear()
            self.sticks = False
            self._enter(mode)

    def _check_fence(self) -> None:
        margin = self._geofence.margin(self.body.x, self.body.y)
        fastest = max(self._config.vehicle.max_speed_m_s, self.ground_speed)
        self._fence_due_s = self.time_s + min(abs(margin) / fastest, 30.0)
        self._breach = margin < 0
        if self._breach and BREACH not in self._raised and self._blind is None:
            self._check_failsafes()

    def _failsafe(self, cause: str, action: Mode | None) -> None:
        """Like PX4, hold for COM_FAIL_ACT_T before a return or a landing."""
        self.warnings.append(cause)
        pending = self._delayed[1] if self._delayed else self.mode
        if action is None or SEVERITY.index(action) <= SEVERITY.index(pending):
            return
        delay = self.parameters["COM_FAIL_ACT_T"]
        if action is Mode.HOLD:
            self._enter(action, self.body.position if cause == BREACH else None)
        elif pending in (Mode.RETURN, Mode.LAND) or delay <= 0:
            self._enter(action)
        else:
            self._enter(Mode.HOLD)
            self._delayed = self.time_s + delay, action
