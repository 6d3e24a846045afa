"""Bytes from an anemometer: a serial port, a TCP server or a UDP port."""

from __future__ import annotations

import socket
import time
from urllib.parse import urlsplit

import serial

from ..model.errors import InputError

_CONNECT_S = 1.0
IDLE_S = 10.0


class NmeaSource:
    """`address` is a device such as /dev/ttyUSB0, tcp://HOST:PORT, or udp://HOST:PORT to listen on.

    It connects when first read, and again after any failure, or after `idle_s` with no data.
    """

    def __init__(self, address: str, baud: int, idle_s: float = IDLE_S) -> None:
        self._address, self._baud, self._idle_s = address, baud, idle_s
        self._heard_s = 0.0
        self._port: socket.socket | serial.Serial | None = None
        parts = urlsplit(address)
        self._scheme = parts.scheme
        try:
            self._endpoint = parts.hostname, parts.port
        except ValueError:
            self._endpoint = None, None
        if self._scheme and (self._scheme not in ("tcp", "udp") or None in self._endpoint):
            raise InputError(
                f"NMEA address {address!r}: expected a device, tcp://HOST:PORT or udp://HOST:PORT"
            )

    def read(self) -> bytes:
        """What has arrived, without waiting. Raises OSError while the source cannot be reached."""
        try:
            if self._port is None:
                self._port, self._heard_s = self._open(), time.monotonic()
            port = self._port
            data = (
                bytes(port.read(65536)) if isinstance(port, serial.Serial) else self._read_all(port)
            )
            if data:
                self._heard_s = time.monotonic()
            elif time.monotonic() - self._heard_s > self._idle_s:
                raise TimeoutError(f"no data for {self._idle_s:g} s")
            return data
        except OSError:
            self.close()
            raise

    def close(self) -> None:
        if self._port is not None:
            self._port.close()
            self._port = None

    def _open(self) -> socket.socket | serial.Serial:
        if not self._scheme:
            return serial.Serial(self._address, self._baud, timeout=0)
        kind = socket.SOCK_STREAM if self._scheme == "tcp" else socket.SOCK_DGRAM
        family, *_, endpoint = socket.getaddrinfo(*self._endpoint, type=kind)[0]
        self._port = port = socket.socket(family, kind)
        port.settimeout(_CONNECT_S)
        (port.connect if self._scheme == "tcp" else port.bind)(endpoint)
        port.setblocking(False)
        return port

    def _read_all(self, port: socket.socket) -> bytes:
        data = b""
        while len(data) < 65536:
            try:
                chunk = port.recv(65536)
            except BlockingIOError:
                break
            if not chunk and self._scheme == "tcp":
                if data:
                    break
                raise ConnectionError("the server closed the connection")
            data += chunk
        return data
