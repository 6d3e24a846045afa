"""What a study found: docks against days, for each choice of group size and wind limit."""

from __future__ import annotations

from dataclasses import dataclass

SEASONS = ("winter", "spring", "summer", "autumn")
ALL = "all"
"""Stands with the seasons, for the whole record."""


@dataclass(frozen=True)
class Days:
    """Days to inspect the farm. With `more_than`, the record ended before that was known."""

    value: float
    more_than: bool = False

    def __str__(self) -> str:
        return f"{'> ' if self.more_than else ''}{self.value:.1f}"


@dataclass(frozen=True)
class Campaigns:
    """The campaigns that began in one season. The record ended before `unfinished` of them did."""

    starts: int
    unfinished: int
    median: Days
    p90: Days


@dataclass(frozen=True)
class Option:
    """One cell of the sweep. If no site meets it, `infeasible` says why and it has no docks.

    `flyable_share` is of the recorded daylight. It and `campaigns` are keyed by season, and lack
    those of which the record holds too little.
    """

    max_turbines: int | None
    max_wind_m_s: float
    flyable_share: dict[str, float]
    campaigns: dict[str, Campaigns]
    docks: int | None = None
    lower_bound: int | None = None
    calm_hours: float | None = None
    """How long the campaign takes in still air, with no night."""
    infeasible: str | None = None
    finish_s: float | None = None
    """The end of the campaign that begins at `Study.start_s`; infinity if the record ends first."""


@dataclass(frozen=True)
class GustAdvice:
    """The mean-wind limit that keeps gusts within theirs, or None. `reason` explains either."""

    max_wind_m_s: float | None
    gust_ratio: float | None
    reason: str


@dataclass(frozen=True)
class RecordSpan:
    """What the wind record spans. `height_m` is the height that its speeds were scaled to."""

    first_s: float
    last_s: float
    step_s: float
    recorded_days: float
    missing_days: float
    height_m: float | None


@dataclass(frozen=True)
class Study:
    """`months` names the months of each season at the farm. `notes` are limits of this study."""

    turbines: int
    options: tuple[Option, ...]
    advice: GustAdvice
    coverage: RecordSpan
    months: dict[str, str]
    notes: tuple[str, ...]
    start_s: float | None = None

    @property
    def limits(self) -> list[float]:
        return sorted({option.max_wind_m_s for option in self.options})

    @property
    def seasons(self) -> list[str]:
        """`ALL`, and the seasons of which the record holds enough."""
        return [s for s in (ALL, *SEASONS) if any(s in o.flyable_share for o in self.options)]
