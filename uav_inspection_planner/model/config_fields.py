"""How a config key declares the values that it accepts."""

from __future__ import annotations

from dataclasses import field
from typing import Any


def number(low: float = 0.0, high: float = 1e6, *, inclusive: bool = False) -> Any:
    """A numeric key above `low` (or at it, if `inclusive`) and at most `high`."""
    return field(metadata={"low": low, "high": high, "inclusive": inclusive})


def at_least(low: float, high: float = 1e6) -> Any:
    return number(low, high, inclusive=True)


def one_of(*choices: str) -> Any:
    return field(metadata={"choices": choices})
