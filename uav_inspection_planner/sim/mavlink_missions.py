"""The autopilot's side of MAVLink's mission protocol, for missions and fences."""

from __future__ import annotations

import struct
import time
from collections.abc import Callable
from typing import Any

from pymavlink.dialects.v20 import common as mavlink

from ..link.encoding import (
    FENCE_LIST,
    MISSION_LIST,
    coordinate_scale,
    fence_to_items,
    integer_coordinates,
    items_to_fence,
)
from ..model.items import MavFrame, MissionItem
from .drone import SimulatedDrone
from .mission_rules import CAPACITY, Ack, judge_item

_RETRY_S = 0.25
_QUICKEST_RETRY_S = 0.03
"""In wall time: however fast the simulation runs, the other end needs a moment to answer."""
_TIMEOUT_S = 5.0
_INTEGER_FRAMES: dict[int, int] = {MavFrame.GLOBAL: 5, MavFrame.RELATIVE: 6}


class Extended:
    """A message with its payload given, for the mission ids that pymavlink's dialect lacks."""

    def __init__(self, message: Any, layout: str, *values: int) -> None:
        self._message, self._payload = message, struct.pack(layout, *values)

    def pack(self, encoder: Any) -> bytes:
        return bytes(self._message._pack(encoder, self._message.crc_extra, self._payload))


class MissionServer:
    """One transfer at a time. The stored list changes only when an upload is complete."""

    def __init__(self, drone: SimulatedDrone, send: Callable[[Any], None]) -> None:
        self._drone, self._send = drone, send
        self._partner = (0, 0)
        self._list = MISSION_LIST
        self._uploading = self._downloading = self._knows_integers = False
        self._items: list[MissionItem] = []
        self._count = self._current = 0
        self._heard_s = 0.0
        self._asked = (0.0, 0.0)
        self.handlers: dict[str, Callable[[Any], None]] = {
            "MISSION_COUNT": self._on_count,
            "MISSION_ITEM_INT": self._on_item,
            "MISSION_REQUEST_LIST": self._on_request_list,
            "MISSION_REQUEST_INT": self._on_request,
            "MISSION_ACK": self._on_ack,
            "MISSION_CLEAR_ALL": self._on_clear,
            "MISSION_SET_CURRENT": self._on_set_current,
        }

    def tick(self) -> None:
        """Ask again for an overdue item, and drop a transfer that has gone quiet."""
        if not self._busy:
            return
        now = time.monotonic()
        wall, simulated = now - self._asked[0], self._drone.boot_s - self._asked[1]
        if now - self._heard_s > _TIMEOUT_S:
            self._uploading = self._downloading = False
            self._drone.warnings.append("Operation timeout")
        elif self._uploading and wall > _QUICKEST_RETRY_S and max(wall, simulated) > _RETRY_S:
            self._ask()

    @property
    def _busy(self) -> bool:
        return self._uploading or self._downloading

    def _begin(self, message: Any) -> None:
        self._partner, self._list = _sender(message), message.mission_type
        self._heard_s = time.monotonic()
        self._items, self._count, self._current = [], 0, 0

    def _on_count(self, message: Any) -> None:
        if self._uploading and not self._items and _sender(message) == self._partner:
            self._ask()
        elif self._busy:
            self._answer(message, Ack.ERROR)
        elif message.count > CAPACITY.get(message.mission_type, 0):
            self._answer(message, Ack.NO_SPACE)
        elif message.mission_type == MISSION_LIST and self._drone.reject_missions:
            self._answer(message, Ack.DENIED)
        else:
            self._begin(message)
            self._count, self._uploading = message.count, True
            self._continue(message)

    def _on_item(self, message: Any) -> None:
        self._knows_integers = True
        if _sender(message) != self._partner:
            return
        if not self._uploading or message.mission_type != self._list:
            repeated = not self._busy and message.seq + 1 == len(self._items) == self._count
            self._answer(message, Ack.ACCEPTED if repeated else Ack.ERROR)
            return
        self._heard_s = time.monotonic()
        if message.seq != len(self._items):
            return
        item = _decode(message)
        if refusal := judge_item(item, self._list):
            self._uploading = False
            self._answer(message, refusal)
            return
        self._items.append(item)
        if message.current:
            self._current = message.seq
        self._continue(message)

    def _continue(self, message: Any) -> None:
        if len(self._items) < self._count:
            self._ask()
            return
        self._uploading = False
        if self._list == MISSION_LIST:
            self._drone.store_mission(self._items, self._current)
        elif self._list == FENCE_LIST:
            self._drone.store_fence(items_to_fence(self._items))
        self._answer(message, Ack.ACCEPTED)

    def _ask(self) -> None:
        self._asked = time.monotonic(), self._drone.boot_s
        request: Any = mavlink.MAVLink_mission_request_int_message
        if not self._knows_integers:  # PX4 asks in the old form until it has seen the new one.
            request = mavlink.MAVLink_mission_request_message
        self._send(request(*self._partner, len(self._items), self._list))

    def _on_clear(self, message: Any) -> None:
        if self._busy:
            return
        if message.mission_type in (MISSION_LIST, mavlink.MAV_MISSION_TYPE_ALL):
            self._drone.store_mission(())
        if message.mission_type in (FENCE_LIST, mavlink.MAV_MISSION_TYPE_ALL):
            self._drone.store_fence(items_to_fence(()))
        self._answer(message, Ack.ACCEPTED)

    def _on_set_current(self, message: Any) -> None:
        if not self._busy and message.seq < len(self._drone.navigator.items):
            self._drone.set_current(message.seq)

    def _on_request_list(self, message: Any) -> None:
        again = (_sender(message), message.mission_type) == (self._partner, self._list)
        if self._uploading or (self._downloading and not again):
            return
        self._begin(message)
        self._downloading = True
        if self._list == MISSION_LIST:
            self._items = list(self._drone.navigator.items)
        elif self._list == FENCE_LIST:
            self._items = list(fence_to_items(self._drone.fence))
        count = mavlink.MAVLink_mission_count_message
        self._send(count(*self._partner, len(self._items), self._list))

    def _on_request(self, message: Any) -> None:
        if not self._downloading or _sender(message) != self._partner:
            return
        self._heard_s = time.monotonic()
        if message.seq >= len(self._items):
            self._downloading = False
            self._answer(message, Ack.ERROR)
            return
        item = self._items[message.seq]
        try:
            x, y = integer_coordinates(item)
        except ValueError:
            x = y = 2**31 - 1
        self._send(
            mavlink.MAVLink_mission_item_int_message(
                *self._partner,
                message.seq,
                _INTEGER_FRAMES.get(item.frame, item.frame),
                item.command,
                message.seq == self._drone.navigator.current,
                item.autocontinue,
                *item.params,
                *(x, y, item.alt),
                self._list,
            )
        )

    def _on_ack(self, message: Any) -> None:
        if _sender(message) != self._partner:
            return
        if message.mission_type == self._list:
            self._downloading = False
        if message.type == Ack.CANCELLED:
            self._uploading = False
        elif message.type == Ack.UNSUPPORTED and self._uploading:
            self._knows_integers = True
            self._ask()

    def _answer(self, message: Any, result: Ack) -> None:
        fields = (*_sender(message), result, message.mission_type)
        stored = result is Ack.ACCEPTED and message.mission_type == MISSION_LIST
        mission_id = self._drone.mission_id if stored else 0
        ack = mavlink.MAVLink_mission_ack_message(*fields)
        self._send(Extended(ack, "<BBBBI", *fields, mission_id))


def _sender(message: Any) -> tuple[int, int]:
    return message.get_srcSystem(), message.get_srcComponent()


def _decode(message: Any) -> MissionItem:
    scale = coordinate_scale(message.frame)
    params = message.param1, message.param2, message.param3, message.param4
    place = message.x / scale, message.y / scale, message.z
    return MissionItem(message.command, message.frame, params, *place, bool(message.autocontinue))
