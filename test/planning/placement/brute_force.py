"""Placement by trying every set of docks, with no code of the product's search."""

import itertools

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import connected_components

from uav_inspection_planner.model.deck import headroom_m
from uav_inspection_planner.model.legs import leg_time
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.airspace.layout import Airspace
from uav_inspection_planner.planning.airspace.sortie_range import SortieRange


def metres(farm):
    return np.linalg.norm(farm.xy[None] - farm.xy[:, None], axis=2)


def in_range(farm, config, speeds=None, no_fly=()):
    """Row to column: whether a dock can stand there and serve that turbine."""
    speeds = speeds or [config.wind.max_mean_m_s] * config.wind.sectors
    winds = [Wind.from_bearing(s, (k + 0.5) * 360 / len(speeds)) for k, s in enumerate(speeds)]
    if config.flyable:
        docks, turbines = np.indices((len(farm), len(farm))).reshape(2, -1).tolist()
        fits = SortieRange(Airspace(farm, config, no_fly), winds).confirm(docks, turbines)
        fits = fits.reshape(len(farm), len(farm))
        return fits & (fits.diagonal() & (headroom_m(farm, config) >= 0))[:, None]
    top, seconds = config.vehicle.max_speed_m_s, config.battery.endurance_min * 60
    fits = np.ones((len(farm), len(farm)), bool)
    for dock, here in enumerate(farm.xy):
        x, y = (farm.xy - here).T
        for wind in (wind.turned(farm.frame.north_deg(*here)) for wind in winds):
            if config.placement.range == "drift":
                off_centre = np.hypot(x - wind.east * seconds, y - wind.north * seconds)
                fits[dock] &= off_centre <= top * seconds / 2
            else:
                fits[dock] &= leg_time(x, y, wind, top) + leg_time(-x, -y, wind, top) <= seconds
    return fits | np.eye(len(farm), dtype=bool)


def keeps_radio(distance, docks, settings):
    if settings.radio == "off" or len(docks) == 1:
        return True
    linked = distance[np.ix_(docks, docks)] <= settings.radio_range_m
    if settings.radio == "neighbour":
        return (linked.sum(axis=1) > 1).all()
    return connected_components(linked)[0] == 1


def best_site(farm, config, fits, fixed=(), forbidden=()):
    """The fewest docks and their least sum of distances, or None if there is no site."""
    size, distance = len(farm), metres(farm)
    seats = min(config.placement.max_turbines or size, size) - 1
    cost = np.where(fits, distance, 1e12)
    sites = [i for i in range(size) if fits[i, i] and farm.ids[i] not in forbidden]
    for count in range(-(-size // (seats + 1)), len(sites) + 1):
        sums = [1e12]
        for docks in map(list, itertools.combinations(sites, count)):
            if (
                all(farm.index[name] in docks for name in fixed)
                and fits[docks].any(axis=0).all()
                and keeps_radio(distance, docks, config.placement)
            ):
                table = np.repeat(np.delete(cost[docks], docks, axis=1), seats, axis=0)
                sums.append(table[linear_sum_assignment(table)].sum())
        if min(sums) < 1e12:
            return count, min(sums)
    return None


def check_site(site, fits, fixed=(), forbidden=()):
    """Assert every rule, and return the sum of distances."""
    farm, settings, distance = site.farm, site.config.placement, metres(site.farm)
    names = {dock.id for dock in site.docks}
    assert set(fixed) <= names and not set(forbidden) & names
    assert keeps_radio(distance, [farm.index[name] for name in names], settings)
    assert 1 <= site.lower_bound <= len(site.docks)
    total = 0.0
    for dock in site.docks:
        pairs = farm.index[dock.id], [farm.index[name] for name in dock.turbines]
        assert dock.turbines[0] == dock.id
        assert len(dock.turbines) <= (settings.max_turbines or len(farm))
        assert fits[pairs].all()
        total += distance[pairs].sum()
    return total
