"""The kinds of value that a ROS parameter can have: how each is checked, and how it is declared."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rcl_interfaces.msg import FloatingPointRange, IntegerRange, ParameterDescriptor

Kind = Callable[[Any], Any]
"""Converts a value, or raises ValueError."""


@dataclass(frozen=True)
class Within:
    """A number in a range. It must be whole if the range's ends are of type int."""

    low: float
    high: float
    wording: str = ""

    def __call__(self, value: Any) -> float:
        number: float = convert(type(self.low), value)
        if not self.low <= number <= self.high:
            expected = self.wording or f"from {self.low:g} to {self.high:g}"
            raise ValueError(f"expected a number {expected}")
        return number


positive = Within(sys.float_info.min, sys.float_info.max, "above 0")
not_negative = Within(0.0, sys.float_info.max, "of 0 or more")


def each(kind: Kind) -> Kind:
    return lambda values: [
        convert(kind, value) for value in ([values] if isinstance(values, str) else values)
    ]


def turbine_id(value: Any) -> str:
    if not isinstance(value, str):
        raise ValueError("ROS read the id as a number; quote it, as in -p \"dock:='010'\"")
    return value


def convert(kind: Kind, value: Any) -> Any:
    if kind is bool and not isinstance(value, bool):
        raise ValueError("expected true or false")
    if kind in (int, float) and (isinstance(value, bool) or not math.isfinite(float(value))):
        raise ValueError("expected a number")
    if kind is int and float(value) % 1:
        raise ValueError("expected a whole number")
    return kind(value)


def declaration(kind: Kind, value: Any, about: str) -> tuple[Any, ParameterDescriptor]:
    """A parameter's value as ROS holds it, and its descriptor. ROS infers the type from the value.

    One with no value at all would make every `ros2 param dump` of its node fail.
    """
    descriptor = ParameterDescriptor(description=about, read_only=True)
    if isinstance(kind, Within):
        limits = {"from_value": kind.low, "to_value": kind.high}
        kind = type(kind.low)
        if value is None:  # ROS would refuse a value that is outside its range.
            descriptor.additional_constraints = "from {from_value} to {to_value}".format(**limits)
        elif kind is int:
            descriptor.integer_range = [IntegerRange(**limits)]
        else:
            descriptor.floating_point_range = [FloatingPointRange(**limits)]
    if kind is float:
        value = math.nan if value is None else float(value)
    elif kind in (str, Path, turbine_id) or isinstance(value, Path):
        value = "" if value is None else str(value)
    elif isinstance(value, list | tuple):
        value = [str(item) if isinstance(item, Path) else item for item in value] or None
    descriptor.dynamic_typing = value is None
    return value, descriptor
