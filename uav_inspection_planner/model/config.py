"""The configuration, checked when it is built. The values themselves are in the profiles."""

from __future__ import annotations

import dataclasses
import difflib
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_type_hints

from .config_fields import at_least, number, one_of
from .errors import InputError
from .limits import GateConfig, Limits, PilotConfig, WindConfig
from .weather_limits import WeatherConfig

PATTERNS = ("ring", "blades")


@dataclass(frozen=True)
class VehicleConfig:
    max_speed_m_s: float = number(high=100)
    climb_m_s: float = number(high=20)
    descent_m_s: float = number(high=20)
    acceleration_m_s2: float = number(high=20)
    climb_stop_s: float = at_least(0)
    descent_stop_s: float = at_least(0)
    takeoff_s: float = at_least(0)
    landing_s: float = at_least(0)
    max_mission_items: int = at_least(10, 65535)


@dataclass(frozen=True)
class BatteryConfig:
    capacity_wh: float = number()
    reserve_fraction: float = at_least(0, 0.9)
    endurance_min: float | None = number()
    change_min: float = at_least(0)


@dataclass(frozen=True)
class PowerConfig:
    weight_n: float = number()
    rotor_radius_m: float = number()
    air_density_kg_m3: float = number()
    disc_area_m2: float = number()
    blade_speed_rad_s: float = number()
    tip_speed_m_s: float = number()
    solidity: float = number()
    induced_correction: float = at_least(0)
    induced_speed_m_s: float = number()
    profile_drag: float = number()
    fuselage_drag: float = number()

    @cached_property
    def coefficients(self) -> tuple[float, float, float]:
        """The blade profile and induced power in a hover, and the parasite power at 1 m/s."""
        air = self.air_density_kg_m3 * self.disc_area_m2
        swept, tip_m_s = self.solidity * air, self.blade_speed_rad_s * self.rotor_radius_m
        return (
            self.profile_drag / 8 * swept * tip_m_s**3,
            (1 + self.induced_correction) * self.weight_n**1.5 / (2 * air) ** 0.5,
            0.5 * self.fuselage_drag * swept,
        )


@dataclass(frozen=True)
class PlacementConfig:
    max_turbines: int | None = at_least(1)
    range: str = one_of("round-trip", "drift")
    radio: str = one_of("neighbour", "connected", "off")
    radio_range_m: float = number(high=1e7)


@dataclass(frozen=True)
class InspectionConfig:
    pattern: str = one_of(*PATTERNS)
    standoff_m: float = number(high=1000)
    min_standoff_m: float = number(high=1000)
    crowded_rings: str = one_of("refuse", "partial")
    photos: int = at_least(1, 360)
    heights: int = at_least(1, 20)
    hold_s: float = number(high=600)
    speed_m_s: float = number(high=100)


@dataclass(frozen=True)
class CameraConfig:
    width_px: int = at_least(100)
    height_px: int = at_least(100)
    sensor_width_mm: float = number(high=200)
    sensor_height_mm: float = number(high=200)
    focal_length_mm: float = number(high=2000)
    interval_s: float = number(high=60)

    @property
    def pixel_mm_per_m(self) -> float:
        """What a pixel spans on something one metre away."""
        pitch = max(self.sensor_width_mm / self.width_px, self.sensor_height_mm / self.height_px)
        return 1000 * pitch / self.focal_length_mm


@dataclass(frozen=True)
class ScanConfig:
    resolution_mm: float = at_least(0.1, 50)
    overlap: float = at_least(0, 0.9)
    speed_m_s: float = at_least(0.5, 10)
    transfer_speed_m_s: float = at_least(0.5, 20)
    settle_s: float = number(high=60)


@dataclass(frozen=True)
class DockConfig:
    deck_height_m: float = number(high=200)
    offset_m: float = number(high=30)
    bearing_deg: float = at_least(0, 360)
    lift_m: float = at_least(2, 50)
    speed_m_s: float = number(high=10)


@dataclass(frozen=True)
class AirspaceConfig:
    clearance_m: float = at_least(5, 500)
    separation_m: float = at_least(10, 500)
    tracking_error_m: float = at_least(2, 100)
    height_error_m: float = at_least(0.5, 100)
    min_height_m: float = at_least(0, 200)
    boundary_margin_m: float = at_least(0, 5000)
    transit_min_m: float = number(high=1000)
    transit_max_m: float = number(high=1000)
    transit_step_m: float = number(high=1000)

    @property
    def keep_m(self) -> float:
        """From a path to a parked turbine: the clearance, with the drone off track."""
        return self.clearance_m + max(self.tracking_error_m, self.height_error_m)

    @property
    def on_path_m(self) -> float:
        """A drone farther than this from a path, or from a point of one, is not on it."""
        return 2 * self.tracking_error_m

    @property
    def gap_m(self) -> float:
        """Level distance between two docks' paths: the separation, with both drones off track."""
        return self.separation_m + 2 * self.tracking_error_m


@dataclass(frozen=True)
class Config:
    """Every setting. Build one with `load_config`, and vary it with `override`."""

    vehicle: VehicleConfig
    battery: BatteryConfig
    power: PowerConfig
    wind: WindConfig
    weather: WeatherConfig
    placement: PlacementConfig
    inspection: InspectionConfig
    camera: CameraConfig
    scan: ScanConfig
    dock: DockConfig
    airspace: AirspaceConfig
    gate: GateConfig
    pilot: PilotConfig
    flight_model: str = one_of("real", "points")

    @property
    def flyable(self) -> bool:
        """Whether sorties are 3D paths that may be flown, and not the paper's points."""
        return self.flight_model == "real"

    @property
    def scans(self) -> bool:
        """Whether turbines are parked and their blades scanned, in place of a photo ring."""
        return self.inspection.pattern == "blades"

    @property
    def usable_wh(self) -> float:
        """What a sortie may take from a full battery."""
        return self.battery.capacity_wh * (1 - self.battery.reserve_fraction)

    @property
    def limits(self) -> Limits:
        return Limits(self.wind, self.weather, self.gate, self.pilot)

    def to_dict(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    @staticmethod
    def from_dict(values: Mapping[str, Any], source: str = "config") -> Config:
        """Check a complete set of values. `source` starts each error message."""
        config: Config = _build(Config, values, source, "")
        for broken, message in _joint_rules(config):
            if broken:
                raise InputError(f"{source}: {message}")
        return config

    def override(self, changes: Mapping[str, Any], source: str = "config") -> Config:
        """A copy with some keys replaced.

        Args:
            changes: New values by section and key, such as {"wind": {"max_mean_m_s": 6}}.
            source: What an error message names as the origin of a bad value.
        """
        values = self.to_dict()
        for key, value in changes.items():
            if isinstance(values.get(key), dict) and (value is None or isinstance(value, Mapping)):
                values[key].update(value or {})
            else:
                values[key] = value
        return Config.from_dict(values, source)


def _joint_rules(config: Config) -> list[tuple[bool, str]]:
    air, dock, ring = config.airspace, config.dock, config.inspection
    if not config.flyable:
        return [
            (config.battery.endurance_min is None, "battery.endurance_min must be set"),
            (config.scans, "the paper profile has no blades to scan: use --profile falcon8"),
        ]
    step = air.separation_m + 2 * air.height_error_m
    standoff = air.clearance_m + 3 * air.tracking_error_m
    offset = air.clearance_m + air.tracking_error_m
    lifted = dock.deck_height_m + dock.lift_m
    return [
        (
            config.battery.endurance_min is not None,
            "battery.endurance_min is for the paper profile; real flights use battery.capacity_wh",
        ),
        (
            air.transit_step_m < step,
            f"airspace.transit_step_m must be at least {step:g} (separation and height errors)",
        ),
        (
            air.transit_max_m <= air.transit_min_m,
            "airspace.transit_max_m must be above airspace.transit_min_m",
        ),
        (
            air.transit_min_m <= lifted,
            f"airspace.transit_min_m must be above the deck and the lift ({lifted:g} m)",
        ),
        (
            lifted - air.height_error_m < air.min_height_m,
            "dock.deck_height_m and dock.lift_m leave the drone under airspace.min_height_m",
        ),
        (
            min(ring.standoff_m, ring.min_standoff_m) < standoff,
            f"inspection.standoff_m and min_standoff_m must be at least {standoff:g} "
            "(clearance and tracking errors)",
        ),
        (
            dock.offset_m < offset,
            f"dock.offset_m must be at least {offset:g} (clearance and tracking error)",
        ),
        (
            config.pilot.last_resort == "alternate" and config.pilot.alternate_offset_m < offset,
            f"pilot.alternate_offset_m must be at least {offset:g} (clearance and tracking error)",
        ),
    ]


def _build(kind: Any, values: Any, source: str, prefix: str) -> Any:
    if not isinstance(values, Mapping):
        raise InputError(f"{source}: {prefix.rstrip('.') or 'the config'} must hold keys")
    hints = get_type_hints(kind)
    for key in values:
        if key not in hints:
            raise InputError(f"{source}: unknown key '{prefix}{key}'{_suggest(str(key), prefix)}")
    built = {}
    for item in dataclasses.fields(kind):
        name = prefix + item.name
        if item.name not in values:
            raise InputError(f"{source}: {name} is missing")
        hint, value = hints[item.name], values[item.name]
        if dataclasses.is_dataclass(hint):
            built[item.name] = _build(hint, value, source, name + ".")
        else:
            built[item.name] = _checked(value, hint, item.metadata, f"{source}: {name}")
    return kind(**built)


def _checked(value: Any, hint: Any, rule: Mapping[str, Any], place: str) -> Any:
    if "choices" in rule:
        value = "off" if value is False else value  # YAML reads a bare `off` as false.
        if value not in rule["choices"]:
            raise InputError(f"{place} must be one of {', '.join(rule['choices'])}, not {value!r}")
        return value
    kinds = getattr(hint, "__args__", (hint,))
    if value is None and type(None) in kinds:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{place} must be a number, not {value!r}")
    low, high = rule["low"], rule["high"]
    if not (low < value <= high or (value == low and rule["inclusive"])):
        bound = "at least" if rule["inclusive"] else "above"
        raise InputError(f"{place} must be {bound} {low:g} and at most {high:g}, not {value}")
    if int in kinds and value != math.floor(value):
        raise InputError(f"{place} must be a whole number, not {value}")
    return kinds[0](value)


def _suggest(key: str, prefix: str) -> str:
    known: dict[str, str] = {}
    for section, hint in get_type_hints(Config).items():
        known[section] = section
        for name in get_type_hints(hint) if dataclasses.is_dataclass(hint) else ():
            if name not in known or prefix == f"{section}.":
                known[name] = f"{section}.{name}"
    nearest = difflib.get_close_matches(key, known, n=1, cutoff=0.5)
    return f"; did you mean '{known[nearest[0]]}'?" if nearest else ""
