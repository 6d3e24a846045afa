"""What `fly` prints while it runs."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from rich.console import Console
from rich.live import Live

from .fleet_access import printable
from .fleet_view import dock_record, explained, status_table

if TYPE_CHECKING:
    from ..nodes.clients.roster import KnownDock

_START_UP_S = 30.0


class LiveOutput:
    """A line for each change, over a table on a terminal. A closed terminal stops nothing."""

    def __init__(self, live: Live) -> None:
        self._live, self._began_s = live, time.monotonic()
        self._said: dict[str, object] = {}

    def warn(self, message: str) -> None:
        self._line(f"warning: {message}")

    def show(self, docks: Sequence[KnownDock]) -> None:
        starting = time.monotonic() - self._began_s < _START_UP_S
        shown = [dock for dock in docks if dock.last or not starting]
        records = [dock_record(dock) for dock in shown]
        for dock, record in zip(shown, records, strict=True):
            done, reason = len(record["inspected"]), record["reason"]
            if self._said.get(dock.id) != (
                news := (record["state"], record["level"], reason, done)
            ):
                self._said[dock.id] = news
                text = dock.report.message if dock.report else reason
                advice = f". {explained(reason)[1]}" if reason and record["level"] != "ok" else ""
                work = f"{done}/{done + len(record['remaining'])}"
                self._line(f"{record['level'].upper()} [{work}] {dock.id} {text}{advice}")
        if records and self._live.console.is_terminal:
            worst = sorted(records, key=lambda r: ("error", "warn", "ok").index(r["level"]))
            with suppress(OSError, SystemExit):
                self._live.update(status_table(worst[:12]), refresh=True)

    def _line(self, text: str) -> None:
        with suppress(OSError, SystemExit):  # rich exits on a broken pipe.
            stamp = time.strftime("%H:%M:%S", time.gmtime())
            self._live.console.print(f"{stamp}Z {printable(text)}", soft_wrap=True)


@contextmanager
def live_output() -> Iterator[LiveOutput]:
    console = Console(markup=False, highlight=False, emoji=False)
    with Live("", console=console, auto_refresh=False, transient=True) as live:
        yield LiveOutput(live)
