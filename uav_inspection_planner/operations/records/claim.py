"""One pilot for a drone on this computer, whatever folder each keeps its journal in."""

from __future__ import annotations

import hashlib
import os
import socket
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ...formats.drones_file import Drone
from ...formats.files import write_atomically
from ...model.errors import InputError, UnavailableError
from ..safety.conditions import Condition, Reason
from .journal import Journal


def claim_name(name: str) -> socket.socket | None:
    """A socket that holds a name on this computer while it is open, or None if another holds it."""
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0uav-inspect-{name}")
    except OSError:
        claim.close()
        return None
    return claim


def claim_drone(journal: Journal, drone: Drone, remember: bool) -> socket.socket:
    """The claim lasts until the socket is closed, or the process ends.

    With `remember`, what was latched in the folder that last flew this drone is latched here too.
    """
    name = hashlib.sha256(repr((drone.url, drone.system_id)).encode()).hexdigest()[:24]
    if (claim := claim_name(name)) is None:
        raise UnavailableError(f"another pilot already flies the drone at {drone.url}")
    if remember:
        state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state")
        with suppress(InputError):  # A service's account may have no home to write in.
            _follow_folder(
                journal, state / "uav_inspection_planner" / f"{journal.path.stem}-{name}"
            )
    return claim


def _follow_folder(journal: Journal, pointer: Path) -> None:
    here = journal.path.resolve()
    with suppress(OSError, sqlite3.Error, ValueError):
        if (earlier := Path(pointer.read_text())) != here:
            with closing(sqlite3.connect(f"{earlier.as_uri()}?mode=ro", uri=True)) as db:
                (faults,) = db.execute("SELECT coalesce(fault, '') FROM pilot").fetchone()
                unended = db.execute("SELECT id FROM flights WHERE outcome IS NULL").fetchall()
            found = [Condition.parse(line) for line in faults.splitlines()]
            found += [Condition(Reason.INTERRUPTED, "a flight has no recorded end")] * bool(unended)
            carried = (c._replace(detail=f"{c.detail} (in {earlier})") for c in found)
            journal.set_latches([*journal.latches, *carried])
    write_atomically(pointer, str(here))
