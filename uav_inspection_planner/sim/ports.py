"""UDP ports on loopback."""

from __future__ import annotations

import random
import socket

from ..model.errors import UnavailableError

_SPARE = range(61000, 65536)
"""Linux gives out none of these by itself, so no other socket takes one by chance."""
_MOST_RESERVED = 256
_reserved: list[socket.socket] = []


def bound(port: int) -> socket.socket | None:
    """A socket that holds the port, or None if something else does."""
    probe = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        probe.bind(("127.0.0.1", port))
    except OSError:
        probe.close()
        return None
    return probe


def is_free(port: int) -> bool:
    if (probe := bound(port)) is not None:
        probe.close()
    return probe is not None


def reserve_port() -> int:
    """A free port for another process to bind later. No other simulation is given it meanwhile."""
    for port in random.SystemRandom().sample(_SPARE, len(_SPARE)):
        name = socket.socket(socket.AF_UNIX)
        try:
            name.bind(f"\0uav-inspect-port-{port}")
        except OSError:
            name.close()
            continue
        _reserved.append(name)
        if len(_reserved) > _MOST_RESERVED:
            _reserved.pop(0).close()
        if is_free(port):
            return port
    raise UnavailableError(f"no UDP port from {_SPARE.start} up is free on loopback")
