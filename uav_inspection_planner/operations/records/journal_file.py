"""A journal's file: where it lies, who holds it, and its transactions."""

from __future__ import annotations

import fcntl
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ...formats.files import safe_names
from ...model.allocation import Dock
from ...model.errors import InputError, UnavailableError
from ...model.site import Site
from .journal_schema import connect, journal_errors


def dock_names(site: Site) -> dict[str, str]:
    """Each dock's name in ROS namespaces and file names."""
    return safe_names([dock.id for dock in site.docks])


def journal_path(run_dir: Path, site: Site, dock_id: str) -> Path:
    return run_dir / "journals" / f"{dock_names(site)[site.dock(dock_id).id]}.sqlite"


class JournalFile:
    def _open(self, run_dir: Path, path: Path, site: Site, dock: Dock) -> None:
        self.run_dir, self.path, self.site, self.dock = run_dir, path, site, dock
        self._lock = threading.RLock()
        self._claim: IO[bytes] | None = None
        with journal_errors(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._db = connect(path, site, dock.id)

    def claim(self) -> None:
        """Become this journal's only pilot, until it is closed or the process ends."""
        with journal_errors(self.path):
            self._claim = open(self.path.with_suffix(".lock"), "wb")  # noqa: SIM115
        try:
            fcntl.flock(self._claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._claim.close()
            raise UnavailableError(f"{self.path}: another pilot is running on it") from None

    def dedicate(self, simulated: bool) -> None:
        """Keep simulated and real flights apart: each would take the other's orders and work."""
        with self._writing() as db:
            db.execute("UPDATE pilot SET simulated = coalesce(simulated, ?)", (simulated,))
            if db.execute("SELECT simulated FROM pilot").fetchone()[0] != simulated:
                kind = "real" if simulated else "simulated"
                raise InputError(f"this journal records {kind} flights: use another folder")

    def close(self) -> None:
        with self._lock:
            self._db.close()
            if self._claim is not None:
                self._claim.close()

    def _value(self, query: str, *values: Any) -> Any:
        return self._rows(query, *values)[0][0]

    def _rows(self, query: str, *values: Any) -> list[Any]:
        with self._lock, journal_errors(self.path):
            return self._db.execute(query, values).fetchall()

    def _write(self, query: str, *values: Any) -> None:
        with self._writing() as db:
            db.execute(query, values)

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._lock, journal_errors(self.path), self._db:
            yield self._db
