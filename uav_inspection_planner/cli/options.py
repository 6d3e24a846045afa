"""Option types and options that several commands share."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from ..model.errors import InputError
from ..model.wind import Wind

PATH = click.Path(path_type=Path)
"""Unchecked: the readers and writers say what is wrong with a path."""


class Number(click.FloatRange):
    """A range that also refuses NaN and infinity."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        number = super().convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.", param, ctx)
        return number


POSITIVE = Number(min=0, min_open=True)


def steady_wind_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --wind-speed and --wind-from. Pass their values to `steady_wind`."""
    speed = click.option(
        "--wind-speed", type=Number(0, 150), metavar="M/S", help="Mean wind at hub height."
    )
    bearing = click.option(
        "--wind-from",
        type=Number(0, 360),
        metavar="DEG",
        help="The bearing that the wind comes from, clockwise from true north.",
    )
    return speed(bearing(command))


def steady_wind(speed: float | None, from_deg: float | None) -> Wind | None:
    if speed is None and from_deg is None:
        return None
    if speed is None or from_deg is None:
        raise InputError("give --wind-speed and --wind-from together")
    return Wind.from_bearing(speed, from_deg)


def warn(message: str) -> None:
    click.echo(f"warning: {message}", err=True)


def ros_namespace(_context: click.Context, _parameter: click.Parameter, name: str) -> str:
    if not re.fullmatch(r"/|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", name, re.ASCII):
        raise click.BadParameter(f"{name!r} is not a ROS namespace, such as /dock_1_b10")
    return name
