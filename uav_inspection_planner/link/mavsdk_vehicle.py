"""The vehicle interface on MAVSDK."""

from __future__ import annotations

import atexit
import contextlib
import queue
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import mavsdk
from mavsdk.plugins import action, geofence, mission_raw, param

from ..model.errors import InputError
from ..model.items import Fence, MavFrame, MissionItem
from ..operations.clocks import Clock
from ..operations.ports.vehicle import Mode, VehicleError, VehicleRefusedError, VehicleState
from .encoding import (
    FENCE_LIST,
    MISSION_LIST,
    coordinate_scale,
    fence_to_items,
    integer_coordinates,
    items_to_fence,
)
from .library import new_client
from .packets import Packet
from .px4_vehicle import Px4Vehicle
from .readback import as_stored
from .relay import GROUND_STATION, Relay
from .signing import Signer
from .tlog import Tlog
from .transport import open_transport

_ATTEMPTS = 6
_STARTS, _MODE_SHOWS_S = 3, 1.2
_SILENT_S = 2.5
"""With no word from the drone for this long, in wall time, a request is not tried again."""
_NO_ANSWER = {"TIMEOUT", "NO_SYSTEM", "CONNECTION_ERROR", "BUSY", "TRANSFER_CANCELLED", "UNKNOWN"}
_OUT_OF_STEP = {"PROTOCOL_ERROR", "INVALID_SEQUENCE", "ERROR"}
_OTHER_SPELLING: dict[int, int] = {MavFrame.GLOBAL: 5, MavFrame.RELATIVE: 6, 5: 0, 6: 3}


class _Plugins(NamedTuple):
    action: Any
    geofence: Any
    mission: Any
    param: Any


class _Failed(mavsdk.MavsdkError):
    def __init__(self, result: Any) -> None:
        self.result = result


class MavsdkVehicle(Px4Vehicle):
    """A drone at a MAVSDK address. `timeout_s` is the wall time to wait for each answer.

    `clock`, and an upload's `give_up`, are also called from the link's own threads. With a
    `key`, every packet is signed, and only packets that are signed with it are heard.
    """

    def __init__(
        self,
        url: str,
        system_id: int,
        clock: Clock,
        timeout_s: float = 0.5,
        key: bytes | None = None,
    ) -> None:
        if system_id == (ours := GROUND_STATION[0]) or not 1 <= system_id <= 255:
            raise InputError(f"system id {system_id}: expected 1 to 255, but not {ours}")
        transport = open_transport(url)
        self.system_id, self._clock, self.timeout_s = system_id, clock, timeout_s
        self._plugins: _Plugins | None = None
        self._integers: set[str] = set()
        self._requesting = threading.Lock()
        self._closed = False
        self._sdk = new_client(*GROUND_STATION, timeout_s)
        signer = Signer(key) if key else None
        self._relay = Relay(transport, system_id, clock, self._sdk.pass_received_raw_bytes, signer)
        self._sdk.subscribe_raw_bytes_to_be_sent(self._relay.send)
        self._sdk.add_any_connection("raw://")
        self._relay.start()
        atexit.register(self.close)  # Before MAVSDK's own handler frees what the relay uses.

    def state(self) -> VehicleState | None:
        return self._relay.state()

    def listen(self, listener: Callable[[Packet, float], None]) -> None:
        """Have each packet of the drone's components passed on, from the link's own thread."""
        self._relay.listeners.append(listener)

    def send(self, message: Any) -> None:
        """Send one of pymavlink's messages once, and wait for no answer."""
        self._relay.send_message(message)

    def upload_mission(
        self, items: Sequence[MissionItem], give_up: Callable[[], bool] | None = None
    ) -> None:
        before = self._relay.mission_id
        self._upload(items, MISSION_LIST, give_up)
        if items and before and self._relay.mission_id == before:
            # PX4 ignores an upload of the mission that it holds, and stays at its old item. Each
            # global frame has a second number, which makes the same mission look new.
            respelt = [i._replace(frame=_OTHER_SPELLING.get(i.frame, i.frame)) for i in items]
            self._upload(respelt, MISSION_LIST, give_up)

    def download_mission(self) -> tuple[MissionItem, ...]:
        return self._download("mission download", lambda sdk: sdk.mission.download_mission())

    def upload_fence(self, fence: Fence) -> None:
        self._upload(fence_to_items(fence), FENCE_LIST)

    def download_fence(self) -> Fence:
        items = self._download("fence download", lambda sdk: sdk.mission.download_geofence())
        return items_to_fence(items)

    def get_parameter(self, name: str) -> float:
        def read(sdk: _Plugins) -> float:
            if name not in self._integers:
                try:
                    return float(sdk.param.get_param_float(name))
                except param.ParamError as error:
                    if error.result != param.ParamResult.WRONG_TYPE:
                        raise
                    self._integers.add(name)
            return float(sdk.param.get_param_int(name))

        # PX4 says nothing of an unknown name, and the relay has already asked many times.
        return float(self._request(f"reading {name}", read, attempts=1))

    def set_parameter(self, name: str, value: int | float) -> None:
        def write(sdk: _Plugins) -> None:
            setter = (
                sdk.param.set_param_int if isinstance(value, int) else sdk.param.set_param_float
            )
            setter(name, value)

        self._request(f"setting {name}", write, attempts=1)

    def arm(self) -> None:
        state = self.state()
        if state and state.system_id == self.system_id and state.armed and state.in_air:
            return  # MAVSDK would switch to Hold first.
        if state and state.mode is not Mode.HOLD:
            self.hold()  # MAVSDK does this itself only from Mission and Return.
        self._request("arming", lambda sdk: self._wait(sdk.action.arm_async))

    def hold(self) -> None:
        self._request("hold", lambda sdk: self._wait(sdk.action.hold_async))

    def disarm(self) -> None:
        self._request("disarming", lambda sdk: self._wait(sdk.action.disarm_async))

    def start_mission(self) -> None:
        """Ask until the mode shows. If it never does the mission is invalid; this still returns.

        PX4 turns a start down while it is checking a new mission, and then answers both yes and
        no, in either order.
        """
        for _ in range(_STARTS):
            with contextlib.suppress(VehicleRefusedError):
                self._request("mission start", lambda s: self._wait(s.mission.start_mission_async))
            until, wall_until = self._clock() + _MODE_SHOWS_S, time.monotonic() + _MODE_SHOWS_S
            while self._clock() < until and time.monotonic() < wall_until:
                if (state := self.state()) and state.mode is Mode.MISSION:
                    return
                time.sleep(0.005)

    def set_speed(self, ground_speed: float) -> None:
        self._request("speed change", lambda sdk: sdk.action.set_current_speed(ground_speed))

    def start_log(self, path: Path, offset_s: float = 0.0) -> None:
        self._relay.log = Tlog(Path(path), offset_s, after=self._relay.log)

    def log_error(self) -> str:
        return self._relay.log.error if self._relay.log else ""

    def stop_log(self) -> None:
        if self._relay.log is not None:
            self._relay.log.close()
            self._relay.log.error = ""

    def close(self) -> None:
        """Any thread may call this. It waits for a request in progress to fail."""
        closed, self._closed = self._closed, True
        if closed:
            return
        atexit.unregister(self.close)
        self._relay.close()
        with self._requesting:
            self._sdk.destroy()

    def _upload(
        self,
        items: Sequence[MissionItem],
        list_type: int,
        give_up: Callable[[], bool] | None = None,
    ) -> None:
        is_mission = list_type == MISSION_LIST
        what = "mission upload" if is_mission else "fence upload"
        try:
            encoded = [_encode(index, item, list_type) for index, item in enumerate(items)]
        except ValueError as error:
            raise VehicleRefusedError(f"{what}: {error}") from error

        def send(sdk: _Plugins) -> None:
            self._relay.cancel_transfer()
            if not encoded:
                sdk.mission.clear_mission() if is_mission else sdk.geofence.clear_geofence()
                return
            plugin = sdk.mission
            start = plugin.upload_mission_async if is_mission else plugin.upload_geofence_async
            try:
                self._wait(lambda done: start(encoded, done), give_up)
            except VehicleError:
                plugin.cancel_mission_upload()
                raise

        self._request(what, send, len(items) if is_mission else None, give_up)

    def _download(self, what: str, fetch: Callable[[_Plugins], Any]) -> tuple[MissionItem, ...]:
        def receive(sdk: _Plugins) -> Any:
            self._relay.cancel_transfer()
            items = fetch(sdk)
            if [item.seq for item in items] != list(range(len(items))):
                raise _Failed(mission_raw.MissionRawResult.INVALID_SEQUENCE)
            return items

        return tuple(_decode(item) for item in self._request(what, receive))

    def _request(
        self,
        what: str,
        call: Callable[[_Plugins], Any],
        upload_size: int | None = None,
        give_up: Callable[[], bool] | None = None,
        attempts: int = _ATTEMPTS,
    ) -> Any:
        """Try until the autopilot answers, or is no longer heard."""
        with self._requesting:
            for _ in range(attempts):
                try:
                    self._check_wanted(give_up)
                    with self._relay.asking(upload_size, give_up):
                        return call(self._connect())
                except VehicleError as error:
                    raise VehicleError(f"{what}: {error}") from None
                except mavsdk.MavsdkError as error:
                    result = error.result.name
                if result not in _NO_ANSWER | _OUT_OF_STEP or self._silent:
                    break
                time.sleep(self.timeout_s / 10)  # Lets late answers to that attempt pass.
        if result in _NO_ANSWER:
            raise VehicleError(f"{what}: no answer")
        raise VehicleRefusedError(f"{what}: refused ({result.lower().replace('_', ' ')})")

    @property
    def _silent(self) -> bool:
        return time.monotonic() - self._relay.heard_s > _SILENT_S

    def _check_wanted(self, give_up: Callable[[], bool] | None) -> None:
        if self._closed:
            raise VehicleError("the link is closed")
        if give_up is not None and give_up():
            raise VehicleError("given up")

    def _wait(
        self, start: Callable[[Any], None], give_up: Callable[[], bool] | None = None
    ) -> None:
        """Wait for an asynchronous call. A blocking `arm` can answer twice, which aborts."""
        results: queue.SimpleQueue[Any] = queue.SimpleQueue()
        start(lambda result, _: results.put(result))
        while True:
            try:
                result = results.get(timeout=0.02)
            except queue.Empty:
                self._check_wanted(give_up)
                continue
            if result.name != "SUCCESS":
                raise _Failed(result)
            return

    def _connect(self) -> _Plugins:
        deadline = time.monotonic() + self.timeout_s
        while self._plugins is None:
            # The relay passes on no other system than ours.
            if systems := [system for system in self._sdk.get_systems() if system.is_connected()]:
                kinds = action.Action, geofence.Geofence, mission_raw.MissionRaw, param.Param
                self._plugins = _Plugins(*(kind(systems[0]) for kind in kinds))
            elif time.monotonic() > deadline:
                raise VehicleError(f"system {self.system_id} has not been heard")
            else:
                time.sleep(0.01)
        return self._plugins


def _encode(index: int, item: MissionItem, list_type: int) -> Any:
    return mission_raw.MissionItem(
        *(index, item.frame, item.command),
        int(index == 0 and list_type == MISSION_LIST),
        int(item.autocontinue),
        *item.params,
        *integer_coordinates(item),
        item.alt,
        list_type,
    )


def _decode(raw: Any) -> MissionItem:
    scale = coordinate_scale(raw.frame)
    params = raw.param1, raw.param2, raw.param3, raw.param4
    place = raw.x / scale, raw.y / scale, raw.z
    return as_stored(MissionItem(raw.command, raw.frame, params, *place, bool(raw.autocontinue)))
