"""`fly` and the operator's commands, with real pilots on the wall clock."""

import json
import os
import signal
import sqlite3
import subprocess
from contextlib import ExitStack, closing

import pytest

from ..ros import processes_marked, wait_for
from .harness import ros_context, spinning

# isort: split
from rclpy.node import Node
from sensor_msgs.msg import BatteryState, NavSatFix

from uav_inspection_planner.nodes.messages.standard import LATCHED
from uav_inspection_planner.operations.records.journal import Order, journal_path
from uav_inspection_planner.operations.safety.conditions import Condition, Reason
from uav_inspection_planner.operations.safety.safety_table import SAFETY_TABLE
from uav_inspection_planner.sim.ports import reserve_port

from ..farms import farm_at, grid
from ..sites import site_with
from .stand_in import (
    UAV_INSPECT,
    Running,
    anemometer,
    hardware,
    journal,
    real_time_config,
    write_fleet,
)

IRISH_SEA_GEOID_M = 53


@pytest.fixture
def site():
    return site_with(farm_at(grid(2, 1)), config=real_time_config())


def test_a_real_pilot_waits_for_start_survives_a_kill_and_lands_before_fly_ends(
    site, domain, tmp_path
):
    (drone,), wind_port, run = write_fleet(site, tmp_path), reserve_port(), tmp_path / "run"
    with journal(run, site, drone.dock) as earlier:
        earlier.set_order(Order.START, earlier.seen_s, "start", "an earlier run")
        earlier.set_latches([Condition(Reason.EMERGENCY_STOP, "pressed \x1b[2J yesterday")])

    def command(*arguments):
        options = {"env": domain.environment(), "capture_output": True, "text": True}
        return subprocess.run([*UAV_INSPECT, *arguments], timeout=90, **options)

    with ExitStack() as stack:
        context, heard = stack.enter_context(ros_context(domain)), {}
        listener = Node("listener", context=context)
        for kind, topic, qos in (
            (NavSatFix, "dock_t0/position", 1),
            (BatteryState, "dock_t0/battery", 1),
            (NavSatFix, "fleet/origin", LATCHED),
        ):
            listener.create_subscription(kind, topic, lambda m, t=topic: heard.update({t: m}), qos)
        stack.enter_context(spinning(listener))
        dock = stack.enter_context(hardware(site, drone, context))
        stack.enter_context(anemometer(wind_port))
        arguments = ["fly", "site.json", "--drones", "drones.yaml", "-o", run, "--set-parameters"]
        arguments += ["--nmea", f"udp://127.0.0.1:{wind_port}", "--mast-height", 25]
        arguments += ["--domain-id", domain.id]
        fly = stack.enter_context(
            Running([*UAV_INSPECT, *arguments], tmp_path / "fly.txt", cwd=tmp_path)
        )
        fly.until_said("fault: emergency_stop")
        (status,) = json.loads(command("status", "--json").stdout)["docks"]
        shown = [status[key] for key in ("id", "state", "level", "reason", "order")]
        assert shown == [drone.dock, "fault", "error", "emergency_stop", "pause"]

        started = command("start")
        assert started.returncode == 0, started
        assert "clearing the latched fault emergency_stop" in started.stdout
        assert SAFETY_TABLE[Reason.EMERGENCY_STOP].remedy in started.stdout
        assert "\x1b" not in started.stdout + fly.output
        wait_for(lambda: len(heard) == 3, lambda: list(heard), 20)
        deck_m = site.home(drone.dock)[2]
        origin, fix = heard["fleet/origin"], heard["dock_t0/position"]
        assert (origin.latitude, origin.longitude) == (site.farm.frame.lat, site.farm.frame.lon)
        assert origin.altitude == pytest.approx(IRISH_SEA_GEOID_M, abs=1)
        assert fix.altitude > deck_m + origin.altitude - 1
        assert 10 < heard["dock_t0/battery"].voltage < 60

        wait_for(lambda: dock.drone.landed is None, lambda: fly.output)
        (pilots,) = processes_marked(run / "logs" / "pilots.yaml")
        os.kill(pilots, signal.SIGKILL)
        fly.until_said("It starts again in 1 s")
        fly.process.send_signal(signal.SIGINT)
        assert fly.process.wait(240) == 0, fly.output
        assert (dock.drone.landed, dock.drone.armed, dock.openness) == ("dock", False, 0)

    assert not processes_marked(run)
    with journal(run, site, drone.dock) as after:
        assert [flight.outcome for flight in after.flights()] == ["recalled"]
    with closing(sqlite3.connect(journal_path(run, site, drone.dock))) as db:
        orders = [(row[1], row[2].partition(",")[0]) for row in db.execute("SELECT * FROM orders")]
    assert orders[1:] == [("pause", "fly"), ("start", "command line"), ("recall", "fly")]
    log = (run / "logs" / "pilots.log").read_text().splitlines()
    assert any("[ERROR]" in line and "fault: emergency_stop" in line for line in log)
    assert any("measured at 25 m" in line for line in log)


def test_fly_stops_on_a_bad_parameter_and_names_it(site, domain, tmp_path):
    write_fleet(site, tmp_path)
    (tmp_path / "p.yaml").write_text("/**: {ros__parameters: {link_timeout_s: -1}}")
    arguments = "fly site.json --drones drones.yaml -o run --dock T0 --params-file p.yaml"
    options = {"cwd": tmp_path, "env": domain.environment()}
    with Running([*UAV_INSPECT, *arguments.split()], tmp_path / "fly.txt", **options) as fly:
        assert fly.process.wait(120) == 2
    assert "'link_timeout_s' cannot be -1" in fly.output and "starts again" not in fly.output


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--dock", "T1"], "no dock on 'T1'"),
        (["--nmea", "http://mast"], "expected a device"),
        (["--forecast", "absent.json"], "absent.json"),
        (["--params-file", "drones.yaml"], "expected a ROS parameter file"),
        (["--token-file", "token"], "goes with --console"),
        (["--require-security"], "DDS Security is not enforced"),
    ],
)
def test_fly_refuses_bad_input_before_it_writes(site, cli, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    write_fleet(site, tmp_path)
    result = cli("fly", "site.json", "--drones", "drones.yaml", "-o", "run", *flags)
    assert result.status == 2 and words in result.err
    assert not (tmp_path / "run").exists()


def test_a_second_fly_leaves_the_first_ones_journal_alone(site, cli, tmp_path):
    write_fleet(site, tmp_path)
    with journal(tmp_path, site, "T0") as first:
        first.claim()
        first.set_order(Order.START, first.seen_s, "start", "the operator")
        result = cli(
            "fly", tmp_path / "site.json", "--drones", tmp_path / "drones.yaml", "-o", tmp_path
        )
        assert (result.status, first.order) == (1, Order.START)
    assert "another pilot is running" in result.err
