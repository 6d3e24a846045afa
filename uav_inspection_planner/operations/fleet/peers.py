"""What the other pilots on the network announce, as far as it bears on safety."""

from __future__ import annotations

import time
import uuid
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ...model.errors import name_some
from ..clocks import Clock
from ..safety.conditions import Condition, Reason
from .noticeboard import Noticeboard

_FORGET_S = 15.0


class Announcement(NamedTuple):
    """One process's pilots, and the fingerprint of the airspace that they fly under."""

    process: str
    docks: Collection[str]
    airspace: str


class Peers:
    """One thread calls `hear`, and any may ask. `process` names this process to the others."""

    def __init__(self, clock: Clock = time.monotonic) -> None:
        self.process = uuid.uuid4().hex[:12]
        self._clock, self.board = clock, Noticeboard()
        self._heard: dict[str, tuple[float, Announcement]] = {}

    def hear(self, announcement: Announcement) -> None:
        if announcement.process != self.process:
            now = self._clock()
            recent = {p: heard for p, heard in self._heard.items() if now - heard[0] < _FORGET_S}
            self._heard = recent | {announcement.process: (now, announcement)}

    @property
    def others(self) -> frozenset[str]:
        """The processes that have been heard lately."""
        now = self._clock()
        return frozenset(p for p, (heard_s, _) in self._heard.items() if now - heard_s < _FORGET_S)

    def conflicts(self, dock: str, airspace: str) -> Iterator[Condition]:
        differing: list[str] = []
        for heard_s, other in self._heard.values():
            if self._clock() - heard_s < _FORGET_S:
                if dock in other.docks:
                    yield Condition(Reason.SECOND_PILOT, f"process {other.process} also flies it")
                if other.airspace != airspace:
                    differing += other.docks
        if differing:
            yield Condition(Reason.SITE_DIFFERS, f"another site file at {name_some(differing, 4)}")
