"""What a search may spend, and how it tells of its progress."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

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

    @contextmanager
    def share(self, fraction: float) -> Iterator[None]:
        """Allow only part of the time that is left, so that later stages get some."""
        deadline = self._deadline
        self._deadline = min(deadline, time.monotonic() + self.seconds_left * fraction)
        try:
            yield
        finally:
            self._deadline = deadline

    def tell(self, line: str) -> None:
        if self._progress:
            self._progress(line)
