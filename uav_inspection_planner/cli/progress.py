"""Progress on stderr: a live line on a terminal, and an occasional plain line in a log."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

import click

LOG_EVERY_S = 3.0


class Update(Protocol):
    def __call__(self, text: str, done: float | None = None) -> None:
        """Say what is happening, and how much of the total is done."""


@contextmanager
def show_progress(title: str, total: float | None = None) -> Iterator[Update]:
    """Show a spinner, or a bar if there is a `total`. Work that ends quickly leaves no trace."""
    with (_live if sys.stderr.isatty() else _logged)(title, total) as update:
        yield update


@contextmanager
def _live(title: str, total: float | None) -> Iterator[Update]:
    from rich import progress
    from rich.console import Console

    columns = [
        progress.SpinnerColumn(),
        *([progress.BarColumn(), progress.MofNCompleteColumn()] if total else []),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}", markup=False),
    ]
    console = Console(stderr=True)
    with progress.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(title, total=total or 1)

        def update(text: str, done: float | None = None) -> None:
            bar.update(task, description=f"{title}: {text}", completed=done)

        yield update


@contextmanager
def _logged(title: str, total: float | None) -> Iterator[Update]:
    start, latest, count = time.monotonic(), "working", ""

    def update(text: str, done: float | None = None) -> None:
        nonlocal latest, count
        latest = text
        if total and done is not None:
            count = f"{done:g} of {total:g}, "

    def log() -> None:
        click.echo(f"{title}: {latest} ({count}{time.monotonic() - start:.0f} s)", err=True)

    with _every(LOG_EVERY_S, log):
        yield update


@contextmanager
def _every(seconds: float, action: Callable[[], None]) -> Iterator[None]:
    stop = threading.Event()

    def repeat() -> None:
        while not stop.wait(seconds):
            action()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
