"""A turbine with its rotor parked: its blades' skin, and distances to its structure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .geo import XY, Array
from .pose import RotorPose, blade_axes, nacelle_axes, on_blade, rotation
from .turbine_model import ENVELOPE, TurbineModel

SIDES = ("leading", "suction", "trailing", "pressure")
"""The four faces of a blade, in order round it."""

FIRST_SPAN = 0.1
"""Coverage counts from this share of the span to the tip."""

_LONGEST_LINK = 1 / 16
_POSE_STEP_M = 1.5
_MOST_POSES = 13
_BATCH = 1000


class Skin(NamedTuple):
    """Patches of the three blades. Their order depends on the model alone, not on the pose."""

    points: Array
    normals: Array
    area_m2: Array
    blade: np.ndarray
    """From 1 to 3."""
    side: np.ndarray
    """An index into `SIDES`."""
    radius_m: Array
    """From the root."""


@dataclass(frozen=True)
class ParkedRotor:
    """Points are rows of x, y and height, in the farm's frame unless they are called local.

    `north_deg` is the angle from that frame's y axis to true north. `slack_m` thickens the blades
    toward their tips, where the model may not be the turbine's own.
    """

    model: TurbineModel
    hub_height_m: float
    pose: RotorPose
    axis: XY = (0.0, 0.0)
    north_deg: float = 0.0
    slack_m: float = 0.0

    @cached_property
    def axes(self) -> Array:
        """Turns a direction in the nacelle's frame into the farm's."""
        return nacelle_axes(self.pose.yaw_deg + self.north_deg)

    def to_farm(self, local: ArrayLike) -> Array:
        points: Array = np.asarray(local) @ self.axes.T + (*self.axis, 0)
        return points

    def to_local(self, points: ArrayLike) -> Array:
        local: Array = np.subtract(points, (*self.axis, 0)) @ self.axes
        return local

    @property
    def hub(self) -> Array:
        return self.to_farm((-self.model.overhang_m, 0, self.hub_height_m))

    @cached_property
    def nacelle(self) -> tuple[Array, Array]:
        """The box's local middle, and its half sizes."""
        half = np.array(self.model.nacelle_size_m) / 2
        return np.array([half[0] - self.model.overhang_m, 0, self.hub_height_m]), half

    def tower_radius_m(self, heights_m: ArrayLike) -> Array:
        return self.model.tower_radius_m(np.asarray(heights_m, float), self.hub_height_m)

    def blade_axes(self, azimuth_error_deg: ArrayLike = 0.0) -> Array:
        """Each blade's frame in the nacelle's, for one error or an array of them."""
        azimuths = np.add.outer(azimuth_error_deg, self.pose.azimuth_deg + np.arange(0, 360, 120))
        return blade_axes(self.model, azimuths, self.pose.pitch_deg)

    def on_blades(self, points: Array, azimuth_error_deg: ArrayLike = 0.0) -> Array:
        """Points in a blade's frame, as local points on each of the three blades."""
        return on_blade(self.model, self.blade_axes(azimuth_error_deg), points, self.hub_height_m)

    def surface(self, radii_m: Array, around: int) -> Array:
        """A grid of points by blade, radius and angle. Neighbours make the quads of a mesh."""
        outline = self._outline(radii_m, np.arange(around) * 2 * np.pi / around)[0]
        return self.to_farm(self.on_blades(outline.reshape(-1, 3))).reshape(3, *outline.shape)

    def skin(self, along: int = 60, around: int = 24) -> Skin:
        """The part that counts for coverage, in `along` by `around` patches for each blade."""
        length = self.model.blade.length_m
        step = length * (1 - FIRST_SPAN) / along
        radii = length * FIRST_SPAN + (np.arange(along) + 0.5) * step
        angles = (np.arange(around) + 0.5) * 2 * np.pi / around
        points, normals, side = self._outline(radii, angles)
        stretch = np.linalg.norm(normals, axis=2, keepdims=True)
        turned = (normals / stretch).reshape(-1, 3) @ (self.axes @ self.blade_axes()).swapaxes(1, 2)
        return Skin(
            self.to_farm(self.on_blades(points.reshape(-1, 3))).reshape(-1, 3),
            turned.reshape(-1, 3),
            np.tile(stretch.ravel() * step * 2 * np.pi / around, 3),
            np.repeat([1, 2, 3], along * around),
            np.tile(side.ravel(), 3),
            np.tile(np.repeat(radii, around), 3),
        )

    def _outline(self, radii_m: Array, angles: Array) -> tuple[Array, Array, np.ndarray]:
        """Points, normals as long as the arc in one radian, and sides. Angle 0 is the nose."""
        middle, chord, thickness, twist = self.model.blade.sections(radii_m)
        forward = -np.column_stack([np.sin(twist), np.cos(twist), 0 * twist])[:, None]
        suction = np.column_stack([np.cos(twist), -np.sin(twist), 0 * twist])[:, None]
        long, short = np.maximum([chord, thickness], 1e-3)[..., None, None] / 2
        cos, sin = np.cos(angles)[:, None], np.sin(angles)[:, None]
        points = middle[:, None] + long * cos * forward + short * sin * suction
        facing = np.arctan2(long * sin, short * cos)[..., 0]
        side = np.round(facing / (np.pi / 2)).astype(int) % 4
        return points, short * cos * forward + long * sin * suction, side

    @cached_property
    def spine(self) -> tuple[Array, Array]:
        """Spheres from the hub to the tip, in a blade's frame. Joined up, they hold both."""
        model, blade = self.model, self.model.blade
        stations = np.array(blade.z_m)
        cuts = np.ceil(np.diff(stations) / (blade.length_m * _LONGEST_LINK)).astype(int)
        z = np.interp(np.arange(cuts.sum() + 1), np.append(0, cuts.cumsum()), stations)
        middle, chord, _, _ = blade.sections(z)
        span, radius = z / blade.length_m, chord / 2
        if model.kind == ENVELOPE:
            # The largest chord all along, on any axis from straight to a straight line to the tip.
            widest, bend = max(blade.chord_m), blade.prebend_m[-1] * span / 2
            middle = np.column_stack([bend, np.full(len(z), 0.11 * widest), z])
            radius = widest / 2 + np.hypot(0.11 * widest, np.abs(bend) + 0.3)
        hub_m = math.hypot(model.hub_radius_m, radius[0])
        centres = np.vstack([(0, 0, -model.hub_radius_m - 1e-3), middle])
        return centres, np.append(hub_m, radius + self.slack_m * span)

    def behind_disc_m(self, point: ArrayLike) -> float:
        """How far a point is downwind of the cone that the blades would sweep; negative upwind."""
        shaft = rotation(1, self.model.shaft_tilt_deg)[:, 0]
        hub = self.to_local(self.hub)
        offsets = np.vstack([self.to_local(point), self.on_blades(self.spine[0])[0]]) - hub
        along = offsets @ shaft
        out = np.linalg.norm(offsets - np.outer(along, shaft), axis=1)
        return float(along[0] - np.interp(out[0], out[1:], along[1:]))

    def distance(self, points: ArrayLike) -> Array:
        """To the nearest of blades, hub, nacelle and tower, if the pose is exactly right."""
        return np.minimum(self.rotor_gap(points, 0.0), self.support_gap(points, 0.0))

    def rotor_gap(self, points: ArrayLike, error_deg: float | None = None) -> Array:
        """To the blades and the hub, in the worst pose within the error. It is never too large."""
        local = self.to_local(points).reshape(-1, 3)
        error = self.pose.error_deg if error_deg is None else error_deg
        batches = (local[k : k + _BATCH] for k in range(0, len(local), _BATCH))
        return np.concatenate([self._rotor_gap(batch, error) for batch in batches] or [np.empty(0)])

    def _rotor_gap(self, local: Array, error_deg: float) -> Array:
        centres, radii = self.spine
        at = self.on_blades(centres)
        gaps = _link_gap(local[:, None, None], at[:, :-1], at[:, 1:], radii[:-1], radii[1:])
        least: Array = gaps.min(axis=(1, 2))
        if error_deg == 0:
            return least
        # Try a grid of poses on each link that the error could make the nearest.
        arm = np.linalg.norm(at[:, 1:] - (0, 0, self.hub_height_m), axis=2) + self.model.overhang_m
        travel = 2 * math.radians(error_deg) * arm
        point, blade, link = np.nonzero(gaps - travel <= least[:, None, None])
        count = min(math.ceil(travel.max() / _POSE_STEP_M) + 1, _MOST_POSES)
        errors = np.linspace(-error_deg, error_deg, count)
        turned = self.on_blades(centres, errors)
        ends = turned[:, blade, link], turned[:, blade, link + 1], radii[link], radii[link + 1]
        worst = np.min(
            [_link_gap(local[point] @ yaw, *ends).min(axis=0) for yaw in rotation(2, errors)], 0
        )
        step = travel[blade, link] / (count - 1)
        bulge = step**2 / arm[blade, link] / 4
        np.minimum.at(least, point, between_samples(worst, step / math.sqrt(2)) - bulge)
        return least

    def support_gap(self, points: ArrayLike, error_deg: float | None = None) -> Array:
        """To the nacelle and the tower, in the worst yaw within the error."""
        local = self.to_local(points).reshape(-1, 3)
        error = self.pose.error_deg if error_deg is None else error_deg
        middle, half = self.nacelle
        outside = (np.abs(local - middle) - half).clip(0)
        swing = math.radians(error) * float(np.hypot(*(np.abs(middle) + half)[:2]))
        beside = np.hypot(*local[:, :2].T) - self.tower_radius_m(local[:, 2] - 1)
        to_tower = np.hypot(beside.clip(0), (local[:, 2] - self.hub_height_m).clip(0))
        return np.minimum(np.linalg.norm(outside, axis=1) - swing, to_tower)


def between_samples(gap: Array, half_step: Array | float) -> Array:
    """The least gap anywhere on a line whose samples, two half steps apart, have this gap."""
    clear = np.sqrt((gap**2 - np.square(half_step)).clip(0))
    return np.where(gap > half_step, clear, gap - half_step)


def _link_gap(points: Array, start: Array, end: Array, start_m: Array, end_m: Array) -> Array:
    """From points to the hull of two spheres."""
    step, offset = end - start, points - start
    length = np.sqrt(np.einsum("...k,...k", step, step))
    along = np.einsum("...k,...k", offset, step) / length
    across = np.sqrt((np.einsum("...k,...k", offset, offset) - along**2).clip(0))
    taper = (end_m - start_m) / length
    nearest = (along + taper * across / np.sqrt((1 - taper**2).clip(1e-12))).clip(0, length)
    gap: Array = np.hypot(across, along - nearest) - start_m - taper * nearest
    return gap
