"""Solve in each region that the radio rule allows, and keep the best."""

from __future__ import annotations

import numpy as np

from ...model.config import PlacementConfig
from ...model.geo import Array
from .construction import complete
from .effort import Effort
from .groups import Unservable
from .paper import place_as_published
from .problem import Problem
from .radio import Radio, as_bits
from .reach import Reach
from .refusals import Refusals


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
    cap = settings.max_turbines or len(xy)
    region = radio.marks((radio.regions(as_bits(reach.may_dock)) or [0])[0])
    while True:
        problem = Problem(xy, *reach.pairs(), cap, fixed, radio).with_sites(region)
        try:
            dock_of = complete(problem) if method == "optimal" else place_as_published(problem)
        except Unservable as stuck:
            raise refusals.unservable(problem, stuck) from None
        if not len(reach.confirm(dock_of, effort)):
            return dock_of, -(-len(xy) // cap)
