"""Telemetry logs: each MAVLink packet follows its time in microseconds, as 8 big-endian bytes."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Iterable
from io import FileIO
from pathlib import Path

from .packets import packet_size

_STAMP_BYTES = 8
_WRITE_EVERY_S = 0.25
_MOST_WAITING = 100_000
"""Batches of packets to keep for a stalled disk. Beyond that, the oldest are dropped."""


class Tlog:
    """One log file. Its own thread does the writing, so no caller ever waits for the disk."""

    def __init__(self, path: Path, offset_s: float = 0.0, after: Tlog | None = None) -> None:
        """`after` is a log that must be written first, since it may have the same path."""
        self._path, self._offset_s = path, offset_s
        self.error = ""
        self._waiting: deque[bytes] = deque(maxlen=_MOST_WAITING)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, args=[after], name="tlog", daemon=True)
        self._thread.start()

    def write(self, time_s: float, packets: Iterable[bytes]) -> None:
        if not self._closing.is_set():
            # pymavlink reads the two lowest bits as a link number.
            microseconds = max(round((time_s + self._offset_s) * 1e6), 0) & ~3
            stamp = microseconds.to_bytes(_STAMP_BYTES, "big")
            self._waiting.append(b"".join([stamp + packet for packet in packets]))

    def close(self, wait_s: float | None = 0.0) -> None:
        """Take no more packets, and wait so long for those taken to be written."""
        self._closing.set()
        self._thread.join(wait_s)

    def _run(self, after: Tlog | None) -> None:
        if after is not None:
            after.close(None)
            del after
        try:
            with _open_to_append(self._path) as file:
                closing = False
                while not closing:
                    closing = self._closing.wait(_WRITE_EVERY_S)
                    file.write(
                        b"".join([self._waiting.popleft() for _ in range(len(self._waiting))])
                    )
        except OSError as error:
            self.error = f"{self._path}: cannot write the flight log: {error.strerror}"
            self._closing.set()


def _open_to_append(path: Path) -> FileIO:
    path.parent.mkdir(parents=True, exist_ok=True)
    kept = _whole_bytes(path.read_bytes()) if path.is_file() else None
    file = FileIO(path, "ab")
    if kept is not None:
        file.truncate(kept)
    return file


def _whole_bytes(log: bytes) -> int:
    """The log's length without a last record that was cut short."""
    at = 0
    while at + _STAMP_BYTES + 3 <= len(log):
        size = packet_size(log, at + _STAMP_BYTES)
        if size is None:
            return len(log) if any(log[at:]) else at  # A power cut can leave zeros.
        if at + _STAMP_BYTES + size > len(log):
            break
        at += _STAMP_BYTES + size
    return at
