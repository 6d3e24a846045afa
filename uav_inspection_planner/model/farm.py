"""Turbines, and the farm that they make."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .errors import InputError, name_some
from .geo import MAX_RADIUS_M, Array, Frame, LatLon
from .parked_rotor import ParkedRotor
from .pose import RotorPose
from .swept import swept_size
from .turbine_model import DIAMETER_TOLERANCE, TurbineModel, generic_model

_UNKNOWN_TIP_SHARE = 0.15
"""Of the radius: how far a parked tip may be from the generic shape's, where there is no model."""


@dataclass(frozen=True)
class Turbine:
    """One turbine of a farm.

    Args:
        id: Its name, which no other turbine of the farm has.
        lat: The tower's latitude, in WGS 84 degrees.
        lon: The tower's longitude.
        hub_height_m: The hub's height above the sea. Only the `paper` profile can do without it.
        rotor_diameter_m: The rotor's diameter. The same holds for it.
        deck_height_m: How high above the sea a dock on it would stand. None takes the config's.
        deck_bearing_deg: The true bearing of that dock from the tower. None takes the config's.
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
    """Turbines with distinct ids and positions. Arrays follow the order of `turbines`.

    Each of `models` applies to the turbines whose rotor diameter is within 2 % of its own.
    """

    turbines: tuple[Turbine, ...]
    models: tuple[TurbineModel, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "turbines", tuple(self.turbines))
        object.__setattr__(self, "models", tuple(self.models))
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
        """Half of each rotor's diameter. Its tips reach `swept_m`."""
        self.require_sizes()
        return np.array([t.rotor_diameter_m for t in self.turbines], dtype=float) / 2

    @property
    def swept_m(self) -> Array:
        """The radius of the sphere that holds each turning rotor."""
        return self._swept[:, 0]

    @property
    def swept_depth_m(self) -> Array:
        """How far under each hub that sphere is cut flat."""
        return self._swept[:, 1]

    @cached_property
    def _swept(self) -> Array:
        return np.array(
            [swept_size(r, self.model(i)) for i, r in enumerate(self.radius_m.tolist())]
        )

    def model(self, turbine: int) -> TurbineModel | None:
        """The nearest in diameter of the models that apply. A real one beats the generic shape."""
        size = self.turbines[turbine].rotor_diameter_m or 0.0
        fitting = [model for model in self.models if model.misfit(size) <= DIAMETER_TOLERANCE]
        return min(fitting, key=lambda model: (model.generic, model.misfit(size)), default=None)

    def parked(self, turbine: int, pose: RotorPose) -> ParkedRotor:
        """A turbine's structure in a pose. With no model, it is a thickened generic shape."""
        model, radius = self.model(turbine), float(self.radius_m[turbine])
        slack = (
            max(radius - model.rotor_diameter_m / 2, 0) if model else _UNKNOWN_TIP_SHARE * radius
        )
        x, y = self.xy[turbine].tolist()
        hub, north = float(self.hub_m[turbine]), self.frame.north_deg(x, y)
        return ParkedRotor(model or generic_model(2 * radius), hub, pose, (x, y), north, slack)

    def with_models(self, models: Iterable[TurbineModel], *, generic: bool = False) -> Farm:
        """Add `models`. With `generic`, the turbines that still have none get the generic shape."""
        farm = replace(self, models=tuple(dict.fromkeys((*self.models, *models))))
        if not generic:
            return farm
        bare = {2 * r for i, r in enumerate(self.radius_m.tolist()) if farm.model(i) is None}
        return farm.with_models(map(generic_model, sorted(bare)))

    def require_models(self) -> None:
        self.require_sizes()
        if bare := [t for i, t in enumerate(self.turbines) if self.model(i) is None]:
            named = name_some(f"{t.id} ({t.rotor_diameter_m:g} m)" for t in bare)
            raise InputError(
                f"no turbine model for {named}: a scan needs a --turbine-model whose rotor "
                f"diameter is within {DIAMETER_TOLERANCE:.0%} of each turbine's"
            )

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
            ),
            self.models,
        )
