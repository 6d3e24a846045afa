"""The site that a pilot flies under at this moment: as placed, less the areas that are closed."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

from ...model.closure import Closure
from ...model.lineage import as_before
from ...model.site import Site
from ..clocks import Clocks
from ..records.recorder import Recorder
from .handover import Handover
from .noticeboard import Noticeboard

_closing = lru_cache(maxsize=8)(Site.closing)
"""The pilots of one process get the same object, and so share the paths that are kept with it."""


class AirspaceInForce:
    """Only the constructor reads the disk. `refresh` must not run on two threads at once.

    A flight that began under an earlier site keeps that site's airspace until it has ended, since
    the other drones that are still out keep to it too.
    """

    def __init__(self, site: Site, recorder: Recorder, board: Noticeboard, clocks: Clocks) -> None:
        self._placed, self._recorder, self._board, self._clocks = site, recorder, board, clocks
        self.handover, journal = Handover(recorder, board, clocks), recorder.journal
        self.open_site = site
        """As `site`, but with no area closed."""
        flight = journal.open_flight() if site.allocation.earlier else None
        if flight and (revision := journal.revision_of(flight.number)) < len(
            site.allocation.earlier
        ):
            self.open_site = as_before(site, revision)
        self.site = self.open_site
        self.began_s = math.inf
        """The steady time of the first `refresh`."""
        self.closures: tuple[Closure, ...] = ()
        """Those in force."""
        self._stored: Mapping[str, Closure] = journal.closures()
        board.merge(self._stored.values())
        self._apply(self.open_site)

    def order(self, closure: Closure, source: str, late: bool = False) -> None:
        """Close or open an area. Unless `late`, this outranks earlier orders on any clock."""
        known = self._board.closures.get(closure.name)
        if known is not None and not late:
            closure = replace(closure, ordered_s=max(closure.ordered_s, known.ordered_s + 0.001))
        words = "close_area" if closure.corners else "open_area"
        self._recorder.note_order(f"{words} {closure.name}", source)
        self._board.merge([closure])

    def refresh(self, flying: bool, on_dock: bool) -> None:
        """Take up the noticeboard's news, and let closures lapse. It never blocks."""
        self.began_s = min(self.began_s, self._clocks.steady())
        if (closures := self._board.closures) is not self._stored:
            for name, closure in closures.items():
                if closure != self._stored.get(name):
                    self._recorder.write(self._recorder.journal.set_closure, closure)
            self._stored = closures
        self._apply(self.open_site if flying else self._placed)
        self.handover.refresh(on_dock)

    def _apply(self, open_site: Site) -> None:
        now, known = self._clocks.wall(), self._board.closures
        closures = tuple(known[name] for name in sorted(known) if known[name].in_force(now))
        if closures != self.closures or open_site is not self.open_site:
            areas = tuple(closure.area for closure in closures)
            self.site = _closing(open_site, areas) if areas else open_site
            self.open_site, self.closures = open_site, closures
