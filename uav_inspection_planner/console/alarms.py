"""The alarm list. An alarm leaves it only once it has both passed and been acknowledged."""

from __future__ import annotations

import threading
import uuid
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

from ..formats.json_fields import finite, flag, whole
from ..operations.safety.safety_table import Level

Standing = Mapping[str, tuple[Level, str]]
"""By reason, its level and its detail."""


class ConsoleAlarm(NamedTuple):
    """It gets a new `id` when it comes back or gets worse, so that it is acknowledged anew."""

    id: str
    dock: str
    reason: str
    level: str
    detail: str
    time_s: float
    times: int = 1
    active: bool = True
    acknowledged: bool = False

    @staticmethod
    def read(entry: Mapping[str, Any]) -> ConsoleAlarm:
        if entry["level"] not in ("warn", "error"):
            raise ValueError("the level is neither warn nor error")
        return ConsoleAlarm(
            *(str(entry["id"]), str(entry["dock"]), str(entry["reason"])),
            *(entry["level"], str(entry["detail"])),
            time_s=finite(entry["time_s"]),
            times=whole(entry["times"]),
            active=flag(entry["active"]),
            acknowledged=flag(entry["acknowledged"]),
        )


class AlarmList:
    """One alarm for each dock and reason. Any thread may call. `save` must not block."""

    def __init__(
        self, earlier: Iterable[ConsoleAlarm], save: Callable[[list[ConsoleAlarm]], None]
    ) -> None:
        self._by_dock: dict[str, dict[str, ConsoleAlarm]] = {}
        self._save, self._lock = save, threading.RLock()
        for alarm in earlier:
            self._by_dock.setdefault(alarm.dock, {})[alarm.reason] = alarm

    def listed(self) -> list[ConsoleAlarm]:
        """Those that wait for an acknowledgement first, then errors, then the newest."""
        with self._lock:
            alarms = [alarm for of_dock in self._by_dock.values() for alarm in of_dock.values()]
        return sorted(alarms, key=lambda a: (a.acknowledged, a.level != "error", -a.time_s))

    def update(self, dock: str, standing: Standing, now_s: float, others_pass: bool = True) -> None:
        """Take what stands at a dock. When its pilot is silent, nothing is known to have passed."""
        with self._lock:
            before = self._by_dock.get(dock, {})
            after = {r: a._replace(active=False) if others_pass else a for r, a in before.items()}
            for reason, (level, detail) in standing.items():
                if level > Level.OK:
                    raised = ConsoleAlarm("", dock, reason, level.name.lower(), detail, now_s)
                    after[reason] = _following(before.get(reason), raised)
            self._keep(dock, after)

    def acknowledge(self, ids: Collection[str]) -> list[ConsoleAlarm]:
        with self._lock:
            chosen = [a for a in self.listed() if a.id in ids and not a.acknowledged]
            for alarm in chosen:
                seen = {alarm.reason: alarm._replace(acknowledged=True)}
                self._keep(alarm.dock, self._by_dock[alarm.dock] | seen)
            return chosen

    def _keep(self, dock: str, alarms: dict[str, ConsoleAlarm]) -> None:
        """A detail, which may change every second, is not by itself worth a write."""

        def marks() -> list[tuple[str, bool, bool]]:
            return [(a.id, a.active, a.acknowledged) for a in self._by_dock.get(dock, {}).values()]

        before = marks()
        self._by_dock[dock] = {r: a for r, a in alarms.items() if a.active or not a.acknowledged}
        if marks() != before:
            self._save(self.listed())


def _following(old: ConsoleAlarm | None, raised: ConsoleAlarm) -> ConsoleAlarm:
    new = raised._replace(id=uuid.uuid4().hex[:12])
    if old is None:
        return new
    if not old.active:  # Nobody has seen the last time yet, so its level is not forgotten.
        level = "error" if "error" in (old.level, new.level) else "warn"
        return new._replace(times=old.times + 1, level=level)
    if (old.level, new.level) == ("warn", "error"):
        return new._replace(times=old.times)
    return old._replace(detail=new.detail)
