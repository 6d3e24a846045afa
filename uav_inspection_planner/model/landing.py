"""The places where a flight can end."""

from __future__ import annotations

from .geo import XY, along
from .site import Site


def alternate_xy(site: Site, dock_id: str) -> XY:
    """A dock's alternate landing point, in the farm's frame. It is at the deck's height."""
    x, y = site.farm.xy[site.farm.index[dock_id]].tolist()
    limits = site.limits.pilot
    angle_deg = limits.alternate_bearing_deg + site.farm.frame.north_deg(x, y)
    return along((x, y), angle_deg, limits.alternate_offset_m)
