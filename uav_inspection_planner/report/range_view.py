"""A dock's range, as one outline that the map draws round any dock."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from ..model.farm import Farm
from ..model.geo import Array, Frame, along
from ..model.site import Site
from ..model.sortie import Leg, Waypoint
from ..model.wind import Wind
from ..planning.airspace.layout import Airspace
from ..planning.airspace.paths import DockPaths
from ..planning.costs import PathCosts
from ..planning.placement.flying_range import algorithm_1_flying_range, design_winds, sector_winds
from . import wording as say

_BEARINGS = range(0, 360, 20)
_LONG_LEG_M = 1e6
"""So long that stopping adds nothing to the cost of a metre."""


def range_outline(site: Site) -> Array:
    """Metres east and north of a dock. It is empty if the winds leave no area in range."""
    config = site.config
    winds = list(dict.fromkeys(sector_winds(site.allocation.design_winds or design_winds(config))))
    areas = [_open_water_range(site, winds)] if config.flyable else []
    if not config.flyable or config.placement.range == "drift":
        areas.append(algorithm_1_flying_range(config, winds))
    largest = max(
        shapely.get_parts(shapely.intersection_all(areas)), key=shapely.area, default=None
    )
    if largest is None or largest.area < 1:
        return np.empty((0, 2))
    return shapely.get_coordinates(largest.simplify(2).exterior)


def range_caption(site: Site, outline: Array) -> str:
    if not len(outline):
        return "In the design winds, a dock's range holds only its own turbine."
    model, reach = site.config.placement.range, say.distance(np.hypot(*outline.T).max())
    if site.config.flyable:
        drift = " and within the drift model" * (model == "drift")
        sortie = "the hardest single pass on" if site.config.scans else "a whole sortie to"
        meaning = (
            f"for {sortie} one turbine of the farm's median size, with nothing in the way{drift}. "
            "Detours and larger turbines shorten it"
        )
    else:
        meaning = f"by the paper's Algorithm 1, with the {model} model"
    return f"Range is up to {reach}, {meaning}. Choose a turbine to see its dock's range."


def _open_water_range(site: Site, winds: Sequence[Wind]) -> shapely.Geometry:
    """Price a true sortie on each bearing, then lengthen its transit until the budget is spent."""
    config = site.config
    trial_m, sorties = _trial_sorties(site)
    home = Waypoint(0, 0, 0, Leg.TRANSIT)
    ends = (Waypoint(*along((0, 0), angle, _LONG_LEG_M), 0, Leg.TRANSIT) for angle in _BEARINGS)
    costs = PathCosts([*sorties, *([home, end, home] for end in ends)], config)
    worst_wh = np.array([costs.totals(costs.in_wind(wind).worst_wh) for wind in winds])
    if not np.isfinite(worst_wh).all():
        return shapely.Polygon()
    trial_wh, long_wh = np.hsplit(worst_wh, 2)
    reach_m = (trial_m + (config.usable_wh - trial_wh) / long_wh * _LONG_LEG_M).min(axis=0)
    angles = range(0, 360, 4)
    radii = np.interp(angles, _BEARINGS, reach_m.clip(1e-3), period=360)
    return shapely.Polygon([along((0, 0), *polar) for polar in zip(angles, radii, strict=True)])


def _trial_sorties(site: Site) -> tuple[float, list[list[Waypoint]]]:
    """From a dock to each of a circle of turbines, which is wide enough to be in no one's way."""
    farm, config = site.farm, site.config
    middle = int(np.argsort(farm.hub_m + farm.radius_m)[len(farm) // 2])
    ring_m = site.ring_m[middle]
    trial_m, frame = 12 * (ring_m + config.airspace.gap_m), Frame(0, 0)
    points = [(0.0, 0.0), *(along((0, 0), angle, trial_m) for angle in _BEARINGS)]
    places = enumerate(frame.to_latlon(*point) for point in points)
    circle = [
        replace(farm.turbines[middle], id=str(k), lat=lat, lon=lon) for k, (lat, lon) in places
    ]
    airspace = Airspace(Farm(tuple(circle), farm.models), config, ring_m=[ring_m] * len(circle))
    transit_m = float(np.median([dock.transit_m or 0.0 for dock in site.docks]))
    paths, sorties = DockPaths(airspace, 0, transit_m), []
    for turbine in range(1, len(circle)):
        out, back = paths.hop(None, turbine), paths.hop(turbine, None)
        assert out and back, "open water closes no path"
        sorties.append(out + back[1:])
    return trial_m, sorties
