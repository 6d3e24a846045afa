"""The size of each turbine's photo ring and cell, and the areas that paths keep out of."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...model.area import Area
from ...model.config import Config
from ...model.errors import InfeasibleError, name_some
from ...model.farm import Farm
from ...model.geo import Array

CELL_SIDES = 8
CELL_CORNER = 1 / math.cos(math.pi / CELL_SIDES)
"""Paths go round a polygon that holds the cell. Its corners are this much farther out."""

_BOUNDARY = "the site boundary"
_SLACK_M = 0.5
_SIMPLIFY_M = 4.0
"""Areas lose detail finer than this, outward only, since the drone stops at every corner."""


def keep_out(
    farm: Farm, config: Config, no_fly: Sequence[Area], boundary: Sequence[Area]
) -> list[tuple[str, shapely.Polygon]]:
    """The no-fly areas, and the world outside the boundary, each widened by the clearance."""
    shapes = [(f"no-fly area {area.name}", area.shape(farm.frame)) for area in no_fly]
    if boundary:
        inside = shapely.union_all([area.shape(farm.frame) for area in boundary])
        world = shapely.union(inside.envelope, shapely.MultiPoint(farm.xy).envelope).envelope
        shapes.append((_BOUNDARY, world.buffer(5000, join_style="mitre") - inside))
    margin = config.airspace.clearance_m + config.airspace.tracking_error_m
    widened = []
    for name, shape in shapes:
        coarse = shape.simplify(_SIMPLIFY_M)
        lost = _SIMPLIFY_M if not coarse.buffer(0.1).covers(shape) else 0.1
        wide = coarse.buffer(margin + lost, join_style="mitre", mitre_limit=2)
        widened += [(name, part) for part in shapely.get_parts(wide)]
    return widened


def flies_arcs(config: Config) -> bool:
    """A scan may go anywhere inside its ring, so it needs the whole of it."""
    return config.inspection.crowded_rings == "partial" and not config.scans


def _remedies(config: Config, area: str, short_m: float) -> str:
    remedies = ["give --partial-rings to fly only the part of each ring that fits"]
    if config.scans:
        remedies = ["a blade scan needs its whole ring, so --partial-rings cannot help"]
    if area == _BOUNDARY:
        margin_m = config.airspace.boundary_margin_m + short_m + _SIMPLIFY_M + 1
        metres = math.ceil(margin_m) if margin_m < math.inf else "M"
        remedies.append(f"give --boundary-margin {metres} to fly that many metres outside it")
    return "; ".join([*remedies, "or move it, or drop those turbines"])


def ring_radii(
    farm: Farm, config: Config, areas: Sequence[tuple[str, shapely.Polygon]], strict: bool = True
) -> Array:
    """Each ring's radius: the stand-off outside the tips, less where neighbours or areas crowd it.

    Raises `InfeasibleError` where even the least stand-off does not fit. An area may cut into a
    ring if partial rings are flown, or unless `strict`.
    """
    rotor, gap = farm.radius_m, config.airspace.gap_m
    wanted = config.inspection.standoff_m
    air = config.airspace
    safe = farm.swept_m - rotor + air.clearance_m + 2 * air.tracking_error_m + 2 * _SLACK_M
    least = np.maximum(min(config.inspection.min_standoff_m, wanted), safe)
    standoff = np.maximum(wanted, least)

    reach = 2 * CELL_CORNER * ((rotor + standoff).max() + gap) + _SLACK_M
    pairs = KDTree(farm.xy).query_pairs(reach, output_type="ndarray")
    one, other = np.concatenate([pairs, pairs[:, ::-1]]).T
    apart = np.hypot(*(farm.xy[one] - farm.xy[other]).T) - _SLACK_M
    np.minimum.at(standoff, one, (apart / CELL_CORNER - rotor[one] - rotor[other]) / 2 - gap)

    axes = shapely.points(farm.xy)
    for name, shape in areas:
        room = shapely.distance(axes, shape) - rotor - _SLACK_M
        if strict and not flies_arcs(config) and (crowded := np.flatnonzero(room < least)).size:
            outside = name == _BOUNDARY and shapely.intersects(axes[crowded], shape).any()
            short_m = math.inf if outside else float((least - room).max())
            raise InfeasibleError(
                f"{name} leaves no room for a photo ring {least[crowded].max():.3g} m outside the "
                f"blades of {name_some(farm.ids[i] for i in crowded)}: "
                + _remedies(config, name, short_m)
            )
        standoff = np.minimum(standoff, room)

    ring: Array = np.floor((rotor + np.maximum(standoff, least)) * 1000) / 1000
    # At the least stand-off cells may overlap, so long as no ring enters another's cell.
    needed = ring[one] + CELL_CORNER * (ring[other] + gap)
    clashes = {
        (min(one[k], other[k]), max(one[k], other[k])): k for k in np.flatnonzero(apart < needed)
    }
    if clashes:
        named = (
            f"{farm.ids[i]} and {farm.ids[j]} ({apart[k]:.0f} m apart, need {needed[k] + 1:.0f})"
            for (i, j), k in sorted(clashes.items())
        )
        raise InfeasibleError(
            "turbines stand too close for separate cells, even at a stand-off of "
            f"{least.max():.3g} m: {name_some(named, 6)}"
        )
    return ring
