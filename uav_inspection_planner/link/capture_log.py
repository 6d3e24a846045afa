"""Which of a camera's images have been reported, and which must be asked for again."""

from __future__ import annotations

import math
from collections import Counter
from typing import Any

_MOST_ASKS = 20
_MOST_IMAGES = 2000
"""More than any mission holds. A count that is further ahead is not believed in full."""
_LIVE_S = 5.0
_CLOCK_SLACK_S = 2.0


class CaptureLog:
    """One flight's CAMERA_IMAGE_CAPTURED messages, from index `first` on. Not thread-safe."""

    def __init__(self, first: int) -> None:
        self._first = self.count = first
        self.fresh: list[tuple[float, Any]] = []
        """Reports not yet passed on, each with its time on the steady clock, or NaN."""
        self._seen: set[int] = set()
        self._asks: Counter[int] = Counter()
        self._booted_s, self._uptime_s = math.nan, -math.inf

    def counted(self, status: Any, now: float) -> None:
        """Take a CAMERA_CAPTURE_STATUS, which also sets the camera's clock against ours."""
        uptime_s = status.time_boot_ms / 1e3
        if uptime_s < self._uptime_s - _CLOCK_SLACK_S and status.image_count < self.count:
            self._first = self.count = 0  # It has rebooted, and counts from 0 again.
            self._seen.clear()
            self._asks.clear()
        self._booted_s, self._uptime_s = now - uptime_s if uptime_s else math.nan, uptime_s
        self.count = max(self.count, status.image_count)

    def reported(self, report: Any, now: float) -> bool:
        """Take a report, and say whether it is a new one that had been asked for."""
        index, asked = report.image_index, report.image_index in self._asks
        time_s = self._booted_s + report.time_boot_ms / 1e3 if report.time_boot_ms else math.nan
        # Some cameras number their reports anew at each boot, while their count goes on.
        if index in self._seen or (index < self._first and not abs(now - time_s) < _LIVE_S):
            return False
        if report.capture_result != 1:
            self._asks[index] = _MOST_ASKS
            return False
        if not time_s <= now + _CLOCK_SLACK_S:
            time_s = math.nan if asked else now
        self._seen.add(index)
        self.count = max(self.count, index + 1)
        self.fresh.append((min(time_s, now), report))
        return asked

    @property
    def missing(self) -> list[int]:
        """The indices that are still worth asking for, the least asked first."""
        indices = range(self._first, min(self.count, self._first + _MOST_IMAGES))
        lost = (k for k in indices if k not in self._seen and self._asks[k] < _MOST_ASKS)
        return sorted(lost, key=self._asks.__getitem__)

    def next_to_ask(self) -> int | None:
        index = next(iter(self.missing), None)
        if index is not None:
            self._asks[index] += 1
        return index
