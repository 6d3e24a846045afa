"""Turbines, and the farm that they make."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .errors import InputError, name_some
from .geo import MAX_RADIUS_M, Array, Frame, LatLon


@dataclass(frozen=True)
class Turbine:
    """A position in WGS 84 degrees. Heights are above the sea.

    The deck is where a dock on this turbine would stand. Its height and its true bearing from the
    tower default to those in the config.
    """

    id: str
    lat: float
    lon: float
    hub_height_m: float | None = None
    rotor_diameter_m: float | None = None
    deck_height_m: float | None = None
    deck_bearing_deg: float | None = None

    def __post_init__(self) -> None:
        if not self.id:
            raise InputError("a turbine has an empty id")
        for name, value, limit in (("latitude", self.lat, 90), ("longitude", self.lon, 180)):
            if not -limit <= value <= limit:
                raise InputError(f"turbine {self.id}: {name} {value} is outside ±{limit}°")
        hub, rotor = self.hub_height_m, self.rotor_diameter_m
        for name, size in (("hub height", hub), ("rotor diameter", rotor)):
            if size is not None and not 0 < size <= 1000:
                raise InputError(f"turbine {self.id}: {name} {size} m is not between 0 and 1000")
        if hub is not None and rotor is not None and rotor / 2 >= hub:
            raise InputError(
                f"turbine {self.id}: a {rotor:g} m rotor on a {hub:g} m hub would reach the sea"
            )


@dataclass(frozen=True)
class Farm:
    """Turbines with distinct ids and positions. Arrays follow the order of `turbines`."""

    turbines: tuple[Turbine, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "turbines", tuple(self.turbines))
        if not self.turbines:
            raise InputError("the layout has no turbines")
        ids: set[str] = set()
        places: dict[LatLon, str] = {}
        for turbine in self.turbines:
            if turbine.id in ids:
                raise InputError(f"duplicate turbine id {turbine.id}")
            ids.add(turbine.id)
            place = round(turbine.lat, 6), round(turbine.lon % 360, 6)
            if places.setdefault(place, turbine.id) != turbine.id:
                raise InputError(f"duplicate position: turbines {places[place]} and {turbine.id}")

    def __len__(self) -> int:
        return len(self.turbines)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        return tuple(turbine.id for turbine in self.turbines)

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.ids)}

    @cached_property
    def frame(self) -> Frame:
        return Frame.around([t.lat for t in self.turbines], [t.lon for t in self.turbines])

    @cached_property
    def xy(self) -> Array:
        """Tower axes in `frame`, one row each."""
        lats, lons = np.array([(t.lat, t.lon) for t in self.turbines]).T
        xy = np.column_stack(self.frame.to_xy(lats.tolist(), lons.tolist()))
        distance = np.hypot(*xy.T)
        if not distance.max() <= MAX_RADIUS_M:
            farthest = self.ids[int(distance.argmax())]
            raise InputError(
                f"turbine {farthest} is {distance.max() / 1000:.0f} km from "
                f"the farm's centre (the limit is {MAX_RADIUS_M / 1000:.0f}): check its position, "
                "or plan each farm by itself"
            )
        return xy

    @cached_property
    def hub_m(self) -> Array:
        self.require_sizes()
        return np.array([t.hub_height_m for t in self.turbines], dtype=float)

    @cached_property
    def radius_m(self) -> Array:
        """The radius of each rotor's sphere."""
        self.require_sizes()
        return np.array([t.rotor_diameter_m for t in self.turbines], dtype=float) / 2

    @cached_property
    def wind_height_m(self) -> float | None:
        """The height at which wind limits hold: the highest hub, if any is known."""
        return max((t.hub_height_m for t in self.turbines if t.hub_height_m), default=None)

    def require_sizes(self) -> None:
        unsized = [t.id for t in self.turbines if None in (t.hub_height_m, t.rotor_diameter_m)]
        if unsized:
            raise InputError(
                f"no hub height or rotor diameter for {name_some(unsized, 5)}: add them to the "
                "layout, or give --hub-height and --rotor-diameter"
            )

    def with_sizes(self, hub_height_m: float | None, rotor_diameter_m: float | None) -> Farm:
        """Fill in the sizes that the layout lacks. Those that it states are kept."""
        return Farm(
            tuple(
                replace(
                    t,
                    hub_height_m=t.hub_height_m or hub_height_m,
                    rotor_diameter_m=t.rotor_diameter_m or rotor_diameter_m,
                )
                for t in self.turbines
            )
        )
