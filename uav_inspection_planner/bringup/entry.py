"""The nodes' executables. This module loads without ROS, so that it can say what is missing."""

from __future__ import annotations

import ctypes
import importlib
import importlib.util
import os
import signal
import sys
from functools import partial

from ..model.errors import InputError

PARENT_VARIABLE = "UAV_INSPECT_PARENT"
"""Holds the id of a process that the node must not outlive."""

_NODES = {
    "pilot": ("pilot", "PilotNode"),
    "pilots": ("pilots", "PilotsNode"),
    "fleet": ("fleet", "FleetNode"),
    "met_mast": ("met_mast", "MetMastNode"),
    "dock": ("dock", "DockNode"),
    "turbines": ("turbines", "TurbinesNode"),
    "simulator": ("simulator", "SimulatorNode"),
    "console": ("console", "ConsoleNode"),
}
_PR_SET_PDEATHSIG = 1


def require_ros() -> None:
    if importlib.util.find_spec("rclpy") is None:
        raise InputError(
            "flying needs ROS 2, and rclpy was not found: source your ROS 2 install, or install "
            "this package with its [ros] extra, as in: pip install '.[ros]'"
        )


def main(executable: str) -> None:
    if (parent := os.environ.pop(PARENT_VARIABLE, None)) and sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
        if os.getppid() != int(parent):
            sys.exit(1)
    try:
        require_ros()
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
    from ..nodes.common.runtime import run_node

    module, name = _NODES[executable]
    run_node(getattr(importlib.import_module(f"..nodes.{module}", __package__), name))


pilot = partial(main, "pilot")
pilots = partial(main, "pilots")
fleet = partial(main, "fleet")
met_mast = partial(main, "met_mast")
dock = partial(main, "dock")
turbines = partial(main, "turbines")
simulator = partial(main, "simulator")
console = partial(main, "console")

if __name__ == "__main__":
    main(sys.argv.pop(1))
