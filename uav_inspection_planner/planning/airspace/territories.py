"""Each dock's territory and transit height, fixed at placement so that no two drones can meet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from ...model.config import AirspaceConfig
from ...model.errors import InfeasibleError, name_some
from ...model.geo import Array
from ...model.site import Dock
from .layout import Airspace
from .sortie_range import SortieRange

_MOST_TRIES = 20_000


class NoHeightError(InfeasibleError):
    """`docks` are those whose territories meet, as turbine indices. The first has no height."""

    docks: Sequence[int] = ()


def share_airspace(
    reach: SortieRange, groups: Mapping[int, Sequence[int]], before: Sequence[Dock] = ()
) -> tuple[Dock, ...]:
    """Docks for groups of turbine indices, each already confirmed to be in range.

    Docks whose territories come within the separation get different transit heights. Each keeps
    its height from `before` if it can, and those whose groups have changed give way first.
    """
    airspace, farm = reach.airspace, reach.airspace.farm
    docks = list(groups)
    shapes = [_territory(airspace, dock, groups[dock]) for dock in docks]
    gap = airspace.config.airspace.gap_m
    near: list[set[int]] = [set() for _ in docks]
    for one, other in shapely.STRtree(shapes).query(shapes, "dwithin", distance=gap).T.tolist():
        if one != other:
            near[one].add(other)

    choices = _heights_by_cost(reach, groups)
    old, settled = {dock.id: dock for dock in before}, list(choices)
    for k, dock in enumerate(docks):
        if (was := old.get(farm.ids[dock])) and was.transit_m in choices[k]:
            choices[k].insert(0, choices[k].pop(choices[k].index(was.transit_m)))
            if {farm.ids[i] for i in groups[dock]} <= set(was.turbines):
                settled[k] = choices[k][:1]
    heights, stuck = _colour(near, settled)
    if stuck is not None and before:
        heights, stuck = _colour(near, choices)
    if stuck is not None:
        air = airspace.config.airspace
        meeting = [docks[k] for k in [stuck, *sorted(near[stuck])]]
        crowd = name_some(farm.ids[dock] for dock in meeting)
        error = NoHeightError(
            f"no transit height is left between {air.transit_min_m:g} and {air.transit_max_m:g} m "
            f"for the docks on {crowd}, whose territories meet: allow more heights "
            "(airspace.transit_min_m, transit_max_m) or fewer turbines to a dock"
        )
        error.docks = meeting
        raise error
    result = []
    for k, dock in enumerate(docks):
        lats, lons = farm.frame.to_latlon(*np.array(shapes[k].exterior.coords[:-1]).T)
        corners = tuple(zip(lats.round(8).tolist(), lons.round(8).tolist(), strict=True))
        names = tuple(farm.ids[i] for i in groups[dock])
        result.append(Dock(farm.ids[dock], names, heights[k], corners))
    return tuple(result)


def transit_heights(air: AirspaceConfig) -> Array:
    """Every height that a dock may be given, upward."""
    return np.arange(air.transit_min_m, air.transit_max_m, air.transit_step_m, dtype=np.float64)


def _territory(airspace: Airspace, dock: int, group: Sequence[int]) -> shapely.Polygon:
    """The convex hull of a group's cells and its ways from the dock. Other paths keep inside it."""
    parts = [airspace.cells[i] for i in group]
    for turbine in group:
        spoke = airspace.spoke(dock, turbine)
        assert spoke is not None
        parts += [shapely.Point(corner).buffer(0.5, quad_segs=1) for way in spoke for corner in way]
    return shapely.GeometryCollection(parts).convex_hull


def _heights_by_cost(reach: SortieRange, groups: Mapping[int, Sequence[int]]) -> list[list[float]]:
    """For each dock, the heights that keep its group in range, the least climbing first."""
    airspace = reach.airspace
    levels = transit_heights(airspace.config.airspace)
    docks = [dock for dock, group in groups.items() for _ in group]
    turbines = [turbine for group in groups.values() for turbine in group]
    firsts = np.cumsum([0, *map(len, groups.values())])[:-1]
    fits = [reach.confirm(docks, turbines, level) for level in levels.tolist()]
    above = levels - np.array([airspace.ring_heights(i)[0] for i in turbines])[:, None]
    climbing = np.add.reduceat(np.abs(above) + above.clip(0), firsts)
    usable = np.logical_and.reduceat(np.transpose(fits), firsts)
    return [
        [float(levels[k]) for k in np.argsort(cost, kind="stable") if fit[k]]
        for cost, fit in zip(climbing, usable, strict=True)
    ]


def _colour(
    near: list[set[int]], choices: list[list[float]]
) -> tuple[dict[int, float], int | None]:
    """Graph colouring, the most constrained dock first, with backtracking.

    Returns the heights, or else the first dock that had none left.
    """
    heights: dict[int, float] = {}
    trail: list[tuple[int, list[float]]] = []
    stuck = None
    free = [list(options) for options in choices]

    def refresh(dock: int) -> None:
        for k in near[dock]:
            taken = {heights.get(other) for other in near[k]}
            free[k] = [height for height in choices[k] if height not in taken]

    for _ in range(_MOST_TRIES + len(near)):
        if len(heights) == len(near):
            return heights, None
        open_docks = (k for k in range(len(near)) if k not in heights)
        dock = min(open_docks, key=lambda k: (len(free[k]), -len(near[k])))
        options = list(free[dock])
        if not options and stuck is None:
            stuck = dock
        while not options and trail:
            dock, options = trail.pop()
            del heights[dock]
            refresh(dock)
        if not options:
            break
        heights[dock] = options.pop(0)
        trail.append((dock, options))
        refresh(dock)
    return heights, stuck
