"""The rotary-wing power model (the paper's eq. 17-19)."""

import math
from typing import Any

from .config import PowerConfig


def power_w(airspeed: Any, rotor: PowerConfig) -> Any:
    """Power in level flight, for a number or an array of airspeeds in m/s."""
    swept = rotor.solidity * rotor.air_density_kg_m3 * rotor.disc_area_m2
    blade = rotor.profile_drag / 8 * swept * (rotor.blade_speed_rad_s * rotor.rotor_radius_m) ** 3
    induced = (
        (1 + rotor.induced_correction)
        * rotor.weight_n**1.5
        / math.sqrt(2 * rotor.air_density_kg_m3 * rotor.disc_area_m2)
    )
    squared = airspeed * airspeed
    ratio = squared / (2 * rotor.induced_speed_m_s**2)
    return (
        blade * (1 + 3 * squared / rotor.tip_speed_m_s**2)
        + induced * ((1 + ratio * ratio) ** 0.5 - ratio) ** 0.5  # The paper omits the outer root.
        + 0.5 * rotor.fuselage_drag * swept * squared * airspeed
    )
