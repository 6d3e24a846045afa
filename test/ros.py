"""Import this before anything that needs rclpy."""

import importlib.util
import os
import platform
import time

import pytest

if importlib.util.find_spec("rclpy") is None:
    if os.environ.get("CI") and platform.machine() == "x86_64":
        pytest.fail("rclpy is missing, and CI must run the ROS tests", pytrace=False)
    pytest.skip("rclpy is not installed: see the [ros] extra", allow_module_level=True)

os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"


def wait_for(condition, what, seconds=120):
    """The limit only ends a test that has already failed."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up on: {what() if callable(what) else what}"
        time.sleep(0.01)
    return result


def processes_marked(mark):
    """The ids of the processes whose command line holds `mark`."""
    found = []
    for pid in filter(str.isdecimal, os.listdir("/proc")):
        try:
            with open(f"/proc/{pid}/cmdline", "rb") as stream:
                found += [int(pid)] * (str(mark).encode() in stream.read())
        except OSError:
            continue
    return found
