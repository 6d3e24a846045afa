"""A pilot's record of orders, alarms, flights, photos and finished work, safe against a kill."""

from __future__ import annotations

import fcntl
import json
import sqlite3
import threading
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import astuple, replace
from enum import Enum
from pathlib import Path
from typing import IO, Any

from ..formats.files import safe_names
from ..model.campaign import Alarm, Flight, Outcome, Photo
from ..model.errors import InputError, UnavailableError
from ..model.site import Site
from ..model.sortie import Sortie
from ..model.task import Task
from .conditions import Condition
from .journal_schema import connect, decode_sortie, encode_sortie, journal_errors

_CURRENT = "(SELECT max(id) FROM campaigns)"
_CHOSEN = f"campaign = coalesce(?, {_CURRENT})"


class Order(str, Enum):
    """What an operator tells a pilot."""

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

    Every call may wait for the disk, so a running pilot writes through its `Recorder`. A new
    journal starts with a campaign over all of the dock's turbines, dated `now`.
    """

    def __init__(self, run_dir: Path, site: Site, dock_id: str, now: float) -> None:
        self.run_dir, self.site, self.dock = run_dir, site, site.dock(dock_id)
        self.path = journal_path(run_dir, site, dock_id)
        self._lock = threading.RLock()
        self._claim: IO[bytes] | None = None
        with journal_errors(self.path):
            self.path.parent.mkdir(parents=True, exist_ok=True)
            self._db = connect(self.path, site, dock_id)
        if not self.campaign:
            self.new_campaign(now)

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

    @property
    def order(self) -> Order:
        return Order(self._value("SELECT standing_order FROM pilot"))

    @property
    def seen_s(self) -> float:
        """When a pilot last ran on this journal."""
        return float(self._value("SELECT seen_s FROM pilot"))

    @property
    def last_s(self) -> float:
        """The latest time in the record."""
        latest = "(SELECT max(started_s + flown_s) FROM flights), (SELECT max(time_s) FROM photos)"
        return max(self.seen_s, *(time or 0.0 for time in self._rows(f"SELECT {latest}")[0]))

    @property
    def latches(self) -> tuple[Condition, ...]:
        lines = (self._value("SELECT fault FROM pilot") or "").splitlines()
        return tuple(map(Condition.parse, lines))

    @property
    def cover_opened(self) -> bool:
        """Whether the pilot opened the cover, and has not yet seen it closed."""
        return bool(self._value("SELECT cover_opened FROM pilot"))

    @property
    def parked(self) -> frozenset[str]:
        """The turbines that were asked to park, and have not confirmed a release."""
        rows = self._rows("SELECT turbine FROM stops WHERE released_s IS NULL")
        return frozenset(name for (name,) in rows)

    @property
    def campaign(self) -> int:
        return int(self._value(f"SELECT coalesce({_CURRENT}, 0)"))

    @property
    def last_flight(self) -> int:
        return int(self._value("SELECT coalesce(max(id), 0) FROM flights"))

    def campaigns(self) -> dict[int, float]:
        """When each began, by number, oldest first."""
        return dict(self._rows("SELECT id, started_s FROM campaigns ORDER BY id"))

    def tasks(self, campaign: int | None = None) -> dict[Task, bool]:
        """Whether each task of a campaign, by default the current one, is finished."""
        query = f"SELECT turbine, task, finished_by FROM tasks WHERE {_CHOSEN} ORDER BY rowid"
        return {Task(*task): by is not None for *task, by in self._rows(query, campaign)}

    def work(self, campaign: int | None = None) -> dict[str, bool]:
        return by_turbine(self.tasks(campaign))

    def alarms(self, campaign: int | None = None) -> list[Alarm]:
        query = f"SELECT time_s, reason, level, detail FROM alarms WHERE {_CHOSEN} ORDER BY rowid"
        return [Alarm(self.dock.id, *row) for row in self._rows(query, campaign)]

    def open_flight(self) -> Flight | None:
        """The flight that has begun and not ended. Until it ends, its outcome reads `failed`."""
        return next(iter(self._flights("outcome IS NULL")), None)

    def flights(self, campaign: int | None = None) -> list[Flight]:
        return self._flights(_CHOSEN, campaign)

    def campaign_of(self, flight: int) -> int:
        return int(self._value("SELECT campaign FROM flights WHERE id = ?", flight))

    def missions(self, flight: int) -> list[Sortie]:
        """A flight's plan, then each way home that was sent to the drone."""
        query = "SELECT path, frame_lat, frame_lon FROM missions WHERE flight = ? ORDER BY id"
        return [
            decode_sortie(path, self.dock.id, (lat, lon), self.site.farm.frame)
            for path, lat, lon in self._rows(query, flight)
        ]

    def new_campaign(self, now: float, turbines: Collection[str] | None = None) -> None:
        """Begin again, on all of this dock's turbines or those given. It needs a new start."""
        chosen = [name for name in self.dock.turbines if turbines is None or name in turbines]
        with self._writing() as db:
            number = db.execute("INSERT INTO campaigns VALUES (NULL, ?)", (now,)).lastrowid
            rows = [(number, *task) for name in chosen for task in self.site.tasks(name)]
            db.executemany("INSERT INTO tasks (campaign, turbine, task) VALUES (?, ?, ?)", rows)
            db.execute("UPDATE pilot SET standing_order = 'pause' WHERE standing_order = 'start'")

    def set_order(self, standing: Order, now: float, given: str, source: str) -> None:
        with self._writing() as db:
            db.execute("UPDATE pilot SET standing_order = ?, seen_s = ?", (standing.value, now))
            db.execute("INSERT INTO orders VALUES (?, ?, ?)", (now, given, source))

    def add_order(self, now: float, given: str, source: str) -> None:
        self._write("INSERT INTO orders VALUES (?, ?, ?)", now, given, source)

    def orders(self) -> list[tuple[float, str, str]]:
        """The time, the words and the source of each, oldest first."""
        return self._rows("SELECT * FROM orders ORDER BY rowid")

    def queue(self, tasks: Collection[Task], now: float) -> None:
        """Make these tasks unfinished work of the current campaign."""
        query = f"""INSERT INTO tasks (campaign, turbine, task) VALUES ({_CURRENT}, ?, ?)
            ON CONFLICT DO UPDATE SET finished_by = NULL, finished_s = NULL"""
        with self._writing() as db:
            db.executemany(query, tasks)

    def set_latches(self, latches: Sequence[Condition]) -> None:
        text = "\n".join(" ".join(str(latch).splitlines()) for latch in latches)
        self._write("UPDATE pilot SET fault = ?", text or None)

    def set_cover_opened(self, opened: bool) -> None:
        self._write("UPDATE pilot SET cover_opened = ?", opened)

    def set_parked(self, turbine: str, parked: bool, now: float) -> None:
        if parked:
            self._write(f"INSERT INTO stops VALUES ({_CURRENT}, ?, ?, NULL)", turbine, now)
        else:
            query = "UPDATE stops SET released_s = ? WHERE turbine = ? AND released_s IS NULL"
            self._write(query, now, turbine)

    def stopped_s(self, campaign: int | None = None) -> float:
        """How long turbines have stood for a campaign, added up."""
        end = "coalesce(released_s, (SELECT seen_s FROM pilot))"
        query = f"SELECT total(max({end} - asked_s, 0)) FROM stops WHERE {_CHOSEN}"
        return float(self._value(query, campaign))

    def touch(self, now: float) -> None:
        self._write("UPDATE pilot SET seen_s = ?", now)

    def add_alarm(self, alarm: Alarm) -> None:
        self._write(f"INSERT INTO alarms VALUES ({_CURRENT}, ?, ?, ?, ?)", *astuple(alarm)[1:])

    def begin_flight(self, flight: Flight, campaign: int) -> None:
        """Call before arming, so that no drone is ever in the air without a record."""
        columns = "id, campaign, started_s, battery_left, tlog, first_image, flown_s"
        row = flight.started_s, flight.battery_left, flight.tlog, flight.first_image
        with self._writing() as db:
            query = f"INSERT INTO flights ({columns}) VALUES (?, ?, ?, ?, ?, ?, 0)"
            db.execute(query, (flight.number, campaign, *row))
            self._insert_mission(flight.number, flight.plan)

    def forget_flight(self, flight: int) -> None:
        """For one that never began, since the drone was not armed."""
        with self._writing() as db:
            db.execute("DELETE FROM missions WHERE flight = ?", (flight,))
            db.execute("DELETE FROM flights WHERE id = ?", (flight,))

    def add_return(self, flight: int, way_home: Sortie, reason: str) -> None:
        """Lets a restarted pilot recognise the mission that the drone holds."""
        with self._writing() as db:
            self._insert_mission(flight, way_home)
            db.execute("UPDATE flights SET reason = ? WHERE id = ?", (reason, flight))

    def add_photo(self, flight: int, waypoint: int, photo: Photo, finishes_task: bool) -> None:
        with self._writing() as db:
            row = flight, waypoint, *astuple(photo)
            db.execute(f"INSERT OR IGNORE INTO photos VALUES ({', '.join('?' * len(row))})", row)
            if finishes_task:
                db.execute(
                    """UPDATE tasks SET finished_by = ?, finished_s = ?
                    WHERE turbine = ? AND task = ? AND finished_by IS NULL
                    AND campaign = (SELECT campaign FROM flights WHERE id = ?)""",
                    (flight, photo.time_s, *photo.task, flight),
                )

    def note_progress(
        self, flight: int, flown_s: float, battery: float, position: Sequence[float] | None
    ) -> None:
        query = "UPDATE flights SET flown_s = ?, battery_left = ?, last_position = ? WHERE id = ?"
        self._write(query, flown_s, battery, position and json.dumps(position), flight)

    def set_outcome(self, flight: int, outcome: Outcome | None, reason: str) -> None:
        """With no outcome, the flight stays open."""
        query = "UPDATE flights SET outcome = ?, reason = ? WHERE id = ?"
        self._write(query, outcome, reason, flight)

    def set_landed(self, flight: int, where: str) -> None:
        self._write("UPDATE flights SET landed = ? WHERE id = ?", where, flight)

    def photos(self, flight: int) -> dict[int, Photo]:
        """By the index of their waypoints in the flight's plan."""
        rows = self._rows("SELECT * FROM photos WHERE flight = ? ORDER BY waypoint", flight)
        photos = {waypoint: Photo(*fields) for _, waypoint, *fields in rows}
        return {
            waypoint: replace(photo, observed=bool(photo.observed), confirmed=bool(photo.confirmed))
            for waypoint, photo in photos.items()
        }

    def set_photo_file(self, flight: int, waypoint: int, file: str) -> None:
        query = "UPDATE photos SET file = ? WHERE flight = ? AND waypoint = ?"
        self._write(query, file, flight, waypoint)

    def _insert_mission(self, flight: int, sortie: Sortie) -> None:
        frame = self.site.farm.frame
        row = flight, encode_sortie(sortie), frame.lat, frame.lon
        self._db.execute("INSERT INTO missions VALUES (NULL, ?, ?, ?, ?)", row)

    def _flights(self, condition: str, *values: Any) -> list[Flight]:
        columns = "id, outcome, reason, started_s, flown_s, battery_left, tlog, "
        columns += "first_image, last_position, landed"
        rows = self._rows(f"SELECT {columns} FROM flights WHERE {condition} ORDER BY id", *values)
        finished = "SELECT turbine FROM work WHERE finished_by = ? ORDER BY finished_s"
        return [
            Flight(  # type: ignore[misc]
                self.dock.id,
                number,
                self.missions(number)[0],
                tuple(name for (name,) in self._rows(finished, number)),
                outcome or "failed",
                reason if outcome else reason or "interrupted: the flight has no recorded end",
                *figures,
                photos=tuple(self.photos(number).values()),
                last_position=position and tuple(json.loads(position)),
                landed=landed,
                first_image=first_image,
            )
            for number, outcome, reason, *figures, first_image, position, landed in rows
        ]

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


def by_turbine(tasks: dict[Task, bool]) -> dict[str, bool]:
    """Whether each turbine is finished, which it is with its last task."""
    work: dict[str, bool] = {}
    for task, finished in tasks.items():
        work[task.turbine] = finished and work.get(task.turbine, True)
    return work
