"""Re-routing in a new wind, beside the paper's Algorithms 5 and 6 and beside PyVRP."""

from __future__ import annotations

import statistics
import time
import tracemalloc
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from pyvrp.stop import MaxRuntime

import uav_inspection_planner as uav
from uav_inspection_planner.model.site import Site
from uav_inspection_planner.planning.routing.large import run_pyvrp
from uav_inspection_planner.planning.routing.router import dock_router

WALNEY = Path(uav.__file__).parent / "data" / "walney.csv"
WINDS = [uav.Wind.from_bearing(7, bearing) for bearing in range(10, 360, 40)]


def one_dock(farm: uav.Farm, turbines: int, capacity_wh: float) -> Site:
    """The turbines nearest 1-C08, served from it on a battery that reaches them all."""
    nearest = np.hypot(*(farm.xy - farm.xy[farm.index["1-C08"]]).T).argsort()[:turbines]
    changes = {"placement": {"max_turbines": None}, "battery": {"capacity_wh": capacity_wh}}
    part = uav.Farm(tuple(farm.turbines[i] for i in nearest))
    site = uav.place(part, uav.load_config().override(changes), docks=["1-C08"])
    assert len(site.docks) == 1
    return site


def _measure(site: Site, winds: Sequence[uav.Wind], method: str) -> tuple[float, float]:
    """The median seconds to route, and the total of flight and battery-change time."""
    uav.route(site, uav.Wind(), method="paper")
    seconds, cost = [], 0.0
    for wind in winds:
        began = time.perf_counter()
        routes = uav.route(site, wind, method=method)
        seconds.append(time.perf_counter() - began)
        assert not routes.waiting
        changes = len(routes.sorties) - len(site.docks)
        cost += sum(sortie.duration_s for sortie in routes.sorties)
        cost += changes * site.config.battery.change_min * 60
    return statistics.median(seconds), cost


def _peak_mb(site: Site) -> float:
    tracemalloc.start()
    uav.route(site, WINDS[0])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _beside_the_paper(case: str, site: Site, target: str) -> dict[str, str]:
    (ours_s, ours), (paper_s, paper) = (_measure(site, WINDS, m) for m in ("optimal", "paper"))
    return {
        "case": case,
        "ours": f"{ours_s * 1000:.1f} ms, {_peak_mb(site):.1f} MB",
        "baseline": f"Algorithms 5 and 6: {paper_s * 1000:.1f} ms",
        "ratio": f"{ours_s / paper_s:.1f}x the time, {1 - ours / paper:.1%} quicker sorties",
        "target": target,
    }


def _beside_pyvrp(site: Site, wind: uav.Wind) -> dict[str, str]:
    (ours_s, ours), (_, paper) = (_measure(site, [wind], m) for m in ("optimal", "paper"))
    problem = dock_router(site, site.docks[0].id).problem(wind)
    long_run = problem.cost(run_pyvrp(problem, MaxRuntime(60), seed=1))
    return {
        "case": f"a dock of 50, {site.config.battery.capacity_wh:g} Wh",
        "ours": f"{ours_s:.1f} s, {_peak_mb(site):.0f} MB, {ours:.0f} s of sorties",
        "baseline": f"PyVRP for 60 s: {long_run:.0f} s; Algorithms 5 and 6: {paper:.0f} s",
        "ratio": f"{ours / long_run - 1:+.2%} on PyVRP, {ours / paper - 1:+.1%} on the paper",
        "target": "5 s, within 1 % of PyVRP",
    }


def rows() -> list[dict[str, str]]:
    farm = uav.read_layout(WALNEY)
    return [
        _beside_the_paper("a dock of 5", one_dock(farm, 5, 71), "under 10 ms"),
        _beside_the_paper("all of Walney", uav.place(farm, uav.load_config()), "under 250 ms"),
        _beside_the_paper("a dock of 12", one_dock(farm, 12, 71), "under 500 ms"),
        _beside_pyvrp(one_dock(farm, 50, 110), WINDS[0]),
    ]
