"""UDP ports on loopback."""

from __future__ import annotations

import socket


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
