"""How far one dock has come in its campaign, in the form that other docks keep and take over."""

from __future__ import annotations

import json
import math
import sqlite3
from collections.abc import Mapping
from typing import NamedTuple

from ...model.lineage import group_under
from ...model.site import Site
from ...model.task import Task

REMAINING, LEFT_OUT = math.inf, -math.inf


class WorkRecord(NamedTuple):
    """`tasks` has when each was finished, or else `REMAINING`, or `LEFT_OUT` of the campaign.

    `site` is a fingerprint, and `began_s` the campaign's start. Of two records of one dock, the
    one with the later `written_s` stands.
    """

    dock: str
    site: str
    written_s: float
    began_s: float
    tasks: Mapping[Task, float]

    def encode(self) -> str:
        return json.dumps([*self[:4], [[*task, str(at)] for task, at in self.tasks.items()]])

    @staticmethod
    def decode(text: str) -> WorkRecord:
        dock, site, written_s, began_s, rows = json.loads(text)
        tasks = {Task(turbine, name): float(at) for turbine, name, at in rows}
        return WorkRecord(dock, site, written_s, began_s, tasks)


def read_record(db: sqlite3.Connection, site: Site) -> WorkRecord:
    """From a journal of any version, without changing it.

    Work that came from another dock and is not finished is left to that dock's record.
    """
    first = db.execute("PRAGMA user_version").fetchone()[0] == 1
    query = f"SELECT dock, site, seen_s, {'NULL' if first else 'turbines'} FROM pilot"
    dock, fingerprint, seen_s, held = db.execute(query).fetchone()
    campaign, began_s = db.execute("SELECT max(id), started_s FROM campaigns").fetchone()
    rows = "'ring', finished_s, 0 FROM work" if first else "task, finished_s, inherited FROM tasks"
    found = db.execute(f"SELECT turbine, {rows} WHERE campaign = ?", (campaign,)).fetchall()
    listed = {turbine for turbine, *_ in found}
    held = json.loads(held) if held else group_under(site, fingerprint, dock)
    tasks = {task: LEFT_OUT for name in held if name not in listed for task in site.tasks(name)}
    for turbine, name, finished_s, inherited in found:
        if finished_s is not None or not inherited:
            tasks[Task(turbine, name)] = REMAINING if finished_s is None else finished_s
    written_s = max([seen_s, *(at for at in tasks.values() if at != REMAINING)])
    return WorkRecord(dock, fingerprint, written_s, began_s or 0.0, tasks)
