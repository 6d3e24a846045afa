"""Times as the output files write them."""

from __future__ import annotations

import math

from ..model.daylight import utc


def iso_time(time_s: float | None) -> str | None:
    """To the second, in UTC. A time that never comes is None."""
    if time_s is None or math.isinf(time_s):
        return None
    return utc(round(time_s)).isoformat().replace("+00:00", "Z")
