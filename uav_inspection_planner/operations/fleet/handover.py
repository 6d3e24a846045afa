"""The step from one site to the next: who may still fly under the old, and what they finished."""

from __future__ import annotations

from collections.abc import Mapping

from ...model.lineage import changes_since_flying, is_related
from ..clocks import Clocks
from ..records.recorder import Recorder
from ..records.work_record import WorkRecord
from .noticeboard import Landed, Noticeboard


class Handover:
    """Only the constructor reads the disk.

    Other docks' records are kept under any site, since a dock may be lost before the site changes.
    """

    def __init__(self, recorder: Recorder, board: Noticeboard, clocks: Clocks) -> None:
        self._recorder, self._board, self._clocks = recorder, board, clocks
        self._journal = journal = recorder.journal
        self.former_docks = changes_since_flying(journal.site)
        self._sources = {dock for docks in journal.awaited().values() for dock in docks}
        self._landed: Landed = journal.landed()
        self._records: Mapping[str, WorkRecord] = journal.records()
        self._posted: WorkRecord | None = None
        self._inheriting = False
        self._post_record()
        board.merge(records=self._records.values(), landed=self._landed)
        self.awaited = self._still_awaited()
        """The docks that may still have a drone in the air under an earlier site."""

    @property
    def inheriting(self) -> bool:
        """Whether another dock's finished work has been heard of, but is not yet in the list."""
        return self._inheriting and not self._recorder.settled

    def confirm(self, dock: str, source: str) -> None:
        change = self._journal.site.allocation.earlier[-1].change
        self._board.merge(landed={(dock, change): source})

    def refresh(self, on_dock: bool) -> None:
        """`on_dock` says that this pilot's drone is known to be down, with no flight open."""
        board, settled = self._board, self._recorder.settled
        self._inheriting &= not settled
        self._post_record()
        if on_dock and settled and (own := self._journal.dock.id) in self.awaited:
            self.confirm(own, "its pilot")
        landed, records = board.landed, board.records
        if records is not self._records:
            self._take_records(records)
        if landed is not self._landed:
            for key in landed.keys() - self._landed.keys():
                self._recorder.write(
                    self._journal.add_landed, *key, landed[key], self._clocks.wall()
                )
            self._landed = landed
            self.awaited = self._still_awaited()

    def _post_record(self) -> None:
        if (record := self._recorder.record) is not self._posted:
            self._posted = record
            self._board.post_own(
                record._replace(written_s=max(record.written_s, self._clocks.wall()))
            )

    def _take_records(self, records: Mapping[str, WorkRecord]) -> None:
        site, known, self._records = self._journal.site, self._records, records
        news = [r for r in records.values() if r != known.get(r.dock) and is_related(site, r.site)]
        for record in news:
            if record.dock not in self._board.own:
                self._recorder.write(self._journal.keep_record, record)
        if any(record.dock in self._sources for record in news):
            self._recorder.inherit({d: r for d, r in records.items() if is_related(site, r.site)})
            self._inheriting = True

    def _still_awaited(self) -> list[str]:
        return [
            dock
            for dock, changes in self.former_docks.items()
            if not any((dock, change) in self._landed for change in changes)
        ]
