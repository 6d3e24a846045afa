"""The part of a journal that keeps campaigns and their work, and carries them to a new site."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing

from ...model.errors import InputError
from ...model.lineage import answered_for, former_docks, group_under
from ...model.task import Task
from .journal_file import JournalFile
from .journal_schema import journal_errors, version_of
from .work_record import LEFT_OUT, REMAINING, WorkRecord, read_record

CURRENT = "(SELECT max(id) FROM campaigns)"
CHOSEN = f"campaign = coalesce(?, {CURRENT})"

_TASK = f"campaign = {CURRENT} AND turbine = ? AND task = ?"
_ADD = f"INSERT OR IGNORE INTO tasks (campaign, turbine, task) VALUES ({CURRENT}, ?, ?)"
_SAME_CAMPAIGN_S = 60.0
"""Docks that began a campaign within this time of each other were given the same order."""


class WorkJournal(JournalFile):
    @property
    def campaign(self) -> int:
        return int(self._value(f"SELECT coalesce({CURRENT}, 0)"))

    def campaigns(self) -> dict[int, float]:
        """When each began, by number, oldest first."""
        return dict(self._rows("SELECT id, started_s FROM campaigns ORDER BY id"))

    def tasks(self, campaign: int | None = None) -> dict[Task, bool]:
        """Whether each task of a campaign, by default the current one, is finished.

        The current campaign has only the turbines that this dock now answers for.
        """
        query = f"SELECT turbine, task, finished_s FROM tasks WHERE {CHOSEN} ORDER BY rowid"
        tasks = {Task(*task): at is not None for *task, at in self._rows(query, campaign)}
        if campaign not in (None, self.campaign):
            return tasks
        own, held = answered_for(self.site, self.dock.id), self._held()
        listed = {task.turbine for task in tasks}
        coming = (name for name in own if name in listed or name not in held)
        return {task: tasks.get(task, False) for name in coming for task in self.site.tasks(name)}

    def work(self, campaign: int | None = None) -> dict[str, bool]:
        return by_turbine(self.tasks(campaign))

    def new_campaign(self, now: float, turbines: Collection[str] | None = None) -> None:
        """Begin again, on all of this dock's turbines or those given. It needs a new start."""
        own = answered_for(self.site, self.dock.id)
        chosen = [name for name in own if turbines is None or name in turbines]
        with self._writing() as db:
            db.execute("INSERT INTO campaigns VALUES (NULL, ?)", (now,))
            db.executemany(_ADD, [task for name in chosen for task in self.site.tasks(name)])
            db.execute("UPDATE pilot SET turbines = ?", (json.dumps(own),))
            db.execute("UPDATE pilot SET standing_order = 'pause' WHERE standing_order = 'start'")

    def queue(self, turbines: Collection[str]) -> None:
        """Make all the tasks of these turbines unfinished work of the current campaign."""
        tasks = [task for name in turbines for task in self.site.tasks(name)]
        keep = f"INSERT INTO requeued SELECT * FROM work WHERE campaign = {CURRENT} AND turbine = ?"
        undo = "finished_by = NULL, finished_s = NULL, inherited = 0"
        with self._writing() as db:
            db.executemany(keep, [(name,) for name in turbines])
            db.executemany(_ADD, tasks)
            db.executemany(f"UPDATE tasks SET {undo} WHERE {_TASK}", tasks)

    def adopt_site(self) -> None:
        """Carry the campaign on under this site. The sites before it are refused from now on."""
        site, since = self.site, self._value("SELECT revision FROM pilot")
        if since > len(site.allocation.earlier):
            raise InputError(f"{self.path}: this journal has moved on to a later site: use that")
        tasks, own = self.tasks(), answered_for(site, self.dock.id)
        moved = {name for name in own if set(former_docks(site, name, since)) - {self.dock.id}}
        held = json.dumps(list(dict.fromkeys((*self._held(), *own))))
        with self._writing() as db:
            db.executemany(_ADD, tasks)
            query = f"UPDATE tasks SET inherited = 1 WHERE {_TASK} AND finished_s IS NULL"
            db.executemany(query, [task for task in tasks if task.turbine in moved])
            row = site.fingerprint, len(site.allocation.earlier), held
            db.execute("UPDATE pilot SET site = ?, revision = ?, turbines = ?", row)
        records = self.records()
        for record in self._records_beside() if site.allocation.earlier else ():
            if record.dock not in records or record.written_s >= records[record.dock].written_s:
                records[record.dock] = record
                if record.dock not in (dock.id for dock in site.docks):
                    self.keep_record(record)
        self.inherit(records)

    def record(self) -> WorkRecord:
        with self._lock, journal_errors(self.path):
            return read_record(self._db, self.site)

    def records(self) -> dict[str, WorkRecord]:
        """What is kept here of other docks' work, in case they are lost with their journals."""
        return {dock: WorkRecord.decode(text) for dock, text in self._rows("SELECT * FROM records")}

    def keep_record(self, record: WorkRecord) -> None:
        self._write("REPLACE INTO records VALUES (?, ?)", record.dock, record.encode())

    def awaited(self) -> dict[Task, list[str]]:
        """The unfinished tasks that came from other docks, with those docks, the latest first."""
        query = (
            f"SELECT turbine, task FROM tasks WHERE {CHOSEN} AND inherited AND finished_s IS NULL"
        )
        return {
            Task(*task): [d for d in former_docks(self.site, task[0]) if d != self.dock.id]
            for task in self._rows(query, None)
        }

    def inherit(self, records: Mapping[str, WorkRecord]) -> None:
        """Take over what other docks have done, unless this dock has begun a campaign since."""
        began_s = self.campaigns()[self.campaign] if self.campaign > 1 else LEFT_OUT
        with self._writing() as db:
            for task, docks in self.awaited().items():
                knowing = (records[d] for d in docks if d in records and task in records[d].tasks)
                if (record := next(knowing, None)) is None:
                    continue
                if (at := record.tasks[task]) == LEFT_OUT:
                    if record.began_s >= began_s - _SAME_CAMPAIGN_S:
                        db.execute(f"DELETE FROM tasks WHERE {_TASK}", task)
                elif began_s <= at < REMAINING:
                    db.execute(f"UPDATE tasks SET finished_s = ? WHERE {_TASK}", (at, *task))

    def _held(self) -> Collection[str]:
        """The turbines that it has answered for in this campaign, in its list of work or not."""
        fingerprint, held = self._rows("SELECT site, turbines FROM pilot")[0]
        return json.loads(held) if held else group_under(self.site, fingerprint, self.dock.id)

    def _records_beside(self) -> Iterator[WorkRecord]:
        """From this folder's journals of docks that are gone or awaited. They are only read."""
        simulated = self._value("SELECT simulated FROM pilot")
        live = {dock.id for dock in self.site.docks} - {
            d for ds in self.awaited().values() for d in ds
        }
        for path in sorted(set(self.path.parent.glob("*.sqlite")) - {self.path}):
            with journal_errors(path), closing(sqlite3.connect(path, timeout=30)) as db:
                if version_of(db, self.site):
                    dock, kind = db.execute("SELECT dock, simulated FROM pilot").fetchone()
                    if dock not in live and (kind == simulated or None in (kind, simulated)):
                        yield read_record(db, self.site)


def by_turbine(tasks: dict[Task, bool]) -> dict[str, bool]:
    """Whether each turbine is finished, which it is with its last task."""
    work: dict[str, bool] = {}
    for task, finished in tasks.items():
        work[task.turbine] = finished and work.get(task.turbine, True)
    return work
