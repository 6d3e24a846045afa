"""The journal's tables, their migration, and how a file is opened."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...formats.files import errors_at
from ...model.errors import InputError, UnavailableError
from ...model.farm import Farm
from ...model.geo import Frame
from ...model.lineage import is_related
from ...model.pose import RotorPose
from ...model.site import Site
from ...model.sortie import Leg, Sortie, Waypoint
from ...model.wind import Wind

_APPLICATION_ID = 0x55415649

# A new journal is made by running every step, so it cannot differ from a migrated one.
_STEPS = (
    """
    CREATE TABLE pilot (site TEXT NOT NULL, dock TEXT NOT NULL, standing_order TEXT NOT NULL,
        seen_s REAL NOT NULL, fault TEXT, simulated INTEGER);
    INSERT INTO pilot VALUES (:site, :dock, 'pause', 0, NULL, NULL);
    CREATE TABLE campaigns (id INTEGER PRIMARY KEY, started_s REAL NOT NULL);
    CREATE TABLE work (campaign INTEGER NOT NULL REFERENCES campaigns, turbine TEXT NOT NULL,
        finished_by INTEGER REFERENCES flights, finished_s REAL, PRIMARY KEY (campaign, turbine));
    CREATE TABLE flights (id INTEGER PRIMARY KEY, campaign INTEGER NOT NULL REFERENCES campaigns,
        started_s REAL NOT NULL, flown_s REAL NOT NULL, battery_left REAL NOT NULL,
        tlog TEXT NOT NULL, outcome TEXT, reason TEXT NOT NULL DEFAULT '');
    CREATE TABLE missions (id INTEGER PRIMARY KEY, flight INTEGER NOT NULL REFERENCES flights,
        path TEXT NOT NULL);
    CREATE TABLE photos (flight INTEGER NOT NULL REFERENCES flights, waypoint INTEGER NOT NULL,
        turbine TEXT NOT NULL, time_s REAL NOT NULL, lat REAL NOT NULL, lon REAL NOT NULL,
        height_m REAL NOT NULL, observed INTEGER NOT NULL, PRIMARY KEY (flight, waypoint))
    """,
    """
    CREATE TABLE tasks (campaign INTEGER NOT NULL REFERENCES campaigns, turbine TEXT NOT NULL,
        task TEXT NOT NULL, finished_by INTEGER REFERENCES flights, finished_s REAL,
        inherited INTEGER NOT NULL DEFAULT 0, PRIMARY KEY (campaign, turbine, task));
    INSERT INTO tasks SELECT campaign, turbine, 'ring', finished_by, finished_s, 0 FROM work
        ORDER BY rowid;
    DROP TABLE work;
    CREATE VIEW work AS SELECT campaign, turbine,
        CASE WHEN count(finished_s) = count(*) THEN max(finished_by) END AS finished_by,
        CASE WHEN count(finished_s) = count(*) THEN max(finished_s) END AS finished_s
        FROM tasks GROUP BY campaign, turbine ORDER BY min(rowid);
    ALTER TABLE photos ADD COLUMN task TEXT NOT NULL DEFAULT 'ring';
    ALTER TABLE photos ADD COLUMN blade INTEGER;
    ALTER TABLE photos ADD COLUMN side TEXT;
    ALTER TABLE photos ADD COLUMN radius_m REAL;
    ALTER TABLE photos ADD COLUMN confirmed INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE photos ADD COLUMN heading_deg REAL;
    ALTER TABLE photos ADD COLUMN pitch_deg REAL;
    ALTER TABLE photos ADD COLUMN image_index INTEGER;
    ALTER TABLE photos ADD COLUMN file_url TEXT NOT NULL DEFAULT '';
    ALTER TABLE photos ADD COLUMN file TEXT;
    ALTER TABLE flights ADD COLUMN first_image INTEGER;
    ALTER TABLE flights ADD COLUMN last_position TEXT;
    ALTER TABLE flights ADD COLUMN landed TEXT;
    ALTER TABLE missions ADD COLUMN frame_lat REAL;
    ALTER TABLE missions ADD COLUMN frame_lon REAL;
    UPDATE missions SET frame_lat = :frame_lat, frame_lon = :frame_lon;
    ALTER TABLE pilot ADD COLUMN cover_opened INTEGER NOT NULL DEFAULT 0;
    UPDATE pilot SET fault = replace(replace(fault, char(10), ' '), char(13), ' ');
    UPDATE pilot SET cover_opened = standing_order = 'start' OR EXISTS (SELECT * FROM flights);
    CREATE TABLE alarms (campaign INTEGER NOT NULL REFERENCES campaigns, time_s REAL NOT NULL,
        reason TEXT NOT NULL, level TEXT NOT NULL, detail TEXT NOT NULL);
    CREATE TABLE stops (campaign INTEGER NOT NULL REFERENCES campaigns, turbine TEXT NOT NULL,
        asked_s REAL NOT NULL, released_s REAL);
    CREATE TABLE orders (time_s REAL NOT NULL, given TEXT NOT NULL, source TEXT NOT NULL);
    CREATE TABLE requeued (campaign INTEGER NOT NULL REFERENCES campaigns, turbine TEXT NOT NULL,
        finished_by INTEGER REFERENCES flights, finished_s REAL);
    ALTER TABLE pilot ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE pilot ADD COLUMN turbines TEXT;
    ALTER TABLE flights ADD COLUMN revision INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE pilot ADD COLUMN crews TEXT NOT NULL DEFAULT '[]';
    ALTER TABLE flights ADD COLUMN aboard TEXT;
    CREATE TABLE records (dock TEXT PRIMARY KEY, record TEXT NOT NULL);
    CREATE TABLE closures (name TEXT PRIMARY KEY, closure TEXT NOT NULL);
    CREATE TABLE handovers (dock TEXT NOT NULL, change TEXT NOT NULL, source TEXT NOT NULL,
        time_s REAL NOT NULL, PRIMARY KEY (dock, change))
    """,
)

FORMAT_VERSION = len(_STEPS)
"""Stored as SQLite's user_version."""


class JournalLockedError(UnavailableError):
    """Another program holds the journal's lock."""


def connect(path: Path, site: Site, dock_id: str) -> sqlite3.Connection:
    """Open a dock's journal, making or migrating it. Any other file is left untouched."""
    db = sqlite3.connect(path, timeout=30, check_same_thread=False)
    try:
        db.execute("PRAGMA synchronous = FULL")
        _bring_up_to_date(db, site, dock_id)
        db.execute("PRAGMA journal_mode = WAL")
    except BaseException:
        db.close()
        raise
    return db


def require_own(path: Path, site: Site) -> None:
    """Refuse a journal of another site. A file whose making was cut short is nobody's."""
    with journal_errors(path), closing(sqlite3.connect(path, timeout=30)) as db:
        version_of(db, site)


@contextmanager
def journal_errors(path: Path) -> Iterator[None]:
    try:
        with errors_at(path):
            yield
    except sqlite3.DatabaseError as error:
        kind = JournalLockedError if "locked" in str(error) else InputError
        raise kind(f"{path}: cannot use the journal: {error}") from None


def _bring_up_to_date(db: sqlite3.Connection, site: Site, dock_id: str) -> None:
    if version_of(db, site, dock_id) == FORMAT_VERSION:
        return
    frame = _first_frame(db, site)
    values = {
        "site": site.fingerprint,
        "dock": dock_id,
        "frame_lat": frame.lat,
        "frame_lon": frame.lon,
    }
    with db:
        db.execute("BEGIN IMMEDIATE")
        for step in _STEPS[version_of(db, site, dock_id) :]:
            for statement in step.split(";"):
                db.execute(statement, values)
        db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _first_frame(db: sqlite3.Connection, site: Site) -> Frame:
    """Version 1 stored missions in its own site's frame, without saying where that lies."""
    if not version_of(db, site):
        return site.farm.frame
    (fingerprint,) = db.execute("SELECT site FROM pilot").fetchone()
    origins = (r.origin for r in site.allocation.earlier if r.fingerprint == fingerprint)
    return Frame(*origin) if (origin := next(origins, None)) else site.farm.frame


def version_of(db: sqlite3.Connection, site: Site, dock_id: str | None = None) -> int:
    """0 for an empty file. Raises for a file that is not this dock's journal."""
    if not db.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        return 0
    if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise InputError("not a pilot's journal")
    if (version := db.execute("PRAGMA user_version").fetchone()[0]) > FORMAT_VERSION:
        raise InputError(
            f"format version {version} is newer than this release reads ({FORMAT_VERSION})"
        )
    fingerprint, dock = db.execute("SELECT site, dock FROM pilot").fetchone()
    if not is_related(site, fingerprint):
        raise InputError(
            "this journal is from another site (its turbines or docks differ): use another "
            "folder, or place with --from the site that it last flew"
        )
    if dock_id not in (None, dock):
        raise InputError(f"this journal is dock {dock}'s, not {dock_id}'s")
    return int(version)


def encode_sortie(sortie: Sortie) -> str:
    return json.dumps(
        {
            "turbines": sortie.turbines,
            "wind": [sortie.wind.east, sortie.wind.north],
            "worst_wh": min(sortie.worst_wh, 1e9),
            "rotors": {name: vars(pose) for name, pose in sortie.rotors.items()},
            "waypoints": [point._asdict() for point in sortie.waypoints],
        }
    )


def decode_sortie(text: str, dock_id: str, origin: tuple[float, float], farm: Farm) -> Sortie:
    """`origin` is that of the frame which it was stored in. Adding a turbine moves the frame.

    The stops at a turbine that has been removed stay in the path, but no longer name it.
    """
    data, frame, known = json.loads(text), farm.frame, farm.index
    points = [Waypoint(**{**point, "leg": Leg(point["leg"])}) for point in data["waypoints"]]
    if origin != (frame.lat, frame.lon):
        stored = Frame(*origin)
        places = (frame.to_xy(*stored.to_latlon(point.x, point.y)) for point in points)
        points = [p._replace(x=x, y=y) for p, (x, y) in zip(points, places, strict=True)]
    points = [p if p.photo in known else p._replace(photo=None) for p in points]
    turbines, wind = tuple(name for name in data["turbines"] if name in known), Wind(*data["wind"])
    rotors = {n: RotorPose(**pose) for n, pose in data.get("rotors", {}).items() if n in known}
    return Sortie(dock_id, turbines, tuple(points), wind, data["worst_wh"], rotors)
