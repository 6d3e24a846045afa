"""What the pilot needs of a dock."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import Any, Protocol

from ...model.dock_weather import DockWeather
from ...model.limits import PilotConfig
from .status_keys import StatusKeys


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
    weather: DockWeather = DockWeather()

    def to_values(self) -> dict[str, str]:
        values = {name: getattr(self, name) for name in (*_FLAGS, "charges")}
        values |= {name: value for name, value in vars(self.weather).items() if value is not None}
        texts = {name: str(value).lower() for name, value in values.items()}
        return {"cover": self.cover.value, **texts, "fault": self.fault}

    @staticmethod
    def from_values(values: Mapping[str, str]) -> DockStatus:
        """Read a status's keys. Raises ValueError, naming the key, for one that is not sound."""
        keys = StatusKeys(values)
        if "fault" not in values:
            raise ValueError("status key 'fault' is missing; send it empty when all is well")
        weather: dict[str, Any] = {
            name: keys.flag(name) if name in ("raining", "icing") else keys.number(name)
            for name in vars(DockWeather())
            if keys.given(name)
        }
        return DockStatus(
            cover=Cover(keys.one_of("cover", *(cover.value for cover in Cover))),
            fault=values["fault"].strip(),
            charges=keys.flag("charges", False),
            weather=DockWeather(**weather),
            **{name: keys.flag(name) for name in _FLAGS},
        )

    def confirms(self, command: DockCommand) -> bool:
        if command is DockCommand.SWAP_BATTERY:
            return self.battery_ready
        return self.cover is (Cover.OPEN if command is DockCommand.OPEN else Cover.CLOSED)


_FLAGS = ("drone_present", "battery_ready", "emergency_stop")


class DockFeed:
    """What has been heard from a dock. One thread calls `hear`, and any may read."""

    def __init__(self) -> None:
        self.last: DockStatus | None = None
        self.heard_s = self.swapped_s = -math.inf
        self.unreadable = ""
        """Why the latest message could not be read; empty if it could."""
        self.messages = 0
        self.stop_messages = 0
        """How many messages had the emergency stop pressed, so that a short press is not missed."""

    def hear(self, now: float, status: DockStatus) -> None:
        if status.battery_ready and self.last is not None and not self.last.battery_ready:
            self.swapped_s = now
        self.last, self.heard_s, self.unreadable = status, now, ""
        self.stop_messages += status.emergency_stop
        self.messages += 1

    def hear_values(self, now: float, values: Mapping[str, str], error: str = "") -> None:
        """Take a message's keys. `error` is its text, if its level is ERROR."""
        try:
            status = DockStatus.from_values(values)
        except ValueError as problem:
            if values.get("emergency_stop", "").strip().lower() == "true":
                self.hear(now, DockStatus(Cover.MOVING, False, False, emergency_stop=True))
            self.unreadable = str(problem)
            return
        unexplained = error and not (status.fault or status.emergency_stop)
        self.hear(now, replace(status, fault=error) if unexplained else status)

    def fresh(self, now: float, config: PilotConfig) -> DockStatus | None:
        return self.last if now - self.heard_s <= config.dock_offline_after_s else None


class DockPort(Protocol):
    feed: DockFeed

    def send(self, command: DockCommand) -> None:
        """Ask once, without waiting. A reply proves nothing: only status does."""


def dock_timeout_s(command: DockCommand, status: DockStatus, config: PilotConfig) -> float:
    if command is not DockCommand.SWAP_BATTERY:
        return config.cover_timeout_s
    return config.charge_timeout_s if status.charges else config.swap_timeout_s
