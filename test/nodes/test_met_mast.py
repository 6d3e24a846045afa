import os
import socket
from contextlib import contextmanager, suppress
from functools import partial

import pytest

from ..ros import wait_for
from .harness import ros_context, spinning

# isort: split
from geometry_msgs.msg import TwistWithCovarianceStamped, Vector3Stamped
from rclpy.node import Node
from rclpy.parameter import Parameter

from uav_inspection_planner.bringup.graph import Process
from uav_inspection_planner.bringup.processes import Processes
from uav_inspection_planner.formats.nmea import checksum_of
from uav_inspection_planner.link.nmea_source import NmeaSource
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.nodes import met_mast


def sentence(body):
    return f"${body}*{checksum_of(body.encode()):02X}\r\n".encode()


EAST_10_KN = sentence("WIMWD,90.0,T,91.0,M,10.0,N,5.1,M")


@contextmanager
def mast(domain, folder, kind=Vector3Stamped, **parameters):
    processes, heard = (
        Processes([Process("met_mast", parameters)], folder, domain.environment()),
        [],
    )
    with ros_context(domain) as context:
        listener = Node("listener", context=context)
        listener.create_subscription(kind, "met_mast/wind", heard.append, 10)
        processes.start()
        try:
            with spinning(listener):
                yield lambda send=bool: wait_for(
                    lambda: (send(), processes.supervise(), heard)[2], "wind"
                )[-1]
        finally:
            processes.stop()


def test_a_serial_port_gives_mwv_turned_by_the_sensors_bearing(domain, tmp_path):
    ours, theirs = os.openpty()
    os.set_blocking(ours, False)
    with mast(domain, tmp_path, nmea=os.ttyname(theirs), bearing_offset_deg=90) as wind:
        bad_checksum = b"$WIMWV,0.0,R,50.0,M,A*00\r\n"

        def send():
            with suppress(BlockingIOError):  # The line fills up until the node opens it.
                os.write(ours, bad_checksum + sentence("WIMWV,90.0,R,18.0,K,A"))

        air = wind(send).vector
    os.close(ours)
    os.close(theirs)
    assert (air.x, air.y) == pytest.approx((0, 5))


def test_a_tcp_server_is_reached_again_after_it_hangs_up(domain, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(120)
        with mast(domain, tmp_path, nmea=f"tcp://127.0.0.1:{server.getsockname()[1]}") as wind:
            server.accept()[0].close()
            with server.accept()[0] as client:
                air = wind(lambda: client.send(EAST_10_KN)).vector
    assert (air.x, air.y) == pytest.approx((-5.144, 0), abs=0.001)


def test_udp_can_be_published_as_mavros_does(domain, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    settings = {"nmea": f"udp://127.0.0.1:{address[1]}", "wind_type": "twist"}
    with (
        socket.socket(type=socket.SOCK_DGRAM) as sender,
        mast(domain, tmp_path, TwistWithCovarianceStamped, **settings) as wind,
    ):
        air = wind(lambda: sender.sendto(EAST_10_KN, address)).twist.twist.linear
    assert air.x == pytest.approx(-5.144, abs=0.001)


def test_a_mast_with_no_source_says_what_it_needs(domain, tmp_path):
    with pytest.raises(InputError, match="nmea, wind_file"), mast(domain, tmp_path, baud=1) as wind:
        wind()


def test_a_tcp_server_that_stays_connected_but_silent_is_reached_again(domain, monkeypatch):
    monkeypatch.setattr(met_mast, "NmeaSource", partial(NmeaSource, idle_s=0.5))
    with socket.create_server(("127.0.0.1", 0)) as server, ros_context(domain) as context:
        server.settimeout(60)
        address = [Parameter("nmea", value=f"tcp://127.0.0.1:{server.getsockname()[1]}")]
        node, heard = met_mast.MetMastNode(context=context, parameter_overrides=address), []
        node.create_subscription(Vector3Stamped, "met_mast/wind", heard.append, 10)
        with spinning(node), server.accept()[0], server.accept()[0] as second:
            wait_for(lambda: second.send(EAST_10_KN) and heard, "wind")
    assert heard[0].vector.x == pytest.approx(-5.144, abs=0.001)
