"""The page from `schedule`: when the work will be done, and what it will cost."""

from __future__ import annotations

import math

from ..formats.schedule_file import schedule_document
from ..model.daylight import utc
from ..model.errors import counted, name_some
from ..model.schedule import Schedule
from . import wording as say
from .page import Card, render


def schedule_page(schedule: Schedule) -> str:
    docks = counted(len(schedule.docks), "dock")
    return render(
        "schedule.html",
        ("schedule_timeline", "schedule"),
        schedule_document(schedule),
        kind="Schedule",
        title=f"{counted(len(schedule.sorties), 'sortie')} from {docks}",
        subtitle=(
            f"From {moment(schedule.start_s)}, in a forecast that runs to "
            f"{moment(schedule.end_s)}. All times are UTC."
        ),
        cards=headlines(schedule),
        notes=caveats(schedule),
        schedule=schedule,
        moment=moment,
    )


def moment(time_s: float) -> str:
    if math.isinf(time_s):
        return "after the forecast"
    time = utc(round(time_s))
    return f"{time:%a} {time.day} {time:%b %H:%M}"


def caveats(schedule: Schedule) -> list[str]:
    names = ", ".join(rule.value for rule in schedule.unknown)
    unknown = f"Unknown, since the forecast does not give it for every window: {names}."
    return [*schedule.notes, *[unknown] * bool(names)]


def headlines(schedule: Schedule) -> list[Card]:
    windows, lost = schedule.windows, schedule.lost_mwh
    if left := schedule.unfinished:
        detail = f"{counted(len(left), 'turbine')} left: {name_some(left, 4)}"
        finish = Card("Finish", "Not in this forecast", detail, "bad")
    else:
        detail = f"UTC, {say.duration(schedule.finish_s - schedule.start_s)} after the start"
        finish = Card("Finish", moment(schedule.finish_s), detail, "good")
    if not schedule.stopped_hours:
        cost = "No turbine has to stop"
    else:
        cost = "Give --power-curve for the lost energy" if lost is None else f"{lost:,.1f} MWh lost"
    return [
        finish,
        *([_spread(schedule)] if schedule.member_finishes else []),
        Card(
            "Flyable",
            f"{windows.seconds / 3600:.1f} h",
            f"In {counted(len(windows.start), 'window')}",
        ),
        Card("Turbine-hours stopped", f"{schedule.stopped_hours:,.1f}", cost),
    ]


def _spread(schedule: Schedule) -> Card:
    members, done = len(schedule.member_finishes), sum(map(math.isfinite, schedule.member_finishes))
    early, middle, late = (moment(schedule.finish_by(share)) for share in (0.1, 0.5, 0.9))
    return Card(
        "Ensemble's median",
        middle,
        f"10 % to 90 %: {early} to {late}. {done} of {members} members finish",
        "plain" if done == members else "warn",
    )
