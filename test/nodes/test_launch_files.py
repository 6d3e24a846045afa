"""The launch files under the real `ros2 launch`, driven by the commands in the docs."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import pytest
import yaml

from uav_inspection_planner.bringup import graph
from uav_inspection_planner.bringup.processes import Processes
from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.model.farm import Farm, Turbine
from uav_inspection_planner.operations.records.journal import Journal

from ..farms import farm_at, grid
from ..ros import processes_marked, wait_for
from ..sites import QUICK_GATE, config_with, site_with

pytest.importorskip("launch_ros", reason="launch_ros comes only with a ROS 2 install")

REPO, NAME = Path(__file__).parents[2], "uav_inspection_planner"
DOCKS = "010", "1-B10"  # The first would be a number to YAML.
WIND = "geometry_msgs/msg/Vector3Stamped", "{vector: {x: 3.0, y: 1.0}}"
PUSHING = f"""
launch:
  - group:
      - push_ros_namespace: {{namespace: north}}
      - include:
          file: $(find-pkg-share {NAME})/launch/dock.launch.py
          arg:
            - {{name: site, value: site.json}}
            - {{name: run_dir, value: run}}
            - {{name: dock, value: "010"}}
            - {{name: url, value: "udpin://127.0.0.1:14699"}}
            - {{name: system_id, value: "1"}}
            - {{name: nmea, value: "bad://mast"}}
"""


class Workspace:
    """The working tree, laid out as colcon installs it."""

    def __init__(self, folder, environment):
        self.folder, prefix = folder, folder / "install"
        for path in "share/ament_index/resource_index/packages", f"share/{NAME}", f"lib/{NAME}":
            (prefix / path).mkdir(parents=True)
        (prefix / "share/ament_index/resource_index/packages" / NAME).touch()
        shutil.copytree(REPO / "launch", prefix / "share" / NAME / "launch")
        for node in "pilot", "pilots", "fleet", "met_mast", "simulator":
            program = prefix / "lib" / NAME / node
            program.write_text(
                f"#!{sys.executable}\nfrom {NAME}.bringup.entry import {node}\n{node}()"
            )
            program.chmod(0o755)
        self.environment = environment | {"ROS_LOG_DIR": str(folder / "log")}
        for key, first in ("AMENT_PREFIX_PATH", prefix), ("PYTHONPATH", REPO):
            self.environment[key] = os.pathsep.join(
                filter(None, [str(first), environment.get(key)])
            )

        places = zip(DOCKS, farm_at(grid(2, 1)).turbines, strict=True)
        farm = Farm(tuple(Turbine(name, t.lat, t.lon, 90, 120) for name, t in places))
        config = config_with(gate=QUICK_GATE | {"frozen_after_s": 1e5})
        self.site = site_with(farm, {0: [0], 1: [1]}, config)
        write_site(self.site, folder / "site.json")

    @contextmanager
    def running(self, *arguments):
        with open(self.folder / "output.txt", "ab") as output:
            process = subprocess.Popen(
                ["ros2", *map(str, arguments)],
                cwd=self.folder,
                env=self.environment,
                stdout=output,
                stderr=output,
                start_new_session=True,
            )
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGINT)
            process.wait(60)

    def launched(self, name, *arguments):
        usual = "site:=site.json", "run_dir:=run", "sigterm_timeout:=50"  # For a busy machine.
        return self.running("launch", NAME, name, *usual, *arguments)

    @contextmanager
    def stand_in_drones(self):
        """The simulator alone, in place of real drones and docks."""
        campaign = graph.Campaign(self.site, self.folder / "site.json", self.folder / "run")
        simulator, _, pilots = graph.simulation(campaign, graph.Simulation(DOCKS, None, speed=20.0))
        processes = Processes([simulator], self.folder / "log", self.environment)
        processes.start()
        try:
            yield pilots.parameters["urls"]
        finally:
            processes.stop()

    @property
    def output(self):
        return (self.folder / "output.txt").read_text()

    def until_said(self, text, times=1):
        def said():
            assert "[ERROR]" not in self.output, self.output
            return self.output.count(text) >= times

        wait_for(said, lambda: self.output)

    def call(self, service):
        command = ["ros2", "service", "call", service, "std_srvs/srv/Trigger"]
        run = {"env": self.environment, "capture_output": True, "text": True, "timeout": 60}
        wait_for(lambda: "success=True" in subprocess.run(command, **run).stdout, service)

    def outcomes(self, dock):
        with closing(Journal(self.folder / "run", self.site, dock, 0)) as journal:
            return [flight.outcome for flight in journal.flights()]


@pytest.fixture
def workspace(tmp_path, domain):
    yield Workspace(tmp_path, domain.environment())
    wait_for(lambda: not processes_marked(tmp_path / "install"), "the nodes to end", 20)


def test_sitl_flies_when_started_and_stops_cleanly(workspace):
    with workspace.launched("sitl.launch.py", "speed:=50", "log_level:=info"):
        workspace.until_said("standby", 2)
        workspace.call("/sitl/fleet/start")
        workspace.until_said("pilot]: servicing", 2)
    assert [workspace.outcomes(dock) for dock in DOCKS] == [["completed"]] * 2
    assert "Traceback" not in workspace.output and "has died" not in workspace.output


def test_sitl_takes_wind_from_the_command_line_and_recalls_on_a_gust(workspace):
    arguments = "met_mast:=false", "speed:=10", "docks:=010", "namespace:=trial"
    with workspace.launched("sitl.launch.py", *arguments, "process_per_dock:=true"):
        workspace.until_said("standby")
        workspace.call("/trial/dock_010/start")
        with workspace.running("topic", "pub", "-r", 10, "/trial/met_mast/wind", *WIND):
            workspace.until_said("pilot]: flying")
            with workspace.running(
                "topic", "pub", "/trial/met_mast/wind", WIND[0], "{vector: {x: 17.0}}"
            ):
                workspace.until_said("returning: wind_gust")
            workspace.until_said("pilot]: servicing")
    assert workspace.outcomes("010") == ["recalled"]


def test_the_fleet_flies_from_a_drones_file_only_with_safe_parameters(workspace):
    with (
        workspace.stand_in_drones() as urls,
        workspace.running("topic", "pub", "-r", 20, "/met_mast/wind", *WIND),
    ):
        drones = [{"dock": d, "url": urls[k], "system_id": k + 1} for k, d in enumerate(DOCKS)]
        (workspace.folder / "drones.yaml").write_text(yaml.safe_dump({"drones": drones}))
        arguments = "fleet.launch.py", "drones:=drones.yaml", "use_sim_time:=true"
        with workspace.launched(*arguments, f"params_file:={REPO / 'config' / 'params.yaml'}"):
            workspace.until_said("standby", 2)
            workspace.call("/fleet/start")
            workspace.until_said("unsafe_parameter: RTL_TYPE", 2)
        (workspace.folder / "set.yaml").write_text("/**: {ros__parameters: {set_parameters: true}}")
        with workspace.launched(*arguments, "params_file:=set.yaml"):
            workspace.until_said("pilot]: flying", 2)
            workspace.call("/fleet/recall")
            workspace.until_said("pilot]: servicing", 2)
    assert [workspace.outcomes(dock) for dock in DOCKS] == [["recalled"]] * 2


def test_one_dock_flies_with_no_fleet_node(workspace):
    (workspace.folder / "set.yaml").write_text("/**: {ros__parameters: {set_parameters: true}}")
    with (
        workspace.stand_in_drones() as urls,
        workspace.running("topic", "pub", "-r", 20, "/met_mast/wind", *WIND),
    ):
        drone = "dock:=1-B10", f"url:={urls[1]}", "system_id:=2"
        with workspace.launched(
            "dock.launch.py", *drone, "use_sim_time:=true", "params_file:=set.yaml"
        ):
            workspace.until_said("standby")
            workspace.call("/dock_1_b10/start")
            workspace.until_said("pilot]: servicing")
    assert workspace.outcomes("1-B10") == ["completed"]


def test_a_pushed_namespace_is_obeyed_also_after_a_restart_and_bad_input_is_not_retried(workspace):
    (workspace.folder / "outer.launch.yaml").write_text(PUSHING)
    with workspace.running("launch", "outer.launch.yaml"):
        wait_for(lambda: "north.dock_010.pilot]" in workspace.output, lambda: workspace.output)
        (pilot,) = processes_marked(workspace.folder / "run" / "logs" / "dock_010.yaml")
        os.kill(pilot, signal.SIGKILL)
        wait_for(lambda: "[pilot-3] [" in workspace.output, lambda: workspace.output)
        workspace.call("/north/dock_010/pause")
    assert workspace.output.count("NMEA address 'bad://mast'") == 1
