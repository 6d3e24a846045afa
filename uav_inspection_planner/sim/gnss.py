"""The embedded drone's GNSS receiver."""

from __future__ import annotations

import math

from ..operations.ports.vehicle import Fix

_COLD_START_S, _REACQUIRE_S = 12.0, 2.0
_DEAD_RECKONING_S = 5.0
"""How long PX4 trusts its position with no fix."""


class Receiver:
    """It has a fix a little while after it sees the sky. It begins with one."""

    def __init__(self) -> None:
        self.under_cover = self.jammed = False
        self.best = Fix.RTK
        """The fix that it reaches. Lower it to lose the RTK corrections."""
        self.fix = self.best
        self.located = self.has_home = True
        """Whether the autopilot has a position, and has had one since it booted."""
        self._fix_due_s = self._fix_s = -math.inf

    def restart(self) -> None:
        self.fix, self.located, self.has_home = Fix.NONE, False, False
        self._fix_due_s, self._fix_s = math.inf, -math.inf

    def update(self, now: float) -> None:
        if self.under_cover or self.jammed:
            self._fix_due_s = math.inf
        elif self._fix_due_s == math.inf:
            self._fix_due_s = now + (_REACQUIRE_S if self.has_home else _COLD_START_S)
        self.fix = self.best if now >= self._fix_due_s else Fix.NONE
        if self.fix:
            self._fix_s, self.has_home = now, True
        self.located = now - self._fix_s < _DEAD_RECKONING_S
