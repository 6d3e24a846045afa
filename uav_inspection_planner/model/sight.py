"""What photos show of a parked rotor's blades."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .config import CameraConfig
from .geo import Array
from .parked_rotor import SIDES, ParkedRotor, Skin

_LEAST_FACING = math.cos(math.radians(60))


class Unseen(NamedTuple):
    """A stretch of one side of a blade, in metres from the root, and the skin that it misses."""

    blade: int
    side: str
    from_m: float
    to_m: float
    area_m2: float


@dataclass(frozen=True, eq=False)
class Sight:
    """The finest resolution on each patch of `skin`, in mm a pixel; infinite where none shows it.

    Patches are the same in every pose, so `np.minimum` joins the sights of different poses.
    """

    skin: Skin
    resolution_mm: Array

    def coverage(self, wanted_mm: float) -> float:
        """The share of the skin's area that is seen at this resolution or finer."""
        area = self.skin.area_m2
        return float(area[self.resolution_mm <= wanted_mm].sum() / area.sum())

    def resolution_of(self, share: float) -> float | None:
        """The resolution at which this share of the skin is seen, if that much is seen at all."""
        order = np.argsort(self.resolution_mm)
        area = self.skin.area_m2[order].cumsum()
        found = float(self.resolution_mm[order[np.searchsorted(area, share * area[-1])]])
        return found if math.isfinite(found) else None

    def unseen(self, wanted_mm: float) -> tuple[Unseen, ...]:
        skin, found = self.skin, []
        radii, row = np.unique(skin.radius_m, return_inverse=True)
        half = float(radii[1] - radii[0]) / 2
        missed = np.zeros((3, len(SIDES), len(radii)))
        area = skin.area_m2 * (self.resolution_mm > wanted_mm)
        np.add.at(missed, (skin.blade - 1, skin.side, row), area)
        for blade, side in np.ndindex(missed.shape[:2]):
            edges = np.flatnonzero(np.diff(missed[blade, side] > 0, prepend=False, append=False))
            for first, last in edges.reshape(-1, 2):
                ends = float(radii[first] - half), float(radii[last - 1] + half)
                lost = float(missed[blade, side, first:last].sum())
                found.append(Unseen(blade + 1, SIDES[side], *ends, lost))
        return tuple(found)


def sight(
    rotor: ParkedRotor,
    camera: CameraConfig,
    positions: ArrayLike,
    headings_deg: ArrayLike,
    pitches_deg: ArrayLike,
) -> Sight:
    """What some photos show together. Headings are true, and pitch is up from level."""
    skin = rotor.skin()
    each = resolutions(rotor, skin, camera, positions, headings_deg, pitches_deg)
    return Sight(skin, each.min(axis=0, initial=np.inf))


def resolutions(
    rotor: ParkedRotor,
    skin: Skin,
    camera: CameraConfig,
    positions: ArrayLike,
    headings_deg: ArrayLike,
    pitches_deg: ArrayLike,
) -> Array:
    """Millimetres a pixel, with a row for each photo and a column for each patch.

    It is infinite where a patch is out of the frame, faces over 60° away, or is behind the tower
    or the nacelle. It is judged by the whole distance to the patch, not by its depth.
    """
    eyes = np.reshape(positions, (-1, 3))
    heading = np.radians(np.broadcast_to(headings_deg, len(eyes)) + rotor.north_deg)
    pitch = np.radians(np.broadcast_to(pitches_deg, len(eyes)))
    level = np.cos(pitch)
    forward = np.column_stack([np.sin(heading) * level, np.cos(heading) * level, np.sin(pitch)])
    right = np.column_stack([np.cos(heading), -np.sin(heading), 0 * heading])
    depth, across, up = (
        axis @ skin.points.T - (axis * eyes).sum(axis=1)[:, None]
        for axis in (forward, right, np.cross(right, forward))
    )
    half = depth / (2 * camera.focal_length_mm)
    photo, patch = np.nonzero(
        (np.abs(across) < half * camera.sensor_width_mm)
        & (np.abs(up) < half * camera.sensor_height_mm)
    )
    back = eyes[photo] - skin.points[patch]
    metres = np.sqrt(np.einsum("ij,ij->i", back, back))
    seen = np.einsum("ij,ij->i", back, skin.normals[patch]) >= _LEAST_FACING * metres
    seen[seen] = ~_hidden(rotor, eyes[photo[seen]], skin.points[patch[seen]])
    result = np.full(depth.shape, np.inf)
    result[photo[seen], patch[seen]] = metres[seen] * camera.pixel_mm_per_m
    return result


def _hidden(rotor: ParkedRotor, eyes: Array, points: Array) -> np.ndarray:
    start = rotor.to_local(eyes)
    ray = rotor.to_local(points) - start
    ray[ray == 0] = 1e-9
    middle, half = rotor.nacelle
    one, other = (middle - half - start) / ray, (middle + half - start) / ray
    enters, leaves = np.minimum(one, other).max(axis=1), np.maximum(one, other).min(axis=1)
    share = -(start * ray)[:, :2].sum(axis=1) / (ray[:, :2] ** 2).sum(axis=1)
    x, y, z = (start + share.clip(0, 1)[:, None] * ray).T
    behind_tower = (np.hypot(x, y) < rotor.tower_radius_m(z)) & (z < rotor.hub_height_m)
    hidden: np.ndarray = behind_tower | (enters.clip(0) < leaves.clip(None, 1))
    return hidden
