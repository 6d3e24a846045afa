"""A schedule as JSON. The timeline is drawn from the same document."""

from __future__ import annotations

import json
import math
from typing import Any

from ..model.schedule import DockSchedule, Schedule
from .iso_time import iso_time

FORMAT_VERSION = 1

_SPREAD = {"earliest": 0.0, "p10": 0.1, "median": 0.5, "p90": 0.9, "latest": 1.0}


def schedule_json(schedule: Schedule) -> str:
    return json.dumps(schedule_document(schedule), indent=2, allow_nan=False) + "\n"


def schedule_document(schedule: Schedule) -> dict[str, Any]:
    closed = sorted((*span, rule) for rule, at in schedule.closed.items() for span in at.pairs())
    ended_by = {start_s: rule.value for start_s, _, rule in closed}
    return {
        "format_version": FORMAT_VERSION,
        **_span(schedule.start_s, schedule.end_s),
        "finish": iso_time(schedule.finish_s),
        "ensemble": _ensemble(schedule) if schedule.member_finishes else None,
        "turbine_hours_stopped": round(schedule.stopped_hours, 3),
        "lost_mwh": None if schedule.lost_mwh is None else round(schedule.lost_mwh, 3),
        "unknown": [rule.value for rule in schedule.unknown],
        "notes": list(schedule.notes),
        "windows": [
            {**_span(start_s, end_s), "ended_by": ended_by.get(end_s)}
            for start_s, end_s in schedule.windows.pairs()
        ],
        "closed": [
            {**_span(start_s, end_s), "rule": rule.value} for start_s, end_s, rule in closed
        ],
        "docks": [_dock(dock) for dock in schedule.docks],
        "max_wind_m_s": schedule.max_wind_m_s,
        "wind": [
            {"time": iso_time(time_s), "speed_m_s": None if math.isnan(speed) else round(speed, 2)}
            for time_s, speed in zip(*(each.tolist() for each in schedule.wind), strict=True)
        ],
    }


def _ensemble(schedule: Schedule) -> dict[str, Any]:
    return {
        "members": len(schedule.member_finishes),
        **{name: iso_time(schedule.finish_by(share)) for name, share in _SPREAD.items()},
        "finishes": [iso_time(finish_s) for finish_s in schedule.member_finishes],
    }


def _dock(dock: DockSchedule) -> dict[str, Any]:
    return {
        "id": dock.id,
        "sorties": [
            {
                **_span(sortie.start_s, sortie.end_s),
                "turbines": list(dict.fromkeys(task.turbine for task in sortie.tasks)),
                "tasks": len(sortie.tasks),
            }
            for sortie in dock.sorties
        ],
        "stops": [
            {"turbine": name, **_span(start_s, end_s)} for name, start_s, end_s in dock.stops
        ],
        "remaining": list(dict.fromkeys(task.turbine for task in dock.remaining)),
    }


def _span(start_s: float, end_s: float) -> dict[str, str | None]:
    return {"start": iso_time(start_s), "end": iso_time(end_s)}
