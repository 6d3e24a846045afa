"""The pilot's copy of its journal in memory, and the queue that carries changes to the disk."""

from __future__ import annotations

import math
import shutil
import threading
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from ...model.errors import InputError
from ...model.task import Task
from ..clocks import Clock, Clocks
from ..safety.conditions import Condition, Reason
from .journal import Journal, Order
from .journal_schema import JournalLockedError
from .work_record import WorkRecord

_HOUSEKEEPING_S = 60.0
_STALLED_S = 10.0
_LAUNCH_WAITS_S = 10.0


class Recorder:
    """Only its constructor and `catch_up` touch the disk, and only `flush` waits for it.

    Give `catch_up` a thread of its own, and call it whenever `wake` is set, or each second.
    """

    def __init__(self, journal: Journal, clocks: Clocks, disk_clock: Clock | None = None) -> None:
        """`disk_clock` times the writes, where the steady clock is a simulation's."""
        self.journal, self._clocks, self._disk_clock = journal, clocks, disk_clock or clocks.steady
        self._limits = journal.site.limits.pilot
        self.wake = threading.Event()
        self._changed = threading.Condition()
        self._queue: deque[tuple[float, Callable[[], None]]] = deque()
        self._writes = 0
        self._error = ""
        self._free_mb = math.inf
        self._housekeeping_due = -math.inf

        journal.adopt_site()
        self._work_changes = self._work_read = 0
        self.record = journal.record()
        """This dock's work as the disk has it, for other docks to keep."""
        self.order, self.latches = journal.order, journal.latches
        self.cover_opened, self.last_flight = journal.cover_opened, journal.last_flight
        self.campaign, self.tasks = journal.campaign, self._tasks_to_fly()
        self.campaign_s, self.parked = journal.campaigns()[self.campaign], journal.parked
        self.orders_taken, self.recalls = 0, int(self.order is Order.RECALL)
        self._seen_s, self.crews = journal.seen_s, journal.crews

    def resume(self) -> None:
        """Nobody expects a start from long ago to launch."""
        lapsed = abs(self._clocks.wall() - self._seen_s) > self._limits.resume_within_s
        if self.order is Order.START and lapsed:
            self.give(Order.PAUSE, "the pilot, after being down too long")

    @property
    def remaining(self) -> list[Task]:
        return [task for task, finished in self.tasks.items() if not finished]

    @property
    def settled(self) -> bool:
        """Whether `tasks` and `record` hold every change to the work."""
        return self._work_read == self._work_changes

    def give(self, order: Order, source: str) -> None:
        """Only a start ends a recall."""
        with self._changed:
            if (order, self.order) != (Order.PAUSE, Order.RECALL):
                self.order = order
            self.recalls += order is Order.RECALL
            self.orders_taken += 1
            self.write(self.journal.set_order, self.order, self._clocks.wall(), order.value, source)

    def begin_campaign(
        self, source: str = "ROS service", turbines: Collection[str] | None = None
    ) -> None:
        """Queue the dock's work again. The new list is taken up once it is on the disk."""
        with self._changed:
            self.order = Order.PAUSE if self.order is Order.START else self.order
            self.note_order(" ".join(["new_campaign", *(turbines or ())]), source)
            self.write(self.journal.new_campaign, self._clocks.wall(), turbines)

    def queue(self, turbines: Collection[str], source: str) -> None:
        """Put some of the dock's turbines back into the present campaign, or add them to it."""
        tasks = [task for name in turbines for task in self.journal.site.tasks(name)]
        with self._changed:
            self.tasks = self.tasks | dict.fromkeys(tasks, False)
            self.note_order(" ".join(["queue", *turbines]), source)
            self.write(self.journal.queue, turbines)
            self._work_changes += 1

    def inherit(self, records: Mapping[str, WorkRecord]) -> None:
        with self._changed:
            self.write(self.journal.inherit, records)
            self._work_changes += 1

    def note_order(self, given: str, source: str) -> None:
        self.write(self.journal.add_order, self._clocks.wall(), given, source)

    def latch(self, condition: Condition) -> None:
        if all(latch.reason is not condition.reason for latch in self.latches):
            self.latches += (condition,)
            self.write(self.journal.set_latches, self.latches)

    def clear_latches(self) -> None:
        self.latches = ()
        self.write(self.journal.set_latches, ())

    def set_cover_opened(self, opened: bool) -> None:
        if opened != self.cover_opened:
            self.cover_opened = opened
            self.write(self.journal.set_cover_opened, opened)

    def set_crews(self, turbines: frozenset[str]) -> None:
        if turbines != self.crews:
            self.crews = turbines
            self.write(self.journal.set_crews, turbines)

    def set_parked(self, turbine: str, parked: bool) -> None:
        if parked != (turbine in self.parked):
            self.parked = self.parked ^ {turbine}
            self.write(self.journal.set_parked, turbine, parked, self._clocks.wall())

    def finish(self, task: Task, campaign: int) -> None:
        with self._changed:
            self._work_changes += 1
            if campaign == self.campaign and task in self.tasks:
                self.tasks = self.tasks | {task: True}
        self.wake.set()

    def write(self, method: Callable[..., None], *arguments: Any) -> None:
        """Queue a call of one of the journal's methods."""
        with self._changed:
            self._queue.append((self._disk_clock(), partial(method, *arguments)))
            self._writes += 1
        self.wake.set()

    def flush(self) -> bool:
        """Wait a little for the queue to empty, and say whether it did. Only a launch may."""
        with self._changed:
            return self._changed.wait_for(lambda: not self._queue, _LAUNCH_WAITS_S)

    def conditions(self) -> Iterator[Condition]:
        now = self._disk_clock()
        if self._error:
            yield Condition(Reason.JOURNAL_FAILED, self._error)
        with self._changed:
            waited_s = now - self._queue[0][0] if self._queue else 0.0
        if waited_s > _STALLED_S:
            yield Condition(Reason.DISK_STALLED, f"nothing written for {waited_s:.0f} s")
        if self._free_mb < self._limits.min_free_disk_mb:
            detail = f"{self._free_mb:.0f} MB is free, and a launch needs "
            yield Condition(Reason.DISK_FULL, f"{detail}{self._limits.min_free_disk_mb:g}")

    def catch_up(self) -> None:
        """Write what is queued, in order. What fails stays in the queue for the next call."""
        try:
            if self._clocks.steady() >= self._housekeeping_due:
                self._keep_house()
            while self._queue:
                self._queue[0][1]()
                with self._changed:
                    self._queue.popleft()
                    self._changed.notify_all()
            self._take_up_work()
            self._error = ""
        except JournalLockedError:
            return  # The queue's age raises the alarm.
        except (InputError, OSError) as error:
            self._error = str(error)

    def _take_up_work(self) -> None:
        """`uav-inspect campaign --new` may have begun a campaign from outside."""
        before, journal = (self._writes, self._work_changes), self.journal
        if (campaign := journal.campaign) != self.campaign or not self.settled:
            order, tasks, record = journal.order, self._tasks_to_fly(), journal.record()
            with self._changed:
                if before == (self._writes, self._work_changes) and not self._queue:
                    self.campaign, self.tasks, self.order = campaign, tasks, order
                    self.record, self.campaign_s = record, record.began_s
                    self._work_read = self._work_changes

    def _tasks_to_fly(self) -> dict[Task, bool]:
        own = self.journal.dock.turbines
        return {task: done for task, done in self.journal.tasks().items() if task.turbine in own}

    def _keep_house(self) -> None:
        journal = self.journal
        self._housekeeping_due = self._clocks.steady() + _HOUSEKEEPING_S
        logs = (journal.run_dir / "tlogs").glob(f"{journal.path.stem}-*.tlog")
        newest_first = sorted(logs, key=lambda log: (len(log.name), log.name), reverse=True)
        kept_mb = 0.0
        for log in newest_first:
            with suppress(FileNotFoundError):
                kept_mb += log.stat().st_size / 1e6
                if kept_mb > self._limits.max_logs_mb and log is not newest_first[0]:
                    log.unlink()
        self._free_mb = shutil.disk_usage(journal.run_dir).free / 1e6
        if not self._queue:
            self.write(journal.touch, self._clocks.wall())
