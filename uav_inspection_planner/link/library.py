"""MAVSDK clients, and what the library needs before many of them can share a process."""

from __future__ import annotations

import ctypes
import logging
import threading
from functools import cache
from typing import Any

import mavsdk

_SOUND_CHANNELS, _ALL_CHANNELS = 16, 32
_PREPARING = threading.Lock()


def new_client(system_id: int, component_id: int, timeout_s: float) -> Any:
    with _PREPARING:
        _prepare()
    client = mavsdk.Mavsdk(mavsdk.Configuration.create_manual(system_id, component_id, True))
    # The library has this call, but its Python wrapper does not.
    client._lib.mavsdk_set_timeout_s(ctypes.c_void_p(client._handle), ctypes.c_double(timeout_s))
    return client


@cache
def _prepare() -> Any:
    """Quieten the library, and keep its unsound channels for good.

    MAVSDK 4.1 gives each client one of 32 MAVLink channels but has memory for 16, so the 17th
    client corrupts the heap. With the upper ones held by components that never speak, further
    clients share channel 0, which is safe.
    """
    mavsdk.log_subscribe(_log)
    with _silent_client(_SOUND_CHANNELS):
        return _silent_client(_ALL_CHANNELS - _SOUND_CHANNELS)


def _silent_client(channels: int) -> Any:
    client = mavsdk.Mavsdk(mavsdk.Configuration.create_manual(255, 1, False))
    for component_id in range(2, channels + 1):
        client.server_component_by_id(component_id)
    return client


def _log(level: Any, message: str, *_: Any) -> bool:
    logging.getLogger("mavsdk").debug("%s", message)
    return True
