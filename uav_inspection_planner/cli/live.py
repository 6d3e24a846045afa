"""Live progress of a simulation: a line for each change, over a table where there is a terminal."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from ..bringup.runner import Show
    from ..nodes.messages.pilot_report import PilotReport

_MOST_ROWS = 12


@contextmanager
def live_progress(start_s: float) -> Iterator[Show]:
    console = Console(markup=False, highlight=False)
    said: dict[str, tuple[str, str, int]] = {}

    def show(time_s: float, reports: Mapping[str, PilotReport]) -> None:
        clock = str(timedelta(seconds=round(time_s - start_s) if time_s > start_s else 0))
        done = sum(sum(report.work.values()) for report in reports.values())
        total = sum(len(report.work) for report in reports.values())
        for dock, report in reports.items():
            news = report.state, report.reason, sum(report.work.values())
            if news != said.get(dock) and (dock in said or report.state != "standby"):
                said[dock] = news
                console.print(f"{clock} [{done}/{total}] {dock} {report.message}", soft_wrap=True)
        if console.is_terminal and reports:
            states = Counter(report.state for report in reports.values())
            counts = ", ".join(f"{count} {state}" for state, count in sorted(states.items()))
            line = Text(f"{clock}  {done} of {total} turbines  {counts}")
            live.update(Group(_table(reports), ProgressBar(total, done), "", line), refresh=True)

    waiting = Text("Starting the nodes...")
    with Live(waiting, console=console, auto_refresh=False, transient=True) as live:
        yield show


def _reading(form: str, value: float) -> str:
    return "-" if math.isnan(value) else form.format(value)


def _table(reports: Mapping[str, PilotReport]) -> Table:
    table = Table("dock", "state", "turbines", "battery", "height", "wind", "reason", box=None)
    troubled_first = sorted(reports.items(), key=lambda item: (not item[1].reason, item[0]))
    for dock, report in sorted(troubled_first[:_MOST_ROWS], key=lambda item: item[0]):
        cells = (
            dock,
            report.state,
            f"{sum(report.work.values())}/{len(report.work)}",
            _reading("{:.0%}", report.number("battery")),
            _reading("{:.0f} m", report.position[2]),
            _reading("{:.1f} m/s", report.number("wind_mean_m_s")),
            report.reason,
        )
        table.add_row(*map(Text, cells))
    return table
