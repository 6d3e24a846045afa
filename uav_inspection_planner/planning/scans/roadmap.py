"""The quickest ways between the ends of passes, by straight lines that clear the structure."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
from scipy.sparse.csgraph import floyd_warshall

from ...model.config import Config
from ...model.geo import Array
from ...model.legs import sloping_cost
from ...model.parked_rotor import ParkedRotor
from ...model.sortie import CORNER_HOLD_S
from .free_space import FreeSpace
from .passes import BladePass

_OUTER_STOPS = 8


class Roadmap:
    """Stops 2k and 2k + 1 are the root and tip ends of pass k. The rest are places to turn at."""

    def __init__(
        self, rotor: ParkedRotor, space: FreeSpace, passes: Sequence[BladePass], config: Config
    ) -> None:
        self._space, self._config = space, config
        turns = np.array(list(_turning_places(rotor, space, passes)))
        turns = turns[space.holds(turns) & space.clear(turns, turns)]
        self.stops: Array = np.vstack([*(each.points[[0, -1]] for each in passes), turns])
        one, other = np.triu_indices(len(self.stops), 1)
        clear = np.zeros((len(self.stops),) * 2, bool)
        clear[one, other] = space.clear(self.stops[one], self.stops[other])
        direct = self._seconds(self.stops[None] - self.stops[:, None])
        self.seconds, self._before = floyd_warshall(
            np.where(clear | clear.T, direct, np.inf), return_predecessors=True
        )

    def between(self, start: int, goal: int) -> list[int]:
        """The stops on the way, both ends included."""
        stops = [goal]
        while stops[-1] != start:
            stops.append(int(self._before[start, stops[-1]]))
        return stops[::-1]

    def from_point(self, point: Array) -> tuple[Array, np.ndarray]:
        """For each stop: the seconds to it from a point, and the first stop on the way."""
        clear = self._space.clear(point, self.stops)
        total = np.where(clear, self._seconds(self.stops - point), np.inf)[:, None] + self.seconds
        return total.min(axis=0), total.argmin(axis=0)

    def to_point(self, point: Array) -> tuple[Array, np.ndarray]:
        """For each stop: the seconds from it to a point, and the last stop on the way."""
        clear = self._space.clear(point, self.stops)
        total = self.seconds + np.where(clear, self._seconds(point - self.stops), np.inf)
        return total.min(axis=1), total.argmin(axis=1)

    def way_out(self, start: Array, goal: Array, to_goal: tuple[Array, np.ndarray]) -> Array | None:
        """The corners from any point to a goal, given what `to_point` says of that goal."""
        ends = np.vstack([self.stops, goal])
        total = self._seconds(ends - start) + np.append(to_goal[0], 0)
        total[~self._space.leaves(start, ends)] = np.inf
        if not np.isfinite(total[first := int(total.argmin())]):
            return None
        direct = first == len(self.stops)
        return self.stops[[] if direct else self.between(first, int(to_goal[1][first]))]

    def _seconds(self, steps: Array) -> Array:
        run, speed = np.hypot(steps[..., 0], steps[..., 1]), self._config.scan.transfer_speed_m_s
        seconds: Array = sloping_cost(run, steps[..., 2], speed, True, 0, 0, self._config)[0]
        return seconds + CORNER_HOLD_S


def _turning_places(
    rotor: ParkedRotor, space: FreeSpace, passes: Sequence[BladePass]
) -> Iterator[Array]:
    """Round each blade's ends, through the gaps between blades, and round the whole turbine."""
    model, hub = rotor.model, rotor.hub
    length, wide = model.blade.length_m, space.keep_m + float(space.blade_m.max())
    for blade in range(3):
        own = [each for each in passes if each.blade == blade + 1]
        for one, other in pairwise(own + own[:1]):
            for end in (0, -1):
                radius = np.array([(one.radii_m[end] + other.radii_m[end]) / 2])
                centre = rotor.on_blades(model.blade.sections(radius)[0])[blade, 0]
                arms = np.array([one.points[end], other.points[end]]) - centre
                if (size := np.linalg.norm(middle := arms.sum(axis=0))) > 1:
                    yield centre + middle / size * 1.1 * np.linalg.norm(arms, axis=1).max()
    yield from rotor.on_blades(rotor.spine[0][-1:] + (0, 0, wide + 2))[:, 0]
    gaps = rotor.on_blades(np.outer((0.35, 0.8), (0, 0, length)), 60).reshape(-1, 3)
    for downwind in (-1.5 * wide, 0, 1.5 * wide):
        yield from gaps + (downwind, 0, 0)
    yield hub - (1.5 * wide, 0, 0)
    for angle in np.arange(_OUTER_STOPS) * 2 * np.pi / _OUTER_STOPS:
        out = 0.95 * space.ring_m
        yield np.array([out * np.cos(angle), out * np.sin(angle), hub[2]])
