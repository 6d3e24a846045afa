"""Reading a camera's files over MAVLink FTP. It never asks to write or remove one."""

from __future__ import annotations

import queue
import re
import struct
from collections.abc import Callable, Generator
from enum import IntEnum
from typing import NamedTuple

from pymavlink.dialects.v20 import common as mavlink

from .image_source import Block, ImageRefusedError, TransferError, checked_path
from .mavsdk_vehicle import MavsdkVehicle
from .packets import Packet
from .relay import GROUND_STATION

FTP_DATA_BYTES = 239
_HEADER = struct.Struct("<HBBBBBxI")
_ATTEMPTS = 10
_MOST_WAITING = 10_000
_URL = re.compile(r"(?:(?:mftp|mavlinkftp|file)://(?:\[;comp=(\d+)\])?)?([^:]+)", re.IGNORECASE)


class Opcode(IntEnum):
    TERMINATE = 1
    RESET = 2
    OPEN_TO_READ = 4
    READ = 5
    BURST_READ = 15
    ACK = 128
    NAK = 129


class FtpError(IntEnum):
    FAILED = 1
    INVALID_SESSION = 4
    END_OF_FILE = 6
    UNKNOWN_COMMAND = 7
    NOT_FOUND = 10


class FtpMessage(NamedTuple):
    """The payload of FILE_TRANSFER_PROTOCOL."""

    sequence: int
    session: int
    opcode: int
    size: int = 0
    answers: int = 0
    ends_burst: int = 0
    offset: int = 0
    data: bytes = b""

    @staticmethod
    def unpack(payload: bytes) -> FtpMessage:
        header = FtpMessage(*_HEADER.unpack_from(payload))
        return header._replace(data=payload[_HEADER.size :][: min(header.size, FTP_DATA_BYTES)])

    def pack(self) -> bytes:
        return _HEADER.pack(*self[:-1]) + self.data.ljust(FTP_DATA_BYTES, b"\0")


class FtpSource:
    """`camera` gives the component id of the drone's camera, the only one that is asked."""

    def __init__(self, vehicle: MavsdkVehicle, camera: Callable[[], int | None]) -> None:
        self._vehicle, self._camera = vehicle, camera
        self._replies: queue.SimpleQueue[FtpMessage] = queue.SimpleQueue()
        self._sequence, self._reading = 0, Opcode.BURST_READ
        vehicle.listen(self._take)

    def read(self, file_url: str, offset: int) -> Generator[Block, None, None]:
        if self._camera() is None:
            raise TransferError("the camera is not heard")
        match = _URL.fullmatch(file_url)
        if match is None or int(match[1] or self._camera() or 0) != self._camera():
            raise ImageRefusedError("it is not a file of this drone's camera")
        path = checked_path(match[2]).encode()
        self._exchange(FtpMessage(0, 0, Opcode.RESET))  # A broken transfer leaves one open.
        opened = self._exchange(FtpMessage(0, 0, Opcode.OPEN_TO_READ, len(path), data=path))
        if opened.opcode != Opcode.ACK:
            raise TransferError(f"the camera cannot open it (error {opened.data[:1].hex()})")
        size = int.from_bytes(opened.data[:4], "little")
        try:
            yield from self._blocks(opened.session, offset if offset < size else 0, size)
        finally:
            self._send(FtpMessage(0, opened.session, Opcode.TERMINATE))

    def _blocks(self, session: int, offset: int, size: int) -> Generator[Block, None, None]:
        while offset < size:
            request = FtpMessage(0, session, self._reading, FTP_DATA_BYTES, offset=offset)
            reply: FtpMessage | None = self._exchange(request)
            if reply and (reply.opcode != Opcode.ACK or not reply.data):
                if self._reading is Opcode.READ or reply.data[:1] != bytes(
                    [FtpError.UNKNOWN_COMMAND]
                ):
                    raise TransferError(f"the camera cannot read it (error {reply.data[:1].hex()})")
                self._reading = Opcode.READ
            while reply and reply.opcode == Opcode.ACK and reply.offset == offset and reply.data:
                yield Block(offset, reply.data, size)
                offset += len(reply.data)
                more = self._reading is Opcode.BURST_READ and not reply.ends_burst and offset < size
                reply = self._next() if more else None

    def _exchange(self, request: FtpMessage) -> FtpMessage:
        """Send a request until it is answered. What is left of an earlier burst is passed over."""
        for _ in range(_ATTEMPTS):
            sequence = self._send(request)
            while reply := self._next():
                if reply.answers != request.opcode:
                    continue
                if reply.opcode == Opcode.ACK and request.opcode == self._reading:
                    if reply.offset == request.offset:
                        return reply
                elif reply.sequence == (sequence + 1) % 2**16:
                    return reply
        raise TransferError("the camera does not answer over MAVLink FTP")

    def _next(self) -> FtpMessage | None:
        try:
            return self._replies.get(timeout=self._vehicle.timeout_s)
        except queue.Empty:
            return None

    def _send(self, request: FtpMessage) -> int:
        self._sequence = (self._sequence + 2) % 2**16
        payload = request._replace(sequence=self._sequence).pack()
        target = self._vehicle.system_id, self._camera()
        self._vehicle.send(mavlink.MAVLink_file_transfer_protocol_message(0, *target, payload))
        return self._sequence

    def _take(self, packet: Packet, _: float) -> None:
        if packet.kind != mavlink.MAVLINK_MSG_ID_FILE_TRANSFER_PROTOCOL:
            return
        ours = packet.component == self._camera() and packet.padded[1] == GROUND_STATION[0]
        if ours and self._replies.qsize() < _MOST_WAITING:
            self._replies.put(FtpMessage.unpack(packet.padded[3:]))
