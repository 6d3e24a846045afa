"""Placing again from an old site: the docks stay, and as few turbines as possible change hands."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix
from scipy.spatial import KDTree

from ...model.allocation import Allocation, Dock, Revision
from ...model.area import widened
from ...model.config import Config
from ...model.errors import InfeasibleError, InputError, name_some
from ...model.farm import Farm
from ...model.input_warning import InputWarning
from ...model.site import Site
from ...model.survey import Survey
from ..airspace.cells import keep_out, ring_radii
from ..airspace.layout import Airspace
from ..airspace.sortie_range import SortieRange
from ..airspace.territories import NoHeightError, share_airspace
from .decks import Decks
from .flying_range import sector_winds
from .radio import Radio, as_bits, each_bit
from .reach import Reach
from .refusals import Refusals

_SAME_PLACE_M = 100.0

Pair = tuple[int, int]
"""A dock and a turbine, by their indices."""


def revise(
    old: Site,
    survey: Survey,
    config: Config,
    speeds: tuple[float, ...],
    added: np.ndarray,
    barred: np.ndarray,
    park_for_launch: bool,
) -> Site:
    """`added` marks the turbines that get a new dock, and `barred` those that lose theirs."""
    farm, winds, sorties = survey.farm, sector_winds(speeds), None
    _require_same_farm(old.farm, farm)
    if config.flyable:
        limit = widened(survey.boundary, farm.frame, config.airspace.boundary_margin_m)
        areas = keep_out(farm, config, survey.no_fly, limit)
        rings = ring_radii(farm, config, areas, strict=False).tolist()
        sorties = SortieRange(Airspace(farm, config, survey.no_fly, limit, rings), winds)
    parks = park_for_launch or config.scans or any(dock.needs_parking for dock in old.docks)
    decks = Decks(farm, config, parks)
    wanted = (np.isin(farm.ids, [dock.id for dock in old.docks]) | added) & ~barred
    lowest_m = [config.airspace.transit_min_m]
    reach = Reach(farm, config, winds, wanted & ~decks.cramped, sorties, lowest_m)
    refusals = Refusals(farm, config, barred, decks)
    if (added & ~reach.may_dock).any():
        raise refusals.cannot_hold(np.flatnonzero(added & ~reach.may_dock))
    if not reach.may_dock.any():
        raise InfeasibleError("no dock of the old site is left: name a new one with --dock")
    _warn_of_radio(farm, config, reach.may_dock)

    docks = tuple(
        replace(dock, needs_parking=bool(decks.low_tips[farm.index[dock.id]]))
        for dock in _regroup(old, farm, config, reach, sorties)
    )
    served = {name for dock in docks for name in dock.turbines}
    allocation = Allocation(
        docks,
        lower_bound=math.ceil(len(served) / (config.placement.max_turbines or len(served))),
        method=old.allocation.method,
        ring_m=tuple(sorties.airspace.ring_m.tolist()) if sorties else (),
        design_winds=speeds,
        unserved=tuple(name for name in farm.ids if name not in served),
        earlier=old.allocation.earlier,
    )
    site = Site(survey, allocation, config)
    if site.airspace_fingerprint == old.airspace_fingerprint:
        return site
    change = f"{len(allocation.earlier) + 1}-{site.airspace_fingerprint}"
    origin = old.farm.frame.lat, old.farm.frame.lon
    earlier = (*allocation.earlier, Revision(old.fingerprint, origin, old.docks, change))
    return Site(survey, replace(allocation, earlier=earlier), config)


def _regroup(
    old: Site, farm: Farm, config: Config, reach: Reach, sorties: SortieRange | None
) -> tuple[Dock, ...]:
    """Pairs are taken on trust, and struck out when their sortie or their airspace does not fit."""
    index = farm.index
    known = [dock for dock in old.docks if dock.id in index]
    was = {(index[d.id], index[name]) for d in known for name in d.turbines if name in index}
    heights = {index[dock.id]: dock.transit_m for dock in known}
    docks, turbines = (side.tolist() for side in reach.pairs())
    pairs = {(d, t) for d, t in zip(docks, turbines, strict=True) if not reach.may_dock[t]}
    flown: set[Pair] = set()
    while True:
        chosen = _assign(farm, sorted(pairs), was, config.placement.max_turbines)
        groups = {dock: [dock] for dock in np.flatnonzero(reach.may_dock).tolist()}
        for dock, turbine in chosen:
            groups[dock].append(turbine)
        if sorties is None:
            return tuple(
                Dock(farm.ids[d], tuple(farm.ids[i] for i in g)) for d, g in groups.items()
            )
        failed = {
            (d, t)
            for d, t in set(chosen) - flown
            if not any(sorties.confirm([d], [t], z)[0] for z in (heights.get(d), None))
        }
        flown.update(chosen)
        if not failed:
            try:
                return share_airspace(sorties, groups, old.docks)
            except NoHeightError as error:
                if not (new := [p for p in chosen if p not in was and p[0] in error.docks]):
                    raise
                failed = {max(new, key=lambda pair: math.dist(*farm.xy[list(pair)]))}
        pairs -= failed


def _assign(farm: Farm, pairs: Sequence[Pair], was: set[Pair], cap: int | None) -> list[Pair]:
    """The most turbines, then the fewest changes, then the least distance."""
    if not pairs:
        return []
    (docks, turbines), count, size = np.array(pairs).T, len(pairs), len(farm)
    metres = np.hypot(*(farm.xy[docks] - farm.xy[turbines]).T)
    changed = np.array([pair not in was for pair in pairs])
    cost = metres / metres.max() + size * changed - 2.0 * size * (size + 1)
    rows, columns = np.concatenate([turbines, size + docks]), np.tile(np.arange(count), 2)
    matrix = coo_matrix((np.ones(2 * count), (rows, columns)), (2 * size, count))
    most = np.repeat([1, (cap or size) - 1], size)
    taken = milp(
        cost,
        constraints=LinearConstraint(matrix, 0, most),
        bounds=Bounds(0, 1),
        integrality=np.ones(count),
        options={"mip_rel_gap": 0},
    ).x
    return [pair for pair, share in zip(pairs, taken, strict=True) if share > 0.5]


def _require_same_farm(old: Farm, farm: Farm) -> None:
    """Work is kept by id, so an id must go on meaning the same turbine."""
    places = old.frame.to_xy([t.lat for t in farm.turbines], [t.lon for t in farm.turbines])
    metres, nearest = KDTree(old.xy).query(np.column_stack(places))
    standing = {farm.ids[i]: old.ids[nearest[i]] for i in np.flatnonzero(metres < _SAME_PLACE_M)}
    if swapped := [
        f"{a} stands where {b} did" for a, b in standing.items() if a != b and a in old.index
    ]:
        raise InputError(
            f"--from: the turbines have been renumbered ({name_some(swapped, 3)}): "
            "give each the id that it has in the old site"
        )
    if all(name != before for name, before in standing.items()):
        raise InputError("--from: no turbine has the id and the place that it has in the old site")


def _warn_of_radio(farm: Farm, config: Config, docks: np.ndarray) -> None:
    rule = config.placement
    networks = Radio(farm.xy, rule.radio, rule.radio_range_m).cut_off(as_bits(docks))
    if names := sorted(farm.ids[i] for network in networks for i in each_bit(network)):
        message = (
            f"the docks on {name_some(names)} no longer keep the radio rule ({rule.radio}, "
            f"within {rule.radio_range_m:g} m): check their links, or add a dock with --dock"
        )
        warnings.warn(message, InputWarning, stacklevel=4)
