"""The vehicle interface straight on a simulated drone, with no MAVLink between them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..link.encoding import FENCE_LIST, MISSION_LIST, fence_to_items
from ..link.px4_vehicle import Px4Vehicle
from ..model.items import Fence, MissionItem
from ..operations.clocks import Clock
from ..operations.ports.vehicle import Mode, VehicleError, VehicleRefusedError, VehicleState
from .drone import SimulatedDrone
from .mission_rules import CAPACITY, Ack, judge_item

_ROUND_TRIP_S = 0.02
_ITEMS_PER_WAIT = 10
_TIMEOUT_S = 3.0


class DirectVehicle(Px4Vehicle):
    """`wait` is called with the seconds that a request takes, so that the world can move on."""

    def __init__(
        self, drone: SimulatedDrone, clock: Clock, wait: Callable[[float], None] | None = None
    ) -> None:
        self._drone, self._clock = drone, clock
        self._wait = wait or (lambda _: None)
        self._last: VehicleState | None = None
        self._located: tuple[float, ...] = (math.nan,) * 5
        self.drop_next_ack = False
        """The next request that changes something takes effect, but raises."""

    @property
    def link_down(self) -> bool:
        return self._drone.radio_failed

    @link_down.setter
    def link_down(self, down: bool) -> None:
        self._drone.radio_failed = down

    @property
    def _silent(self) -> bool:
        return self.link_down or not self._drone.running

    def state(self) -> VehicleState | None:
        if self._silent:
            return self._last
        drone, navigator, now = self._drone, self._drone.navigator, self._clock()
        if drone.gnss.located:
            self._located = (now, drone.boot_s, *drone.position)
        position_s, boot_s, lat, lon, height = self._located
        last = len(navigator.items) - 1
        ended = navigator.reached == last or (last > 0 and not drone.in_air)
        self._last = VehicleState(
            heard_s=now,
            position_s=position_s,
            boot_s=boot_s,
            system_id=drone.system_id,
            id_shared=False,
            armed=drone.armed,
            in_air=drone.in_air,
            healthy=drone.gnss.located,
            fix=drone.gnss.fix,
            mode=drone.mode,
            lat=lat,
            lon=lon,
            height_m=height,
            home_height_m=drone.home[2],
            ground_speed=drone.ground_speed,
            battery=round(drone.charge, 2),  # MAVLink carries whole per cent.
            mission_item=navigator.current,
            mission_count=last + 1,
            mission_finished=navigator.current == last and ended,
            mission_id=drone.mission_id,
            mission_refused=drone.mission_refused,
            last_message=drone.warnings[-1] if drone.warnings else "",
        )
        return self._last

    def upload_mission(
        self, items: Sequence[MissionItem], give_up: Callable[[], bool] | None = None
    ) -> None:
        with self._change("mission upload", len(items), give_up):
            self._judge("mission upload", items, MISSION_LIST)
            before = self._drone.mission_id
            self._drone.store_mission(items)
            if self._drone.mission_id == before:
                self._drone.set_current(0)

    def download_mission(self) -> tuple[MissionItem, ...]:
        self._exchange("mission download", len(self._drone.navigator.items))
        return self._drone.navigator.items

    def upload_fence(self, fence: Fence) -> None:
        with self._change("fence upload", fence.item_count):
            self._judge("fence upload", fence_to_items(fence), FENCE_LIST)
            self._drone.store_fence(fence)

    def download_fence(self) -> Fence:
        self._exchange("fence download", self._drone.fence.item_count)
        return self._drone.fence

    def get_parameter(self, name: str) -> float:
        self._exchange(f"reading {name}")
        if name not in self._drone.parameters:
            self._time_out(f"reading {name}")
        return float(self._drone.parameters[name])

    def set_parameter(self, name: str, value: int | float) -> None:
        with self._change(f"setting {name}"):
            self._drone.set_parameter(name, value)

    def arm(self) -> None:
        with self._change("arming"):
            if not self._drone.armed:
                self._drone.set_mode(Mode.HOLD)
                self._drone.arm()

    def hold(self) -> None:
        with self._change("hold"):
            self._drone.set_mode(Mode.HOLD)

    def disarm(self) -> None:
        with self._change("disarming"):
            self._drone.disarm()

    def start_mission(self) -> None:
        with self._change("mission start"):
            self._drone.set_mode(Mode.MISSION)

    def set_speed(self, ground_speed: float) -> None:
        with self._change("speed change"):
            self._drone.set_speed(ground_speed)

    def start_log(self, path: Path, offset_s: float = 0.0) -> None:
        """There are no messages to log."""

    def log_error(self) -> str:
        return ""

    def stop_log(self) -> None:
        """There is no log."""

    def close(self) -> None:
        """Nothing is held open."""

    @contextmanager
    def _change(
        self, what: str, items: int = 0, give_up: Callable[[], bool] | None = None
    ) -> Iterator[None]:
        self._exchange(what, items, give_up)
        yield
        if self.drop_next_ack:
            self.drop_next_ack = False
            self._time_out(what)

    def _exchange(
        self, what: str, items: int = 0, give_up: Callable[[], bool] | None = None
    ) -> None:
        for left in range(items + 1, 0, -_ITEMS_PER_WAIT):
            self._wait(min(left, _ITEMS_PER_WAIT) * _ROUND_TRIP_S)
            if give_up is not None and give_up():
                raise VehicleError(f"{what}: given up")
            if self._silent:
                self._time_out(what)

    def _time_out(self, what: str) -> None:
        self._wait(_TIMEOUT_S)
        raise VehicleError(f"{what}: no answer")

    def _judge(self, what: str, items: Sequence[MissionItem], list_type: int) -> None:
        answers = [judge_item(item, list_type) for item in items]
        if len(items) > CAPACITY[list_type]:
            answers.append(Ack.NO_SPACE)
        if list_type == MISSION_LIST and self._drone.reject_missions:
            answers.append(Ack.DENIED)
        if any(answers):
            raise VehicleRefusedError(f"{what}: refused ({max(answers).name.lower()})")
