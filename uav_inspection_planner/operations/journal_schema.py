"""The journal's tables, and how a file is opened."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..formats.files import errors_at
from ..model.errors import InputError
from ..model.site import Site
from ..model.sortie import Leg, Sortie, Waypoint
from ..model.wind import Wind

FORMAT_VERSION = 1
"""Stored as SQLite's user_version."""

_APPLICATION_ID = 0x55415649

_TABLES = """
CREATE TABLE pilot (site TEXT NOT NULL, dock TEXT NOT NULL, standing_order TEXT NOT NULL,
    seen_s REAL NOT NULL, fault TEXT, simulated INTEGER);
CREATE TABLE campaigns (id INTEGER PRIMARY KEY, started_s REAL NOT NULL);
CREATE TABLE work (campaign INTEGER NOT NULL REFERENCES campaigns, turbine TEXT NOT NULL,
    finished_by INTEGER REFERENCES flights, finished_s REAL, PRIMARY KEY (campaign, turbine));
CREATE TABLE flights (id INTEGER PRIMARY KEY, campaign INTEGER NOT NULL REFERENCES campaigns,
    started_s REAL NOT NULL, flown_s REAL NOT NULL, battery_left REAL NOT NULL, tlog TEXT NOT NULL,
    outcome TEXT, reason TEXT NOT NULL DEFAULT '');
CREATE TABLE missions (id INTEGER PRIMARY KEY, flight INTEGER NOT NULL REFERENCES flights,
    path TEXT NOT NULL);
CREATE TABLE photos (flight INTEGER NOT NULL REFERENCES flights, waypoint INTEGER NOT NULL,
    turbine TEXT NOT NULL, time_s REAL NOT NULL, lat REAL NOT NULL, lon REAL NOT NULL,
    height_m REAL NOT NULL, observed INTEGER NOT NULL, PRIMARY KEY (flight, waypoint))
"""


def connect(path: Path, site: Site, dock_id: str) -> sqlite3.Connection:
    """Open a dock's journal, making it if there is none. Any other file is left untouched."""
    db = sqlite3.connect(path, timeout=30, check_same_thread=False)
    try:
        db.execute("PRAGMA synchronous = FULL")
        with db:
            db.execute("BEGIN IMMEDIATE")
            if _empty(db):
                _create(db, site, dock_id)
        _verify(db, site, dock_id)
        db.execute("PRAGMA journal_mode = WAL")
    except BaseException:
        db.close()
        raise
    return db


def require_own(path: Path, site: Site) -> None:
    """Refuse a journal of another site. A file whose making was cut short is nobody's."""
    with journal_errors(path), closing(sqlite3.connect(path, timeout=30)) as db:
        if not _empty(db):
            _verify(db, site)


@contextmanager
def journal_errors(path: Path) -> Iterator[None]:
    with errors_at(path):
        try:
            yield
        except sqlite3.DatabaseError as error:
            raise InputError(f"cannot use the journal: {error}") from None


def _empty(db: sqlite3.Connection) -> bool:
    return not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]


def _create(db: sqlite3.Connection, site: Site, dock_id: str) -> None:
    for statement in _TABLES.split(";"):
        db.execute(statement)
    db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    db.execute(
        "INSERT INTO pilot VALUES (?, ?, 'pause', 0, NULL, NULL)", (site.fingerprint, dock_id)
    )


def _verify(db: sqlite3.Connection, site: Site, dock_id: str | None = None) -> None:
    if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError("not a pilot's journal")
    if (version := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
        raise InputError(
            f"format version {version} is newer than this release reads ({FORMAT_VERSION})"
        )
    fingerprint, dock = db.execute("SELECT site, dock FROM pilot").fetchone()
    if fingerprint != site.fingerprint:
        raise InputError(
            "this journal is from another site (its turbines or docks differ): use another folder"
        )
    if dock_id not in (None, dock):
        raise InputError(f"this journal is dock {dock}'s, not {dock_id}'s")


def encode_sortie(sortie: Sortie) -> str:
    return json.dumps(
        {
            "turbines": sortie.turbines,
            "wind": [sortie.wind.east, sortie.wind.north],
            "worst_wh": min(sortie.worst_wh, 1e9),
            "waypoints": [point._asdict() for point in sortie.waypoints],
        }
    )


def decode_sortie(text: str, dock_id: str) -> Sortie:
    data = json.loads(text)
    points = tuple(Waypoint(**{**point, "leg": Leg(point["leg"])}) for point in data["waypoints"])
    return Sortie(dock_id, tuple(data["turbines"]), points, Wind(*data["wind"]), data["worst_wh"])
