"""Local search for fewer docks: close one, then move others until every turbine is served again.

A move may eject turbines to make room for others. Each turbine's weight grows while it is
unserved, so the hard ones get seats and the gap wanders off to where a dock has room.
"""

from __future__ import annotations

import numpy as np

from ...model.geo import Array
from .effort import Effort
from .groups import Groups
from .problem import UNSERVED, PlacementProblem
from .radio import each_bit

_MOST_SITES = 48
_MOVERS = 6
_TABU_STEPS = 3


def fewer_docks(
    problem: PlacementProblem, dock_of: np.ndarray, bound: int, patience: int, effort: Effort
) -> np.ndarray:
    """Improve a valid solution until it meets `bound`, or `patience` steps bring nothing."""
    search, best, idle = _EjectionSearch(problem, dock_of, effort.random), dock_of, 0
    while idle < patience:
        if not search.groups.unserved and not search.cut_off:
            best, idle = search.groups.dock_of.copy(), 0
            if len(search.groups.members) <= bound or not search.close_weakest():
                break
        else:
            idle += 1
            search.step()
        if effort.out_of_time():
            break
    return best


class _EjectionSearch:
    def __init__(
        self, problem: PlacementProblem, dock_of: np.ndarray, random: np.random.Generator
    ) -> None:
        self._problem, self._random = problem, random
        self.groups = Groups(problem, dock_of)
        self.cut_off: list[int] = []
        self._weight = np.ones(problem.size)
        self._link_weight = 1.0
        self._steps = 0
        self._barred_until = np.zeros(problem.size, int)

    def close_weakest(self) -> bool:
        groups, problem = self.groups, self._problem
        docks = np.array([dock for dock in groups.members if not problem.fixed[dock]], int)
        if not len(docks):
            return False
        everyone = np.arange(problem.size)
        loss = np.bincount(groups.dock_of, self._stake(everyone), problem.size)[docks]
        ranked = docks[np.argsort(loss, kind="stable")].tolist()
        spare = (dock for dock in ranked[:20] if problem.radio.can_close(groups.dock_bits, dock))
        groups.close(next(spare, ranked[0]))
        self._settle()
        return True

    def step(self) -> None:
        self._steps += 1
        unserved = np.array(sorted(self.groups.unserved), int)
        sites, focus = self._sites_to_try(unserved)
        if len(sites):
            movers = self._movers(focus, sites)
            gain = self._gains(movers, sites, unserved)
            gain += self._random.random(gain.shape) * 0.5
            mover, site = np.unravel_index(gain.argmax(), gain.shape)
            if np.isfinite(gain[mover, site]):
                self._move(int(movers[mover]), int(sites[site]))
        self._settle()
        self._weight[list(self.groups.unserved)] += 1
        self._link_weight += 2 * bool(self.cut_off)

    def _sites_to_try(self, unserved: np.ndarray) -> tuple[np.ndarray, int]:
        """The sites that would mend one fault, and a turbine at that fault."""
        problem, random = self._problem, self._random
        pick = int(random.integers(len(unserved) + len(self.cut_off)))
        if pick < len(unserved):
            focus = int(unserved[pick])
            sites = problem.servers[focus]
        else:
            network = self.cut_off[pick - len(unserved)]
            heard = problem.radio.marks(problem.radio.heard_from(network))
            sites = np.flatnonzero(heard & problem.may_dock)
            docks = list(each_bit(network))
            focus = docks[random.integers(len(docks))]
            sites = np.union1d(
                sites, problem.covers[focus][problem.may_dock[problem.covers[focus]]]
            )
        sites = sites[self._barred_until[sites] < self._steps]
        if len(sites) > _MOST_SITES:
            docks_here = self.groups.dock_of[sites] == sites
            sites = sites[np.argsort(random.random(len(sites)) - docks_here / 2)[:_MOST_SITES]]
        return sites, focus

    def _movers(self, focus: int, sites: np.ndarray) -> np.ndarray:
        """The docks nearest the fault, and one from anywhere."""
        docks = np.fromiter(self.groups.members, int)
        if len(docks) <= _MOVERS + 1:
            return docks
        metres = self._problem.metres(docks, focus) * (1 + self._random.random(len(docks)))
        metres[self._random.integers(len(docks))] = 0
        return docks[np.argsort(metres, kind="stable")[: _MOVERS + 1]]

    def _stake(self, turbines: np.ndarray) -> Array:
        """What is lost if each turbine loses its seat: next to nothing if another dock has room."""
        groups = self.groups
        docks = groups.dock_of[turbines]
        elsewhere = (docks != UNSERVED) & (groups.offers[turbines] > groups.has_room[docks])
        return np.where(elsewhere, 0.1, self._weight[turbines])

    def _gains(self, movers: np.ndarray, sites: np.ndarray, unserved: np.ndarray) -> Array:
        """The weight served after each mover goes to each site, less the weight served now."""
        problem, groups = self._problem, self.groups
        members = [sorted(groups.members[dock]) for dock in movers.tolist()]
        turbines = np.concatenate([*members, unserved])
        stake = self._stake(turbines)
        own = sites[:, None] == turbines
        worth = (problem.in_range(sites, turbines) & ~own) * stake
        own_worth = own * stake
        loose = len(turbines) - len(unserved)
        gain, first = np.empty((len(movers), len(sites))), 0
        for row, group in enumerate(members):
            seats = np.concatenate([worth[:, first : first + len(group)], worth[:, loose:]], axis=1)
            if seats.shape[1] >= problem.cap:
                seats = np.sort(seats, axis=1)[:, seats.shape[1] - problem.cap + 1 :]
            mine = slice(first, first + len(group))
            gain[row] = seats.sum(axis=1) + own_worth[:, mine].sum(axis=1) - stake[mine].sum()
            first += len(group)
        gain += own_worth[:, loose:].sum(axis=1)

        stays = movers[:, None] == sites
        blocked = ~stays & (problem.fixed[movers, None] | (groups.dock_of[sites] == sites))
        gain[blocked | (stays & (gain <= 0))] = -np.inf
        if problem.radio.rule != "off":
            for row, dock in enumerate(movers.tolist()):
                faults = problem.radio.faults_with(groups.dock_bits ^ (1 << dock), sites)
                gain[row] -= self._link_weight * faults
        return gain

    def _move(self, dock: int, site: int) -> None:
        """Reopen a dock at a site, with the weightiest turbines in its range."""
        problem, groups = self._problem, self.groups
        covered = problem.covers[site]
        holders = groups.dock_of[covered]
        wanting = covered[((holders == dock) | (holders == UNSERVED)) & (covered != site)]
        order = np.argsort(-self._stake(wanting) - self._random.random(len(wanting)) * 0.01)
        groups.close(dock)
        groups.open(site)
        for turbine in wanting[order[: problem.cap - 1]].tolist():
            groups.serve(turbine, site)
        if site != dock:
            self._barred_until[dock] = self._steps + self._random.integers(1, _TABU_STEPS + 1)

    def _settle(self) -> None:
        groups = self.groups
        for turbine in sorted(groups.unserved):
            groups.serve_from_nearest(turbine)
        self.cut_off = self._problem.radio.cut_off(groups.dock_bits)
