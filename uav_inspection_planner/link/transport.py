"""The sockets and serial ports behind MAVSDK's address forms."""

from __future__ import annotations

import contextlib
import re
import socket
import time
from typing import Any, Protocol

from ..model.errors import InputError, UnavailableError

_FORMS = "udpin://HOST:PORT, udpout://HOST:PORT, tcpout://HOST:PORT or serial://DEVICE:BAUD"
_ADDRESS = re.compile(r"(udpin|udpout|tcpout|serial|serial_flowcontrol)://(.*?)(?::(\d{1,7}))?")
_REOPEN_AFTER_S = 0.5


class Transport(Protocol):
    """A fault of the line raises nothing: it is silence, until the line is back."""

    is_stream: bool
    """Whether a packet may be split over two reads."""

    def read(self, timeout_s: float) -> tuple[bytes, Any]:
        """Bytes, or none, and where they came from."""

    def write(self, data: bytes, to: Any) -> None:
        """`to` is where the drone was last heard, or None."""

    def close(self) -> None: ...


def open_transport(url: str) -> Transport:
    match = _ADDRESS.fullmatch(url)
    if match is None:
        raise InputError(f"MAVLink address {url!r}: expected {_FORMS}")
    scheme, place, number = match[1], match[2], int(match[3] or 0)
    if scheme.startswith("serial") and place:
        return _Serial(place, number or 57600, flow_control=scheme != "serial")
    if not 0 < number < 65536 or not (place or scheme == "udpin"):
        raise InputError(f"MAVLink address {url!r}: expected {_FORMS}")
    try:
        return _Tcp(place, number) if scheme == "tcpout" else _Udp(place, number, scheme == "udpin")
    except OSError as error:
        raise UnavailableError(f"MAVLink address {url!r}: {error.strerror}") from error


class _Udp:
    is_stream = False

    def __init__(self, host: str, port: int, listen: bool) -> None:
        self._remote = None if listen else (socket.gethostbyname(host), port)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1 << 20)
            if listen:
                self._socket.bind((host, port))
            elif self._remote and self._remote[0].startswith("127."):
                self._socket.bind(("127.0.0.1", 0))
        except OSError:
            self._socket.close()
            raise

    def read(self, timeout_s: float) -> tuple[bytes, Any]:
        if timeout_s != self._socket.gettimeout():
            self._socket.settimeout(timeout_s)
        try:
            return self._socket.recvfrom(8192)
        except OSError:
            return b"", None

    def write(self, data: bytes, to: Any) -> None:
        if address := self._remote or to:
            with contextlib.suppress(OSError):
                self._socket.sendto(data, address)

    def close(self) -> None:
        self._socket.close()


class _Stream:
    """A line that the reading thread opens, and opens again after a fault."""

    is_stream = True

    def __init__(self) -> None:
        self._line: Any = None
        self._tried_s = -_REOPEN_AFTER_S

    def read(self, timeout_s: float) -> tuple[bytes, Any]:
        try:
            if self._line is None and time.monotonic() - self._tried_s > _REOPEN_AFTER_S:
                self._tried_s = time.monotonic()
                self._line = self._open()
            if self._line is None:
                time.sleep(timeout_s)
                return b"", None
            return self._receive(timeout_s), None
        except (OSError, ValueError):
            self.close()
            return b"", None

    def write(self, data: bytes, to: Any) -> None:
        if (line := self._line) is not None:
            with contextlib.suppress(OSError, TypeError):  # pyserial's, if it has just closed.
                self._send(line, data)

    def close(self) -> None:
        line, self._line = self._line, None
        if line is not None:
            line.close()

    def _open(self) -> Any:
        raise NotImplementedError

    def _receive(self, timeout_s: float) -> bytes:
        raise NotImplementedError

    def _send(self, line: Any, data: bytes) -> None:
        raise NotImplementedError


class _Tcp(_Stream):
    def __init__(self, host: str, port: int) -> None:
        super().__init__()
        self._address = host, port

    def _open(self) -> Any:
        line = socket.create_connection(self._address, timeout=2.0)
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return line

    def _receive(self, timeout_s: float) -> bytes:
        self._line.settimeout(timeout_s)
        try:
            data = self._line.recv(8192)
        except TimeoutError as error:
            if error.errno is None:
                return b""
            raise
        if not data:
            raise ConnectionResetError
        return bytes(data)

    def _send(self, line: Any, data: bytes) -> None:
        line.sendall(data)


class _Serial(_Stream):
    def __init__(self, device: str, baud: int, flow_control: bool) -> None:
        super().__init__()
        self._device, self._baud, self._flow_control = device, baud, flow_control

    def _open(self) -> Any:
        import serial

        return serial.Serial(
            self._device, self._baud, timeout=0.02, write_timeout=1.0, rtscts=self._flow_control
        )

    def _receive(self, timeout_s: float) -> bytes:
        return bytes(self._line.read(self._line.in_waiting or 1))

    def _send(self, line: Any, data: bytes) -> None:
        line.write(data)
