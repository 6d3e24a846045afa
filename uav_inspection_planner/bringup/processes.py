"""Runs the nodes of a graph as child processes, where there is no `ros2 launch` to do it."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from ..formats.ros_parameters import write_ros_parameters
from ..model.errors import InfeasibleError, InputError
from .entry import PARENT_VARIABLE
from .graph import Process

_MOST_RESTARTS = 3
_GRACE_S = 10.0
_MOST_LOG_BYTES = 10_000_000


class Processes:
    """Each writes its output to `log_dir`. None outlives this process, however it ends."""

    def __init__(
        self, graph: Sequence[Process], log_dir: Path, environment: Mapping[str, str]
    ) -> None:
        self._graph = {process.label: process for process in graph}
        self._log_dir = log_dir
        self._environment = {
            **environment,
            PARENT_VARIABLE: str(os.getpid()),
            "ROS_LOG_DIR": str(log_dir.resolve()),
            "OPENBLAS_NUM_THREADS": "1",
        }
        self._restarts: Counter[str] = Counter()
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, *labels: str) -> None:
        """Start those named, or all."""
        for label in labels or self._graph:
            process, parameters = self._graph[label], self._log_dir / f"{label}.yaml"
            write_ros_parameters(process.parameters, parameters)
            command = [sys.executable, "-m", f"{__package__}.entry", process.executable]
            command += ["--ros-args", "--disable-external-lib-logs"]
            command += ["--params-file", str(parameters), "-r", f"__ns:=/{process.namespace}"]
            with open(self._log_dir / f"{label}.log", "ab") as log:
                self.running[label] = subprocess.Popen(
                    command, env=self._environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
                )

    def supervise(self) -> None:
        """Restart what has died, as the launch files do. Raise if that cannot help."""
        for label, child in list(self.running.items()):
            if child.poll() is None:
                _trim(self._log_dir / f"{label}.log")
                continue
            self._restarts[label] += 1
            bad_input = child.returncode == InputError.exit_status
            worn_out = self._restarts[label] > _MOST_RESTARTS
            if bad_input or worn_out or not self._graph[label].restart:
                log = self._log_dir / f"{label}.log"
                last = log.read_text(errors="replace").strip().rpartition("\n")[2]
                cause = last.removeprefix("error: ") if child.returncode > 0 else "it was stopped"
                error = InputError if bad_input else InfeasibleError
                raise error(f"the {label} process ended: {cause} (see {log})")
            self.start(label)

    def stop(self) -> None:
        deadline = time.monotonic() + _GRACE_S
        for child in self.running.values():
            child.send_signal(signal.SIGTERM)
        for child in self.running.values():
            with suppress(subprocess.TimeoutExpired):
                child.wait(max(deadline - time.monotonic(), 0))
            child.kill()
            child.wait()


def _trim(log: Path) -> None:
    """Keep a running process's log, and one older part of it, within a limit."""
    with suppress(OSError):
        if log.stat().st_size > _MOST_LOG_BYTES:
            try:
                shutil.copyfile(log, log.with_suffix(".old.log"))
            finally:
                os.truncate(log, 0)
