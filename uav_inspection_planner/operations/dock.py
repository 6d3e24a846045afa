"""What the pilot needs of a dock, and how it gets a command carried out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Protocol

from ..model.limits import PilotConfig
from .reasons import Reason, Refusal
from .vehicle import Clock

_REPEAT_S = 5.0


class Cover(str, Enum):
    OPEN = "open"
    CLOSED = "closed"
    MOVING = "moving"


class DockCommand(str, Enum):
    """The values are the names of the dock's services."""

    OPEN = "open"
    CLOSE = "close"
    SWAP_BATTERY = "swap_battery"


@dataclass(frozen=True)
class DockStatus:
    """`battery_ready` is false from take-off until the battery has been swapped or charged."""

    cover: Cover
    drone_present: bool
    battery_ready: bool
    emergency_stop: bool = False
    fault: str = ""
    charges: bool = False
    """Whether the dock charges the battery in place, which takes longer than a swap."""

    def to_values(self) -> dict[str, str]:
        flags = {name: str(getattr(self, name)).lower() for name in (*_FLAGS, "charges")}
        return {"cover": self.cover.value, **flags, "fault": self.fault}

    @staticmethod
    def from_values(values: Mapping[str, str]) -> DockStatus:
        """Read a status's keys. Raises ValueError, naming the key, for one that is not sound."""

        def one_of(key: str, *choices: str, default: str = "") -> str:
            if (value := values.get(key, default).strip().lower()) not in choices:
                found = repr(values[key]) if key in values else "missing"
                raise ValueError(f"status key '{key}' is {found}; expected {' or '.join(choices)}")
            return value

        if "fault" not in values:
            raise ValueError("status key 'fault' is missing; send it empty when all is well")
        return DockStatus(
            cover=Cover(one_of("cover", *(cover.value for cover in Cover))),
            fault=values["fault"].strip(),
            charges=one_of("charges", "true", "false", default="false") == "true",
            **{name: one_of(name, "true", "false") == "true" for name in _FLAGS},
        )

    def confirms(self, command: DockCommand) -> bool:
        if command is DockCommand.SWAP_BATTERY:
            return self.battery_ready
        return self.cover is (Cover.OPEN if command is DockCommand.OPEN else Cover.CLOSED)


_FLAGS = ("drone_present", "battery_ready", "emergency_stop")


class DockPort(Protocol):
    """Neither call blocks."""

    def latest(self) -> tuple[float, DockStatus] | None:
        """The last status, and when it came."""

    def send(self, command: DockCommand) -> None:
        """Ask once. A reply proves nothing: only status does."""


class DockControl:
    """Repeats a command until status confirms it, or time runs out."""

    def __init__(self, port: DockPort, config: PilotConfig, clock: Clock) -> None:
        self._port, self._config, self._clock = port, config, clock
        self._command: DockCommand | None = None
        self._first_sent = self._last_sent = 0.0

    def heard(self) -> DockStatus | None:
        """The status, unless it is stale."""
        latest = self._port.latest()
        if latest is None or self._clock() - latest[0] > self._config.dock_offline_after_s:
            return None
        return latest[1]

    def working(self) -> DockStatus:
        """The status of a dock that may be commanded."""
        status = self.heard()
        if status is not None and not (status.emergency_stop or status.fault):
            return status
        self._command = None
        if status is None:
            raise Refusal(Reason.DOCK_OFFLINE, "no fresh status from the dock")
        if status.emergency_stop:
            raise Refusal(Reason.EMERGENCY_STOP, "the dock's emergency stop is pressed")
        raise Refusal(Reason.DOCK_FAULT, status.fault)

    def achieved(self, command: DockCommand) -> bool:
        """Whether status confirms the command. If not, it is sent; call again later."""
        status, now = self.working(), self._clock()
        # A cover that still reads open may be about to obey an earlier close.
        countermanded = self._command not in (None, command) and not status.confirms(self._command)
        if status.confirms(command) and not countermanded:
            self._command = None
            return True
        if command is not self._command:
            self._command, self._first_sent, self._last_sent = command, now, now - _REPEAT_S
        limit = dock_timeout_s(command, status, self._config)
        if now - self._first_sent > limit:
            self._command = None
            detail = f"the dock did not confirm {command.value} in {limit:g} s"
            raise Refusal(Reason.DOCK_TIMEOUT, f"{detail} (cover {status.cover.value})")
        if now - self._last_sent >= _REPEAT_S:
            self._last_sent = now
            self._port.send(command)
        return False


def dock_timeout_s(command: DockCommand, status: DockStatus, config: PilotConfig) -> float:
    if command is not DockCommand.SWAP_BATTERY:
        return config.cover_timeout_s
    return config.charge_timeout_s if status.charges else config.swap_timeout_s
