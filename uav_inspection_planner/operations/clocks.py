"""The two kinds of time."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

Clock = Callable[[], float]
"""Seconds, real or simulated."""


class Clocks(NamedTuple):
    steady: Clock
    """For every duration. It never jumps, and its zero means nothing."""
    wall: Clock
    """Unix time, for stamps and the calendar. It may jump either way."""
