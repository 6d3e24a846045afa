"""PX4 SITL instances: start one, or attach to one, and follow its simulated time."""

from __future__ import annotations

import contextlib
import math
import os
import shutil
import signal
import socket
import struct
import subprocess
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..link.camera_parameters import FITTED
from ..link.encoding import PX4_MODES
from ..model.config import Config
from ..model.errors import InfeasibleError, InputError
from ..operations.ports.vehicle import Mode
from .ports import is_free
from .px4_streams import thin_streams

INSTANCES = range(10)
"""PX4 sends every instance above 9 to the same port as instance 9."""

_PILOT_PORT = 14540
_CLOCK_PORT = 14030
"""Where PX4 sends its link for an onboard camera. The simulated camera shares it."""
_PX4_PORTS = (14580, 14280, 13030, 18570, 19450)
_TYPICAL_POWER_W = 235.0
_BOOT_TIMEOUT_S = 60.0
_TIMED = {"ATTITUDE", "ATTITUDE_QUATERNION", "LOCAL_POSITION_NED", "GLOBAL_POSITION_INT"}


def url(instance: int) -> str:
    """The address for the pilot's link."""
    return f"udpin://127.0.0.1:{_PILOT_PORT + _checked(instance)}"


def system_id(instance: int) -> int:
    return _checked(instance) + 1


def free_instances(count: int) -> list[int]:
    """Instance numbers that no running PX4, and nothing that listens to one, uses."""
    ports = (*_PX4_PORTS, _CLOCK_PORT, _PILOT_PORT)
    free = [number for number in INSTANCES if _unused(number, ports)]
    if len(free) < count:
        raise InfeasibleError(
            f"{count} PX4 instances are needed and {len(free)} are free: PX4 gives only "
            f"{len(INSTANCES)} of them a port of their own. Fly fewer docks at once."
        )
    return free[:count]


def simulator_parameters(config: Config) -> dict[str, int | float]:
    return {
        "SIH_KDV": 0.2,  # The stock drag would hold it to 10 m/s.
        "SIM_BAT_DRAIN": config.battery.capacity_wh * 3600 / _TYPICAL_POWER_W,
        "SIM_BAT_MIN_PCT": 0.0,
    }


class Px4Instance:
    """Made by `start` or `attach`."""

    def __init__(self, instance: int) -> None:
        self.instance, self.url, self.system_id = instance, url(instance), system_id(instance)
        self.armed = self.in_air = False
        self.mode = Mode.OTHER
        self.position = (math.nan, math.nan, math.nan)
        """Latitude, longitude and height: the model's own if it sends them, else PX4's estimate."""
        self.position_message = "GLOBAL_POSITION_INT"
        self.on_message: Callable[[Any], None] = lambda _: None
        """Gets every message on this link, on the listening thread."""
        self._time_s = self._earlier_boots_s = 0.0
        self._ready = False
        self._values: dict[str, int | float] = {}
        self._processes: list[subprocess.Popen[bytes]] = []
        self._log: Path | None = None
        self._peer: Any = None
        self._closed = False
        self._codec = mavlink.MAVLink(None, 245, mavlink.MAV_COMP_ID_ONBOARD_COMPUTER)
        self._codec.robust_parsing = True
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.bind(("127.0.0.1", _CLOCK_PORT + instance))
        except OSError as error:
            self._socket.close()
            raise InfeasibleError(
                f"PX4 instance {instance}: UDP port {_CLOCK_PORT + instance}: {error.strerror}"
            ) from error
        self._socket.settimeout(0.1)
        self._thread = threading.Thread(target=self._listen, name="px4-clock", daemon=True)
        self._thread.start()

    @classmethod
    def start(
        cls,
        binary: Path | str,
        home: tuple[float, float, float],
        work_dir: Path | str,
        speed: float,
        config: Config,
        instance: int | None = None,
    ) -> Px4Instance:
        """Boot PX4's own quadcopter model at `home`, and wait until it could be armed.

        Its files and its output, px4.log, go in a folder px4_N of `work_dir`, which is emptied.
        """
        program, scripts = installation(Path(binary))
        work_dir = Path(work_dir).resolve()
        if any(character.isspace() for character in str(work_dir)):
            raise InputError(f"{work_dir}: PX4 cannot start in a folder with a space in its path")
        instance = free_instances(1)[0] if instance is None else _checked(instance)
        if not _unused(instance, _PX4_PORTS):
            raise InfeasibleError(f"PX4 instance {instance} is already running")
        px4 = cls(instance)
        try:
            px4._launch(program, scripts, work_dir / f"px4_{instance}", home, speed)
            px4._wait(lambda: px4._ready, "become ready to arm", _BOOT_TIMEOUT_S)
            thin_streams(program, instance)
            for name, value in simulator_parameters(config).items():
                px4.set_parameter(name, value)
        except BaseException:
            px4.close()
            raise
        return px4

    @classmethod
    def attach(cls, instance: int, timeout_s: float = 10.0) -> Px4Instance:
        """Listen to an instance that someone else started. Nothing is sent to it."""
        px4 = cls(instance)
        try:
            px4._wait(lambda: px4._time_s > 0, "speak; is it running?", timeout_s)
        except BaseException:
            px4.close()
            raise
        return px4

    def time_s(self) -> float:
        """PX4's simulated seconds since it booted. They never run backward."""
        return self._time_s

    @property
    def exited(self) -> bool:
        """Whether a PX4 that we started has ended."""
        return bool(self._processes) and self._processes[0].poll() is not None

    def close(self) -> None:
        if self._closed:
            return
        self._closed = True
        if self._processes:
            px4 = self._processes[0]
            px4.send_signal(signal.SIGINT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                px4.wait(5)
        for process in self._processes[1:]:
            process.communicate()  # Ends the watchdog's input, so it kills what is left.
        for process in self._processes[:1]:
            process.kill()
            process.wait()
        self._thread.join()
        self._socket.close()

    def _launch(
        self, program: Path, scripts: Path, folder: Path, home: tuple[float, ...], speed: float
    ) -> None:
        settings = {
            "PX4_SIM_MODEL": "sihsim_quadx",
            "PX4_SIMULATOR": "sihsim",
            "PX4_HOME_LAT": f"{home[0]:.7f}",
            "PX4_HOME_LON": f"{home[1]:.7f}",
            "PX4_HOME_ALT": f"{home[2]:.2f}",
            "PX4_SIM_SPEED_FACTOR": f"{speed:g}",
            "PX4_PARAM_SDLOG_MODE": "-1",  # PX4's own log grows by megabytes a minute.
        } | {f"PX4_PARAM_{name}": f"{value:g}" for name, value in FITTED.items()}
        inherited = {key: value for key, value in os.environ.items() if not key.startswith("PX4_")}
        self._log = folder / "px4.log"
        try:
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            with self._log.open("wb") as log:
                px4 = subprocess.Popen(
                    [program, "-d", "-i", str(self.instance), "-w", folder, scripts],
                    env=inherited | settings,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=subprocess.STDOUT,
                    start_new_session=True,
                )
        except OSError as error:
            raise InputError(f"{error.filename or program}: {error.strerror}") from error
        self._processes.append(px4)
        # The pipe closes however this process ends, and the watchdog then kills PX4's group.
        watchdog = ["sh", "-c", f"read _; kill -s KILL -- -{px4.pid} 2>/dev/null"]
        self._processes.append(
            subprocess.Popen(watchdog, stdin=subprocess.PIPE, start_new_session=True)
        )

    def send(self, packet: bytes) -> None:
        with contextlib.suppress(OSError):
            self._socket.sendto(packet, self._peer)

    def command(
        self, command: int, params: tuple[float, ...], lat: float = 0, lon: float = 0
    ) -> None:
        """Send a command once, as a ground station would."""
        place = round(lat * 1e7), round(lon * 1e7), math.nan
        request = mavlink.MAVLink_command_int_message(
            self.system_id, 1, 0, command, 0, 0, *params, *place
        )
        self._socket.sendto(request.pack(self._codec), self._peer)

    def set_parameter(self, name: str, value: int | float) -> None:
        """PX4 answers with the value that it then holds. An integer goes in a float's bytes."""
        whole = isinstance(value, int)
        (rounded,) = struct.unpack("f", struct.pack("i" if whole else "f", value))
        kind = mavlink.MAV_PARAM_TYPE_INT32 if whole else mavlink.MAV_PARAM_TYPE_REAL32
        request = mavlink.MAVLink_param_set_message(self.system_id, 1, name.encode(), rounded, kind)

        def confirmed() -> bool:
            self._socket.sendto(request.pack(self._codec), self._peer)
            return self._values.get(name) == rounded

        self._wait(confirmed, f"take {name} = {value:g}", 10.0)

    def _wait(self, done: Callable[[], bool], what: str, timeout_s: float) -> None:
        deadline = time.monotonic() + timeout_s
        while not done():
            if self.exited or time.monotonic() > deadline:
                see = f"; see {self._log}" if self._log else ""
                raise InfeasibleError(f"PX4 instance {self.instance} did not {what}{see}")
            time.sleep(0.05)

    def _listen(self) -> None:
        while not self._closed:
            try:
                data, self._peer = self._socket.recvfrom(8192)
            except OSError:
                continue
            for message in self._codec.parse_buffer(data) or ():
                if (message.get_srcSystem(), message.get_srcComponent()) == (self.system_id, 1):
                    self._take(message)
                self.on_message(message)

    def _take(self, message: Any) -> None:
        kind = message.get_type()
        if kind in ("HIL_STATE_QUATERNION", self.position_message):
            self.position_message = kind
            self.position = message.lat / 1e7, message.lon / 1e7, message.alt / 1e3
        if kind in _TIMED:
            time_s = self._earlier_boots_s + message.time_boot_ms / 1e3
            if time_s < self._time_s - 2:  # It has rebooted.
                self._earlier_boots_s = self._time_s
            self._time_s = max(self._time_s, time_s)
        elif kind == "HEARTBEAT":
            self.armed = bool(message.base_mode & mavlink.MAV_MODE_FLAG_SAFETY_ARMED)
            self.mode = next(
                (m for m, n in PX4_MODES.items() if n == message.custom_mode), Mode.OTHER
            )
        elif kind == "EXTENDED_SYS_STATE":
            self.in_air = message.landed_state != mavlink.MAV_LANDED_STATE_ON_GROUND
        elif kind == "SYS_STATUS":
            health = message.onboard_control_sensors_health
            self._ready = bool(health & mavlink.MAV_SYS_STATUS_PREARM_CHECK)
        elif kind == "PARAM_VALUE":
            self._values[message.param_id] = message.param_value


def _checked(instance: int) -> int:
    if instance not in INSTANCES:
        raise InputError(
            f"PX4 instance {instance}: expected 0 to 9, as those above 9 share one MAVLink port"
        )
    return instance


def _unused(instance: int, ports: tuple[int, ...]) -> bool:
    return all(is_free(port + instance) for port in ports)


def installation(binary: Path) -> tuple[Path, Path]:
    """The program, and the start-up scripts that its build puts beside it."""
    program = binary.resolve()
    if not (program.is_file() and os.access(program, os.X_OK)):
        raise InputError(f"{binary}: not a program; expected build/px4_sitl_default/bin/px4")
    scripts = program.parent.parent / "etc"
    if not (scripts / "init.d-posix" / "rcS").is_file():
        raise InputError(f"{binary}: PX4's start-up scripts are not in {scripts}")
    return program, scripts
