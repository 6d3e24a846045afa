"""Four passes along each blade, turned round it where something is in the way."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from ...model.config import Config
from ...model.geo import Array
from ...model.parked_rotor import FIRST_SPAN, SIDES, ParkedRotor, Skin
from ...model.sight import resolutions
from ...model.task import pass_name
from .free_space import FreeSpace

_STANDOFF_SHARE = 0.86
"""Of the distance at which the resolution is just met. The rest is for the edges of the frame."""

_TURNS_DEG = (0, 15, -15, 30, -30, 45, -45, 60, -60)
_TURN_COST = 0.002 / 15
"""The share of a blade that one degree must gain. Passes of different poses must fit together."""

_GOOD_ENOUGH = 0.99
_SLOPES = np.linspace(-0.2, 0.8, 101)
_LINE_SPARE_M = 0.05
_BEND_SHARE = 0.6
_BEND_GAIN_M = 0.6
"""A bend costs a stop, so a pass gets one only if that brings it this much nearer a bent blade."""

_ROOT_PHOTOS = 2
"""A pass that drops no more than these, where the hub and nacelle crowd it, is whole."""


@dataclass(frozen=True, eq=False)
class BladePass:
    """Photos from root to tip, all with one heading and pitch.

    They lie on a straight line, or on two that meet at the photo numbered `bend`.
    """

    blade: int
    side: str
    points: Array
    radii_m: Array
    heading_deg: float
    pitch_deg: float
    bend: int | None
    whole: bool
    resolution_mm: Array
    """On each patch of its own blade's skin."""

    @property
    def name(self) -> str:
        return pass_name(self.blade, self.side)

    @property
    def length_m(self) -> float:
        return math.dist(self.points[0], self.points[-1])


def plan_passes(rotor: ParkedRotor, space: FreeSpace, config: Config) -> list[BladePass]:
    """The passes that can be flown. The rotor's frame must be its nacelle's."""
    skin = rotor.skin()
    blades = (
        _Blade(rotor, space, config, k, Skin(*(column[skin.blade == k] for column in skin)))
        for k in (1, 2, 3)
    )
    return [each for blade in blades for each in blade.best_passes()]


class _Blade:
    def __init__(
        self, rotor: ParkedRotor, space: FreeSpace, config: Config, number: int, skin: Skin
    ) -> None:
        self._rotor, self._space, self._number, self._skin = rotor, space, number, skin
        self._camera, self._wanted_mm = config.camera, config.scan.resolution_mm
        camera, length = config.camera, rotor.model.blade.length_m
        reach = self._wanted_mm / camera.pixel_mm_per_m
        self._standoff_m = min(_STANDOFF_SHARE * reach, space.ring_m / 3)
        distance = max(self._standoff_m, space.keep_m + float(space.blade_m.min()))
        frame = min(camera.sensor_width_mm, camera.sensor_height_mm) / camera.focal_length_mm
        step = distance * min(frame * (1 - config.scan.overlap), 0.7)
        first, last = FIRST_SPAN * length + step / 4, length - step / 4
        self._radii = np.linspace(first, last, max(math.ceil((last - first) / step), 1) + 1)

    def best_passes(self) -> list[BladePass]:
        """Start square on to each side, then turn one pass at a time while that shows more."""
        option = cache(self._pass)
        turns = [0] * len(SIDES)
        # Where the pose's error forces a wider stand-off, compare at the resolution that it allows.
        widest = self._space.keep_m + float(self._space.blade_m.max())
        limit_mm = max(self._wanted_mm, widest / _STANDOFF_SHARE * self._camera.pixel_mm_per_m)
        area = self._skin.area_m2 / self._skin.area_m2.sum()

        def score(trial: list[int]) -> float:
            found = [each for side, turn in enumerate(trial) if (each := option(side, turn))]
            finest = np.min([each.resolution_mm for each in found] or [area * np.inf], axis=0)
            seen = area[finest <= limit_mm].sum() + area[finest <= self._wanted_mm].sum()
            return float(seen / 2 - _TURN_COST * np.abs(trial).sum() - len(SIDES) + len(found))

        for side in (2, 1, 3, 0, 2, 1, 3):
            if score(turns) >= _GOOD_ENOUGH:
                break
            cut_short = (now := option(side, turns[side])) is None or not now.whole
            tried = (turn for turn in _TURNS_DEG if cut_short or abs(turn - turns[side]) <= 15)
            turns = max(([*turns[:side], turn, *turns[side + 1 :]] for turn in tried), key=score)
        return [each for side, turn in enumerate(turns) if (each := option(side, turn))]

    def _pass(self, side: int, turn_deg: int) -> BladePass | None:
        """The longest clear stretch of one line."""
        rotor, space, blade = self._rotor, self._space, self._number - 1
        angle = math.radians(90 * side + turn_deg)
        outward = np.array([math.sin(angle), -math.cos(angle), 0])
        line, knee = self._line(outward)
        points = rotor.on_blades(line)[blade]
        inside = space.holds(points)
        clear = space.clear(points[:-1], points[1:]) & inside[:-1] & inside[1:]
        runs = np.flatnonzero(np.diff(clear, prepend=False, append=False)).reshape(-1, 2)
        if not len(runs):
            return None
        first, last = runs[np.diff(runs).argmax()]
        east, north, up = -rotor.blade_axes()[blade] @ outward
        heading, pitch = math.degrees(math.atan2(east, north)), math.degrees(math.asin(up))
        flown = slice(first, last + 1)
        each = resolutions(rotor, self._skin, self._camera, points[flown], heading, pitch)
        whole = bool(first <= _ROOT_PHOTOS and last == len(clear))
        bend = None if knee is None else int(knee - first)
        shots = points[flown], self._radii[flown], heading, pitch
        return BladePass(self._number, SIDES[side], *shots, bend, whole, each.min(axis=0))

    def _line(self, outward: Array) -> tuple[Array, int | None]:
        """The photos' places in the blade's frame, and the one at which the line bends, if any."""
        radii = self._radii
        middles = self._rotor.model.blade.sections(radii)[0]
        sideways = np.cross(outward, (0, 0, 1))
        beside = np.polyval(np.polyfit(radii, middles @ sideways, 1), radii)
        wanted = middles @ outward + self._standoff_m
        out, bend = self._heights(outward, radii, wanted), None
        if (knee := round(_BEND_SHARE * len(radii))) < len(radii) - 2:
            inner = self._heights(outward, radii[: knee + 1], wanted[: knee + 1])
            outer = self._heights(outward, radii[knee:], wanted[knee:])
            corners = inner[0], max(inner[-1], outer[0]), outer[-1]
            bent = np.interp(radii, radii[[0, knee, -1]], corners)
            if (out - np.maximum(bent, wanted)).max() > _BEND_GAIN_M:
                out, bend = bent, knee
        points = np.outer(out, outward) + np.outer(beside, sideways) + np.outer(radii, (0, 0, 1))
        return points, bend

    def _heights(self, outward: Array, radii: Array, wanted: Array) -> Array:
        """How far out a straight line lies that clears its blade, as near `wanted` as it can."""
        spine, space = self._rotor.spine[0], self._space
        ends = np.concatenate([spine[:-1], spine[1:]])
        need = np.tile(space.blade_m[self._number - 1], 2) + space.keep_m
        # A sphere beyond the line's ends reaches it with less than its radius, or not at all.
        z = ends[:, 2].clip(radii[0], radii[-1])
        left = need**2 - (z - ends[:, 2]) ** 2
        out, z, need = (ends @ outward)[left > 0], z[left > 0], np.sqrt(left[left > 0])
        slopes = _SLOPES[:, None]
        clears = (out + need * np.hypot(1, slopes) - slopes * z).max(axis=1) + _LINE_SPARE_M
        lines = np.maximum(clears, (wanted - slopes * radii).mean(axis=1))[:, None] + slopes * radii
        best: Array = lines[np.square(lines - wanted).sum(axis=1).argmin()]
        return best
