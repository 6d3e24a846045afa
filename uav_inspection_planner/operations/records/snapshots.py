"""Reading the journals in some run folders, while their pilots fly, without changing them."""

from __future__ import annotations

import shutil
import sqlite3
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from ...model.allocation import Dock
from ...model.campaign import Flight
from ...model.errors import InputError, UnavailableError
from ...model.site import Site
from ...model.task import Task
from ..safety.conditions import Reason
from .journal import Journal
from .journal_schema import connect, journal_errors
from .work_record import LEFT_OUT, REMAINING, WorkRecord

_TRIES = 5


class JournalSnapshot(Journal):
    """A private copy of a journal, brought up to today's format. Its dock may have left the site.

    `path` and `run_dir` are the original's.
    """

    def __init__(self, run_dir: Path, path: Path, copy: Path, site: Site, dock_id: str) -> None:
        self.run_dir, self.path, self.site = run_dir, path, site
        self.dock = next((dock for dock in site.docks if dock.id == dock_id), Dock(dock_id, ()))
        self._lock, self._claim = threading.RLock(), None
        self._others: Sequence[WorkRecord] = ()
        with journal_errors(path):
            self._db = connect(copy, site, dock_id)

    def adopt_with(self, others: Sequence[WorkRecord]) -> None:
        """Count the work that other docks did, as its pilot will when it first flies this site."""
        self._others = others
        self.adopt_site()

    def _records_beside(self) -> Iterator[WorkRecord]:
        return (record for record in self._others if record.dock != self.dock.id)

    def tasks(self, campaign: int | None = None) -> dict[Task, bool]:
        """A dock that has left the site keeps those that it had, as far as the farm has them."""
        if self.dock.turbines or campaign is not None:
            return super().tasks(campaign)
        times, known = self.record().tasks, self.site.farm.index
        return {
            t: at < REMAINING for t, at in times.items() if at > LEFT_OUT and t.turbine in known
        }

    def flights(self, campaign: int | None = None) -> list[Flight]:
        """A flight with no end is in progress, unless its pilot has given the drone up."""
        rows = self._rows("SELECT id, reason FROM flights WHERE outcome IS NULL")
        flying = {number: why for number, why in rows if not why.startswith(Reason.OVERDUE.value)}
        return [
            replace(f, outcome="in_progress", reason=flying[f.number]) if f.number in flying else f
            for f in super().flights(campaign)
        ]


@contextmanager
def snapshots(site: Site, run_dirs: Sequence[Path]) -> Iterator[list[Journal]]:
    """Every journal in these folders. Of several copies of one journal, only the latest counts."""
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        found: list[JournalSnapshot] = []
        for run_dir in run_dirs:
            before = len(found)
            for path in sorted((run_dir / "journals").glob("*.sqlite")):
                copy = Path(tempfile.mkdtemp(dir=scratch)) / path.name
                with journal_errors(path):
                    _copy(path, copy)
                    dock_id = _dock_of(copy)
                if dock_id is not None:
                    snapshot = JournalSnapshot(run_dir, path, copy, site, dock_id)
                    found.append(stack.enter_context(closing(snapshot)))
            if len(found) == before:
                raise InputError(f"{run_dir}: no journals here; a run's folder has journals/ in it")
        # A journal is known by its dock and the moment that it was begun.
        by_age = sorted(found, key=lambda journal: journal.last_s)
        latest = {(j.dock.id, j.campaigns().get(1)): j for j in by_age}
        found = [journal for journal in found if journal in latest.values()]
        if site.allocation.earlier:
            records = [journal.record() for journal in found if journal.campaign]
            for journal in (j for j in found if j.dock.turbines and j.campaign):
                journal.adopt_with(records)
        yield list(found)


@contextmanager
def former_journals(site: Site, run_dir: Path) -> Iterator[list[Journal]]:
    """The folder's journals from docks that only an earlier site had."""
    if not site.allocation.earlier:
        yield []
        return
    with snapshots(site, [run_dir]) as found:
        yield [journal for journal in found if not journal.dock.turbines]


def _copy(path: Path, copy: Path) -> None:
    """SQLite's backup gives one consistent moment of a journal that is in use.

    Opening one that is not in use would leave files beside it, and fails on a read-only disk.
    Such a journal is copied as it lies, and again if a pilot opened it meanwhile.
    """
    for _ in range(_TRIES):
        if Path(f"{path}-shm").exists() and Path(f"{path}-wal").exists():
            source = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", timeout=30, uri=True)
            with closing(source), closing(sqlite3.connect(copy)) as target:
                source.backup(target)
            return
        before = _parts(path)
        try:
            for suffix in before:
                shutil.copyfile(f"{path}{suffix}", f"{copy}{suffix}")
        except FileNotFoundError:
            pass
        else:
            if _parts(path) == before:
                return
        for stale in copy.parent.iterdir():
            stale.unlink()
    raise UnavailableError("it keeps changing while it is copied: try again")


def _parts(path: Path) -> dict[str, tuple[int, int]]:
    """The size and the time of each file that holds part of a database, by its suffix."""
    suffixes = "", *(s for s in ("-wal", "-journal") if Path(f"{path}{s}").exists())
    stats = {suffix: Path(f"{path}{suffix}").stat() for suffix in suffixes}
    return {suffix: (stat.st_size, stat.st_mtime_ns) for suffix, stat in stats.items()}


def _dock_of(copy: Path) -> str | None:
    """None for a file whose making was cut short, or has only just begun."""
    with closing(sqlite3.connect(copy)) as db:
        tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
        if not tables:
            return None
        row = db.execute("SELECT dock FROM pilot").fetchone() if "pilot" in tables else None
        if row is None:
            raise InputError("not a pilot's journal")
        return str(row[0])
