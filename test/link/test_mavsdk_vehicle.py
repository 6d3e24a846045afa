"""The link's own duties, which need no second opinion from PX4."""

import contextlib
import os
import select
import socket
import subprocess
import sys
import threading
import time
import tty

import pytest

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.link.mavsdk_vehicle import MavsdkVehicle
from uav_inspection_planner.link.readback import same_mission
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.operations.ports.vehicle import VehicleError, VehicleRefusedError
from uav_inspection_planner.sim.ports import reserve_port

from ..sim.flights import HOME, out_and_back, reference_sortie
from .rigs import Embedded, Loop


@pytest.fixture
def own():
    """Closes what it is given, after the test."""
    with contextlib.ExitStack() as stack:
        yield lambda thing: stack.enter_context(contextlib.closing(thing))


def wait_for(vehicle, condition=lambda _: True):
    deadline = time.monotonic() + 15
    while not ((state := vehicle.state()) and condition(state)):
        assert time.monotonic() < deadline, state
        time.sleep(0.005)
    return state


def listener(port, system_id=1):
    return MavsdkVehicle(f"udpin://127.0.0.1:{port}", system_id, time.time, 0.15)


class Bridge(Loop):
    """Joins a drone's datagrams to a byte stream, which it can feed in pieces and with noise."""

    def __init__(self, line, rough=True):
        super().__init__()
        self.line, self._rough, self._drone = line, rough, None
        self._udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._udp.bind(("127.0.0.1", 0))
        self.port = self._udp.getsockname()[1]
        self.start()

    def turn(self):
        with contextlib.suppress(OSError):  # The line may have been closed.
            ready = select.select([self._udp, self.line], [], [], 0.02)[0]
            if self._udp in ready:
                data, self._drone = self._udp.recvfrom(4096)
                for piece in (b"\x00\xfd\x01noise", data[:7], data[7:]) if self._rough else [data]:
                    os.write(self.line, piece)
            if self.line in ready and (data := os.read(self.line, 4096)) and self._drone:
                self._udp.sendto(data, self._drone)

    def close(self):
        super().close()
        self._udp.close()


def check_round_trip(vehicle):
    wait_for(vehicle, lambda state: time.time() - state.heard_s < 0.3)
    vehicle.upload_mission(reference_sortie())
    assert same_mission(reference_sortie(), vehicle.download_mission())


def test_with_no_drone_there_is_no_state_and_requests_raise(own):
    vehicle = own(listener(reserve_port()))
    assert vehicle.state() is None
    with pytest.raises(VehicleError, match="arming: system 1 has not been heard"):
        vehicle.arm()


@pytest.mark.parametrize(
    "url", ["", "udp://:14540", "udpin://127.0.0.1", "udpout://:5", "tcpout://127.0.0.1:70000"]
)
def test_a_malformed_address_is_bad_input(url):
    with pytest.raises(InputError, match="expected udpin"):
        MavsdkVehicle(url, 1, time.time)


def test_a_port_in_use_is_bad_input(own):
    own(listener(port := reserve_port()))
    with pytest.raises(InputError, match=f"{port}.*in use"):
        listener(port)


def test_another_system_is_reported_but_never_commanded(own):
    stranger = own(Embedded(load_config(), system_id=7))
    vehicle = own(listener(stranger.port))
    assert wait_for(vehicle).system_id == 7
    with pytest.raises(VehicleError):
        vehicle.arm()
    expected = own(Embedded(load_config(), stranger.port))
    assert not wait_for(vehicle, lambda state: state.system_id == 1).id_shared
    vehicle.upload_mission(out_and_back(50))
    assert expected.drone.navigator.items and not stranger.drone.navigator.items


def test_two_autopilots_with_one_id_are_noticed(own):
    first = own(Embedded(load_config()))
    vehicle = own(listener(first.port))
    assert not wait_for(vehicle).id_shared
    own(Embedded(load_config(), first.port))
    wait_for(vehicle, lambda state: state.id_shared)


def test_they_are_noticed_behind_a_router_too(embedded, own):
    elsewhere = (HOME[0] + 0.01, *HOME[1:])
    own(Embedded(load_config(), embedded.far_end.port, home=elsewhere))
    embedded.until(lambda state: state.id_shared)


def test_a_restarted_autopilot_is_taken_up_again(own):
    first = Embedded(load_config())
    vehicle = own(listener(first.port))
    wait_for(vehicle, lambda state: state.boot_s > 20)
    vehicle.upload_mission(out_and_back(50))
    first.close()
    own(Embedded(load_config(), first.port))
    assert not wait_for(vehicle, lambda state: state.mission_count == 0 and state.healthy).id_shared
    check_round_trip(vehicle)


def test_the_drones_fault_switches_reach_the_link(embedded):
    embedded.far_end.drone.reject_missions = True
    with pytest.raises(VehicleRefusedError, match="denied"):
        embedded.vehicle.upload_mission(out_and_back(50))
    embedded.far_end.drone.radio_failed = True
    embedded.until(lambda state: embedded.clock() - state.heard_s > 10)
    embedded.far_end.drone.radio_failed, embedded.far_end.radio.loss = False, 0.2
    assert embedded.vehicle.get_parameter("RTL_TYPE") == 2


def test_closing_ends_a_request_in_progress(embedded):
    embedded.radio.loss = 1.0
    closer = threading.Timer(0.1, embedded.vehicle.close)
    closer.start()
    with pytest.raises(VehicleError, match="closed"):
        embedded.vehicle.upload_mission(out_and_back(50))
    closer.join()


def test_a_program_that_never_closes_its_link_still_exits(own):
    drone = own(Embedded(load_config()))
    script = (
        "import time; from uav_inspection_planner.link.mavsdk_vehicle import MavsdkVehicle\n"
        f"v = MavsdkVehicle('udpin://127.0.0.1:{drone.port}', 1, time.time, 5)\n"
        "print(v.get_parameter('MPC_XY_CRUISE'))"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=60)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"5.0\n", b"")


def test_forty_links_share_a_process_without_corrupting_it():
    script = (
        "import sys, time; from uav_inspection_planner.link.mavsdk_vehicle import MavsdkVehicle\n"
        "links = [MavsdkVehicle(sys.argv[1], 1, time.time) for _ in range(40)]; time.sleep(0.2)"
    )
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sink:
        sink.bind(("127.0.0.1", 0))
        url = f"udpout://127.0.0.1:{sink.getsockname()[1]}"
        assert subprocess.run([sys.executable, "-c", script, url], timeout=60).returncode == 0


def test_udpout_speaks_first(own):
    server = own(socket.socket(socket.AF_INET, socket.SOCK_DGRAM))
    server.bind(("127.0.0.1", 0))
    server.settimeout(10)
    vehicle = own(MavsdkVehicle(f"udpout://127.0.0.1:{server.getsockname()[1]}", 1, time.time))
    server.connect(server.recvfrom(4096)[1])
    own(Embedded(load_config(), own(Bridge(server.fileno(), rough=False)).port))
    wait_for(vehicle)
    assert vehicle.get_parameter("MPC_XY_CRUISE") == 5


def test_tcp_connects_again_after_the_line_drops(own):
    server = own(socket.create_server(("127.0.0.1", 0)))
    server.settimeout(10)
    vehicle = own(MavsdkVehicle(f"tcpout://127.0.0.1:{server.getsockname()[1]}", 1, time.time))
    line = own(server.accept()[0])
    bridge = own(Bridge(line.fileno()))
    own(Embedded(load_config(), bridge.port))
    for _ in range(2):
        line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        check_round_trip(vehicle)
        line.shutdown(socket.SHUT_RDWR)
        line = own(server.accept()[0])
        bridge.line = line.fileno()


def test_a_serial_port_carries_a_mission(own):
    near, far = (own(open(end, "r+b", buffering=0)) for end in os.openpty())  # noqa: SIM115
    tty.setraw(far)
    vehicle = own(MavsdkVehicle(f"serial://{os.ttyname(far.fileno())}:57600", 1, time.time))
    own(Embedded(load_config(), own(Bridge(near.fileno())).port))
    check_round_trip(vehicle)
