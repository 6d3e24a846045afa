"""The photos that are left out where an area cuts into a ring."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...model.errors import InfeasibleError, name_some
from ...model.site import Site
from .cells import flies_arcs
from .layout import Airspace


def missing_photos(site: Site) -> dict[str, tuple[float, ...]]:
    """By turbine, the true bearings from its tower of the photos that its ring has no room for."""
    if not site.config.flyable or not flies_arcs(site.config):
        return {}
    airspace, farm, missing = Airspace.of(site), site.farm, {}
    for dock in site.docks:
        for name in dock.turbines:
            if not airspace.crowded[i := farm.index[name]]:
                continue
            home, (x, y) = farm.index[dock.id], airspace.axes[i]
            flown = {stop[:2] for stop in airspace.ring(home, i)}
            left = [s for s in airspace.circuit(home, i) if s.photo and s[:2] not in flown]
            north = farm.frame.north_deg(x, y)
            angles = (math.degrees(math.atan2(s.x - x, s.y - y)) - north for s in left)
            if left:
                missing[name] = tuple(sorted(round(angle, 1) % 360 for angle in angles))
    return missing


def describe_missing(site: Site, missing: Mapping[str, Sequence[float]]) -> str:
    ring = site.config.inspection
    return "; ".join(
        f"{name} misses {len(bearings) * ring.heights} of {ring.photos * ring.heights} photos "
        f"(from {', '.join(f'{bearing:03.0f}°' for bearing in bearings)})"
        for name, bearings in missing.items()
    )


def require_arcs(airspace: Airspace) -> None:
    crowded = np.flatnonzero(airspace.crowded).tolist()
    if bare := [airspace.farm.ids[i] for i in crowded if not airspace.ring(i, i)]:
        raise InfeasibleError(
            f"the areas leave no room for even one photo of {name_some(bare)}: "
            "move them, give --boundary-margin M, or drop those turbines"
        )
