"""Telemetry logs: each MAVLink packet follows its time in microseconds, as 8 big-endian bytes."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterable
from io import FileIO
from pathlib import Path

from ..model.errors import InputError
from .packets import packet_size

_STAMP_BYTES = 8
_LOG = logging.getLogger(__name__)


class Tlog:
    """Writes, from any thread, while a file is open. Nothing is buffered, so a kill loses none."""

    def __init__(self) -> None:
        self._file: FileIO | None = None
        self._lock = threading.Lock()

    def open(self, path: Path) -> None:
        self.close()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            kept = _whole_bytes(path.read_bytes()) if path.is_file() else None
            file = FileIO(path, "ab")
            if kept is not None:
                file.truncate(kept)
        except OSError as error:
            raise InputError(f"{path}: cannot write the flight log: {error.strerror}") from error
        self._file = file

    def write(self, time_s: float, packets: Iterable[bytes]) -> None:
        if self._file is None:
            return
        # pymavlink reads the two lowest bits as a link number.
        stamp = (max(round(time_s * 1e6), 0) & ~3).to_bytes(_STAMP_BYTES, "big")
        with self._lock:
            try:
                if self._file is not None:
                    self._file.write(b"".join([stamp + packet for packet in packets]))
            except OSError as error:  # A full disk must not take the link down with it.
                _LOG.error("the flight log has stopped: %s", error)
                self._drop()

    def close(self) -> None:
        with self._lock:
            self._drop()

    def _drop(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            file.close()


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
