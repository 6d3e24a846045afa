"""The conditions that stand at one dock, and what the safety table makes of them."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable

from ...model.campaign import Alarm
from ...model.limits import PilotConfig
from ..clocks import Clocks
from ..records.recorder import Recorder
from .conditions import Condition, Reason
from .safety_table import SAFETY_TABLE, InAir, Latch, Level, OnDock

_ORDER = {reason: place for place, reason in enumerate(Reason)}
_SAME_ALARM_S = 30.0
"""A condition that comes back within this time is not recorded as a new alarm."""
_LONGEST_WAIT_S = 3600.0


class Alarms:
    """A condition is sensed, is left for a while by a failure, or is latched. It is thread-safe."""

    def __init__(self, config: PilotConfig, recorder: Recorder, clocks: Clocks) -> None:
        self._config, self._recorder, self._clocks = config, recorder, clocks
        self._lock = threading.RLock()
        self._sensed: dict[Reason, Condition] = {}
        self._timed: dict[Reason, tuple[Condition, float]] = {}
        self._last_seen: dict[tuple[Reason, Level], float] = {}
        self._airborne = False
        self._failures = self._openings = 0
        self.active: dict[Reason, Condition] = {}
        self.standing: tuple[tuple[Level, Condition], ...] = ()
        """The active and the latched conditions, the most serious first."""
        self._update()

    @property
    def latched(self) -> tuple[Condition, ...]:
        return self._recorder.latches

    @property
    def level(self) -> Level:
        return self.standing[0][0] if self.standing else Level.OK

    @property
    def on_dock(self) -> OnDock:
        actions = (SAFETY_TABLE[condition.reason].on_dock for _, condition in self.standing)
        return max(actions, default=OnDock.CARRY_ON)

    @property
    def hindrance(self) -> Condition | None:
        """The most serious condition that forbids a launch."""
        return next((c for _, c in self.standing if SAFETY_TABLE[c.reason].on_dock), None)

    @property
    def hindrances(self) -> set[Reason]:
        return {c.reason for _, c in self.standing if SAFETY_TABLE[c.reason].on_dock}

    def calling_for(self, *actions: InAir) -> Condition | None:
        """The most serious condition with one of these actions.

        A condition that has passed, but is still latched, asks only for a return.
        """
        for _, condition in self.standing:
            active = condition.reason in self.active
            if (SAFETY_TABLE[condition.reason].in_air if active else InAir.RETURN) in actions:
                return condition
        return None

    def sense(self, conditions: Iterable[Condition], airborne: bool) -> None:
        """Replace all that the monitors sense."""
        with self._lock:
            self._sensed = {condition.reason: condition for condition in conditions}
            self._airborne = airborne
            self._update()

    def note(self, condition: Condition, seconds: float) -> None:
        """Let a condition that cannot be sensed stand for a while."""
        with self._lock:
            self._timed[condition.reason] = condition, self._clocks.steady() + seconds
            self._update()

    def count_failure(self, condition: Condition) -> None:
        """Wait before the next try, and latch a failure that keeps coming."""
        with self._lock:
            if condition.reason in self._timed:
                return  # This is the wait after a failure that has been counted.
            if SAFETY_TABLE[condition.reason].latch is Latch.IF_REPEATED:
                self._failures += 1
                if self._failures >= self._config.max_failures:
                    self._recorder.latch(condition)
            self.note(condition, self._config.retry_after_s)

    def back_off(self, condition: Condition) -> None:
        """Each opening of the cover that ends in no flight doubles the wait, whatever its cause."""
        with self._lock:
            self.count_failure(condition)
            wait_s = min(self._config.retry_after_s * 2**self._openings, _LONGEST_WAIT_S)
            self._openings = min(self._openings + 1, 20)
            self.note(condition, max(wait_s, self._config.retry_after_s))

    def succeed(self) -> None:
        """Work got done, so earlier failures no longer count."""
        self._failures = self._openings = 0

    def clear(self) -> None:
        """For an operator's `start`. What is still sensed latches again."""
        with self._lock:
            self.succeed()
            self._timed.clear()
            self._recorder.clear_latches()
            self._update()

    def _update(self) -> None:
        now = self._clocks.steady()
        if self._timed:
            self._timed = {r: timed for r, timed in self._timed.items() if now < timed[1]}
        active = {reason: timed[0] for reason, timed in self._timed.items()} | self._sensed
        levels = {}
        for reason, condition in active.items():
            rule = SAFETY_TABLE[reason]
            levels[reason] = rule.level(self._airborne), condition
            if rule.latch is Latch.AT_ONCE:
                self._recorder.latch(condition)
        for condition in self.latched:
            levels[condition.reason] = Level.ERROR, active.get(condition.reason, condition)
        standing = sorted(levels.values(), key=lambda s: (-s[0], _ORDER[s[1].reason]))
        self.active, self.standing = active, tuple(standing)
        for level, condition in standing:
            if level > Level.OK:
                self._record(level, condition, now)

    def _record(self, level: Level, condition: Condition, now: float) -> None:
        key = condition.reason, level
        if now - self._last_seen.get(key, -math.inf) > _SAME_ALARM_S:
            journal, name = self._recorder.journal, level.name.lower()
            reason, detail = condition.reason.value, condition.detail
            alarm = Alarm(journal.dock.id, self._clocks.wall(), reason, name, detail)
            self._recorder.write(journal.add_alarm, alarm)
        self._last_seen[key] = now
