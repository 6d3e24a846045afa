"""Runs the nodes of a graph as child processes, where there is no `ros2 launch` to do it."""

from __future__ import annotations

import math
import os
import shutil
import signal
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..formats.ros_parameters import write_ros_parameters
from ..model.errors import InfeasibleError, InputError, PlannerError
from ..nodes.common.security import enclave_arguments
from .entry import PARENT_VARIABLE
from .graph import Process

_MOST_RESTARTS = 3
_GRACE_S = 10.0
_MOST_LOG_BYTES = 10_000_000
_OWN_GROUP: dict[str, Any] = (
    {"process_group": 0} if sys.version_info >= (3, 11) else {"start_new_session": True}
)
"""Ctrl-C then reaches only this process, which decides when its children stop."""
_FIRST_WAIT_S, _LONGEST_WAIT_S, _SOUND_AFTER_S = 1.0, 15.0, 60.0


class Processes:
    """Each writes its output to `log_dir`. None outlives this process, however it ends."""

    def __init__(
        self,
        graph: Sequence[Process],
        log_dir: Path,
        environment: Mapping[str, str],
        params_file: Path | None = None,
    ) -> None:
        """The graph's own parameters overrule those in `params_file`."""
        self._arguments = ["--params-file", str(params_file.resolve())] if params_file else []
        self._graph = {process.label: process for process in graph}
        self._log_dir = log_dir
        self._environment = {
            **environment,
            PARENT_VARIABLE: str(os.getpid()),
            "ROS_LOG_DIR": str(log_dir.resolve()),
            "OPENBLAS_NUM_THREADS": "1",
        }
        self._restarts: Counter[str] = Counter()
        self._described: set[str] = set()
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def start(self, *labels: str) -> None:
        """Start those named, or all."""
        for label in labels or self._graph:
            process, parameters = self._graph[label], self._log_dir / f"{label}.yaml"
            if label not in self._described or not parameters.exists():  # The disk may be full.
                write_ros_parameters(process.parameters, parameters)
                self._described.add(label)
            command = [sys.executable, "-m", f"{__package__}.entry", process.executable]
            command += ["--ros-args", "--disable-external-lib-logs", *self._arguments]
            command += enclave_arguments(process.executable, self._environment)
            command += ["--params-file", str(parameters), "-r", f"__ns:=/{process.namespace}"]
            command += ["-r", f"__node:={process.name}"] * bool(process.name)
            with open(self._log_dir / f"{label}.log", "ab") as log:
                self.running[label] = subprocess.Popen(
                    command,
                    env=self._environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    **_OWN_GROUP,
                )

    def supervise(self) -> None:
        """Restart what has died, as the launch files do. Raise if that cannot help."""
        for label, child in list(self.running.items()):
            if child.poll() is None:
                _trim(self._log_dir / f"{label}.log")
                continue
            self._restarts[label] += 1
            worn_out = self._restarts[label] > _MOST_RESTARTS
            error = self._ending(label)
            if isinstance(error, InputError) or worn_out or not self._graph[label].restart:
                raise error
            self.start(label)

    def _ending(self, label: str) -> PlannerError:
        status, log = self.running[label].returncode, self._log_dir / f"{label}.log"
        cause = "it was stopped"
        if status > 0:
            with suppress(OSError):
                lines = log.read_text(errors="replace").strip().splitlines() or [cause]
                errors = [line for line in lines[-10:] if line.startswith("error: ")]
                bad_input = status == InputError.exit_status
                cause = (errors if bad_input and errors else lines)[-1].removeprefix("error: ")
        error = InputError if status == InputError.exit_status else InfeasibleError
        return error(f"the {label} process ended: {cause} (see {log})")

    def stop(self) -> None:
        deadline = time.monotonic() + _GRACE_S
        for child in self.running.values():
            child.send_signal(signal.SIGTERM)
        for child in self.running.values():
            with suppress(subprocess.TimeoutExpired):
                child.wait(max(deadline - time.monotonic(), 0))
            child.kill()
            child.wait()


class Supervisor(Processes):
    """For real drones: it never gives up on a process, except for bad input.

    One that keeps dying is started at longer and longer intervals, up to a limit.
    """

    def __init__(
        self,
        graph: Sequence[Process],
        log_dir: Path,
        environment: Mapping[str, str],
        warn: Callable[[str], None],
        params_file: Path | None = None,
    ) -> None:
        super().__init__(graph, log_dir, environment, params_file)
        self.graph, self._warn = graph, warn
        self.ended: set[str] = set()
        """Those that will not be started again."""
        self._due_s = dict.fromkeys(self._graph, -math.inf)
        self._started_s: dict[str, float] = {}
        self._wait_s: dict[str, float] = {}

    def supervise(self, may_end: Collection[str] = ()) -> None:
        """Start what is due. Raise, once, for a process that ends with bad input.

        Those in `may_end` have been asked to. One of them that keeps dying also raises.
        """
        now = time.monotonic()
        for label in [label for label, due_s in self._due_s.items() if now >= due_s]:
            del self._due_s[label]
            self._started_s[label] = now
            try:
                self.start(label)
            except (InputError, OSError) as error:  # A full disk, or no memory.
                self._retry(label, f"the {label} process cannot be started: {error}", now)
        for label, child in list(self.running.items()):
            if child.poll() is None:
                _trim(self._log_dir / f"{label}.log")
                continue
            ending = self._ending(label)
            del self.running[label]
            worn_out = label in may_end and self._wait_s.get(label, 0) >= _LONGEST_WAIT_S
            if isinstance(ending, InputError) or (worn_out and child.returncode):
                self.ended.add(label)
                raise ending
            if label in may_end and child.returncode == 0:
                self.ended.add(label)
            else:
                self._retry(label, str(ending), now)

    def send(self, labels: Collection[str], number: int) -> None:
        for label in self.running.keys() & set(labels):
            self.running[label].send_signal(number)

    def _retry(self, label: str, why: str, now: float) -> None:
        sound = now - self._started_s[label] > _SOUND_AFTER_S
        doubled_s = 0.0 if sound else 2 * self._wait_s.get(label, 0.0)
        self._wait_s[label] = wait_s = min(max(doubled_s, _FIRST_WAIT_S), _LONGEST_WAIT_S)
        self._due_s[label] = now + wait_s
        self._warn(f"{why}. It starts again in {wait_s:g} s")


def _trim(log: Path) -> None:
    """Keep a running process's log, and one older part of it, within a limit."""
    with suppress(OSError):
        if log.stat().st_size > _MOST_LOG_BYTES:
            try:
                shutil.copyfile(log, log.with_suffix(".old.log"))
            finally:
                os.truncate(log, 0)
