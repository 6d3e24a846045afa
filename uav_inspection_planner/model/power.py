"""The rotary-wing power model (the paper's eq. 17-19)."""

from typing import Any

from .config import PowerConfig


def power_w(airspeed: Any, rotor: PowerConfig) -> Any:
    """Power in level flight, for a number or an array of airspeeds in m/s."""
    blade, induced, parasite = rotor.coefficients
    squared = airspeed * airspeed
    ratio = squared / (2 * rotor.induced_speed_m_s**2)
    return (
        blade * (1 + 3 * squared / rotor.tip_speed_m_s**2)
        + induced * ((1 + ratio * ratio) ** 0.5 - ratio) ** 0.5  # The paper omits the outer root.
        + parasite * squared * airspeed
    )
