"""A farm with its docks placed and its airspace shared out."""

from __future__ import annotations

import hashlib
import json
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from . import deck
from .allocation import Allocation, Dock
from .area import Area, widened
from .config import Config
from .errors import InputError, name_some
from .farm import Farm
from .geo import XY, Array
from .limits import Limits
from .parked_rotor import ParkedRotor
from .pose import RotorPose
from .survey import Survey
from .task import PASSES, Task


@dataclass(frozen=True, eq=False)
class Site:
    """Everything that routing, checking and flying need.

    Its three parts change at different rates: the `survey`, the `allocation` and the `limits`.
    The limits are sections of `config`, whose other sections describe the drone and the pattern.
    """

    survey: Survey
    allocation: Allocation
    config: Config

    def __post_init__(self) -> None:
        served = Counter(name for dock in self.docks for name in dock.turbines)
        served.update(self.unserved)
        for problem, names in (
            ("docks serve unknown turbines", [n for n in served if n not in self.farm.index]),
            ("no dock serves", [n for n in self.farm.ids if n not in served]),
            ("served more than once", [n for n, count in served.items() if count > 1]),
            ("docks omit their own turbine", [d.id for d in self.docks if d.id not in d.turbines]),
        ):
            if names:
                raise InputError(f"{problem}: {name_some(names)}")
        if self.config.flyable:
            self.farm.require_sizes()
            if self.config.scans:
                self.farm.require_models()
            if len(self.ring_m) != len(self.farm) or not all(self.ring_m > self.farm.radius_m):
                raise InputError("every turbine needs a photo ring wider than its rotor")
            bare = [d.id for d in self.docks if d.transit_m is None or len(d.territory) < 3]
            if bare:
                raise InputError(f"docks have no transit height or territory: {name_some(bare)}")

    @property
    def farm(self) -> Farm:
        return self.survey.farm

    @property
    def no_fly(self) -> tuple[Area, ...]:
        """The survey's no-fly areas, and any that are closed for a while."""
        return self.survey.no_fly + self.survey.closed

    @cached_property
    def boundary(self) -> tuple[Area, ...]:
        """The limit of flight: the survey's boundary, with `airspace.boundary_margin_m`."""
        margin_m = self.config.airspace.boundary_margin_m
        return widened(self.survey.boundary, self.farm.frame, margin_m)

    @property
    def unserved(self) -> tuple[str, ...]:
        return self.allocation.unserved

    def closing(self, areas: tuple[Area, ...]) -> Site:
        """This site with some areas closed. Its docks and their airspace stay as they are."""
        return replace(self, survey=replace(self.survey, closed=areas))

    @property
    def docks(self) -> tuple[Dock, ...]:
        return self.allocation.docks

    @property
    def ring_m(self) -> tuple[float, ...]:
        return self.allocation.ring_m

    @property
    def lower_bound(self) -> int:
        return self.allocation.lower_bound

    @cached_property
    def limits(self) -> Limits:
        return self.config.limits

    @property
    def proven_optimal(self) -> bool:
        return len(self.docks) == self.lower_bound

    @cached_property
    def _by_id(self) -> dict[str, Dock]:
        return {dock.id: dock for dock in self.docks}

    def dock(self, dock_id: str) -> Dock:
        if dock_id not in self._by_id:
            raise InputError(f"no dock on {dock_id!r}; the docks are {name_some(self._by_id)}")
        return self._by_id[dock_id]

    def tasks(self, turbine: str) -> tuple[Task, ...]:
        """All that must be flown for a turbine to count as inspected."""
        if self.config.scans:
            return tuple(Task(turbine, name) for name in PASSES)
        return (Task(turbine),)

    def parked(self, turbine: str, pose: RotorPose) -> ParkedRotor:
        """A turbine's blades, hub, nacelle and tower in a pose."""
        return self.farm.parked(self.farm.index[turbine], pose)

    def is_generic(self, turbine: str) -> bool:
        """Whether its model is the made-up shape, on which no real drone may scan."""
        model = self.farm.model(self.farm.index[turbine])
        return model is not None and model.generic

    def needs_parking(self, dock_id: str) -> bool:
        """Whether a dock's own rotor must stay parked, clear of the lane, while its drone flies."""
        return self.dock(dock_id).needs_parking

    def parking_pose(self, turbine: str) -> RotorPose:
        """The pose to ask for. It keeps the blades farthest from a dock's lane, and scans well."""
        return deck.parking_pose(self.farm, self.config, self.farm.index[turbine])

    def lane_is_clear(self, dock_id: str, pose: RotorPose | None) -> bool:
        """Whether a drone may leave and land, with the dock's rotor in `pose` or else turning."""
        if not self.needs_parking(dock_id):
            return True
        turbine = self.farm.index[dock_id]
        return pose is not None and deck.lane_is_clear(self.farm, self.config, turbine, pose)

    @cached_property
    def too_near(self) -> dict[str, str]:
        """By turbine, why its dock or ring is too near the turning blades for the check to pass.

        Only a site placed by an earlier release has any, since that took the sphere too small.
        """
        if not self.config.flyable:
            return {}
        farm, air, found = self.farm, self.config.airspace, {}
        spare = self.ring_m - farm.swept_m - air.clearance_m - air.tracking_error_m
        for i in np.flatnonzero(spare < 0):
            found[farm.ids[i]] = (
                f"the ring of {farm.ids[i]} is {-spare[i]:.2f} m too near its turning blades: "
                "place the site again"
            )
        headroom = deck.headroom_m(farm, self.config)
        for dock in self.docks:
            if (short := -headroom[farm.index[dock.id]]) > 0 and not dock.needs_parking:
                found[dock.id] = (
                    f"the dock on {dock.id} is {short:.2f} m too near its turning blades: "
                    "place the site again, with a lower deck or --park-for-launch"
                )
        return found

    def deck_xy(self, dock_id: str) -> XY:
        """Where the drone stands, in the farm's frame."""
        return deck.deck_xy(self.farm, self.config, self.farm.index[dock_id])

    def home(self, dock_id: str) -> tuple[float, float, float]:
        """Where the drone stands: latitude, longitude and height above the sea."""
        lat, lon = self.farm.frame.to_latlon(*self.deck_xy(dock_id))
        return lat, lon, deck.deck_height_m(self.farm, self.config, self.farm.index[dock_id])

    def territory(self, dock_id: str) -> shapely.Polygon:
        """A dock's territory in the farm's frame."""
        corners: Array = np.array(self.dock(dock_id).territory)
        return shapely.Polygon(np.column_stack(self.farm.frame.to_xy(*corners.T)))

    def require_flyable(self) -> None:
        if not self.config.flyable:
            raise InputError(
                "this site uses the paper profile, which has no obstacles and is not safe to fly: "
                "place it again with --profile falcon8"
            )

    @cached_property
    def fingerprint(self) -> str:
        """Names the turbines, their places and their docks. Stored journals rely on this recipe."""
        turbines = sorted((t.id, f"{t.lat:.6f}", f"{t.lon:.6f}") for t in self.farm.turbines)
        docks = sorted((dock.id, sorted(dock.turbines)) for dock in self.docks)
        return hashlib.sha256(json.dumps([turbines, docks]).encode()).hexdigest()[:16]

    @cached_property
    def airspace_fingerprint(self) -> str:
        """Names all that keeps drones apart. Docks that differ in it must not fly together."""
        config = self.config
        parts = (
            self.survey,
            self.docks,
            self.ring_m,
            config.airspace,
            config.dock,
            config.inspection,
        )
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
