"""A simulated run waits for its images."""

from types import SimpleNamespace

import pytest

pytest.importorskip("rclpy")

from uav_inspection_planner.bringup.ending import Ending
from uav_inspection_planner.bringup.graph import Simulation
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.nodes.messages.pilot_report import PilotReport
from uav_inspection_planner.sim.wind_source import WindSource

from ..blades import scan_site


def ends(*moments, until_s=None):
    """Whether the run is over at the last of some (time, link, images waiting)."""
    plan = Simulation(("T0",), WindSource(steady=Wind()), start_s=1.0, until_s=until_s)
    ending = Ending(scan_site(), plan)
    for time_s, link, waiting in moments:
        values = {"state": "done", "link": link, "images_waiting": str(waiting)}
        truth = SimpleNamespace(time_s=time_s, next_event_s=float("inf"))
        reasons = ending.reasons({"T0": PilotReport(0, "done", values)}, truth)
    return reasons is not None


def test_a_run_waits_for_images_through_a_battery_swap_but_not_for_a_lost_drone():
    assert not ends((100, "up", 5))
    assert ends((100, "up", 5), (110, "up", 0))
    assert not ends((100, "up", 5), (300, "down", 5))
    assert ends((100, "up", 5), (2000, "down", 5))


def test_once_the_clock_has_stopped_only_a_drone_that_is_heard_is_waited_for():
    assert not ends((100, "up", 5), until_s=100)
    assert ends((90, "up", 5), (100, "down", 5), until_s=100)
