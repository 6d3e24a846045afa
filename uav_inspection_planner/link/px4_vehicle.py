"""The checks of the vehicle interface that need to know PX4, whatever carries the requests."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

from ..model.config import Config
from ..model.items import Fence, MissionItem
from ..operations.ports.vehicle import VehicleError, VehicleRefusedError
from .px4_parameters import SIMULATOR_ONLY, ParameterRule, parameter_rules
from .readback import same_fence, same_mission

_SMART_BATTERY = 1
"""A BAT1_SOURCE whose battery reports its own charge."""


class Px4Vehicle(ABC):
    @abstractmethod
    def download_mission(self) -> tuple[MissionItem, ...]: ...

    @abstractmethod
    def download_fence(self) -> Fence: ...

    @abstractmethod
    def get_parameter(self, name: str) -> float:
        """Read from the autopilot, never from a cache. An unknown name gets no answer."""

    @abstractmethod
    def set_parameter(self, name: str, value: int | float) -> None:
        """The value's type, int or float, must be the parameter's."""

    def find_mission(self, candidates: Sequence[Sequence[MissionItem]]) -> int | None:
        aboard = self.download_mission()
        equal = (k for k, items in enumerate(candidates) if same_mission(items, aboard))
        return max(equal, default=None)

    def holds_fence(self, fence: Fence) -> bool:
        return same_fence(fence, self.download_fence())

    def is_simulator(self) -> bool:
        """A real drone can be forwarded to a loopback port, so the address proves nothing."""
        return self.read_if_known(SIMULATOR_ONLY) is not None

    def unsafe_parameters(self, config: Config, may_set: bool) -> list[str]:
        unsafe = self.broken_rules(parameter_rules(config), may_set)
        if not self._counts_charge():
            unsafe.append(
                "BAT1_CAPACITY is not set, and only you can set it (without it, PX4 guesses the "
                "charge from the voltage)"
            )
        return unsafe

    def broken_rules(self, rules: Sequence[ParameterRule], may_set: bool) -> list[str]:
        unsafe = []
        for rule in rules:
            value = self.read_if_known(rule.name)
            if may_set and value is not None and not rule.accepts(value):
                try:
                    self.set_parameter(rule.name, rule.wanted)
                except VehicleRefusedError as error:
                    unsafe.append(f"{rule.name} cannot be set ({error})")
                    continue
                value = self.get_parameter(rule.name)
            if value is None:
                unsafe.append(f"{rule.name} is missing: the pilot needs PX4 1.16 or later")
            elif not rule.accepts(value):
                unsafe.append(f"{rule.name} is {value:g}, needs {rule.wanted:g} ({rule.why})")
        return unsafe

    def read_if_known(self, name: str) -> float | None:
        """None if the autopilot has no such parameter."""
        try:
            return self.get_parameter(name)
        except VehicleError:
            self.get_parameter("RTL_TYPE")  # PX4 ignores an unknown name; so does a dead link.
        try:
            return self.get_parameter(name)  # The link may have been dead for only a moment.
        except VehicleError:
            self.get_parameter("RTL_TYPE")
            return None

    def _counts_charge(self) -> bool:
        return (
            self.get_parameter("BAT1_CAPACITY") > 0
            or self.get_parameter("BAT1_SOURCE") == _SMART_BATTERY
            or self.is_simulator()
        )
