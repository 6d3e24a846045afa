"""Ports on loopback."""

from __future__ import annotations

import itertools
import random
import socket

from ..model.errors import UnavailableError
from ..operations.records.claim import claim_name

_SPARE = range(61000, 65536)
"""Linux gives out none of these by itself, so no other socket takes one by chance."""
_MOST_RESERVED = 256
_reserved: list[socket.socket] = []


def bound(port: int, kind: int = socket.SOCK_DGRAM) -> socket.socket | None:
    """A socket that holds the port, or None if something else does."""
    probe = socket.socket(socket.AF_INET, kind)
    try:
        probe.bind(("127.0.0.1", port))
    except OSError:
        probe.close()
        return None
    return probe


def is_free(port: int, kind: int = socket.SOCK_DGRAM) -> bool:
    if (probe := bound(port, kind)) is not None:
        probe.close()
    return probe is not None


def reserve_port() -> int:
    """A free port for another process to bind later. No other simulation is given it meanwhile."""
    first = random.SystemRandom().randrange(len(_SPARE))
    for port in itertools.chain(_SPARE[first:], _SPARE[:first]):
        if (name := claim_name(f"port-{port}")) is None:
            continue
        _reserved.append(name)
        if len(_reserved) > _MOST_RESERVED:
            _reserved.pop(0).close()
        if is_free(port) and is_free(port, socket.SOCK_STREAM):
            return port
    raise UnavailableError(f"no port from {_SPARE.start} up is free on loopback")
