"""Carries the noticeboard between the pilots' processes, as a DiagnosticArray on one topic.

The first status is named `notices`, with the keys `closed NAME` and `landed CHANGE DOCK`. Each
further one is a dock's record, with a key `TASK TURBINE` for each task.
"""

from __future__ import annotations

import time
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from ...model.closure import Closure
from ...model.errors import InputError
from ...model.site import Site
from ...model.task import Task
from ...operations.fleet.peers import Peers
from ...operations.records.work_record import WorkRecord
from ..messages.standard import diagnostic, values_of

_AGAIN_S, _LEAST_S = 5.0, 0.2
_OK = DiagnosticStatus.OK


class NoticeExchange:
    """A process sends its own docks' records, and passes on those of docks that are gone."""

    def __init__(self, node: Node, topic: str, site: Site, peers: Peers) -> None:
        self._node, self._peers, self._docks = node, peers, {dock.id for dock in site.docks}
        self._publisher = node.create_publisher(DiagnosticArray, topic, 10)
        node.create_subscription(DiagnosticArray, topic, self._hear, 50)
        self._sent: Any = None
        self._sent_s = 0.0

    def send_if_due(self) -> None:
        board, others, waited_s = (
            self._peers.board,
            self._peers.others,
            time.monotonic() - self._sent_s,
        )
        if not others or waited_s < _LEAST_S:
            return
        landed, closures = board.landed, board.closures
        records = [r for d, r in board.records.items() if d in board.own or d not in self._docks]
        if (news := (others, landed, closures, records)) == self._sent and waited_s < _AGAIN_S:
            return
        self._sent, self._sent_s = news, time.monotonic()
        values = {f"closed {name}": str(closure) for name, closure in closures.items()}
        values |= {f"landed {change} {dock}": source for (dock, change), source in landed.items()}
        notices = diagnostic(_OK, "notices", self._peers.process, values)
        self._publisher.publish(DiagnosticArray(status=[notices, *map(_status, records)]))

    def _hear(self, message: DiagnosticArray) -> None:
        try:
            notices, *records = message.status
            if notices.message == self._peers.process:
                return
            closures, landed = [], {}
            for key, value in values_of(notices).items():
                kind, _, rest = key.partition(" ")
                if kind == "closed":
                    closures.append(Closure.parse(rest, value))
                elif kind == "landed":
                    change, dock = rest.split(" ", 1)
                    landed[dock, change] = value
            for closure in closures:
                _ = closure.corners and closure.area  # One that is no area is refused here.
            self._peers.board.merge(closures, list(map(_record, records)), landed)
        except (ValueError, InputError) as error:
            words = f"another pilot's notices cannot be read: {error}"
            self._node.get_logger().warning(words, throttle_duration_sec=60)


def _status(record: WorkRecord) -> DiagnosticStatus:
    tasks = {f"{task.name} {task.turbine}": at for task, at in record.tasks.items()}
    about = f"{record.site} {record.written_s} {record.began_s}"
    return diagnostic(_OK, "record", about, tasks, record.dock)


def _record(status: DiagnosticStatus) -> WorkRecord:
    site, written_s, began_s = status.message.split()
    keys = ((key.partition(" "), at) for key, at in values_of(status).items())
    tasks = {Task(turbine, name): float(at) for (name, _, turbine), at in keys}
    return WorkRecord(status.hardware_id, site, float(written_s), float(began_s), tasks)
