"""Restarting and logs, with a stand-in for Python that runs in place of every node."""

import sys
from types import SimpleNamespace

import pytest

from uav_inspection_planner.bringup import processes
from uav_inspection_planner.bringup.graph import Process
from uav_inspection_planner.model.errors import InfeasibleError, InputError

from ..ros import wait_for


@pytest.fixture
def supervised(tmp_path, monkeypatch):
    made = SimpleNamespace(now=0.0, warnings=[], log=tmp_path / "node.log")
    monkeypatch.setattr(processes, "time", SimpleNamespace(monotonic=lambda: made.now))

    def make(script):
        program = tmp_path / "program"
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        monkeypatch.setattr(sys, "executable", str(program))
        graph = [Process("node", {})]
        made.supervisor = processes.Supervisor(graph, tmp_path, {}, made.warnings.append)
        return made

    yield make
    made.supervisor.stop()


def run_for(made, seconds, **options):
    for _ in range(seconds):
        made.supervisor.supervise(**options)
        for child in made.supervisor.running.values():
            child.wait()
        made.supervisor.supervise(**options)
        made.now += 1


def test_a_process_that_keeps_dying_is_started_ever_more_slowly_but_never_given_up(supervised):
    made = supervised("echo broken; exit 1")
    run_for(made, 70)
    waits = [int(warning.split()[-2]) for warning in made.warnings]
    assert waits == [1, 2, 4, 8, 15, 15, 15, 15] and "ended: broken" in made.warnings[0]
    assert made.log.read_text().count("broken") == len(waits)
    with pytest.raises(InfeasibleError):  # Once asked to end, it does not hold that up for ever.
        run_for(made, 20, may_end=["node"])


def test_a_process_with_bad_input_is_not_started_again(supervised):
    made = supervised("echo 'error: no such site'; echo 'a late log line'; exit 2")
    with pytest.raises(InputError, match="ended: no such site"):
        run_for(made, 1)
    run_for(made, 30)
    assert made.log.read_text().count("no such site") == 1


def test_a_log_stays_within_its_limit_and_keeps_one_older_part(supervised, monkeypatch):
    monkeypatch.setattr(processes, "_MOST_LOG_BYTES", 1000)
    made = supervised("printf '%2000s' first; exec /bin/sleep 60")
    older = made.log.with_suffix(".old.log")
    wait_for(lambda: made.supervisor.supervise() or older.exists(), "the log to be trimmed")
    assert made.log.stat().st_size == 0 and older.read_text().endswith("first")
