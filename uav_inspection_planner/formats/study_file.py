"""A study as JSON, and as CSV with a row for each option and season."""

from __future__ import annotations

import json
from typing import Any

from ..model.study import Campaigns, Option, Study
from .iso_time import iso_time
from .spreadsheet import csv_text

FORMAT_VERSION = 1

_COLUMNS = (
    "max_turbines",
    "max_wind_m_s",
    "docks",
    "lower_bound",
    "calm_hours",
    "season",
    "flyable_share",
    "starts",
    "unfinished",
    "median_days",
    "median_is_lower_bound",
    "p90_days",
    "p90_is_lower_bound",
    "infeasible",
)


def study_json(study: Study) -> str:
    advice, coverage = study.advice, study.coverage
    document = {
        "format_version": FORMAT_VERSION,
        "turbines": study.turbines,
        "record": {
            "first": iso_time(coverage.first_s),
            "last": iso_time(coverage.last_s),
            "step_s": coverage.step_s,
            "recorded_days": round(coverage.recorded_days, 2),
            "missing_days": round(coverage.missing_days, 2),
            "height_m": coverage.height_m,
        },
        "recommendation": {
            "max_wind_m_s": advice.max_wind_m_s,
            "gust_ratio": _rounded(advice.gust_ratio),
            "reason": advice.reason,
        },
        "start": iso_time(study.start_s),
        "season_months": study.months,
        "options": [option_fields(option) for option in study.options],
        "notes": study.notes,
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def study_csv(study: Study) -> str:
    rows = (
        {**option, "season": season, **figures}
        for option in map(option_fields, study.options)
        for season, figures in option["seasons"].items()
    )
    return csv_text(_COLUMNS, (map(row.get, _COLUMNS) for row in rows))


def option_fields(option: Option) -> dict[str, Any]:
    return {
        "max_turbines": option.max_turbines,
        "max_wind_m_s": option.max_wind_m_s,
        "docks": option.docks,
        "lower_bound": option.lower_bound,
        "calm_hours": _rounded(option.calm_hours),
        "infeasible": option.infeasible,
        "finish": iso_time(option.finish_s),
        "seasons": {
            season: {"flyable_share": round(share, 4), **_campaigns(option.campaigns.get(season))}
            for season, share in option.flyable_share.items()
        },
    }


def _campaigns(campaigns: Campaigns | None) -> dict[str, Any]:
    if campaigns is None:
        return {}
    return {
        "starts": campaigns.starts,
        "unfinished": campaigns.unfinished,
        "median_days": _rounded(campaigns.median.value),
        "median_is_lower_bound": campaigns.median.more_than,
        "p90_days": _rounded(campaigns.p90.value),
        "p90_is_lower_bound": campaigns.p90.more_than,
    }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 3)
