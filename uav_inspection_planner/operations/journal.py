"""A pilot's record of orders, flights, photos and finished turbines, safe against a kill."""

from __future__ import annotations

import fcntl
import sqlite3
import threading
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import astuple
from enum import Enum
from pathlib import Path
from typing import IO, Any

from ..formats.files import safe_names
from ..model.campaign import Flight, Outcome, Photo
from ..model.errors import InputError
from ..model.site import Site
from ..model.sortie import Sortie
from .journal_schema import connect, decode_sortie, encode_sortie, journal_errors
from .reasons import Refusal

_CURRENT = "(SELECT max(id) FROM campaigns)"


class Order(str, Enum):
    """The operator's last word."""

    START = "start"
    PAUSE = "pause"
    RECALL = "recall"


def dock_names(site: Site) -> dict[str, str]:
    """Each dock's name in ROS namespaces and file names."""
    return safe_names([dock.id for dock in site.docks])


def journal_path(run_dir: Path, site: Site, dock_id: str) -> Path:
    return run_dir / "journals" / f"{dock_names(site)[site.dock(dock_id).id]}.sqlite"


class Journal:
    """One dock's journal under `run_dir`. Each write is one transaction; any thread may call.

    A new journal starts with a campaign over all of the dock's turbines, dated `now`.
    """

    def __init__(self, run_dir: Path, site: Site, dock_id: str, now: float) -> None:
        self.run_dir, self.dock = run_dir, site.dock(dock_id)
        self.path = journal_path(run_dir, site, dock_id)
        self._lock = threading.RLock()
        self._claim: IO[bytes] | None = None
        with journal_errors(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._db = connect(self.path, site, dock_id)
        if not self._rows("SELECT id FROM campaigns"):
            self.new_campaign(now)

    def claim(self) -> None:
        """Become this journal's only pilot, until it is closed or the process ends."""
        with journal_errors(self.path):
            self._claim = open(self.path.with_suffix(".lock"), "wb")  # noqa: SIM115
            try:
                fcntl.flock(self._claim, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._claim.close()
                raise InputError("another pilot is running on this journal") from None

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

    @property
    def order(self) -> Order:
        return Order(self._rows("SELECT standing_order FROM pilot")[0][0])

    @property
    def seen_s(self) -> float:
        """When a pilot last ran on this journal."""
        return float(self._rows("SELECT seen_s FROM pilot")[0][0])

    @property
    def last_s(self) -> float:
        """The latest time in the record."""
        latest = "(SELECT max(started_s + flown_s) FROM flights), (SELECT max(time_s) FROM photos)"
        return max(self.seen_s, *(time or 0.0 for time in self._rows(f"SELECT {latest}")[0]))

    @property
    def fault(self) -> Refusal | None:
        text = self._rows("SELECT fault FROM pilot")[0][0]
        return None if text is None else Refusal.parse(text)

    def set_order(self, order: Order, now: float, fault: Refusal | None = None) -> None:
        """Only a start clears a fault or ends a recall."""
        with self._writing() as db:
            if order is Order.START or fault is not None:
                db.execute("UPDATE pilot SET fault = ?", (fault and str(fault),))
            if (order, self.order) != (Order.PAUSE, Order.RECALL):
                db.execute("UPDATE pilot SET standing_order = ?, seen_s = ?", (order.value, now))

    def touch(self, now: float) -> None:
        with self._writing() as db:
            db.execute("UPDATE pilot SET seen_s = ?", (now,))

    def new_campaign(self, now: float, turbines: Collection[str] | None = None) -> None:
        """Begin again, on all of this dock's turbines or those given. It needs a new start."""
        chosen = [name for name in self.dock.turbines if turbines is None or name in turbines]
        with self._writing() as db:
            number = db.execute("INSERT INTO campaigns VALUES (NULL, ?)", (now,)).lastrowid
            rows = [(number, name) for name in chosen]
            db.executemany("INSERT INTO work VALUES (?, ?, NULL, NULL)", rows)
            db.execute("UPDATE pilot SET standing_order = 'pause' WHERE standing_order = 'start'")

    def campaigns(self) -> dict[int, float]:
        """When each began, by number, oldest first."""
        return dict(self._rows("SELECT id, started_s FROM campaigns ORDER BY id"))

    def work(self, campaign: int | None = None) -> dict[str, bool]:
        """Whether each turbine of a campaign, by default the current one, is finished."""
        query = f"SELECT turbine, finished_by FROM work WHERE campaign = coalesce(?, {_CURRENT})"
        return {
            name: by is not None for name, by in self._rows(f"{query} ORDER BY rowid", campaign)
        }

    def next_tlog(self) -> str:
        """Where the next flight's log goes, from `run_dir`."""
        count = self._rows("SELECT count(*) FROM flights")[0][0]
        return f"tlogs/{self.path.stem}-{count + 1:03d}.tlog"

    def begin_flight(self, now: float, sortie: Sortie, battery: float) -> int:
        """Call before arming, so that no drone is ever in the air without a record."""
        with self._writing() as db:
            flight = db.execute(
                f"INSERT INTO flights VALUES (NULL, {_CURRENT}, ?, 0, ?, ?, NULL, '')",
                (now, battery, self.next_tlog()),
            ).lastrowid
            db.execute("INSERT INTO missions VALUES (NULL, ?, ?)", (flight, encode_sortie(sortie)))
        assert flight is not None
        return flight

    def forget_flight(self, flight: int) -> None:
        """For one that never began, since the drone refused to arm."""
        with self._writing() as db:
            db.execute("DELETE FROM missions WHERE flight = ?", (flight,))
            db.execute("DELETE FROM flights WHERE id = ?", (flight,))

    def add_return(self, flight: int, way_home: Sortie, reason: str) -> None:
        """Call before uploading, so that whatever the drone holds can be recognised."""
        with self._writing() as db:
            db.execute(
                "INSERT INTO missions VALUES (NULL, ?, ?)", (flight, encode_sortie(way_home))
            )
            db.execute("UPDATE flights SET reason = ? WHERE id = ?", (reason, flight))

    def add_photo(self, flight: int, waypoint: int, photo: Photo, of: int) -> None:
        """Record one of a turbine's `of` photos. The last finishes the turbine."""
        with self._writing() as db:
            row = flight, waypoint, *astuple(photo)
            db.execute("INSERT OR IGNORE INTO photos VALUES (?, ?, ?, ?, ?, ?, ?, ?)", row)
            db.execute(
                """UPDATE work SET finished_by = :flight, finished_s = :time
                WHERE turbine = :turbine AND finished_by IS NULL
                AND campaign = (SELECT campaign FROM flights WHERE id = :flight)
                AND :of = (SELECT count(*) FROM photos WHERE flight = :flight
                    AND turbine = :turbine)""",
                {"flight": flight, "time": photo.time_s, "turbine": photo.turbine, "of": of},
            )

    def note_progress(self, flight: int, flown_s: float, battery: float) -> None:
        with self._writing() as db:
            query = "UPDATE flights SET flown_s = ?, battery_left = ? WHERE id = ?"
            db.execute(query, (flown_s, battery, flight))

    def end_flight(self, flight: int, outcome: Outcome, reason: str) -> None:
        with self._writing() as db:
            query = "UPDATE flights SET outcome = ?, reason = ? WHERE id = ?"
            db.execute(query, (outcome, reason, flight))

    def open_flight(self) -> Flight | None:
        """The flight that has begun and not ended. Until it ends, its outcome reads `failed`."""
        return next(iter(self._flights("outcome IS NULL")), None)

    def flight(self, number: int) -> Flight:
        return self._flights("id = ?", number)[0]

    def flights(self, campaign: int | None = None) -> list[Flight]:
        return self._flights(f"campaign = coalesce(?, {_CURRENT})", campaign)

    def missions(self, flight: int) -> list[Sortie]:
        """A flight's plan, then each way home that was sent to the drone."""
        rows = self._rows("SELECT path FROM missions WHERE flight = ? ORDER BY id", flight)
        return [decode_sortie(path, self.dock.id) for (path,) in rows]

    def _flights(self, condition: str, *values: Any) -> list[Flight]:
        columns = "id, outcome, reason, started_s, flown_s, battery_left, tlog"
        rows = self._rows(f"SELECT {columns} FROM flights WHERE {condition} ORDER BY id", *values)
        return [
            Flight(
                self.dock.id,
                number,
                self.missions(number)[0],
                self._finished_by(number),
                outcome or "failed",
                reason if outcome else reason or "interrupted: the flight has no recorded end",
                started_s,
                flown_s,
                battery_left,
                tlog,
                self._photos(number),
            )
            for number, outcome, reason, started_s, flown_s, battery_left, tlog in rows
        ]

    def _finished_by(self, flight: int) -> tuple[str, ...]:
        query = "SELECT turbine FROM work WHERE finished_by = ? ORDER BY finished_s"
        return tuple(name for (name,) in self._rows(query, flight))

    def _photos(self, flight: int) -> tuple[Photo, ...]:
        columns = "turbine, time_s, lat, lon, height_m, observed"
        rows = self._rows(
            f"SELECT {columns} FROM photos WHERE flight = ? ORDER BY waypoint", flight
        )
        return tuple(Photo(*row[:5], observed=bool(row[5])) for row in rows)  # type: ignore[misc]

    def _rows(self, query: str, *values: Any) -> list[Any]:
        with self._lock, journal_errors(self.path):
            return self._db.execute(query, values).fetchall()

    @contextmanager
    def _writing(self) -> Iterator[sqlite3.Connection]:
        with self._lock, journal_errors(self.path), self._db:
            yield self._db
