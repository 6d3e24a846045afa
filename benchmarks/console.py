"""How soon an alarm is on the console's page, with every Walney dock flying in real time."""

from __future__ import annotations

import os
import random
import statistics
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import uav_inspection_planner as uav
from test.console.page import ConsoleBrowser, chromium_program
from test.nodes.harness import Harness
from uav_inspection_planner.bringup.console_process import console_process
from uav_inspection_planner.bringup.graph import Campaign
from uav_inspection_planner.sim.ports import reserve_port

from .flying import WALNEY

_TRIALS = 20


def _delays(fleet: Harness, page: ConsoleBrowser, dock: str) -> tuple[float, float]:
    """From pressing a dock's emergency stop to the pilot's report, and to the painted alarm."""
    shown = "fleet.alarms.some((a) => a.dock === %r && a.reason === 'emergency_stop')"
    painted = f"""new Promise(function look(done) {{
        requestAnimationFrame(() => ({shown % dock} ? requestAnimationFrame(done) : look(done)));
    }})"""
    pressed_s, fleet.docks[dock].emergency_stop = time.perf_counter(), True
    fleet.until(lambda: "emergency_stop" in fleet.report(dock).conditions)
    reported_s = time.perf_counter()
    page.js(painted)
    delays = reported_s - pressed_s, time.perf_counter() - pressed_s
    assert "emergency stop" in page.words("#alarms")
    return delays


def rows() -> list[dict[str, str]]:
    site = uav.place(uav.read_layout(WALNEY), uav.load_config())
    with ExitStack() as stack:
        folder, port = Path(stack.enter_context(tempfile.TemporaryDirectory())), reserve_port()
        fleet, campaign = (
            Harness(site, folder, speed=1.0),
            Campaign(site, folder / "site.json", folder),
        )
        fleet.graph.append(console_process(campaign, port, folder / "token", say=lambda _: None))
        stack.enter_context(fleet)
        page = stack.enter_context(closing(ConsoleBrowser(chromium_program(), folder / "browser")))
        page.resize(1440, 900)
        fleet.call("fleet/start")
        reports = fleet.operator.reports
        page.visit(f"http://127.0.0.1:{port}/#token={(folder / 'token').read_text().strip()}")
        fleet.until(lambda: all(r.state == "flying" for r in reports.values()), seconds=600)
        page.until("#states", f"{len(site.docks)} flying")
        chance, trials = random.Random(1), []
        for dock in chance.sample(sorted(fleet.docks), _TRIALS):
            time.sleep(chance.random())  # To fall anywhere between two ticks of the pilot.
            trials.append(_delays(fleet, page, dock))
        load = os.getloadavg()[0]
    reported, shown = zip(*trials, strict=True)
    return [
        {
            "case": f"an emergency stop shows on the console, {len(site.docks)} docks flying",
            "ours": f"median {statistics.median(shown):.2f} s, worst {max(shown):.2f} s of "
            f"{_TRIALS}, at a load of {load:.1f} on {os.cpu_count()} cores",
            "baseline": f"median {statistics.median(reported):.2f} s, worst {max(reported):.2f} s "
            "to reach /diagnostics",
            "ratio": f"{statistics.median(shown) / statistics.median(reported):.1f}x",
            "target": "under 2 s",
        }
    ]
