"""A running fleet's status, as JSON records and as text."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ..model.errors import name_some
from ..operations.safety.conditions import Reason
from ..operations.safety.safety_table import SAFETY_TABLE
from .fleet_access import printable

if TYPE_CHECKING:
    from ..nodes.clients.roster import KnownDock
    from ..nodes.messages.pilot_report import PilotReport

SILENT = "pilot_silent"
_SILENT_WORDS = (
    "The pilot sends no status, and its drone may be out.",
    "Check the dock's computer, the pilot's log and the network.",
)
_NUMBERS = ("battery", "lat", "lon", "height_m", "wind_mean_m_s", "wind_gust_m_s")
_STYLES = {"ok": "", "warn": "yellow", "error": "bold red"}

Record = dict[str, Any]


def explained(reason: str) -> tuple[str, str]:
    """What a reason means, and what to do about it."""
    try:
        rule = SAFETY_TABLE[Reason(reason)]
    except ValueError:
        unknown = "This version does not know that reason.", "Use the pilot's version."
        return _SILENT_WORDS if reason == SILENT else unknown
    return rule.meaning, rule.remedy


def latched(report: PilotReport) -> dict[str, str]:
    """The detail of each fault that a start would clear, by its reason."""
    reasons = [reason for reason in report.text("latched").split(",") if reason]
    return {reason: report.conditions.get(reason, "") for reason in reasons}


def dock_record(dock: KnownDock) -> Record:
    report = dock.report
    work = report.work if report else {}
    conditions = report.conditions if report else {SILENT: ""}
    if report and report.reason:
        conditions = {report.reason: report.text("detail")} | conditions
    numbers = {key: report.number(key) if report else math.nan for key in _NUMBERS}
    return {
        "id": dock.id,
        "state": report.state if report else "silent",
        "level": dock.level.name.lower(),
        "reason": report.reason if report else SILENT,
        "namespace": dock.namespace,
        **{key: report and report.text(key) for key in ("order", "cover", "link", "fix")},
        **{key: value if math.isfinite(value) else None for key, value in numbers.items()},
        "inspected": [name for name, done in work.items() if done],
        "remaining": [name for name, done in work.items() if not done],
        "latched": list(latched(report)) if report else [],
        "conditions": [
            dict(
                zip(("reason", "detail", "meaning", "remedy"), (*c, *explained(c[0])), strict=True)
            )
            for c in conditions.items()
        ],
    }


def status_table(records: Sequence[Record]) -> Table:
    table = Table(box=None, pad_edge=False)
    for title in "dock", "state", "level", "order", "done", "battery", "height", "wind", "reason":
        table.add_column(title, overflow="fold")
    for record, name in zip(records, _names(records), strict=True):
        done, left = len(record["inspected"]), len(record["remaining"])
        readings = (("battery", "{:.0%}"), ("height_m", "{:.0f} m"), ("wind_mean_m_s", "{} m/s"))
        cells = (
            *(name, record["state"], record["level"], record["order"] or "-"),
            f"{done}/{done + left}" if done + left else "-",
            *("-" if record[key] is None else form.format(record[key]) for key, form in readings),
            record["reason"],
        )
        table.add_row(*(Text(printable(cell)) for cell in cells), style=_STYLES[record["level"]])
    return table


def print_status(records: Sequence[Record]) -> None:
    """The table, then each reason once, with the docks that it holds for."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 200
    console.print(status_table(records))
    reasons: defaultdict[str, defaultdict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    worst_first = sorted(
        zip(records, _names(records), strict=True),
        key=lambda pair: -list(_STYLES).index(pair[0]["level"]),
    )
    for record, name in worst_first:
        for condition in record["conditions"]:
            held = " (latched until start)" * (condition["reason"] in record["latched"])
            reasons[condition["reason"]][condition["detail"] + held].append(name)
    for reason, details in reasons.items():
        meaning, remedy = explained(reason)
        console.print(Text.assemble("\n", (printable(reason), "bold"), f": {meaning}"))
        lines = [f"{name_some(at, 100)}: {detail}".rstrip(": ") for detail, at in details.items()]
        for line in (*lines, f"What to do: {remedy}"):
            console.print(Padding.indent(Text(printable(line)), 2))


def _names(records: Sequence[Record]) -> list[str]:
    fleets = [record["namespace"].rpartition("/")[0] or "/" for record in records]
    several = len(set(fleets)) > 1
    return [r["id"] + f" in {fleet}" * several for r, fleet in zip(records, fleets, strict=True)]
