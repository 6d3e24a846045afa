"""What a scenario can break besides a drone, a dock or a turbine."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..model.wind import Wind

_SEIZED_M_S = 0.35
"""Cups that do not turn read the offset of their calibration."""


@dataclass
class MastFaults:
    mast_silent: bool = False
    vane_loose: bool = False
    cups_seized: bool = False

    def reading(self, wind: Wind, time_s: float) -> Wind | None:
        """What the mast reports of a true wind; None if nothing."""
        if self.mast_silent:
            return None
        if not (self.vane_loose or self.cups_seized):
            return wind
        bearing = 1e4 * math.sin(1e3 * (time_s % 1e4)) if self.vane_loose else wind.from_deg
        return Wind.from_bearing(_SEIZED_M_S if self.cups_seized else wind.speed, bearing)


@dataclass
class ComputerFaults:
    """On a pilot's computer."""

    clock_step_s: float = 0.0
    disk_stalls: bool = False
