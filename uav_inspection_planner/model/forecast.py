"""A weather forecast for one place: a single run, or the members of an ensemble."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .geo import Array, Frame, LatLon
from .spans import Spans
from .wind import shear_factor

HUB = 0.0
"""Stands for the height of a wind that is forecast at the hub, however high that is."""

_LONGEST_STEP_S = 6 * 3600.0
_FAR_M = 25_000.0
_DRY_LAND_M = 2.0


@dataclass(frozen=True, eq=False)
class Forecast:
    """Each array has a row for each member and a column for each time. NaN marks what is missing.

    `speed` and `gust` (m/s) and `from_deg` are keyed by their height in metres. With `preceding`,
    a gust or a rate of rain is for the step that ends at its time. All else is for that instant.
    `place` and `elevation_m` are those that the weather model reports, if it does.
    """

    time_s: Array
    speed: Mapping[float, Array]
    gust: Mapping[float, Array] = field(default_factory=dict)
    from_deg: Mapping[float, Array] = field(default_factory=dict)
    rain_mm_h: Array | None = None
    temperature_c: Array | None = None
    humidity_pct: Array | None = None
    visibility_m: Array | None = None
    preceding: bool = False
    place: LatLon | None = None
    elevation_m: float | None = None
    assumptions: tuple[str, ...] = ()
    """What the reader had to assume, in words."""

    @property
    def members(self) -> int:
        return len(self.missing)

    @cached_property
    def missing(self) -> Array:
        """The array of a quantity that is not forecast at all."""
        return np.full(next(iter(self.speed.values())).shape, np.nan)

    def member(self, index: int) -> Forecast:
        """One member of an ensemble, as a forecast of its own."""
        changes: dict = {}
        for name in ("speed", "gust", "from_deg"):
            changes[name] = {height: rows[[index]] for height, rows in getattr(self, name).items()}
        for name in ("rain_mm_h", "temperature_c", "humidity_pct", "visibility_m"):
            changes[name] = None if (rows := getattr(self, name)) is None else rows[[index]]
        return replace(self, **changes)

    def at_height(
        self, levels: Mapping[float, Array], height_m: float | None, exponent: float
    ) -> Array:
        """Each value from the nearest of the levels that has one, scaled by the power law."""
        height_m = height_m or min(levels, default=None) or 1.0
        values = self.missing
        for level in sorted(levels, key=lambda each: abs(math.log((each or height_m) / height_m))):
            scaled = levels[level] * shear_factor(level or height_m, height_m, exponent)
            values = np.where(np.isnan(values), scaled, values)
        return values

    def stated(self, values: Array, preceding: bool = False) -> Spans:
        """The time for which some member has these values. A long break in the times is a gap."""
        known, steps = np.isfinite(values), np.diff(self.time_s)
        whole = (known[:, 1:] & (preceding | known[:, :-1])).any(axis=0)
        whole &= steps <= max(_LONGEST_STEP_S, 1.5 * float(np.median(steps)))
        return Spans.joined(self.time_s[:-1][whole], self.time_s[1:][whole])

    @cached_property
    def coverage(self) -> Spans:
        """The time for which the wind is forecast."""
        return self.stated(self.at_height(self.speed, None, 0.0))

    def doubts(self, farm: Frame) -> list[str]:
        """What was assumed, and any sign that the forecast is not for the sea round this farm."""
        doubts = list(self.assumptions)
        if self.place and (away_m := math.hypot(*farm.to_xy(*self.place))) > _FAR_M:
            doubts.append(
                f"the forecast is for {self.place[0]:.2f}, {self.place[1]:.2f}, which is "
                f"{away_m / 1000:,.0f} km from the farm"
            )
        if (self.elevation_m or 0) > _DRY_LAND_M:
            doubts.append(
                f"the forecast is for land {self.elevation_m:g} m above the sea, where the wind is "
                "lighter than offshore: ask Open-Meteo for cell_selection=sea"
            )
        return doubts
