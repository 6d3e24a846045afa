"""The wind parameters that several nodes share."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from typing import Any

from geometry_msgs.msg import TwistWithCovarianceStamped, Vector3Stamped
from rclpy.node import Node

from ...formats.winds import WindChoices
from ...model.errors import InputError
from ...model.wind import Wind
from ...sim.wind_source import WindSource
from .parameter_kinds import Within
from .runtime import setting


def wind_type_setting(node: Node) -> Any:
    types = {"vector3": Vector3Stamped, "twist": TwistWithCovarianceStamped}
    kind = setting(node, "wind_type", str, "vector3", "vector3, or twist as mavros sends")
    if kind not in types:
        raise InputError(f"parameter 'wind_type' must be vector3 or twist, not {kind!r}")
    return types[kind]


def wind_source_setting(node: Node) -> WindSource | None:
    file = setting(node, "wind_file", Path, None, "a wind record to replay")
    speed = setting(
        node, "wind_speed_m_s", Within(0.0, 150.0), None, "a steady wind, in place of a record"
    )
    from_deg = setting(
        node, "wind_from_deg", Within(-360.0, 360.0), None, "the bearing that it comes from"
    )
    origin_s = setting(node, "wind_origin_s", float, None, "the time at which the record begins")
    choices = {
        field.name: setting(
            node,
            f"wind_{field.name}",
            float if "float" in str(field.type) else str,
            None,
            "how to read the record: see uav-inspect wind --help",
        )
        for field in fields(WindChoices)
    }
    if (speed is None) != (from_deg is None) or (file and speed is not None):
        raise InputError("give either wind_file, or wind_speed_m_s and wind_from_deg")
    if file is None and speed is None:
        return None
    steady = None if file else Wind.from_bearing(speed, from_deg)
    return WindSource(file, WindChoices(**choices), steady, origin_s)
