import subprocess
import sys
from pathlib import Path

from .. import ros  # noqa: F401

EXAMPLE = Path(__file__).parents[2] / "examples" / "dock_adapter.py"


def trial(domain, *dock_command):
    environment = domain.environment()
    remap = ["--ros-args", "-r", "__ns:=/vendor", "-p", "service_s:=1", "-p", "cover_s:=0.5"]
    with subprocess.Popen([sys.executable, *dock_command, *remap], env=environment) as dock:
        try:
            command = [sys.executable, "-m", "uav_inspection_planner", "test-dock", "/vendor"]
            return subprocess.run(
                [*command, "--yes"], env=environment, capture_output=True, text=True
            )
        finally:
            dock.kill()


def test_the_simulated_dock_passes(domain):
    result = trial(domain, "-m", "uav_inspection_planner.bringup.entry", "dock")
    assert result.returncode == 0, result.stdout + result.stderr


def test_a_dock_that_moves_again_on_a_repeated_command_fails(domain, tmp_path):
    careless = tmp_path / "careless.py"
    careless.write_text(EXAMPLE.read_text().replace("if position != self._cover:", "if True:"))
    result = trial(domain, careless)
    assert result.returncode == 1
    assert "FAIL  open again changes nothing" in result.stdout
