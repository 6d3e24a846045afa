"""One dock's entry in the console's status, and the words for each reason."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, Protocol

from ..model.closure import Closure
from ..model.geo import Frame
from ..operations.safety.safety_table import SAFETY_TABLE, Level
from .alarms import Standing

PILOT_SILENT, TWO_NAMESPACES, UNKNOWN_DOCK = "pilot_silent", "two_namespaces", "unknown_dock"

EXPLANATIONS = {
    **{reason.value: (rule.meaning, rule.remedy) for reason, rule in SAFETY_TABLE.items()},
    PILOT_SILENT: (
        "The dock's pilot is not heard. Its drone may be in the air.",
        "Check the dock's computer and the network. A recall is kept until the pilot is back.",
    ),
    TWO_NAMESPACES: (
        "Two fleets on this ROS domain both have a pilot for this dock. Only one is shown.",
        "Stop one of them, or run the console with --namespace.",
    ),
    UNKNOWN_DOCK: (
        "A pilot flies a dock that is not in the console's site file. It gets no orders from here.",
        "Run the console with the fleet's site file, or with --namespace.",
    ),
}
"""By reason, what it means and what to do."""

_RULES = {reason.value: rule for reason, rule in SAFETY_TABLE.items()}


class Report(Protocol):
    """What the console reads of `nodes.pilot_report.PilotReport`."""

    @property
    def level(self) -> Level: ...
    @property
    def work(self) -> Mapping[str, bool]: ...
    @property
    def conditions(self) -> Mapping[str, str]: ...
    @property
    def parked(self) -> list[str]: ...
    @property
    def closures(self) -> Mapping[str, Closure]: ...
    @property
    def airborne(self) -> bool: ...
    def text(self, key: str) -> str: ...
    def number(self, key: str) -> float: ...


def listed(report: Report, key: str) -> list[str]:
    return list(filter(None, report.text(key).split(",")))


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def standing(report: Report) -> Standing:
    """A reason that this version does not know is taken to be as serious as the whole report."""
    reason, latched = report.text("reason"), listed(report, "latched")
    details = {**({reason: report.text("detail")} if reason else {}), **report.conditions}

    def level(name: str) -> Level:
        if name in latched:
            return Level.ERROR
        own = _RULES[name].level(report.airborne) if name in _RULES else report.level
        # The report's level is that of its first reason, and the pilot knows best.
        return report.level if name == reason else min(own, report.level)

    return {name: (level(name), details.get(name, "")) for name in (*details, *latched)}


def dock_card(report: Report | None, frame: Frame) -> dict[str, Any]:
    """With no report, everything is unknown."""
    text = report.text if report else lambda key: ""
    number = report.number if report else lambda key: math.nan
    lat, lon, conditions = number("lat"), number("lon"), standing(report) if report else {}
    xy = frame.to_xy(lat, lon) if abs(lat) <= 90 and abs(lon) <= 180 else (math.nan, math.nan)
    work = report.work if report else {}
    return {
        "level": report.level.name.lower() if report else "warn",
        **{key: text(key) or "unknown" for key in ("state", "cover", "link", "fix")},
        **{key: text(key) for key in ("reason", "detail", "order", "inspecting")},
        **{key: finite(number(key)) for key in ("battery", "height_m", "lat", "lon")},
        "xy": [round(float(m), 1) for m in xy] if math.isfinite(sum(xy)) else None,
        "airborne": report.airborne if report else False,
        "conditions": {reason: detail for reason, (_, detail) in conditions.items()},
        "latched": listed(report, "latched") if report else [],
        "parked": report.parked if report else [],
        "inspected": [name for name, done in work.items() if done],
        "remaining": [name for name, done in work.items() if not done],
    }
