"""The search for the fewest docks and then the most compact groups, cheapest means first."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from . import exact
from .bounds import counting_bound, price_bound, spacing_bound
from .compaction import compact, tidy
from .construction import complete
from .effort import Effort
from .ejection import fewer_docks
from .paper import place_as_published
from .problem import UNSERVED, Problem, count_docks, is_dock
from .reach import Reach


@dataclass
class _Island:
    """What is known of turbines that share no possible dock with the rest, radio aside."""

    bound: int = 1
    priced_with: int = -1
    """The number of pairs that the bound was last worked out with."""
    stalled_at: int = 0


class Search:
    """Every stage works on a superset of the true range, so its bounds hold.

    Its result counts only once the true sorties are confirmed. If any fail, it runs again.
    """

    def __init__(
        self, pose: Callable[[], Problem], reach: Reach, effort: Effort, least: int
    ) -> None:
        self._pose, self._reach, self._effort = pose, reach, effort
        self._problem, self._posed_at = pose(), reach.refuted
        self._islands: dict[tuple[int, int], _Island] = {}
        self._radio_binds, self._thorough = False, False
        counted = counting_bound(self._problem) if reach.complete else self._coarse_bound()
        self.bound = max(counted, least)
        self.best = np.full(self._problem.size, UNSERVED)

    @property
    def problem(self) -> Problem:
        if self._posed_at != self._reach.refuted:
            self._problem, self._posed_at = self._pose(), self._reach.refuted
        return self._problem

    def optimal(self) -> np.ndarray:
        self._effort.tell("finding a first site")
        self.best = self._confirmed(self._tidied(complete(self.problem)))
        self._repeat("closing docks", self._close_docks)
        self._repeat("compacting groups", self._compact)
        self._thorough = True
        self.best = self._confirmed(self.best)
        before = count_docks(self.best)
        self._repeat("proving the bound with HiGHS", self._prove)
        if count_docks(self.best) < before:
            self._repeat("compacting groups", self._compact)
        self._repeat("compacting groups", self._compact_exactly)
        return self.best

    def paper(self) -> np.ndarray:
        self._effort.tell("running Algorithms 2 to 4")
        self._reach.settle_doubts(self.problem.may_dock, self._effort)
        self.best = place_as_published(self.problem)
        while len(self._reach.confirm(self.best, self._effort)):
            self.best = place_as_published(self.problem)
        self._raise_bound(sum(counting_bound(self.problem.island(i)) for i in self.problem.islands))
        return self.best

    def _repeat(self, name: str, stage: Callable[[], np.ndarray]) -> None:
        refuted = -1
        while refuted != self._reach.refuted:
            self._effort.tell(f"{count_docks(self.best)} docks, lower bound {self.bound}; {name}")
            found = stage()
            refuted = self._reach.refuted
            self.best = min(self.best, self._confirmed(found), key=self.problem.score)

    def _confirmed(self, dock_of: np.ndarray) -> np.ndarray:
        while len(failed := self._reach.confirm(dock_of, self._effort, thorough=self._thorough)):
            dock_of = dock_of.copy()
            dock_of[failed] = UNSERVED
            dock_of = complete(self.problem, dock_of)
        return dock_of

    def _close_docks(self) -> np.ndarray:
        dock_of = self.best.copy()
        for turbines, island, known in self._open_islands(dock_of):
            local = np.searchsorted(turbines, dock_of[turbines])
            local = fewer_docks(island, local, known.bound, 50, self._effort)
            if self._reach.complete and known.priced_with != len(island.docks):
                known.priced_with = len(island.docks)
                known.bound = max(
                    known.bound, price_bound(island, count_docks(local), self._effort)
                )
            if count_docks(local) > max(known.bound, known.stalled_at):
                local = fewer_docks(island, local, known.bound, _patience(island), self._effort)
                known.stalled_at = count_docks(local)
            dock_of[turbines] = turbines[local]
        self._raise_bound(sum(self._known(turbines).bound for turbines in self.problem.islands))
        return self._linked(dock_of)

    def _prove(self) -> np.ndarray:
        dock_of, count = self.best.copy(), count_docks(self.best)
        if count <= self.bound or not self._reach.complete:
            return dock_of
        if not self._radio_binds:
            dock_of = self._linked(self._prove_islands(dock_of))
            dock_of = min(self.best, dock_of, key=count_docks)
        if self._radio_binds and count_docks(dock_of) > self.bound:
            if not exact.within_reach(self.problem):
                return dock_of
            self._reach.settle_doubts(self.problem.may_dock, self._effort)
            found, self.bound = exact.fewest_docks(
                self.problem, self.bound, count_docks(dock_of), self._effort, 0.9
            )
            return dock_of if found is None else found
        return dock_of

    def _prove_islands(self, dock_of: np.ndarray) -> np.ndarray:
        doubted = np.zeros(len(dock_of), bool)
        for turbines, island, _ in self._open_islands(dock_of):
            doubted[turbines] = exact.within_reach(island)
        self._reach.settle_doubts(doubted, self._effort)
        hard = [entry for entry in self._open_islands(dock_of) if exact.within_reach(entry[1])]
        hard.sort(key=lambda entry: entry[1].size)
        for done, (turbines, island, known) in enumerate(hard):
            count, share = int(is_dock(dock_of)[turbines].sum()), 0.9 / (len(hard) - done) ** 0.5
            found, known.bound = exact.fewest_docks(island, known.bound, count, self._effort, share)
            if found is not None:
                dock_of[turbines] = turbines[found]
        self._raise_bound(sum(self._known(turbines).bound for turbines in self.problem.islands))
        return dock_of

    def _compact(self) -> np.ndarray:
        return self._within_radio(compact, self.best)

    def _compact_exactly(self) -> np.ndarray:
        return exact.most_compact(self.problem, self.best, self._effort)

    def _tidied(self, dock_of: np.ndarray) -> np.ndarray:
        return self._within_radio(tidy, dock_of)

    def _within_radio(
        self, improve: Callable[[Problem, np.ndarray, Effort], np.ndarray], dock_of: np.ndarray
    ) -> np.ndarray:
        """Minding the radio rule at every move is slow, and most sites keep it anyway."""
        free = improve(self.problem.without_radio(), dock_of, self._effort)
        if self.problem.keeps_radio(free):
            return free
        return improve(self.problem, dock_of, self._effort)

    def _linked(self, dock_of: np.ndarray) -> np.ndarray:
        """Mend the radio rule, close what docks can be closed under it, and tidy."""
        problem = self.problem
        if not problem.keeps_radio(dock_of):
            self._radio_binds = True
            aim = max(count_docks(dock_of), self.bound)
            dock_of = min(complete(problem, dock_of), self.best, key=count_docks)
            dock_of = fewer_docks(problem, dock_of, aim, _patience(problem), self._effort)
        return dock_of if (dock_of == self.best).all() else self._tidied(dock_of)

    def _open_islands(self, dock_of: np.ndarray) -> Iterator[tuple[np.ndarray, Problem, _Island]]:
        """The islands that have more docks than their bound."""
        problem, docks = self.problem, is_dock(dock_of)
        for turbines in problem.islands:
            known, count = self._known(turbines), int(docks[turbines].sum())
            if count > known.bound:
                island = problem.island(turbines)
                known.bound = max(known.bound, counting_bound(island))
                if count > known.bound:
                    yield turbines, island, known

    def _known(self, turbines: np.ndarray) -> _Island:
        """Islands only ever split, so the first turbine and the size name one for good."""
        return self._islands.setdefault((int(turbines[0]), len(turbines)), _Island())

    def _raise_bound(self, bound: int) -> None:
        if self._reach.complete:
            self.bound = max(self.bound, bound)

    def _coarse_bound(self) -> int:
        problem = self._problem
        by_spacing = spacing_bound(problem.xy, self._reach.farthest_m)
        return max(-(-problem.size // problem.cap), int(problem.fixed.sum()), by_spacing)


def _patience(problem: Problem) -> int:
    return min(15 * problem.size, 10_000)
