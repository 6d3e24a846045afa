"""The page from `study`: docks against days."""

from __future__ import annotations

from ..formats.study_file import option_fields
from ..model.errors import counted
from ..model.farm import Farm
from ..model.study import ALL, Option, Study
from ..model.wind import WindRecord
from . import wind_view
from . import wording as say
from .page import Card, render


def study_page(study: Study, farm: Farm, record: WindRecord, max_wind_m_s: float) -> str:
    """`record` is at hub height. `max_wind_m_s` is the config's, and leads if none is advised."""
    wanted = study.advice.max_wind_m_s or max_wind_m_s
    feasible = {option.max_wind_m_s for option in study.options if option.docks}
    limit = min(feasible or study.limits, key=lambda each: (each > wanted, abs(each - wanted)))
    coverage = study.coverage
    seasons = {
        name: f"{name.capitalize()} ({study.months[name]})" if name != ALL else "Whole record"
        for name in study.seasons
    }
    data = {
        "options": [option_fields(option) for option in study.options],
        "limits": study.limits,
        "seasons": seasons,
        "rose": wind_view.rose(record, limit),
    }
    return render(
        "study.html",
        ("study", "rose"),
        data,
        kind="Study",
        title=f"Docks against days, for {counted(study.turbines, 'turbine')}",
        subtitle=(
            f"A farm round {say.position(farm.frame.lat, farm.frame.lon, 2)}, in "
            f"{counted(round(coverage.recorded_days), 'day')} of recorded wind, from "
            f"{say.date(coverage.first_s)} to {say.date(coverage.last_s - 1)}."
        ),
        cards=_cards(study, limit),
        notes=study.notes,
        study=study,
        seasons=seasons,
        wind_caption=wind_view.caption(record),
    )


def _cards(study: Study, limit: float) -> list[Card]:
    advice = study.advice
    options = [option for option in study.options if option.max_wind_m_s == limit]
    cards = [
        Card("Recommended wind limit", "None", "The record has too few gusts", "warn")
        if advice.gust_ratio is None
        else Card(
            "Recommended wind limit",
            f"{advice.max_wind_m_s:g} m/s",
            f"Gusts seldom pass {advice.gust_ratio:.2f} times the mean",
        ),
        Card(
            "Flyable daylight",
            say.percent(options[0].flyable_share[ALL]),
            f"With a limit of {limit:g} m/s at hub height",
        ),
    ]
    placed = sorted((option for option in options if option.docks), key=lambda o: o.docks or 0)
    if not placed:
        return [*cards, Card("Docks", "No site", "No option is feasible: see below", "bad")]
    extremes = {option.docks: option for option in (placed[0], placed[-1])}
    return [*cards, *map(_option_card, extremes.values())]


def _option_card(option: Option) -> Card:
    days = option.campaigns[ALL]
    return Card(
        f"With {counted(option.docks or 0, 'dock')}, at {option.max_wind_m_s:g} m/s",
        f"{days.median} days",
        f"The median. The 90th percentile is {days.p90} days",
    )
