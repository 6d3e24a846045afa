"""How a rotor is parked, and where that puts a blade.

The nacelle's frame has its origin on the tower's axis at sea level: x downwind, y to the left when
looking downwind, z up. In a blade's own frame z runs from the root, x points to the suction side
and y to the trailing edge.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .geo import Array
from .turbine_model import TurbineModel

FEATHERED_DEG = 90.0
FEATHERED_WITHIN_DEG = 10.0
MAX_ERROR_DEG = 30.0


@dataclass(frozen=True)
class RotorPose:
    """A parked rotor.

    Args:
        yaw_deg: The true bearing that the hub points at.
        azimuth_deg: 0 with blade 1 straight up. It grows clockwise as seen from upwind.
        error_deg: How far the yaw and the azimuth may each be wrong.
        pitch_deg: The blades' pitch, where 90 is feathered. Only feathered blades are scanned.
    """

    yaw_deg: float
    azimuth_deg: float
    error_deg: float = 1.0
    pitch_deg: float = FEATHERED_DEG

    def __post_init__(self) -> None:
        for name in ("yaw_deg", "azimuth_deg", "pitch_deg"):
            if not abs(value := getattr(self, name)) <= 720:
                raise InputError(f"{name} must be an angle in degrees, not {value:g}")
        if not 0 <= self.error_deg <= MAX_ERROR_DEG:
            raise InputError(
                f"error_deg must be from 0 to {MAX_ERROR_DEG:g}, not {self.error_deg:g}"
            )

    @property
    def feathered(self) -> bool:
        """If it is not, the wind may turn the rotor, and nothing may rely on this pose."""
        return abs(self.pitch_deg - FEATHERED_DEG) <= FEATHERED_WITHIN_DEG


Rotors = Mapping[str, RotorPose]
"""Poses by turbine id. A turbine that is not named may be turning."""


def rotation(axis: int, degrees: ArrayLike) -> Array:
    """Right-handed about x (0), y (1) or z (2). An array of angles gives an array of matrices."""
    angle = np.radians(degrees)
    one, other = (axis + 1) % 3, (axis + 2) % 3
    matrix = np.zeros((*angle.shape, 3, 3))
    matrix[..., axis, axis] = 1
    matrix[..., one, one] = matrix[..., other, other] = np.cos(angle)
    matrix[..., other, one], matrix[..., one, other] = np.sin(angle), -np.sin(angle)
    return matrix


def blade_axes(model: TurbineModel, azimuth_deg: ArrayLike, pitch_deg: ArrayLike) -> Array:
    """The matrix that turns a blade's frame into the nacelle's."""
    return (
        rotation(1, model.shaft_tilt_deg)
        @ rotation(0, azimuth_deg)
        @ rotation(1, -model.precone_deg)
        @ rotation(2, np.negative(pitch_deg))
    )


def on_blade(model: TurbineModel, axes: Array, points: Array, hub_height_m: float) -> Array:
    """Points in a blade's frame, measured from its root, in the nacelle's frame."""
    from_hub = (points + (0, 0, model.hub_radius_m)) @ np.swapaxes(axes, -1, -2)
    placed: Array = from_hub + (-model.overhang_m, 0, hub_height_m)
    return placed


def nacelle_axes(yaw_deg: float) -> Array:
    """The matrix that turns the nacelle's frame into east, north and up."""
    sin, cos = math.sin(math.radians(yaw_deg)), math.cos(math.radians(yaw_deg))
    return np.array([[-sin, cos, 0], [-cos, -sin, 0], [0, 0, 1]])
