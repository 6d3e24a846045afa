import os
import signal
import socket
import subprocess
import sys
import time

import pytest

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.errors import InfeasibleError, InputError
from uav_inspection_planner.sim import px4

from ..sim.flights import HOME


def test_an_instance_whose_port_is_taken_is_not_free():
    instance = px4.free_instances(2)[-1]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as taken:
        taken.bind(("127.0.0.1", 14580 + instance))
        assert instance not in px4.free_instances(2)


def test_instances_above_9_are_refused():
    with pytest.raises(InputError, match="0 to 9"):
        px4.url(10)
    with pytest.raises(InfeasibleError, match="11 PX4 instances"):
        px4.free_instances(11)


@pytest.mark.parametrize(
    "binary, cause", [("absent", "not a program"), (sys.executable, "scripts")]
)
def test_a_file_that_is_not_px4_is_bad_input(tmp_path, binary, cause):
    with pytest.raises(InputError, match=cause):
        px4.Px4Instance.start(tmp_path / binary, HOME, tmp_path, 4, load_config())


@pytest.mark.parametrize(
    "folder, error, cause",
    [("runs", InfeasibleError, r"not become ready.*px4\.log"), ("my runs", InputError, "space")],
)
def test_a_px4_that_cannot_start_is_reported(tmp_path, folder, error, cause):
    for name in "bin/px4", "etc/init.d-posix/rcS":
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("#!/bin/sh\nexit 1\n")
        (tmp_path / name).chmod(0o755)
    instance = px4.free_instances(3)[-1]
    with pytest.raises(error, match=cause):
        px4.Px4Instance.start(
            tmp_path / "bin/px4", HOME, tmp_path / folder, 4, load_config(), instance
        )


def test_px4_outlives_who_attaches_but_dies_with_who_started_it(px4_binary, tmp_path):
    script = (
        "import sys, time\n"
        "from uav_inspection_planner.formats.config_file import load_config\n"
        "from uav_inspection_planner.sim.px4 import Px4Instance\n"
        f"px4 = Px4Instance.start(sys.argv[1], {HOME}, sys.argv[2], 4, load_config())\n"
        "px4._socket.close()\n"  # Frees the clock's port for the one who attaches.
        "print(px4.instance, px4._processes[0].pid, flush=True); time.sleep(120)"
    )
    arguments = [sys.executable, "-c", script, px4_binary, tmp_path]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE) as starter:
        try:
            instance, pid = map(int, starter.stdout.readline().split())
            time.sleep(0.3)
            attached = px4.Px4Instance.attach(instance)
            before = attached.time_s()
            time.sleep(0.5)
            attached.close()
            assert attached.time_s() > before and not attached.armed
            os.kill(pid, 0)
        finally:
            starter.send_signal(signal.SIGKILL)
    deadline = time.monotonic() + 10
    while not px4._unused(instance, px4._PX4_PORTS):
        assert time.monotonic() < deadline
        time.sleep(0.05)
