"""A site's limits. They can change without placing the docks again."""

from __future__ import annotations

from dataclasses import dataclass

from .config_fields import at_least, number, one_of
from .weather_limits import WeatherConfig


@dataclass(frozen=True)
class WindConfig:
    max_mean_m_s: float = at_least(0, 100)
    max_gust_m_s: float = number(high=100)
    margin_m_s: float = at_least(0, 20)
    shear_exponent: float = at_least(0, 1)
    sectors: int = at_least(1, 360)


@dataclass(frozen=True)
class GateConfig:
    mean_window_s: float = number()
    warm_up_s: float = at_least(0)
    calm_spell_s: float = at_least(0)
    silent_after_s: float = number()
    frozen_after_s: float = number()


@dataclass(frozen=True)
class PilotConfig:
    dock_offline_after_s: float = number()
    cover_timeout_s: float = number()
    swap_timeout_s: float = number()
    charge_timeout_s: float = number()
    link_lost_after_s: float = number()
    takeoff_timeout_s: float = number()
    on_dock_within_m: float = number(high=10)
    deck_height_within_m: float = number(high=50)
    recall_reserve_share: float = number(high=1)
    retry_after_s: float = at_least(0)
    max_failures: int = at_least(1)
    resume_within_s: float = at_least(0, 1e9)
    required_fix: str = one_of("rtk", "3d")
    slowest_upload_s: float = number(high=60)
    landing_charge: float = number(high=0.5)
    last_resort: str = one_of("sea", "pad", "alternate")
    alternate_bearing_deg: float = at_least(0, 360)
    alternate_offset_m: float = number(high=30)
    overdue_after_s: float = at_least(0)
    min_free_disk_mb: float = at_least(0, 1e9)
    max_logs_mb: float = number(high=1e9)
    turbine_silent_after_s: float = number()
    park_timeout_s: float = number()
    max_task_tries: int = at_least(1)


@dataclass(frozen=True)
class Limits:
    """The sections of the config that say when a drone may fly, and how long anything may take."""

    wind: WindConfig
    weather: WeatherConfig
    gate: GateConfig
    pilot: PilotConfig
