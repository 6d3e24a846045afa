"""The pilots' end of the wind topic."""

from __future__ import annotations

import math
from typing import Any

from rclpy.node import Node
from rclpy.subscription import Subscription

from ...operations.clocks import Clocks
from ...operations.safety.wind_gate import WindGate
from ..common.wind_settings import wind_type_setting
from ..messages.standard import BEST_EFFORT, seconds_of


def subscribe_to_wind(node: Node, topic: str, gate: WindGate, clocks: Clocks) -> None:
    """Each publisher is a source of its own, so that a broken mast cannot dilute a sound one."""

    def hear(message: Any, info: Any = None) -> None:
        if not (now := clocks.steady()):
            return  # Simulated time has not begun.
        air = message.vector if hasattr(message, "vector") else message.twist.twist.linear
        east, publisher = air.x, (info or {}).get("publisher_gid")
        if publisher is None and node.count_publishers(topic) > 1:
            east = math.nan  # This rclpy cannot tell the masts apart, so neither is believed.
        stamp = seconds_of(message.header.stamp)
        gate.hear(now, east, air.y, repr(publisher), (stamp, clocks.wall()) if stamp else None)

    def with_info(message: Any, info: Any) -> None:
        hear(message, info)

    # rclpy passes the publisher only to a callback that needs two arguments, and not on Humble.
    has_info = hasattr(Subscription, "CallbackType")
    node.create_subscription(
        wind_type_setting(node), topic, with_info if has_info else hear, BEST_EFFORT
    )
