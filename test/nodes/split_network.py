"""Three docks' computers and a shore computer, each in a network namespace, in real time.

Run it as root, with iproute2 and nftables, by `make network-test`. It takes some ten minutes.
The namespaces have no link to this computer's own network.
"""

import json
import os
import subprocess
import sys
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

from ..farms import farm_at
from ..ros import wait_for
from ..sites import site_with
from .stand_in import UAV_INSPECT, Running, journal, real_time_config, write_fleet

REPO = Path(__file__).parents[2]
NODE = [sys.executable, "-m", "uav_inspection_planner.bringup.entry"]
DOCKS, CUT = ("T0", "T2", "T4"), "T2"
SHORE = "shore"
_DROP_ALL = """table inet cut {
  chain in { type filter hook input priority 0; iifname "eth0" drop; }
  chain out { type filter hook output priority 0; oifname "eth0" drop; }
}"""


def inside(host):
    return ["ip", "netns", "exec", f"uav-{os.getpid()}-{host}"]


def run(*command, **options):
    subprocess.run(command, check=True, text=True, **options)


@contextmanager
def network():
    with ExitStack() as stack:
        for host in ("switch", SHORE, *DOCKS):
            run("ip", "netns", "add", inside(host)[-1])
            stack.callback(run, "ip", "netns", "delete", inside(host)[-1])
        switch = [*inside("switch"), "ip", "link"]
        run(*switch, "add", "br0", "up", "type", "bridge", "mcast_snooping", "0")
        for number, host in enumerate((SHORE, *DOCKS), 1):
            peer = ["peer", "name", "eth0", "netns", inside(host)[-1]]
            run(*switch, "add", host, "up", "master", "br0", "type", "veth", *peer)
            run(*inside(host), "ip", "address", "add", f"10.77.0.{number}/24", "dev", "eth0")
            for device in ("lo", "eth0"):
                run(*inside(host), "ip", "link", "set", device, "up")
            run(*inside(host), "ip", "route", "add", "224.0.0.0/4", "dev", "eth0")
        yield


class Computers(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        environment = {k: v for k, v in os.environ.items() if not k.startswith("ROS_")}
        environment |= {"PYTHONPATH": str(REPO), "ROS_LOG_DIR": str(folder / "ros")}
        # Shared memory would cross the namespaces.
        self._options = {
            "cwd": folder,
            "env": environment | {"FASTDDS_BUILTIN_TRANSPORTS": "UDPv4"},
        }

    def start(self, host, name, *command):
        log = self.folder / f"{host}-{name}.txt"
        return self.enter_context(Running([*inside(host), *command], log, **self._options))

    def command(self, host, *arguments):
        command = [*inside(host), *UAV_INSPECT, *arguments]
        return subprocess.run(command, capture_output=True, text=True, timeout=90, **self._options)

    def fly(self, dock, *flags):
        arguments = ["site.json", "--drones", "drones.yaml", "-o", dock, "--dock", dock, *flags]
        return self.start(dock, "fly", *UAV_INSPECT, "fly", *arguments, "--set-parameters")

    def states(self, host=SHORE):
        docks = json.loads(self.command(host, "status", "--json").stdout)["docks"]
        return {dock["id"]: (dock["state"], dock["order"]) for dock in docks}


def small_site():
    points = [(x + dx, 0, 60, 50) for x in (0, 1500, 3000) for dx in (0, 250)]
    return site_with(farm_at(points), {0: [0, 1], 2: [2, 3], 4: [4, 5]}, real_time_config())


def test_without_network_a_pilot_is_found_only_on_its_own_computer(tmp_path):
    write_fleet(small_site(), tmp_path)
    with network(), Computers(tmp_path) as computers:
        computers.fly(CUT).until_said("standby")
        sockets = subprocess.check_output([*inside(CUT), "ss", "-Hlnut"], text=True)
        assert {line.split()[4].rpartition(":")[0] for line in sockets.splitlines()} == {
            "127.0.0.1"
        }
        assert computers.states(CUT) == {CUT: ("standby", "pause")}
        assert "no pilot was found" in computers.command(SHORE, "status").stderr


def test_a_dock_that_is_cut_off_comes_home_takes_a_late_recall_and_loses_no_work(tmp_path):
    write_fleet(site := small_site(), tmp_path)
    with network(), Computers(tmp_path) as computers:
        wind = ["-p", "wind_speed_m_s:=2", "-p", "wind_from_deg:=250"]
        computers.start(SHORE, "mast", *NODE, "met_mast", "--ros-args", *wind)
        computers.start(SHORE, "fleet", *NODE, "fleet", "--ros-args", "-p", "site:=site.json")
        stand_in = [sys.executable, "-m", "test.nodes.stand_in", "site.json", "drones.yaml"]
        drones = {dock: computers.start(dock, "drone", *stand_in, dock) for dock in DOCKS}
        pilots = {dock: computers.fly(dock, "--network") for dock in DOCKS}
        for pilot in pilots.values():
            pilot.until_said("standby")
        started = computers.command(SHORE, "start")
        assert started.returncode == 0, started

        pilots[CUT].until_said(f"[1/2] {CUT} flying", seconds=600)
        run(*inside(CUT), "nft", "-f", "-", input=_DROP_ALL)
        recalled = computers.command(SHORE, "recall", "--dock", CUT)
        assert recalled.returncode == 1, recalled
        assert f"no answer from {CUT} (it is kept for them)" in recalled.stdout
        assert computers.states()[CUT][0] == "silent"
        pilots[CUT].until_said("returning: wind_silent")
        drones[CUT].until_said("landed: dock", times=2, seconds=600)
        assert computers.states(CUT)[CUT][1] == "start"

        run(*inside(CUT), "nft", "delete", "table", "inet", "cut")
        wait_for(lambda: computers.states()[CUT][1] == "recall", "the recall to arrive")
        assert computers.command(SHORE, "start", "--dock", CUT).returncode == 0
        for dock, pilot in pilots.items():
            pilot.until_said(f"[2/2] {dock} done", seconds=900)
            assert set(drones[dock].output.split()) == {"landed:", "dock", "None"}

    for dock in DOCKS:
        with journal(tmp_path / dock, site, dock) as record:
            flights = record.flights()
        outcomes = ["recalled", "completed"] if dock == CUT else ["completed"]
        assert [flight.outcome for flight in flights] == outcomes
        inspected = Counter(name for flight in flights for name in flight.turbines)
        assert inspected == Counter(site.dock(dock).turbines)
