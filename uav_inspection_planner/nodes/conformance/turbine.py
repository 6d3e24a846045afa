"""Tries a turbine against the interface in docs/turbines.md, through the pilots' own client."""

from __future__ import annotations

import time
from collections.abc import Callable

from rclpy.node import Node

from ...model.limits import PilotConfig
from ...model.pose import RotorPose
from ...operations.ports.turbine import TurbineStatus
from ..clients.turbines import TurbineClient
from .trial import TrialFailed, wait_for, watch

_REPEAT_S = 2.0


class TurbineTrial:
    def __init__(self, node: Node, config: PilotConfig, turbine: str, pose: RotorPose) -> None:
        self._config, self._turbine, self._pose = config, turbine, pose
        self._client = TurbineClient(node, node.get_namespace().rstrip("/"), time.monotonic)
        self._client.wanted.add(turbine)
        self.parked: RotorPose | None = None

    def steps(self) -> list[tuple[str, Callable[[], None]]]:
        """In order. Each needs those before it to have passed."""
        return [
            ("status arrives, well formed, with no crew and no hold", self._status_arrives),
            ("status is repeated often enough", self._status_repeats),
            ("park is confirmed: held, locked and feathered", self._parks),
            ("park again, for another pose, changes nothing", self._park_is_repeatable),
            ("it stays parked while no request comes", self._stays_parked),
            ("release is confirmed", self._releases),
        ]

    def _status(self) -> TurbineStatus:
        within_s = self._config.turbine_silent_after_s
        status = self._client.feed.fresh(self._turbine, time.monotonic(), within_s)
        if status is None or status.fault:
            raise TrialFailed(status.fault if status else "no fresh status")
        return status

    def _status_arrives(self) -> None:
        limit, failure = self._config.turbine_silent_after_s, "nothing on turbines/status"
        wait_for(lambda: self._turbine in self._client.feed, limit, failure)
        if (status := self._status()).crew_present or status.held:
            raise TrialFailed("a crew is on it" if status.crew_present else "a pilot is holding it")

    def _status_repeats(self) -> None:
        feed, limit = self._client.feed, self._config.turbine_silent_after_s / 2
        before = feed[self._turbine]
        wait_for(lambda: feed[self._turbine] != before, limit, "no new status")

    def _parks(self) -> None:
        self._ask(lambda: self._client.park(self._turbine, self._pose), lambda s: s.unfit)
        self.parked = self._status().pose

    def _park_is_repeatable(self) -> None:
        other = RotorPose((self._pose.yaw_deg + 90) % 360, (self._pose.azimuth_deg + 30) % 360)
        self._client.park(self._turbine, other)
        watch(self._moved, _REPEAT_S)

    def _stays_parked(self) -> None:
        watch(self._moved, self._config.turbine_silent_after_s)

    def _releases(self) -> None:
        self._ask(lambda: self._client.release(self._turbine), lambda s: "is still held" * s.held)

    def _moved(self) -> str:
        assert self.parked is not None
        change = self._status().left(self.parked)
        return change and f"it {change}"

    def _ask(self, send: Callable[[], None], lacking: Callable[[TurbineStatus], str]) -> None:
        deadline, again = time.monotonic() + self._config.park_timeout_s, 0.0
        while why := lacking(self._status()):
            if time.monotonic() > deadline:
                raise TrialFailed(f"after {self._config.park_timeout_s:g} s it {why}")
            if time.monotonic() > again:
                again = time.monotonic() + _REPEAT_S
                send()
            time.sleep(0.02)
