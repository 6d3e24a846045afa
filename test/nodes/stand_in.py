"""Stands in for a dock's hardware in real time: an embedded drone, and the dock that holds it.

python -m test.nodes.stand_in SITE.json DRONES.yaml DOCK
"""

import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import yaml

from ..ros import wait_for  # isort: skip

import rclpy
from rclpy.node import Node

from uav_inspection_planner.formats.drones_file import read_drones
from uav_inspection_planner.formats.nmea import checksum_of
from uav_inspection_planner.formats.site_file import read_site, write_site
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.nodes.common.runtime import Spinner
from uav_inspection_planner.nodes.dock import DockServer
from uav_inspection_planner.operations.records.journal import Journal, dock_names
from uav_inspection_planner.sim.dock import SimulatedDock
from uav_inspection_planner.sim.fleets import drone_on
from uav_inspection_planner.sim.mavlink_drone import MavlinkDrone
from uav_inspection_planner.sim.ports import reserve_port

from ..sites import config_with

UAV_INSPECT = [sys.executable, "-m", "uav_inspection_planner"]
ANY_HOUR = {
    "weather": {"min_sun_deg": None},
    "gate": {"warm_up_s": 2, "calm_spell_s": 5, "frozen_after_s": 1e5},
}


def real_time_config(**sections):
    return config_with(**ANY_HOUR | sections)


def write_fleet(site, folder):
    """Write site.json and drones.yaml, and return the drones."""
    write_site(site, folder / "site.json")
    drones = [
        {"dock": dock.id, "url": f"udpin://127.0.0.1:{reserve_port()}", "system_id": number}
        for number, dock in enumerate(site.docks, 1)
    ]
    (folder / "drones.yaml").write_text(yaml.safe_dump({"drones": drones}))
    return read_drones(folder / "drones.yaml", site)


def journal(run_dir, site, dock):
    return closing(Journal(run_dir, site, dock, time.time()))


@contextmanager
def repeating(work, every_s):
    stop = threading.Event()

    def repeat():
        while not stop.wait(every_s):
            work()

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def anemometer(port):
    body = b"WIMWD,250.0,T,251.0,M,4.0,N,2.1,M"
    line = b"$%s*%02X\r\n" % (body, checksum_of(body))
    with (
        socket.socket(type=socket.SOCK_DGRAM) as sender,
        repeating(lambda: sender.sendto(line, ("127.0.0.1", port)), 0.5),
    ):
        yield


@contextmanager
def hardware(site, drone, context=None):
    """Yields the simulated dock, whose `drone` is the embedded one."""
    flown = drone_on(site, drone.dock, drone.system_id, lambda _: Wind.from_bearing(2, 250))
    flown.advance(time.monotonic())
    dock = SimulatedDock(flown, time.monotonic, service_s=1.0, cover_s=0.5)
    with ExitStack() as stack:
        link = stack.enter_context(closing(MavlinkDrone(flown, int(drone.url.rpartition(":")[2]))))
        node = Node("dock", namespace=dock_names(site)[drone.dock], context=context)
        stack.callback(node.destroy_node)
        server = DockServer(node, "dock", dock, 0.5)

        def step():
            link.receive()
            flown.advance(time.monotonic())
            link.send_telemetry()
            server.publish(time.monotonic())

        stack.callback(Spinner(node).stop)
        stack.enter_context(repeating(step, 0.02))
        yield dock


class Running:
    """A command in the background, with its output in a file."""

    def __init__(self, command, log, **options):
        self.log = log
        with open(log, "wb") as output:
            self.process = subprocess.Popen(
                list(map(str, command)), stdout=output, stderr=output, **options
            )

    @property
    def output(self):
        return self.log.read_text()

    def until_said(self, text, times=1, seconds=120):
        def said():
            ended = self.process.poll() is not None
            assert (found := self.output.count(text) >= times) or not ended, self.output
            return found

        wait_for(said, lambda: f"{text!r} in:\n{self.output}", seconds)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()


if __name__ == "__main__":
    whole = read_site(Path(sys.argv[1]))
    (ours,) = (d for d in read_drones(sys.argv[2], whole) if d.dock == sys.argv[3])
    rclpy.init(args=[])
    with hardware(whole, ours) as simulated:
        last = None
        while True:
            if (now := simulated.drone.landed) != last:
                print(f"landed: {(last := now)}", flush=True)
            time.sleep(0.2)
