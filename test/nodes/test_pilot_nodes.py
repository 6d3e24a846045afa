"""Real pilot nodes in this process, with no drone: their start-up, their claim and their wind."""

import socket
from contextlib import ExitStack, closing, contextmanager

import pytest

from ..ros import wait_for
from .harness import spinning

# isort: split
import rclpy
from geometry_msgs.msg import Vector3, Vector3Stamped
from rclpy.node import Node

from uav_inspection_planner.formats.ros_parameters import write_ros_parameters
from uav_inspection_planner.model.errors import UnavailableError
from uav_inspection_planner.nodes import pilots
from uav_inspection_planner.nodes.clients.pilot_reports import PilotReports
from uav_inspection_planner.nodes.messages.standard import dock_namespaces
from uav_inspection_planner.nodes.pilot import PilotNode
from uav_inspection_planner.operations.safety.conditions import Condition, Reason

from ..farms import farm_at, grid
from ..sites import site_with
from .stand_in import journal, real_time_config, repeating, write_fleet


@pytest.fixture
def site():
    return site_with(farm_at(grid(2, 1)), {0: [0], 1: [1]}, real_time_config())


@contextmanager
def process_with(domain, folder, **parameters):
    """ROS as a node's own process has it."""
    write_ros_parameters({"site": str(folder / "site.json"), **parameters}, folder / "p.yaml")
    arguments = ["--ros-args", "--params-file", str(folder / "p.yaml")]
    options = {"signal_handler_options": rclpy.SignalHandlerOptions.NO}
    rclpy.init(args=arguments, domain_id=domain.id, **options)
    try:
        yield
    finally:
        rclpy.shutdown()


def test_pilots_retries_a_busy_port_and_believes_the_worse_of_two_masts(
    site, domain, tmp_path, monkeypatch
):
    monkeypatch.setattr(pilots, "_RETRY_S", 0.2)
    docks, urls, ids = map(list, zip(*(d[:3] for d in write_fleet(site, tmp_path)), strict=True))
    settings = {"docks": docks, "urls": urls, "system_ids": ids, "mast_height_m": 90}
    with ExitStack() as stack:
        squatter = stack.enter_context(closing(socket.socket(type=socket.SOCK_DGRAM)))
        squatter.bind(("127.0.0.1", int(urls[1].rpartition(":")[2])))
        stack.enter_context(process_with(domain, tmp_path, run_dir=str(tmp_path), **settings))
        stack.enter_context(spinning(pilots.PilotsNode()))
        watcher = Node("watcher")
        reports = PilotReports(watcher, dock_namespaces(site, ""))
        masts = {v: watcher.create_publisher(Vector3Stamped, "met_mast/wind", 1) for v in (14, 0)}
        stack.enter_context(spinning(watcher))

        def blow():
            for speed, mast in masts.items():
                mast.publish(Vector3Stamped(vector=Vector3(x=float(speed))))

        stack.enter_context(repeating(blow, 0.2))
        wait_for(lambda: "T0" in reports and "wind_mean" in reports["T0"].text("gate"), "the gate")
        assert list(reports) == ["T0"] and reports["T0"].number("wind_mean_m_s") == 14
        squatter.close()
        wait_for(lambda: "T1" in reports, "the second pilot")


def test_a_drone_has_one_pilot_whatever_the_folder_and_its_fault_follows_it(site, domain, tmp_path):
    drone = write_fleet(site, tmp_path)[0]
    with journal(tmp_path / "first", site, "T0") as first:
        first.set_latches([Condition(Reason.OFF_DOCK, "it is in the sea")])

    def pilot_in(folder):
        run_dir = rclpy.Parameter("run_dir", value=str(tmp_path / folder))
        return spinning(PilotNode(namespace="/dock_t0", parameter_overrides=[run_dir]))

    with process_with(domain, tmp_path, dock="T0", url=drone.url, system_id=drone.system_id):
        with pilot_in("first"), pytest.raises(UnavailableError, match="another pilot already"):
            pilot_in("second")
        with pilot_in("second") as second:
            (latch,) = wait_for(lambda: second.pilot, "the pilot").status().latched
    assert latch.reason is Reason.OFF_DOCK and "it is in the sea" in latch.detail
