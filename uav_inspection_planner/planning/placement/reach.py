"""The pairs of dock and turbine that are in range, under either profile."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ...model.config import Config
from ...model.farm import Farm
from ...model.wind import Wind
from ..airspace.sortie_range import SortieRange
from .effort import Effort
from .flying_range import FlyingRange

MOST_PAIRS = 5_000_000
_BATCH_PAIRS = 250_000
_BATCH_SORTIES = 200
_LIKELY_SHARE = 0.85
"""A sortie whose least cost is under this share of the battery nearly always fits."""


class Reach:
    """A superset of the pairs in range, which shrinks as true sorties are found not to fit.

    A sortie must fit at each height of `transits_m`. With no `sorties`, as under the paper profile,
    Algorithm 1 alone decides. Pairs are sorted by dock, then turbine.
    """

    def __init__(
        self,
        farm: Farm,
        config: Config,
        winds: Sequence[Wind],
        may_dock: np.ndarray,
        sorties: SortieRange | None = None,
        transits_m: Sequence[float] = (),
    ) -> None:
        self._farm, self._sorties, self._transits_m = farm, sorties, transits_m
        self.complete = True
        """False if there were too many pairs to list, so that a bound may not rest on them."""
        self.farthest_m = math.inf
        self.refuted = 0
        """How many pairs have been struck out so far."""
        self._likely_share = _LIKELY_SHARE
        self._north = np.radians([farm.frame.north_deg(x, y) for x, y in farm.xy.tolist()])
        if sorties is None:
            docks, turbines = self._listed(FlyingRange(config, winds), may_dock, config)
            share = np.zeros(len(docks))
        else:
            docks, turbines, share = sorties.candidates()
            keep = may_dock[docks]
            if config.placement.range == "drift":
                keep &= self._within(FlyingRange(config, winds), docks, turbines)
            docks, turbines, share = docks[keep], turbines[keep], share[keep]
        keys = docks.astype(np.int64) * len(farm) + turbines
        order = np.argsort(keys, kind="stable")
        self._keys, self._share = keys[order], share[order]
        self._docks, self._turbines = (side[order].astype(np.int32) for side in (docks, turbines))
        self._alive = np.ones(len(keys), bool)
        self._known = np.full(len(keys), sorties is None)
        self._fly(np.flatnonzero(self._docks == self._turbines))
        self.may_dock = np.zeros(len(farm), bool)
        """Turbines that may hold a dock, and that it can then inspect."""
        self.may_dock[self._docks[self._alive & (self._docks == self._turbines)]] = True
        self._alive &= self.may_dock[self._docks]

    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        return self._docks[self._alive], self._turbines[self._alive]

    def confirm(self, dock_of: np.ndarray, effort: Effort, *, thorough: bool = True) -> np.ndarray:
        """The turbines that their docks cannot truly inspect.

        Unless `thorough`, likely pairs are taken on trust. Where one pair fails its like will too,
        so the doubtful pairs round it are settled at once.
        """
        pairs = np.searchsorted(self._keys, dock_of * len(dock_of) + np.arange(len(dock_of)))
        self._fly(pairs if thorough else pairs[self._share[pairs] > self._likely_share])
        failed = ~self._alive[pairs]
        if failed.any():
            least = float(self._share[pairs[failed]].min())
            self._likely_share = min(self._likely_share, least - 0.02)
            near = np.zeros(len(dock_of), bool)
            near[self._docks[failed[self._turbines]]] = True
            self.settle_doubts(near, effort)
        return np.flatnonzero(failed)

    def settle_doubts(self, docks: np.ndarray, effort: Effort) -> None:
        """Fly the doubtful pairs of the marked docks, as far as time allows."""
        doubtful = docks[self._docks] & (self._share > self._likely_share)
        self._fly(np.flatnonzero(doubtful), effort)

    def _fly(self, pairs: np.ndarray, effort: Effort | None = None) -> None:
        pairs = pairs[self._alive[pairs] & ~self._known[pairs]]
        for first in range(0, len(pairs), _BATCH_SORTIES):
            if self._sorties is None or (effort and effort.out_of_time()):
                return
            batch = pairs[first : first + _BATCH_SORTIES]
            docks, turbines = self._docks[batch].tolist(), self._turbines[batch].tolist()
            fits = np.all([self._sorties.confirm(docks, turbines, z) for z in self._transits_m], 0)
            self._known[batch], self._alive[batch] = True, fits
            self.refuted += int((~fits).sum())

    def _listed(
        self, area: FlyingRange, may_dock: np.ndarray, config: Config
    ) -> tuple[np.ndarray, np.ndarray]:
        """Past `MOST_PAIRS`, docks get only their nearest turbines, or only some docks get any."""
        xy, sites = self._farm.xy, np.flatnonzero(may_dock).astype(np.int32)
        self.farthest_m, tree = area.farthest_m, KDTree(xy)
        found = [(sites, sites)]
        counts = tree.query_ball_point(xy[sites], area.farthest_m, return_length=True)
        most = int(counts.max(initial=1))
        if counts.sum() > MOST_PAIRS:
            self.complete = False
            cap = config.placement.max_turbines or most
            most = min(most, max(MOST_PAIRS // len(sites), 3 * cap))
            wanted = min(MOST_PAIRS / np.minimum(counts, most).sum(), 1)
            sites = sites[np.random.default_rng(0).random(len(sites)) < wanted]
        for batch in np.array_split(sites, len(sites) * most // _BATCH_PAIRS + 1):
            nearest = tree.query(xy[batch], most + 1, distance_upper_bound=area.farthest_m)[1]
            docks, turbines = np.repeat(batch, most + 1), nearest.ravel()
            real = (turbines < len(xy)) & (turbines != docks)
            docks, turbines = docks[real], turbines[real].astype(np.int32)
            held = self._within(area, docks, turbines)
            found.append((docks[held], turbines[held]))
        all_docks, all_turbines = zip(*found, strict=True)
        return np.concatenate(all_docks), np.concatenate(all_turbines)

    def _within(self, area: FlyingRange, docks: np.ndarray, turbines: np.ndarray) -> np.ndarray:
        x, y = (self._farm.xy[turbines] - self._farm.xy[docks]).T
        cos, sin = np.cos(self._north)[docks], np.sin(self._north)[docks]
        return area.holds(x * cos - y * sin, x * sin + y * cos)
