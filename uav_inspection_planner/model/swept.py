"""The space that a turning rotor may fill, whichever way the nacelle points.

It is a sphere on the tower's axis at hub height, cut flat below. Overhang, tilt and cone carry the
tips outside the rotor's own radius, but no lower than that radius under the hub.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np

from .pose import blade_axes, on_blade
from .turbine_model import EXACT, TurbineModel

ALLOWANCE_M = 4.0
ALLOWANCE_SHARE = 0.033
"""With no exact model, the sphere exceeds the rotor's radius by the larger of these two. The
reference turbines' tips stand out by up to 3.9 m, and by up to 3.3 % of the radius."""

ABOVE_TIPS_M = 20.0
"""How far over that sphere a scan may climb."""


@lru_cache(maxsize=256)
def swept_size(radius_m: float, model: TurbineModel | None) -> tuple[float, float]:
    """The sphere's radius, and how far under the hub it is cut, for a rotor of this radius."""
    allowed = radius_m + max(ALLOWANCE_M, ALLOWANCE_SHARE * radius_m)
    if model is None:
        return allowed, radius_m
    middle, chord, _, twist = model.blade.sections(np.array(model.blade.z_m))
    half = chord[:, None] / 2 * np.column_stack([np.sin(twist), np.cos(twist), 0 * twist])
    axes = blade_axes(model, np.arange(0, 360, 5)[:, None], np.arange(-10, 101, 10))
    edges = on_blade(model, axes, np.concatenate([middle - half, middle + half]), 0)
    longer = max(radius_m - model.rotor_diameter_m / 2, 0)
    reach = float(np.linalg.norm(edges, axis=-1).max()) + longer
    depth = max(radius_m, -float(edges[..., 2].min()))
    return max(reach, depth if model.kind == EXACT else allowed), depth


def swept_gap(level_m: Any, below_m: Any, swept_m: Any, depth_m: Any) -> Any:
    """The distance to that space, negative inside, for numbers or arrays.

    The point is `level_m` from the tower's axis, and `below_m` under the hub.
    """
    from_hub = np.hypot(level_m, below_m)
    rim = np.sqrt(np.maximum(np.square(swept_m) - np.square(depth_m), 0))
    beyond, under = np.maximum(level_m - rim, 0), below_m - depth_m
    to_flat = np.where(under > 0, np.hypot(beyond, under), under)
    faces_flat = below_m * swept_m > depth_m * from_hub
    return np.where(faces_flat, to_flat, from_hub - swept_m)
