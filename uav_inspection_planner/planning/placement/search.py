"""The search for the fewest docks and then the most compact groups, cheapest means first."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from . import exact
from .bounds import counting_bound, spacing_bound
from .compaction import compact, tidy
from .construction import complete
from .effort import Effort
from .ejection import fewer_docks
from .island import Island
from .paper import place_as_published
from .problem import UNSERVED, PlacementProblem, count_docks
from .reach import Reach

_FIRST_STEPS = 50
_LONG_SEARCH = 10
_GOOD_ENOUGH = 1.02
"""Of the bound. An island that is this close to it gets less of a search."""
_SEARCH_SHARE = 0.85
"""Of the time left, so that a cut search still gets compact groups."""


class Search:
    """Every stage works on a superset of the true range, so its bounds hold.

    Its result counts only once the true sorties are confirmed. If any fail, it runs again.
    """

    def __init__(
        self, pose: Callable[[], PlacementProblem], reach: Reach, effort: Effort, least: int
    ) -> None:
        self._pose, self._reach, self._effort = pose, reach, effort
        self._problem, self._posed_at = pose(), reach.refuted
        self._known: dict[tuple[int, int], Island] = {}
        self._radio_binds, self._thorough = False, False
        counted = counting_bound(self._problem) if reach.complete else self._coarse_bound()
        self.bound = max(counted, least)
        self.best = np.full(self._problem.size, UNSERVED)

    @property
    def problem(self) -> PlacementProblem:
        if self._posed_at != self._reach.refuted:
            self._problem, self._posed_at = self._pose(), self._reach.refuted
        return self._problem

    def optimal(self) -> np.ndarray:
        self._effort.tell("finding a first site")
        self.best = self._confirmed(self._tidied(complete(self.problem)))
        self._search_locally()
        self._thorough, trusted = True, self.best
        self.best = self._confirmed(trusted)
        if self.best is not trusted:
            self._search_locally()
        before = count_docks(self.best)
        self._repeat("closing the gap with HiGHS", self._prove)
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
        self._raise_bound()
        return self.best

    def _search_locally(self) -> None:
        self._repeat("closing docks", self._close_docks)
        self._repeat("compacting groups", self._compact)

    def _repeat(self, name: str, stage: Callable[[], np.ndarray]) -> None:
        refuted = -1
        while refuted != self._reach.refuted:
            self._tell(self.best, name)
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
        """A short search on every island, then its bound, then a long search if that is not met."""
        dock_of, effort = self.best.copy(), self._effort
        with effort.share(_SEARCH_SHARE):
            for island in self._open_islands(dock_of):
                island.search(dock_of, _FIRST_STEPS, effort)
            for island in self._open_islands(dock_of) if self._reach.complete else ():
                island.price(dock_of, effort)
            self._raise_bound()
            with effort.share(1 if self.problem.keeps_radio(dock_of) else 0.3):
                for island in self._open_islands(dock_of):
                    self._tell(dock_of, "closing docks")
                    nearly = island.count(dock_of) <= island.bound * _GOOD_ENOUGH
                    island.search(dock_of, _patience(island.problem) // (1 + nearly), effort)
            return self._linked(dock_of)

    def _prove(self) -> np.ndarray:
        """HiGHS on each island, or on the whole farm where the radio rule ties them together."""
        dock_of, effort = self.best.copy(), self._effort
        with effort.share(_SEARCH_SHARE):
            if count_docks(dock_of) > self.bound and not self._radio_binds:
                dock_of = min(
                    self.best, self._linked(self._prove_islands(dock_of)), key=count_docks
                )
            count = count_docks(dock_of)
            if count > self.bound and self._radio_binds and self._provable(self.problem):
                self._reach.settle_doubts(self.problem.may_dock, effort)
                found, self.bound = exact.fewest_docks(self.problem, self.bound, count, effort)
                dock_of = dock_of if found is None else found
        return dock_of

    def _prove_islands(self, dock_of: np.ndarray) -> np.ndarray:
        doubted, effort = np.zeros(len(dock_of), bool), self._effort
        for island in self._open_islands(dock_of):
            doubted[island.turbines] = self._provable(island.problem)
        self._reach.settle_doubts(doubted, effort)
        self._raise_bound()
        islands = sorted(self._open_islands(dock_of), key=lambda island: len(island.turbines))
        for done, island in enumerate(islands):
            with effort.share((len(islands) - done) ** -0.5):
                if self._provable(island.problem):
                    self._tell(dock_of, "closing the gap with HiGHS")
                    island.prove(dock_of, effort)
                elif island.count(dock_of) > island.bound * _GOOD_ENOUGH:
                    self._tell(dock_of, "searching on, as the farm is too large for HiGHS")
                    island.search(dock_of, _LONG_SEARCH * _patience(island.problem), effort)
            self._raise_bound()
        return dock_of

    def _provable(self, problem: PlacementProblem) -> bool:
        return self._reach.complete and exact.within_reach(problem)

    def _compact(self) -> np.ndarray:
        return self._within_radio(compact, self.best)

    def _compact_exactly(self) -> np.ndarray:
        return exact.most_compact(self.problem, self.best, self._effort)

    def _tidied(self, dock_of: np.ndarray) -> np.ndarray:
        return self._within_radio(tidy, dock_of)

    def _within_radio(
        self,
        improve: Callable[[PlacementProblem, np.ndarray, Effort], np.ndarray],
        dock_of: np.ndarray,
    ) -> np.ndarray:
        """Minding the radio rule at every move is slow, and most sites keep it anyway."""
        free = improve(self.problem.without_radio, dock_of, self._effort)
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

    def _open_islands(self, dock_of: np.ndarray) -> list[Island]:
        """The islands that have more docks than their bound."""
        return [island for island in self._islands() if island.count(dock_of) > island.bound]

    def _islands(self) -> list[Island]:
        """Islands only ever split, so the first turbine and the size name one for good."""
        islands = []
        for turbines in self.problem.islands:
            island = self._known.setdefault((turbines[0], len(turbines)), Island(turbines))
            island.update(self.problem)
            islands.append(island)
        return islands

    def _raise_bound(self) -> None:
        if self._reach.complete:
            self.bound = max(self.bound, sum(island.bound for island in self._islands()))

    def _tell(self, dock_of: np.ndarray, doing: str) -> None:
        self._effort.tell(f"{count_docks(dock_of)} docks, lower bound {self.bound}; {doing}")

    def _coarse_bound(self) -> int:
        problem = self._problem
        by_spacing = spacing_bound(problem.xy, self._reach.farthest_m)
        return max(-(-problem.size // problem.cap), int(problem.fixed.sum()), by_spacing)


def _patience(problem: PlacementProblem) -> int:
    return min(15 * problem.size, 10_000)
