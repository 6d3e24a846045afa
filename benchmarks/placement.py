"""Placement beside the paper's method and the plain MILP.

Each run has a fresh process, so that its peak memory is its own. Times are CPU seconds. The MILP
runs until it equals our result; where its time limit comes first, the ratio is a lower bound. The
large farm is ten copies of Walney, side by side.
"""

from __future__ import annotations

import math
import multiprocessing
import re
import resource
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import uav_inspection_planner
from uav_inspection_planner.cli.main import run
from uav_inspection_planner.cli.planning_options import PlanningFlags
from uav_inspection_planner.formats.layouts import read_layout
from uav_inspection_planner.formats.site_file import read_site
from uav_inspection_planner.model.site import Site
from uav_inspection_planner.planning.placement import place

from . import plain_milp

WALNEY = Path(uav_inspection_planner.__file__).parent / "data" / "walney.csv"
MILP_LIMIT_S = 6
HEADLINE_MILP_LIMIT_S = 20
PUBLISHED = [("round-trip", 8, {5: 38, 8: 24, 10: 19}), ("drift", 6, {5: 38, 8: 25, 10: 21})]


class Quality(NamedTuple):
    docks: int
    metres: float
    bound: int = 0

    def __str__(self) -> str:
        bound = f" (bound {self.bound})" if self.bound else ""
        return f"{self.docks} docks{bound}, {self.metres / 1000:.1f} km"


class Run(NamedTuple):
    quality: Any
    seconds: float
    with_start_up_s: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.quality or 'no site'}, {self.seconds:.2f} s, {self.megabytes:.0f} MB"


def _quality(site: Site) -> Quality:
    xy, at = site.farm.xy, site.farm.index
    metres = sum(math.dist(xy[at[d.id]], xy[at[t]]) for d in site.docks for t in d.turbines)
    return Quality(len(site.docks), metres, site.lower_bound)


def _place(layout: Path, flags: PlanningFlags, method: str) -> Quality:
    return _quality(place(read_layout(layout), flags.config(), method=method))


def _milp(layout: Path, flags: PlanningFlags, aim: Quality, limit_s: float) -> Quality | None:
    farm, config = read_layout(layout), flags.config()
    found = plain_milp.solve(farm, config, aim.docks, aim.metres + 1, limit_s)
    return Quality(*found) if found else None


def _command(layout: Path, profile: str) -> Quality:
    with (
        tempfile.TemporaryDirectory() as folder,
        redirect_stdout(StringIO()),
        redirect_stderr(StringIO()),
    ):
        run(["place", str(layout), "-o", f"{folder}/site.json", "--profile", profile])
        return _quality(read_site(f"{folder}/site.json"))


def _peak_megabytes() -> float:
    """Linux's getrusage would count the parent's memory too."""
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+)", status.read_text())):
        return int(peak[1]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def _measured(work: Callable[..., Any], *arguments: Any) -> Run:
    began = time.process_time()
    quality = work(*arguments)
    return Run(quality, time.process_time() - began, time.process_time(), _peak_megabytes())


def _fresh(work: Callable[..., Any], *arguments: Any) -> Run:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work, *arguments).result()


def _row(case: str, ours: object, baseline: str, ratio: str, target: str = "") -> dict[str, str]:
    return {"case": case, "ours": str(ours), "baseline": baseline, "ratio": ratio, "target": target}


def _beside_paper(case: str, layout: Path, flags: PlanningFlags, ours: Run, target: str) -> dict:
    paper = _fresh(_place, layout, flags, "paper")
    ratio = f"{ours.quality.docks / paper.quality.docks:.2f}x the docks"
    return _row(case, ours, f"paper's method: {paper}", ratio, target)


def _quicker(ours: Run, milp: Run, ratio: float) -> str:
    matched = milp.quality and milp.quality.metres <= ours.quality.metres + 1
    return f"{ratio:.1f}x quicker" if matched else f"over {ratio:.1f}x quicker: MILP cut short"


def _walney(
    case: str, flags: PlanningFlags, target: str, limit_s: float = MILP_LIMIT_S
) -> tuple[list[dict[str, str]], Run]:
    ours = _fresh(_place, WALNEY, flags, "optimal")
    milp = _fresh(_milp, WALNEY, flags, ours.quality, limit_s)
    quicker = _quicker(ours, milp, milp.seconds / ours.seconds)
    beside_milp = _row(case, ours, f"plain MILP: {milp}", quicker)
    return [_beside_paper(case, WALNEY, flags, ours, target), beside_milp], milp


def _write_tenfold(path: Path) -> Path:
    farm = read_layout(WALNEY)
    lines = ["id,lat,lon,hub_height_m,rotor_diameter_m"]
    for copy in range(10):
        shift = (np.ptp(farm.xy, axis=0) + 1000) * divmod(copy, 4)
        for t, xy in zip(farm.turbines, farm.xy + shift, strict=True):
            lat, lon = farm.frame.to_latlon(*xy)
            lines.append(f"{copy}-{t.id},{lat},{lon},{t.hub_height_m},{t.rotor_diameter_m}")
    path.write_text("\n".join(lines))
    return path


def _whole(run: Run) -> Run:
    return run._replace(seconds=run.with_start_up_s)


def _commands(profile: str, tenfold: Path, milp: Run) -> list[dict[str, str]]:
    """The command as a user runs it, with start-up and the report."""
    small, large = (_whole(_fresh(_command, layout, profile)) for layout in (WALNEY, tenfold))
    milp, case = _whole(milp), f"1,890 turbines, {profile}, whole command"
    targeted = profile == "paper"
    return [
        _row(
            f"Walney, {profile}, whole command",
            small,
            f"plain MILP: {milp}",
            _quicker(small, milp, milp.seconds / small.seconds),
            "at most 5 s, 5x quicker" if targeted else "",
        ),
        _row(
            case,
            large,
            f"Walney: {small}",
            f"{large.seconds / small.seconds:.1f}x the time",
            "within 2 % of the bound, 15x the time, 1 GB",
        ),
        *([_beside_paper(case, tenfold, PlanningFlags(profile), large, "")] if targeted else []),
    ]


def rows() -> list[dict[str, str]]:
    table, milps = [], {}
    for model, wind, fewest in PUBLISHED:
        for cap, docks in fewest.items():
            flags = PlanningFlags("paper", max_wind=wind, max_turbines=cap, range_model=model)
            headline = (model, cap) == ("round-trip", 5)
            target = f"{docks} docks" + ", at most 158 km" * headline
            limit_s = HEADLINE_MILP_LIMIT_S if headline else MILP_LIMIT_S
            found, milp = _walney(f"Walney, {model}, {wind} m/s, p = {cap}", flags, target, limit_s)
            table += found
            if headline:
                milps["paper"] = milp
    found, milps["falcon8"] = _walney("Walney, falcon8, p = 5", PlanningFlags(), "")
    table += found
    with tempfile.TemporaryDirectory() as folder:
        tenfold = _write_tenfold(Path(folder, "tenfold.csv"))
        for profile, milp in milps.items():
            table += _commands(profile, tenfold, milp)
    return table
