"""The radio rule's cases: one dock with no link, or several within one region of linked sites."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from ...model.config import PlacementConfig
from ...model.errors import InfeasibleError
from ...model.geo import Array
from .construction import complete
from .effort import Effort
from .groups import Unservable
from .problem import Problem, count_docks
from .radio import Radio, as_bits
from .reach import Reach
from .refusals import Refusals
from .search import Search


def solve(
    xy: Array,
    settings: PlacementConfig,
    reach: Reach,
    fixed: np.ndarray,
    method: str,
    effort: Effort,
    refusals: Refusals,
) -> tuple[np.ndarray, int]:
    """Each turbine's dock, and a lower bound on the number of docks."""
    if (fixed & ~reach.may_dock).any():
        raise refusals.cannot_hold(np.flatnonzero(fixed & ~reach.may_dock))
    radio = Radio(xy, settings.radio, settings.radio_range_m)
    cap = min(settings.max_turbines or len(xy), len(xy))

    def pose(sites: np.ndarray = reach.may_dock) -> Problem:
        docks, turbines = reach.pairs()
        keep = sites[docks] & ((docks == turbines) | (cap > 1))
        return Problem(xy, docks[keep], turbines[keep], cap, fixed, radio)

    alone = _one_dock(pose, reach, effort)
    if alone is not None and method == "optimal":
        return alone, 1
    regions = [radio.marks(bits) for bits in radio.regions(as_bits(reach.may_dock))]
    least = 2 if alone is None and reach.complete else 1
    found: list[tuple[np.ndarray, int]] = []
    for sites in regions:
        if sites.sum() < max(len(xy) / cap, 2) or (fixed & ~sites).any():
            continue
        if found and (count_docks(found[-1][0]) <= least or effort.out_of_time()):
            found.append((found[-1][0], max(least, -(-len(xy) // cap))))
            break
        try:
            search = Search(partial(pose, sites), reach, effort, least)
            found.append(
                (search.optimal() if method == "optimal" else search.paper(), search.bound)
            )
        except Unservable:
            continue
    if not found:
        if alone is not None:
            return alone, 1
        raise _refusal(pose, regions, reach, effort, refusals)
    best = min((dock_of for dock_of, _ in found), key=pose().score)
    return best, 1 if alone is not None else min(bound for _, bound in found)


def _one_dock(pose: Callable[[], Problem], reach: Reach, effort: Effort) -> np.ndarray | None:
    """The most compact solution with a single dock, if there is one."""
    if len(reach.may_dock) > (problem := pose()).cap or problem.fixed.sum() > 1:
        return None
    everyone = np.arange(problem.size)
    sites = np.flatnonzero(
        (problem.degree == problem.size) & (problem.fixed == problem.fixed.any())
    )
    for site in sorted(sites.tolist(), key=lambda site: problem.metres(site, everyone).sum()):
        dock_of = np.full(problem.size, site)
        if not len(reach.confirm(dock_of, effort)):
            return dock_of
    return None


def _refusal(
    pose: Callable[..., Problem],
    regions: list[np.ndarray],
    reach: Reach,
    effort: Effort,
    refusals: Refusals,
) -> InfeasibleError:
    """Blame the range or the cap if they alone rule out every site, and else the radio."""
    try:
        while len(reach.confirm(complete((problem := pose()).without_radio), effort)):
            continue
    except Unservable as stuck:
        return refusals.unservable(problem, stuck)
    sites = max(regions, key=lambda region: (region & problem.fixed).sum())
    if (problem.fixed & ~sites).any():
        return refusals.no_link(np.flatnonzero(problem.fixed & ~sites))
    linked = pose(sites).without_radio
    if beyond := [turbine for turbine, docks in enumerate(linked.servers) if not len(docks)]:
        return refusals.no_link(beyond)
    try:
        complete(linked)
    except Unservable as stuck:
        return refusals.no_link(stuck.turbines)
    return refusals.no_link(np.flatnonzero(~sites))
