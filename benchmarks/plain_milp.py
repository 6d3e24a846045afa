"""The baseline for placement: the textbook assignment program, handed to HiGHS as it is."""

from __future__ import annotations

import warnings

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.spatial import KDTree

from uav_inspection_planner.model.config import Config
from uav_inspection_planner.model.deck import headroom_m
from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.planning.airspace.layout import Airspace
from uav_inspection_planner.planning.airspace.sortie_range import SortieRange
from uav_inspection_planner.planning.placement.flying_range import (
    FlyingRange,
    design_winds,
    sector_winds,
)


def pairs_in_range(farm: Farm, config: Config) -> tuple[np.ndarray, np.ndarray]:
    winds = sector_winds(design_winds(config))
    if config.flyable:
        sorties = SortieRange(Airspace(farm, config), winds)
        docks, turbines, _ = sorties.candidates()
        fits = sorties.confirm(docks.tolist(), turbines.tolist())
        fits &= (headroom_m(farm, config) >= 0)[docks]
    else:
        area, tree = FlyingRange(config, winds), KDTree(farm.xy)
        near = tree.sparse_distance_matrix(tree, area.farthest_m, output_type="ndarray")
        docks, turbines = near["i"], near["j"]
        fits = area.holds(*(farm.xy[turbines] - farm.xy[docks]).T)
    return docks[fits], turbines[fits]


def solve(
    farm: Farm, config: Config, docks_at_most: int, metres_wanted: float, time_limit_s: float
) -> tuple[int, float] | None:
    """The docks and sum of distances of the first site found that is this good, else the best.

    It is told the count to aim for, and need not prove it.
    """
    docks, turbines = pairs_in_range(farm, config)
    size, width = len(farm), len(docks)
    at_dock, for_turbine = (
        sparse.csr_matrix((np.ones(width), (side, np.arange(width))), (size, width))
        for side in (docks, turbines)
    )
    own = docks == turbines
    opened = at_dock @ sparse.diags(own.astype(float))
    tree, settings = KDTree(farm.xy), config.placement
    links = sparse.csr_matrix(tree.sparse_distance_matrix(tree, settings.radio_range_m)) > 0
    metres = np.hypot(*(farm.xy[docks] - farm.xy[turbines]).T)
    rows = [
        LinearConstraint(for_turbine, 1, 1),
        LinearConstraint(at_dock - (settings.max_turbines or size) * opened, -np.inf, 0),
        LinearConstraint(sparse.identity(width) - at_dock.T @ opened, -np.inf, 0),
        LinearConstraint(links @ opened - opened, 0, np.inf),
        LinearConstraint(own.astype(float), 0, docks_at_most),
    ]
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes it on to HiGHS.
        result = milp(
            metres,
            integrality=np.ones(width),
            bounds=Bounds(0, 1),
            constraints=rows,
            options={"time_limit": time_limit_s, "objective_target": metres_wanted},
        )
    if result.x is None:
        return None
    chosen = result.x > 0.5
    return int((chosen & own).sum()), float(metres[chosen].sum())
