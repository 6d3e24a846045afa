"""What the pilots pass on to each other, so that it outlives any one of them.

Merging is the same in any order, and again changes nothing, so no pilot is in charge.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Mapping

from ...model.closure import Closure
from ..records.work_record import WorkRecord

Landed = Mapping[tuple[str, str], str]
"""By dock and change of site, who said that the dock had left the airspace before that change."""


class Noticeboard:
    """One for a process. Each mapping is replaced whole, so a reader can tell news by identity.

    Read `landed` before `records`: a dock's last record is posted before its landing.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self.closures: Mapping[str, Closure] = {}
        self.records: Mapping[str, WorkRecord] = {}
        self.landed: Landed = {}
        self.own: frozenset[str] = frozenset()
        """The docks whose pilots run in this process."""

    def post_own(self, record: WorkRecord) -> None:
        with self._lock:
            self.own |= {record.dock}
            self.records = {**self.records, record.dock: record}

    def merge(
        self,
        closures: Iterable[Closure] = (),
        records: Iterable[WorkRecord] = (),
        landed: Landed | None = None,
    ) -> None:
        with self._lock:
            for closure in closures:
                known = self.closures.get(closure.name)
                if known is None or _rank(closure) > _rank(known):
                    self.closures = {**self.closures, closure.name: closure}
            for record in records:
                kept = self.records.get(record.dock)
                newer = kept is None or (record != kept and record.written_s >= kept.written_s)
                if newer and record.dock not in self.own:
                    self.records = {**self.records, record.dock: record}
            if landed and not landed.keys() <= self.landed.keys():
                self.landed = {**landed, **self.landed}


def _rank(closure: Closure) -> tuple[float, bool, str]:
    """The later order stands. Of two at one time, the one that closes does."""
    return closure.ordered_s, bool(closure.corners), str(closure)
