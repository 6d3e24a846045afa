"""A pilot's record of orders, alarms, flights, photos and finished work, safe against a kill."""

from __future__ import annotations

import json
from collections.abc import Collection, Sequence
from dataclasses import astuple, replace
from enum import Enum
from pathlib import Path
from typing import Any, NamedTuple

from ...model.campaign import Alarm, Flight, Outcome, Photo
from ...model.closure import Closure
from ...model.site import Site
from ...model.sortie import Sortie
from ..safety.conditions import Condition
from .journal_file import dock_names, journal_path
from .journal_schema import decode_sortie, encode_sortie
from .journal_work import CHOSEN, CURRENT, WorkJournal, by_turbine

__all__ = ["Journal", "Order", "by_turbine", "dock_names", "journal_path"]


class Order(str, Enum):
    """What an operator tells a pilot."""

    START = "start"
    PAUSE = "pause"
    RECALL = "recall"


class Aboard(NamedTuple):
    """Which of a flight's missions the drone holds, and how its telemetry names that one."""

    mission: int
    items: int
    mission_id: int
    item_s: float
    """What the link takes to carry one item."""


class Journal(WorkJournal):
    """One dock's journal under `run_dir`. Each write is one transaction; any thread may call.

    Every call may wait for the disk, so a running pilot writes through its `Recorder`. A new
    journal starts with a campaign over all of the dock's turbines, dated `now`.
    """

    def __init__(self, run_dir: Path, site: Site, dock_id: str, now: float) -> None:
        self._open(run_dir, journal_path(run_dir, site, dock_id), site, site.dock(dock_id))
        if not self.campaign:
            self.new_campaign(now)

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
    def crews(self) -> frozenset[str]:
        """The turbines whose last status had a crew on them."""
        return frozenset(json.loads(self._value("SELECT crews FROM pilot")))

    @property
    def last_flight(self) -> int:
        return int(self._value("SELECT coalesce(max(id), 0) FROM flights"))

    def alarms(self, campaign: int | None = None) -> list[Alarm]:
        query = f"SELECT time_s, reason, level, detail FROM alarms WHERE {CHOSEN} ORDER BY rowid"
        return [Alarm(self.dock.id, *row) for row in self._rows(query, campaign)]

    def open_flight(self) -> Flight | None:
        """The flight that has begun and not ended. Until it ends, its outcome reads `failed`."""
        return next(iter(self._flights("outcome IS NULL")), None)

    def flights(self, campaign: int | None = None) -> list[Flight]:
        return self._flights(CHOSEN, campaign)

    def campaign_of(self, flight: int) -> int:
        return int(self._value("SELECT campaign FROM flights WHERE id = ?", flight))

    def revision_of(self, flight: int) -> int:
        """How many earlier sites the one had that it was flown under."""
        return int(self._value("SELECT revision FROM flights WHERE id = ?", flight))

    def missions(self, flight: int) -> list[Sortie]:
        """A flight's plan, then each way home that was sent to the drone."""
        query = "SELECT path, frame_lat, frame_lon FROM missions WHERE flight = ? ORDER BY id"
        return [
            decode_sortie(path, self.dock.id, (lat, lon), self.site.farm)
            for path, lat, lon in self._rows(query, flight)
        ]

    def aboard(self, flight: int) -> Aboard | None:
        text = self._value("SELECT aboard FROM flights WHERE id = ?", flight)
        return Aboard(*json.loads(text)) if text else None

    def set_aboard(self, flight: int, aboard: Aboard) -> None:
        self._write("UPDATE flights SET aboard = ? WHERE id = ?", json.dumps(aboard), flight)

    def set_crews(self, turbines: Collection[str]) -> None:
        self._write("UPDATE pilot SET crews = ?", json.dumps(sorted(turbines)))

    def set_order(self, standing: Order, now: float, given: str, source: str) -> None:
        with self._writing() as db:
            db.execute("UPDATE pilot SET standing_order = ?, seen_s = ?", (standing.value, now))
            db.execute("INSERT INTO orders VALUES (?, ?, ?)", (now, given, source))

    def add_order(self, now: float, given: str, source: str) -> None:
        self._write("INSERT INTO orders VALUES (?, ?, ?)", now, given, source)

    def orders(self) -> list[tuple[float, str, str]]:
        """The time, the words and the source of each, oldest first."""
        return self._rows("SELECT * FROM orders ORDER BY rowid")

    def closures(self) -> dict[str, Closure]:
        """The last order about each area, be it in force or not."""
        rows = self._rows("SELECT name, closure FROM closures")
        return {name: Closure.parse(name, text) for name, text in rows}

    def set_closure(self, closure: Closure) -> None:
        self._write("REPLACE INTO closures VALUES (?, ?)", closure.name, str(closure))

    def landed(self) -> dict[tuple[str, str], str]:
        """By dock and change of site, who said that the dock had left the airspace before it."""
        rows = self._rows("SELECT dock, change, source FROM handovers")
        return {(dock, change): source for dock, change, source in rows}

    def add_landed(self, dock: str, change: str, source: str, now: float) -> None:
        self._write(
            "INSERT OR IGNORE INTO handovers VALUES (?, ?, ?, ?)", dock, change, source, now
        )

    def set_latches(self, latches: Sequence[Condition]) -> None:
        text = "\n".join(" ".join(str(latch).splitlines()) for latch in latches)
        self._write("UPDATE pilot SET fault = ?", text or None)

    def set_cover_opened(self, opened: bool) -> None:
        self._write("UPDATE pilot SET cover_opened = ?", opened)

    def set_parked(self, turbine: str, parked: bool, now: float) -> None:
        if parked:
            self._write(f"INSERT INTO stops VALUES ({CURRENT}, ?, ?, NULL)", turbine, now)
        else:
            query = "UPDATE stops SET released_s = ? WHERE turbine = ? AND released_s IS NULL"
            self._write(query, now, turbine)

    def stopped_s(self, campaign: int | None = None) -> float:
        """How long turbines have stood for a campaign, added up."""
        end = "coalesce(released_s, (SELECT seen_s FROM pilot))"
        query = f"SELECT total(max({end} - asked_s, 0)) FROM stops WHERE {CHOSEN}"
        return float(self._value(query, campaign))

    def touch(self, now: float) -> None:
        self._write("UPDATE pilot SET seen_s = ?", now)

    def add_alarm(self, alarm: Alarm) -> None:
        self._write(f"INSERT INTO alarms VALUES ({CURRENT}, ?, ?, ?, ?)", *astuple(alarm)[1:])

    def begin_flight(self, flight: Flight, campaign: int) -> None:
        """Call before arming, so that no drone is ever in the air without a record."""
        columns = "id, campaign, started_s, battery_left, tlog, first_image, revision, flown_s"
        row = flight.started_s, flight.battery_left, flight.tlog, flight.first_image
        revision = len(self.site.allocation.earlier)
        with self._writing() as db:
            query = f"INSERT INTO flights ({columns}) VALUES (?, ?, ?, ?, ?, ?, ?, 0)"
            db.execute(query, (flight.number, campaign, *row, revision))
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
                    WHERE turbine = ? AND task = ? AND finished_s IS NULL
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
        finished = """SELECT turbine FROM (SELECT * FROM work UNION SELECT * FROM requeued)
            WHERE finished_by = ? ORDER BY finished_s"""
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
