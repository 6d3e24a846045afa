"""Sets the speed of simulated time."""

from __future__ import annotations

import time
from collections.abc import Callable

LEAD_S = 2.0
"""How far the clock may run ahead of the slowest node before it drops to real time."""

MOST_STEP_S = 0.5
_FORGET_S = 10.0


class ClockGovernor:
    """Runs at `speed` while every node keeps up, and in real time while one is busy.

    So an upload or a lost packet takes as many simulated seconds as it would in a real flight. The
    clock stands still until `expected` nodes have reported, so that slow imports and slow DDS
    discovery cost no simulated time. A node that falls silent is forgotten.
    """

    def __init__(
        self, speed: float, expected: int, wall: Callable[[], float] = time.monotonic
    ) -> None:
        self._speed, self._expected, self._wall = speed, expected, wall
        self._reports: dict[str, tuple[float, float]] = {}
        self._last_wall = wall()
        self.real_time = False
        """Set while something outside the simulated clock is waited for."""

    def report(self, node: str, done_s: float) -> None:
        """A node has finished its work up to this simulated time. Any thread may call."""
        self._reports[node] = done_s, self._wall()

    def advance(self, now_s: float) -> float:
        """The simulated time that it should be."""
        wall = self._wall()
        elapsed, self._last_wall = wall - self._last_wall, wall
        if len(reports := list(self._reports.values())) < self._expected:
            return now_s
        live = [done_s for done_s, heard in reports if wall - heard < _FORGET_S]
        room = min(live) + LEAD_S - now_s if live and not self.real_time else 0.0
        step = min(elapsed * self._speed, max(room, elapsed))
        return now_s + min(step, MOST_STEP_S)
