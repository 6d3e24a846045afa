"""`test-turbine`, on simulated turbines, and on the example adapter with a real OPC UA server."""

import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
import yaml
from asyncua import ua
from asyncua.sync import Server

from .. import ros  # noqa: F401

EXAMPLES = Path(__file__).parents[2] / "examples"
SIGNALS = {"WROT.RotSpd": 11.0, "WROT.BlkRot": False, "Crew": False, "Inspection.Hold": False}
SIGNALS |= dict.fromkeys(["WROT.RotPos", "WYAW.YwAng", "Inspection.Yaw", "Inspection.Azimuth"], 0.0)
PITCHES = [f"WROT.PtAngValBl{blade}" for blade in (1, 2, 3)]


@contextmanager
def turbine_server(feathers_to_deg):
    """A controller that parks where its own signals are told to, for as long as it is held."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        url = f"opc.tcp://127.0.0.1:{probe.getsockname()[1]}"
    server, stopping = Server(), threading.Event()
    server.set_endpoint(url)
    space, nodes = server.register_namespace("urn:farm"), {}
    for name, value in (SIGNALS | dict.fromkeys(PITCHES, 2.0)).items():
        nodes[name] = server.nodes.objects.add_variable(
            ua.NodeId(f"WTG01.{name}", space), name, value
        )
        nodes[name].set_writable()

    def control():
        while not stopping.wait(0.1):
            held = nodes["Inspection.Hold"].read_value()
            state = dict.fromkeys(PITCHES, feathers_to_deg if held else 2.0)
            state["WYAW.YwAng"] = nodes["Inspection.Yaw"].read_value()
            state["WROT.RotPos"] = nodes["Inspection.Azimuth"].read_value()
            for name, value in (
                state | {"WROT.RotSpd": 11.0 * (not held), "WROT.BlkRot": held}
            ).items():
                nodes[name].write_value(value)

    controller = threading.Thread(target=control)
    with server:
        controller.start()
        try:
            yield url, nodes
        finally:
            stopping.set()
            controller.join()


def trial(domain, folder, adapter, park_timeout_s=60):
    (folder / "quick.yaml").write_text(
        f"pilot: {{park_timeout_s: {park_timeout_s}, turbine_silent_after_s: 6}}"
    )
    command = [sys.executable, "-m", "uav_inspection_planner", "test-turbine", "1-B10", "--yes"]
    command += ["--yaw", "250", "--azimuth", "30", "--config", folder / "quick.yaml"]
    with subprocess.Popen([sys.executable, *adapter], env=domain.environment()) as process:
        try:
            # On a busy machine the adapter may take longer to start than a status may be late.
            for _ in range(10):
                result = subprocess.run(
                    command, env=domain.environment(), capture_output=True, text=True
                )
                if "nothing on turbines/status" not in result.stdout:
                    break
            return result
        finally:
            process.kill()


def example(folder, url):
    settings = yaml.safe_load((EXAMPLES / "turbines.yaml").read_text()) | {"url": url}
    (folder / "turbines.yaml").write_text(yaml.safe_dump(settings))
    return [EXAMPLES / "turbine_adapter.py", folder / "turbines.yaml"]


def test_the_example_adapter_passes_and_applies_its_offsets(domain, tmp_path):
    with turbine_server(feathers_to_deg=89.0) as (url, nodes):
        result = trial(domain, tmp_path, example(tmp_path, url))
        asked = [nodes[f"Inspection.{name}"].read_value() for name in ("Yaw", "Azimuth", "Hold")]
    assert result.returncode == 0, result.stdout + result.stderr
    assert "yaw 250.0° and azimuth 30.0°" in result.stdout
    assert asked == [pytest.approx(262.5), pytest.approx(150), False]


def test_a_turbine_that_does_not_feather_fails(domain, tmp_path):
    with turbine_server(feathers_to_deg=45.0) as (url, _):
        result = trial(domain, tmp_path, example(tmp_path, url), park_timeout_s=4)
    assert result.returncode == 1 and "FAIL  park is confirmed" in result.stdout


def test_the_simulated_turbines_pass(domain, tmp_path):
    node = ["-m", "uav_inspection_planner.bringup.entry", "turbines", "--ros-args"]
    result = trial(domain, tmp_path, [*node, "-p", "turbines:=[1-B10]", "-p", "park_s:=0.1"])
    assert result.returncode == 0, result.stdout + result.stderr
