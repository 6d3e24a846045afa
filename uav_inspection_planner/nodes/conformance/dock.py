"""Tries a dock against the interface in docs/docks.md, through the pilot's own client."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from rclpy.node import Node

from ...model.limits import PilotConfig
from ...operations.ports.dock import DockCommand, DockStatus, dock_timeout_s
from ..clients.dock import DockClient
from .trial import TrialFailed, wait_for, watch

_REPLY_S = 2.0
_WATCH_S = 2.0


class DockTrial:
    def __init__(self, node: Node, config: PilotConfig) -> None:
        self._config = config
        self._client = DockClient(node, time.monotonic)
        self._feed = self._client.feed

    def steps(self) -> list[tuple[str, Callable[[], None]]]:
        """In order. Each needs those before it to have passed."""
        open_, close, swap = DockCommand
        return [
            ("status arrives, well formed and with no fault", self._status_arrives),
            ("status is repeated often enough", self._status_repeats),
            ("open, close and swap_battery are served", self._services_exist),
            ("open is answered at once, and confirmed", lambda: self._carries_out(open_)),
            ("open again changes nothing", lambda: self._is_repeatable(open_)),
            ("close is answered at once, and confirmed", lambda: self._carries_out(close)),
            ("close again changes nothing", lambda: self._is_repeatable(close)),
            ("swap_battery is answered at once, and confirmed", lambda: self._carries_out(swap)),
            ("swap_battery again changes nothing", lambda: self._is_repeatable(swap)),
        ]

    def _status(self) -> DockStatus:
        status = self._feed.fresh(time.monotonic(), self._config)
        if self._feed.unreadable or status is None:
            raise TrialFailed(self._feed.unreadable or "no fresh status from the dock")
        if status.emergency_stop or status.fault:
            raise TrialFailed(status.fault or "the emergency stop is pressed")
        return status

    def _status_arrives(self) -> None:
        feed, limit = self._feed, self._config.dock_offline_after_s
        wait_for(lambda: feed.last or feed.unreadable, limit, "nothing on dock/status")
        if not self._status().drone_present:
            raise TrialFailed("drone_present is false: put a disarmed drone on the dock")

    def _status_repeats(self) -> None:
        limit = self._config.dock_offline_after_s / 2
        for _ in range(2):
            before = self._feed.messages
            wait_for(lambda last=before: self._feed.messages != last, limit, "no new status")  # type: ignore[misc]

    def _services_exist(self) -> None:
        for command, client in self._client.clients.items():
            wait_for(client.service_is_ready, 5.0, f"no Trigger service dock/{command.value}")

    def _ask(self, command: DockCommand) -> None:
        self._client.send(command)
        wait_for(lambda: self._client.reply(command), _REPLY_S, "no reply")
        reply = self._client.reply(command)
        if reply is not None and not reply.success:
            raise TrialFailed(f"refused: {reply.message}")

    def _carries_out(self, command: DockCommand) -> None:
        self._ask(command)
        self._ask(command)  # A repeat while it is under way must do no harm.
        limit = dock_timeout_s(command, self._status(), self._config)
        wait_for(lambda: self._status().confirms(command), limit, "status did not confirm it")

    def _is_repeatable(self, command: DockCommand) -> None:
        before = self._status()
        self._ask(command)

        def change() -> str:
            after = self._status()
            same = replace(after, weather=before.weather) == before
            return "" if same else f"status changed to {after.to_values()}"

        watch(change, _WATCH_S)
