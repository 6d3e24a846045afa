"""The walk-through in docs/docks.md, run as it is written."""

import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from ..ros import wait_for
from .harness import ros_context, spinning

# isort: split
from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from sensor_msgs.msg import BatteryState

from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.model.farm import Farm, Turbine
from uav_inspection_planner.nodes.messages.standard import values_of

from ..farms import IRISH_SEA
from ..sites import site_with
from .stand_in import Running, real_time_config

REPO = Path(__file__).parents[2]


def test_the_example_dock_passes_its_test_and_flies_a_simulated_drone(domain, tmp_path):
    text = (REPO / "docs" / "docks.md").read_text().replace("\\\n", "")
    adapter, trial, sim, recall = re.findall(r"^ {7}(\S.*)", text, re.MULTILINE)
    (tmp_path / "examples").symlink_to(REPO / "examples")
    farm = Farm((Turbine("1-B10", *IRISH_SEA, 90, 120),))
    write_site(site_with(farm, config=real_time_config()), tmp_path / "out" / "site.json")
    for name, module in ("python3", ""), ("uav-inspect", "-m uav_inspection_planner"):
        (tmp_path / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" {module} "$@"')
        (tmp_path / name).chmod(0o755)
    paths = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "PYTHONPATH": str(REPO)}
    environment = domain.environment()
    paths["PYTHONPATH"] += os.pathsep + environment.get("PYTHONPATH", "")
    options = {"cwd": tmp_path, "env": environment | paths}
    seen, charges = [], []

    def hear(status):
        now = tuple(values_of(status)[key] for key in ("cover", "drone_present", "battery_ready"))
        seen.extend([now] * (seen[-1:] != [now]))

    with ExitStack() as stack:

        def begin(line, log):
            command = ["sh", "-c", f"exec {line}"]
            return stack.enter_context(Running(command, tmp_path / log, **options))

        begin(adapter, "adapter.txt")
        subprocess.run(trial, shell=True, check=True, timeout=120, **options)
        listener = Node("listener", context=stack.enter_context(ros_context(domain)))
        listener.create_subscription(DiagnosticStatus, "dock_1_b10/dock/status", hear, 10)
        listener.create_subscription(
            BatteryState, "dock_1_b10/battery", lambda b: charges.append(b.percentage), 10
        )
        stack.enter_context(spinning(listener))
        domain.close()  # `sim` claims the domain itself.
        flight = begin(sim, "sim.txt")
        flight.until_said("1-B10 flying")
        subprocess.run(recall, shell=True, check=True, timeout=120, **options)
        flight.until_said("1-B10 servicing", seconds=300)
        changed = [("closed", "True", "False"), ("closed", "True", "True")]
        wait_for(lambda: seen[-2:] == changed and charges[-1] == 1, lambda: (seen, charges))
        flight.process.send_signal(signal.SIGINT)
        flight.process.wait(60)
    assert ("open", "False", "False") in seen and min(charges) < 1
    assert f"ROS_DOMAIN_ID={domain.id}" in flight.output and "/dock_1_b10" in flight.output
