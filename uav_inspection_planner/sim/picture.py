"""Draws what the simulated camera saw: the nearest turbine, in flat shades of grey."""

from __future__ import annotations

import io
import math
from collections.abc import Callable
from datetime import datetime, timezone
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..model.geo import Array
from ..model.parked_rotor import ParkedRotor
from ..model.pose import RotorPose
from ..model.site import Site
from .marks import MARK_RADIUS_M, painted_marks

WIDTH_PX = 480
_SKY, _SEA = (176, 200, 222), (70, 98, 118)
_SUN = np.array([0.35, -0.5, 0.79])
_NEAREST_M = 0.5
_MARK_LEAD_M = 2.5
"""A mark is drawn as if this much nearer, so that it lies over the face that it is on."""
_TURNING_DEG_S = 70.0
_EXIF, _MAKE, _MODEL, _TIME, _TAKEN, _OFFSET, _SUBSECOND = 34665, 271, 272, 306, 36867, 36881, 37521


class Shot(NamedTuple):
    """Where the camera truly was, and where it pointed. `time_s` is Unix time."""

    time_s: float
    lat: float
    lon: float
    height_m: float
    heading_deg: float
    pitch_deg: float


class Scenery:
    """`true_pose` gives a turbine's pose now, or None while it turns."""

    def __init__(
        self, site: Site, true_pose: Callable[[str], RotorPose | None], marks_seed: int | None = 0
    ) -> None:
        self.site, self._true_pose, self._marks_seed = site, true_pose, marks_seed
        self._parked = lru_cache(maxsize=16)(self._build)

    def expose(self, shot: Shot) -> Callable[[], bytes]:
        """Note how things stand. The JPEG is drawn only when the result is called."""
        farm = self.site.farm
        eye = np.array([*farm.frame.to_xy(shot.lat, shot.lon), shot.height_m])
        turbine = farm.ids[int(np.linalg.norm(farm.xy - eye[:2], axis=1).argmin())]
        pose = self._true_pose(turbine)
        return lambda: self._draw(shot, eye, turbine, pose)

    def _build(self, turbine: str, pose: RotorPose) -> tuple[Array, list[tuple[Array, ...]]]:
        rotor = self.site.parked(turbine, pose)
        if self._marks_seed is None:
            return _faces(rotor, 32, 12), []
        skin, marks = rotor.skin(), painted_marks(self.site, turbine, self._marks_seed)
        spots = [(skin.points[m.patch], skin.normals[m.patch], np.array(m.colour)) for m in marks]
        return _faces(rotor, 32, 12), list(spots)

    def _draw(self, shot: Shot, eye: Array, turbine: str, pose: RotorPose | None) -> bytes:
        from PIL import Image, ImageDraw

        spots: list[tuple[Array, ...]]
        if pose is None:
            yaw_deg = self.site.parking_pose(turbine).yaw_deg
            turning = RotorPose(yaw_deg, shot.time_s * _TURNING_DEG_S % 360, pitch_deg=0)
            faces, spots = _faces(self.site.parked(turbine, turning), 6, 4), []
        else:
            faces, spots = self._parked(turbine, pose)
        camera, north_deg = self.site.config.camera, self.site.farm.frame.north_deg(*eye[:2])
        size = np.array([WIDTH_PX, round(WIDTH_PX * camera.height_px / camera.width_px)])
        focal_px = WIDTH_PX * camera.focal_length_mm / camera.sensor_width_mm
        axes = _camera_axes(shot.heading_deg + north_deg, shot.pitch_deg)

        def project(points: Array) -> tuple[Array, Array]:
            seen = (points - eye) @ axes.T
            return size / 2 + focal_px * seen[..., :2] / seen[..., 2:].clip(1e-3), seen[..., 2]

        pixels, depth = project(faces)
        shown = (depth.min(axis=1) > _NEAREST_M) & (pixels.max(axis=1) > 0).all(axis=1)
        shown &= (pixels.min(axis=1) < size).all(axis=1)
        faces = faces[shown]
        normals = np.cross(faces[:, 2] - faces[:, 0], faces[:, 3] - faces[:, 1])
        light = np.abs(normals @ _SUN) / np.linalg.norm(normals, axis=1).clip(1e-9)
        away = np.linalg.norm(faces.mean(axis=1) - eye, axis=1).tolist()
        greys = [(grey,) * 3 for grey in (150 + 95 * light).astype(int).tolist()]
        shapes = list(zip(away, pixels[shown].reshape(-1, 8).tolist(), greys, strict=True))
        for point, normal, colour in spots:
            (middle, ahead_m), metres = project(point), math.dist(point, eye)
            if ahead_m > _NEAREST_M and normal @ (eye - point) > 0.2 * metres:
                reach = focal_px * MARK_RADIUS_M / ahead_m
                box = [*(middle - reach), *(middle + reach)]
                shapes.append((metres - _MARK_LEAD_M, box, tuple(colour.tolist())))

        image = Image.new("RGB", tuple(size.tolist()), _SKY)
        pen = ImageDraw.Draw(image)
        horizon = size[1] / 2 + focal_px * math.tan(math.radians(shot.pitch_deg) * 0.999)
        pen.rectangle((0, min(max(horizon, 0), size[1]), *size.tolist()), _SEA)
        for _, corners, fill in sorted(shapes, key=lambda shape: -shape[0]):
            (pen.ellipse if len(corners) == 4 else pen.polygon)(corners, fill)
        image.paste((0, 0, 0), (6, 4), _caption())
        file, taken = io.BytesIO(), datetime.fromtimestamp(shot.time_s, timezone.utc)
        exif, stamp = Image.Exif(), f"{taken:%Y:%m:%d %H:%M:%S}"
        exif.update({_MAKE: "uav_inspection_planner", _MODEL: "Simulated camera", _TIME: stamp})
        exif[_EXIF] = {_TAKEN: stamp, _OFFSET: "+00:00", _SUBSECOND: f"{taken:%f}"[:3]}
        image.save(file, "JPEG", quality=80, exif=exif)
        return file.getvalue()


@lru_cache(maxsize=1)
def _caption():  # type: ignore[no-untyped-def]
    from PIL import Image, ImageDraw

    mask = Image.new("L", (80, 14))
    ImageDraw.Draw(mask).text((0, 0), "SIMULATED", 255)
    return mask


def _camera_axes(heading_deg: float, pitch_deg: float) -> Array:
    """Rows of right, down and forward."""
    heading, pitch = math.radians(heading_deg), math.radians(pitch_deg)
    sin, cos, level = math.sin(heading), math.cos(heading), math.cos(pitch)
    right, forward = np.array([cos, -sin, 0]), np.array([sin * level, cos * level, math.sin(pitch)])
    return np.array([right, np.cross(forward, right), forward])


def _faces(rotor: ParkedRotor, along: int, around: int) -> Array:
    """The four corners of each face of the blades, the tower, the nacelle and the hub."""
    model, (middle, half) = rotor.model, rotor.nacelle
    angles = (np.arange(12) + 0.5) * np.pi / 6
    circle = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    heights = np.linspace(0, rotor.hub_height_m, along)[:, None, None]
    tower = circle * rotor.tower_radius_m(heights) + heights * (0, 0, 1)
    square = np.array([(0, 1, 1), (0, 1, -1), (0, -1, -1), (0, -1, 1)])
    steps = [(-1, 0), *((x, 1) for x in np.linspace(-1, 1, 5)), (1, 0)]
    nacelle = np.array([middle + half * (square * size + (x, 0, 0)) for x, size in steps])
    turns = np.linspace(0, np.pi, 6)[:, None, None]
    ball = (circle * np.sin(turns) + np.cos(turns) * (0, 0, 1)) * model.hub_radius_m * 1.3
    blades = rotor.surface(np.linspace(0, model.blade.length_m, along), around)
    tubes = [*blades, rotor.to_farm(tower), rotor.to_farm(nacelle), rotor.hub + ball]
    return np.concatenate([_quads(tube) for tube in tubes])


def _quads(rings: Array) -> Array:
    beside = np.roll(rings, 1, axis=1)
    return np.stack([rings[:-1], beside[:-1], beside[1:], rings[1:]], axis=2).reshape(-1, 4, 3)
