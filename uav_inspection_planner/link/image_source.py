"""Where a drone's images may be fetched from, and fetching them over HTTP."""

from __future__ import annotations

import http.client
import re
from collections.abc import Generator
from contextlib import closing
from typing import NamedTuple, Protocol
from urllib.parse import unquote, urlsplit

_BLOCK = 1 << 16
_PORTS = {"http": 80, "https": 443}


class ImageRefusedError(Exception):
    """Asking again would not help."""


class TransferError(Exception):
    """Asking again may help."""


class Block(NamedTuple):
    offset: int
    data: bytes
    size: int | None
    """Of the whole file, if the camera says."""


class ImageSource(Protocol):
    def read(self, file_url: str, offset: int) -> Generator[Block, None, None]:
        """The file's blocks in order, from `offset` or else from its start."""


def checked_path(path: str) -> str:
    """A path on the camera that cannot climb out of its folder."""
    if re.search(r"[^ -~]|\\", path) or ".." in path.split("/"):
        raise ImageRefusedError("its path is not a plain one")
    return path


class HttpSource:
    """It connects to `address` and nowhere else: it follows no redirect and uses no proxy."""

    def __init__(self, address: str, timeout_s: float = 5.0) -> None:
        self._address, self._timeout_s = address, timeout_s
        self._server, self._folder = _server(address), urlsplit(address).path.rstrip("/") + "/"

    def read(self, file_url: str, offset: int) -> Generator[Block, None, None]:
        target, (scheme, host, port) = self._target(file_url), self._server
        kind = http.client.HTTPSConnection if scheme == "https" else http.client.HTTPConnection
        try:
            with closing(kind(host, port, timeout=self._timeout_s)) as connection:
                wanted = {"Range": f"bytes={offset}-"} if offset else {}
                connection.request("GET", target, headers=wanted)
                with connection.getresponse() as reply:
                    if not (offset and reply.status == http.client.REQUESTED_RANGE_NOT_SATISFIABLE):
                        yield from _blocks(reply, offset)
                        return
        except (OSError, http.client.HTTPException, ValueError) as error:
            cause = getattr(error, "strerror", None) or type(error).__name__
            raise TransferError(f"the connection failed: {cause}") from None
        yield from self.read(file_url, 0)

    def _target(self, file_url: str) -> str:
        try:
            parts = urlsplit(file_url)
            ours = _server(file_url) == self._server and "@" not in parts.netloc
        except ValueError:
            ours = False
        if not (ours and checked_path(unquote(parts.path)).startswith(unquote(self._folder))):
            raise ImageRefusedError(f"it is not under {self._address}")
        return checked_path(parts.path + f"?{parts.query}" * bool(parts.query)).replace(" ", "%20")


def _server(url: str) -> tuple[str, str, int | None]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname or "", parts.port or _PORTS.get(parts.scheme)


def _blocks(reply: http.client.HTTPResponse, offset: int) -> Generator[Block, None, None]:
    size = reply.length
    if reply.status == http.client.PARTIAL_CONTENT:
        span = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.getheader("Content-Range", ""))
        if span is None or int(span[1]) != offset:
            raise TransferError("the camera sent another part than was asked for")
        size = int(span[2])
    elif reply.status == http.client.OK:
        offset = 0
    else:
        lasting = 300 <= reply.status < 400
        raise (ImageRefusedError if lasting else TransferError)(f"HTTP status {reply.status}")
    while data := reply.read1(_BLOCK):
        yield Block(offset, data, size)
        offset += len(data)
