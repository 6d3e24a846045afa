"""What a search may spend, and how it tells of its progress."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

Progress = Callable[[str], None]
"""Takes one line that says how far the search has come."""


class Effort:
    """Searches are bounded by work, so a seed gives one result unless `cut_short` is set."""

    def __init__(self, time_limit_s: float, seed: int, progress: Progress | None = None) -> None:
        self._deadline = time.monotonic() + time_limit_s
        self._progress = progress
        self.random = np.random.default_rng(seed)
        self.cut_short = False

    @property
    def seconds_left(self) -> float:
        return max(self._deadline - time.monotonic(), 0.0)

    def out_of_time(self) -> bool:
        """Ask only with work still to do: a yes is recorded as a search cut short."""
        late = not self.seconds_left
        self.cut_short |= late
        return late

    def tell(self, line: str) -> None:
        if self._progress:
            self._progress(line)
