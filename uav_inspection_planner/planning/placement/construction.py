"""A first valid solution, by one sweep across the farm."""

from __future__ import annotations

import numpy as np

from ...model.geo import Array
from .groups import Groups
from .problem import UNSERVED, PlacementProblem

_MOST_SITES = 64


def complete(problem: PlacementProblem, dock_of: np.ndarray | None = None) -> np.ndarray:
    """Serve whatever is unserved and mend the radio rule, opening docks as needed.

    Raises `Unservable` only if the problem has no solution.
    """
    groups = Groups(problem, np.full(problem.size, UNSERVED) if dock_of is None else dock_of)
    along = _along_the_farm(problem.xy)
    for turbine in np.argsort(along, kind="stable").tolist():
        if turbine in groups.unserved and not (
            groups.serve_from_nearest(turbine) or _start_group(groups, turbine)
        ):
            groups.serve_somehow(turbine)
    groups.add_relays()
    return groups.dock_of


def _along_the_farm(xy: Array) -> Array:
    centred = xy - xy.mean(axis=0)
    return centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1]


def _start_group(groups: Groups, turbine: int) -> bool:
    """Open the dock that takes this turbine and the most of its unserved neighbours."""
    problem, dock_of = groups.problem, groups.dock_of
    sites = problem.servers[turbine]
    sites = sites[dock_of[sites] != sites]
    if not len(sites):
        return False
    sites = sites[np.argsort(problem.metres(sites, turbine), kind="stable")]
    free = sites[dock_of[sites] == UNSERVED]
    sites = (free if len(free) else sites)[: 3 * problem.cap]
    sites = sites[:: len(sites) // _MOST_SITES + 1]
    near = np.concatenate([problem.covers[site] for site in sites.tolist()])
    near = np.unique(near[dock_of[near] == UNSERVED])
    near = near[np.argsort(problem.metres(near, turbine), kind="stable")]

    taken = problem.in_range(sites, near) & (sites[:, None] != near)
    taken &= taken.cumsum(axis=1) < problem.cap
    spread = (problem.metres(sites[:, None], near) * taken).sum(axis=1)
    best = np.lexsort((spread, -taken.sum(axis=1)))[0]
    groups.open(int(sites[best]))
    for member in near[taken[best]].tolist():
        groups.serve(member, int(sites[best]))
    return True
