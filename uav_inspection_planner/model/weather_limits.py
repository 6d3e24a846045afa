"""The limits on daylight and weather, and how a forecast is used."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

from .config_fields import at_least, number, one_of


class WeatherRule(str, Enum):
    """What can close or end a flying window. The values are the reasons that operators see."""

    DARKNESS = "darkness"
    RAIN = "rain"
    TEMPERATURE = "temperature"
    ICING = "icing"
    VISIBILITY = "visibility"
    FORECAST_WIND = "forecast_wind"


class ForecastProblem(str, Enum):
    """Why a forecast cannot be relied on. One that is still to be read is no cause for alarm."""

    PENDING = "forecast_pending"
    STALE = "forecast_stale"
    BROKEN = "forecast_broken"


@dataclass(frozen=True)
class WeatherConfig:
    min_sun_deg: float | None = at_least(-18, 90)
    daylight_margin_s: float = at_least(0)
    max_rain_mm_h: float = at_least(0, 1000)
    min_temperature_c: float = at_least(-80, 80)
    max_temperature_c: float = at_least(-80, 80)
    icing_below_c: float = at_least(-80, 80)
    icing_humidity_pct: float = at_least(0, 100)
    min_visibility_m: float = at_least(0)
    forecast_margin_s: float = at_least(0)
    forecast_stale_after_s: float = number()
    without_forecast: str = one_of("wait", "fly")
