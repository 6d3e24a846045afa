"""How far a simulation may jump while nothing can fly."""

from __future__ import annotations

import math

from ..model.flying_rules import FlyingRules
from ..model.forecast import Forecast
from ..model.site import Site
from .weather import SimulatedWind

_WORTH_JUMPING_S = 1800.0
_MOST_SEARCHES = 1000


def resume_time_s(
    site: Site,
    wind: SimulatedWind,
    forecast: Forecast | None,
    now: float,
    not_before_s: float = 0.0,
) -> float:
    """The time to jump to, or `now`. It leaves the wind gate time to fill its mean and to open."""
    rules, opens_s = FlyingRules.of(site.farm, site.limits), max(now, not_before_s)
    for _ in range(_MOST_SEARCHES):
        calm_s = wind.next_flyable_s(opens_s, site.limits.wind)
        allowed_s = rules.next_opening(calm_s, forecast) if calm_s < wind.end_s else calm_s
        if (following_s := min(allowed_s or math.inf, wind.end_s)) <= opens_s:
            break
        opens_s = following_s
        if opens_s >= wind.end_s:
            break
    gate = site.limits.gate
    resume_s = opens_s - gate.mean_window_s - gate.calm_spell_s
    return resume_s if _WORTH_JUMPING_S < resume_s - now < math.inf else now
