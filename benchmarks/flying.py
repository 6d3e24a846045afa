"""The demo, and all of Walney in the embedded simulator, beside the time that they simulate.

Also the embedded drone against a recording of PX4.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import uav_inspection_planner as uav
from uav_inspection_planner.formats.mission_file import read_mission
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.sim.drone import SimulatedDrone

WALNEY = Path(uav.__file__).parent / "data" / "walney.csv"
RECORDINGS = Path(__file__).parents[1] / "test" / "data"


def _resident_mb(pid: int) -> float:
    """Of a process and its children, added up."""
    with suppress(OSError):
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return pages * 4096 / 1e6 + sum(_resident_mb(int(child)) for child in children)
    return 0.0


def _row(case: str, target: str, folder: Path, *arguments: str) -> dict[str, str]:
    command = [sys.executable, "-m", "uav_inspection_planner", *arguments, "-o", str(folder)]
    began, peak = time.perf_counter(), 0.0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak = max(peak, _resident_mb(process.pid))
            time.sleep(0.2)
    wall_s = time.perf_counter() - began
    paths = [*folder.glob("summary.json"), *folder.glob("scan/summary.json")]
    runs = [json.loads(path.read_text()) for path in paths]
    flights = [flight for run in runs for flight in run["flights"]]
    done, left = (sum(len(run[key]) for run in runs) for key in ("inspected", "remaining"))
    span_s = sum(
        max(f["started_s"] + f["flown_s"] for f in run["flights"]) - run["flights"][0]["started_s"]
        for run in runs
    )
    errors = [
        abs(f["flown_s"] / f["planned_s"] - 1) for f in flights if f["outcome"] == "completed"
    ]
    return {
        "case": case,
        "ours": f"{wall_s:.0f} s, {peak:.0f} MB; {done} of {done + left} "
        f"turbines in {len(flights)} flights, within {max(errors):.1%} of their planned time",
        "baseline": f"{span_s:.0f} s in real time",
        "ratio": f"{span_s / wall_s:.0f}x quicker",
        "target": target,
    }


def scan_lines() -> dict[str, str]:
    mission = read_mission(RECORDINGS / "scan_lines.waypoints").mission
    px4_s = float((RECORDINGS / "scan_lines_track.csv").read_text().split()[-1].split(",")[0])
    drone = SimulatedDrone(mission.home, uav.load_config())
    drone.advance(0.0)
    drone.store_mission(mission.items)
    drone.arm()
    drone.set_mode(Mode.MISSION)
    while drone.armed:
        drone.advance(drone.time_s + 0.1)
    return {
        "case": "the embedded drone on `scan_lines.waypoints`",
        "ours": f"{drone.time_s:.0f} simulated s",
        "baseline": f"{px4_s:.0f} s on PX4",
        "ratio": f"{drone.time_s / px4_s:.3f}",
        "target": "within 5 %",
    }


def rows() -> list[dict[str, str]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        uav.write_site(uav.place(uav.read_layout(WALNEY), uav.load_config()), folder / "site.json")
        sim = "sim", str(folder / "site.json"), "--wind-speed", "6", "--wind-from", "250"
        return [
            scan_lines(),
            _row("`demo`", "under 180 s", folder / "demo", "demo"),
            _row("`sim`, every Walney dock", "under 600 s and 4 GB", folder / "all", *sim),
        ]
