"""summary.json."""

from __future__ import annotations

import json
import math
from dataclasses import asdict

from ..model.campaign import Summary
from .files import PathLike, write_atomically

FORMAT_VERSION = 2


def summary_json(summary: Summary) -> str:
    flights = [
        {
            "dock": flight.dock,
            "number": flight.number,
            "turbines": flight.turbines,
            "planned_turbines": flight.plan.turbines,
            "outcome": flight.outcome,
            "reason": flight.reason,
            "started_s": round(flight.started_s, 1),
            "planned_s": round(flight.plan.duration_s, 1),
            "flown_s": round(flight.flown_s, 1),
            "planned_wh": round(flight.plan.energy_wh, 2),
            "battery_left": round(flight.battery_left, 3),
            "landed": flight.landed,
            "tlog": flight.tlog,
            "photos": [vars(photo) for photo in flight.photos],
        }
        for flight in summary.flights
    ]
    document = {
        "format_version": FORMAT_VERSION,
        "wind_source": summary.wind_source,
        "inspected": summary.inspected,
        "remaining": summary.remaining,
        "reasons": summary.reasons,
        # Rounded down, so that it never claims more than is seen.
        "coverage": {name: math.floor(s * 1e4) / 1e4 for name, s in summary.coverage.items()},
        "unconfirmed": list(dict.fromkeys(photo.turbine for photo in summary.unconfirmed)),
        "warnings": summary.warnings,
        "turbine_hours_stopped": round(summary.stopped_s / 3600, 3),
        "alarms": [asdict(alarm) | {"time_s": round(alarm.time_s, 1)} for alarm in summary.alarms],
        "flights": flights,
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def write_summary(summary: Summary, path: PathLike) -> None:
    write_atomically(path, summary_json(summary))
