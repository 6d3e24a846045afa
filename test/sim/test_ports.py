import socket
from contextlib import closing

import pytest

from uav_inspection_planner.model.errors import UnavailableError
from uav_inspection_planner.sim import ports


def test_a_reserved_port_is_free_and_is_none_that_linux_gives_out():
    port = ports.reserve_port()
    assert ports.is_free(port) and port > 60999


def test_no_port_is_reserved_twice_or_while_it_is_bound(monkeypatch):
    with closing(ports.bound(0)) as udp, closing(ports.bound(0, socket.SOCK_STREAM)) as tcp:
        for port in (ports.reserve_port(), udp.getsockname()[1], tcp.getsockname()[1]):
            monkeypatch.setattr(ports, "_SPARE", range(port, port + 1))
            with pytest.raises(UnavailableError, match="no port"):
                ports.reserve_port()
