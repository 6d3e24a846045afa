"""Weather and the operator's services, through real ROS and MAVLink."""

import pytest

from ..farms import farm_at, grid
from ..sites import config_with, site_with
from .harness import Harness, spinning

# isort: split
from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Path
from rclpy.node import Node
from sensor_msgs.msg import BatteryState, NavSatFix
from visualization_msgs.msg import MarkerArray

from uav_inspection_planner.nodes.messages.standard import LATCHED, values_of
from uav_inspection_planner.sim.wind_source import WindSource

NOON_S = 1_750_507_200.0


@pytest.fixture
def site():
    gate = {"calm_spell_s": 60, "mean_window_s": 120}
    return site_with(
        farm_at(grid(2, 1)), config=config_with(gate=gate, battery={"change_min": 0.5})
    )


def test_a_storm_in_flight_recalls_the_drone_and_the_work_is_done_after_it(site, tmp_path):
    rows = (
        "0,4,270,5",
        "100,4,270,5",
        "130,11,300,17",
        "250,11,300,12",
        "300,4,270,5",
        "9000,4,270,5",
    )
    header = "time_s,wind_speed_90m (m/s),wind_direction (deg),wind_gust_90m (m/s)"
    (tmp_path / "storm.csv").write_text("\n".join([header, *rows]))
    wind = WindSource(tmp_path / "storm.csv", origin_s=NOON_S + 50)
    with Harness(site, tmp_path, wind, start_s=NOON_S, speed=60.0) as run:
        run.call("fleet/start")
        run.until_done()
        first, *_, last = run.flights("T0")
        assert (first.outcome, last.outcome) == ("recalled", "completed")
        assert first.reason.startswith("wind_gust")
        assert last.started_s > wind.origin_s + 300


def test_a_silent_mast_recalls_the_drone_and_keeps_it_docked(site, tmp_path):
    with Harness(site, tmp_path) as run:
        run.call("fleet/start")
        run.until(lambda: run.drones["T0"].photos)
        run.kill("met_mast")
        run.until(
            lambda: (run.report("T0").state, run.report("T0").reason) == ("waiting", "wind_silent")
        )
        assert [f.reason.split(":")[0] for f in run.flights("T0")] == ["wind_silent"]
        assert run.drones["T0"].on_deck


def test_the_operator_starts_watches_and_recalls_the_fleet(site, tmp_path):
    heard = {}
    with Harness(site, tmp_path) as run:
        watcher = Node("watcher", context=run.context)
        for kind, topic, qos in (
            (Path, "dock_t0/route", LATCHED),
            (NavSatFix, "dock_t0/position", 1),
            (BatteryState, "dock_t0/battery", 1),
            (MarkerArray, "fleet/farm", LATCHED),
            (MarkerArray, "fleet/flights", 1),
        ):
            watcher.create_subscription(kind, topic, lambda m, t=topic: heard.update({t: m}), qos)
        watcher.create_subscription(
            DiagnosticArray,
            "/diagnostics",
            lambda m: heard.update({s.name: s for s in m.status}),
            9,
        )
        with spinning(watcher):
            later = run.now + 120
            run.until(lambda: run.now > later and len(heard) >= 6)
            assert run.report("T0").state == "standby" and not run.flights("T0")

            run.call("fleet/start")
            run.until(lambda: "dock_t0/route" in heard and heard["dock_t0/route"].poses)
            assert heard["dock_t0/route"].poses[0].pose.position.z == 18
            run.until(lambda: run.drones["T0"].photos)
            run.call("fleet/recall")
            run.until(lambda: run.report("T0").state == "standby")
            assert [f.reason.split(":")[0] for f in run.flights("T0")] == ["operator_recall"]

            run.call("dock_t0/start")
            run.until(lambda: values_of(heard["/fleet"])["inspected"] == "2")
            assert heard["dock_t0/position"].latitude == pytest.approx(54, abs=0.01)
            assert 0 < heard["dock_t0/battery"].percentage <= 1
            assert {m.ns for m in heard["fleet/farm"].markers} == {"towers", "docks", "rotors"}

            run.call("fleet/new_campaign")
            run.until(lambda: not any(run.report("T0").work.values()))
