"""Blade scans: time at one turbine, planning for a new pose, and all of Walney."""

from __future__ import annotations

import multiprocessing
import resource
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise

import numpy as np

import uav_inspection_planner as uav
from uav_inspection_planner.model.errors import counted
from uav_inspection_planner.model.geo import Frame, along
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.report.scan_view import stopped_s

from .routing import WALNEY

SCANS = uav.load_config().override({"inspection": {"pattern": "blades"}})
WIND = uav.Wind.from_bearing(8, 250)


def _pair(hub_m: float, rotor_m: float, bearing_deg: float = 0) -> uav.Site:
    """A dock on A, and B 1 km away. Both have the generic shape."""
    places = {"A": (0.0, 0.0), "B": along((0, 0), bearing_deg, 1000)}
    turbines = (
        uav.Turbine(name, *Frame(54, -3.5).to_latlon(*xy), hub_m, rotor_m)
        for name, xy in places.items()
    )
    return uav.place(uav.Farm(tuple(turbines)).with_models([], generic=True), SCANS, docks=["A"])


def _checked(site: uav.Site, rotors: dict[str, uav.RotorPose], only: str = "") -> uav.Routes:
    routes = uav.route(site, WIND, rotors=rotors, turbines=[only] if only else None)
    assert not routes.waiting
    for sortie in routes.sorties:
        assert uav.check_mission(site, uav.build_mission(site, sortie), WIND, rotors=rotors).ok
    return routes


def _scans_of_b(hub_m: float, rotor_m: float) -> Iterator[tuple[uav.Routes, float]]:
    """In 12 poses and directions from the dock, each with its CPU seconds."""
    for k in range(12):
        site = _pair(hub_m, rotor_m, 30 * k)
        rotors = {"A": site.parking_pose("A"), "B": uav.RotorPose(83 * k % 360, 10 * k + 1)}
        began = time.process_time()
        yield _checked(site, rotors, "B"), time.process_time() - began


def _at_the_turbine(routes: uav.Routes) -> tuple[float, float]:
    """Seconds inside the ring, and the passes' own at 3 m/s, or 1.5 m/s down, outward or inward."""
    legs = [leg for sortie in routes.sorties for leg in pairwise(sortie.waypoints)]
    inside_s = sum(b.time_s - a.time_s for a, b in legs if b.leg.sloping)
    steps = np.array([np.subtract(b[:3], a[:3]) for a, b in legs if b.leg is Leg.SCAN])
    along_s = np.linalg.norm(steps, axis=1) / SCANS.scan.speed_m_s
    return inside_s, float(np.maximum(along_s, -steps[:, 2] / SCANS.vehicle.descent_m_s).sum())


def _walney() -> dict[str, str]:
    began, farm = time.process_time(), uav.read_layout(WALNEY).with_models([], generic=True)
    site = uav.place(farm, SCANS)
    placed, rng = time.process_time(), np.random.default_rng(0)
    rotors = {name: uav.RotorPose(*rng.uniform(0, 360, 2).tolist()) for name in farm.ids}
    routes = _checked(site, rotors)
    scans_s, peak_mb = time.process_time() - placed, resource.getrusage(0).ru_maxrss / 1000
    flight_h = sum(sortie.duration_s for sortie in routes.sorties) / 3600
    visits = Counter(name for sortie in routes.sorties for name in sortie.turbines)
    return {
        "case": "plan and check all of Walney, each rotor in its own pose",
        "ours": f"{scans_s:.0f} s, {peak_mb:.0f} MB: {len(routes.sorties)} sorties "
        f"(at most {max(visits.values())} for a turbine), {flight_h:.1f} flight hours, "
        f"{sum(stopped_s(site, routes).values()) / 3600:.0f} turbine-hours stopped, "
        f"{min(seen.share for seen in routes.coverage.values()):.1%} seen at least",
        "baseline": f"{placed - began:.1f} s to place its {len(site.docks)} docks",
        "ratio": f"{scans_s / (placed - began):.0f}x the time",
        "target": "under 120 s and 1 GB",
    }


def rows() -> list[dict[str, str]]:
    """Times to plan are CPU seconds. The wind is 8 m/s."""
    small, large = list(_scans_of_b(90, 126)), list(_scans_of_b(170, 284))
    inside_s, passes_s = np.array([_at_the_turbine(routes) for routes, _ in small]).T
    small_s, large_s = (max(seconds for _, seconds in each) for each in (small, large))
    # A process of its own, so that its peak memory is its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        walney = pool.submit(_walney).result()
    return [
        {
            "case": "a 126 m rotor 1 km from the dock, the worst of 12 poses",
            "ours": f"{inside_s.max() / 60:.1f} min at the turbine, "
            + counted(max(len(routes.sorties) for routes, _ in small), "sortie"),
            "baseline": f"{passes_s[inside_s.argmax()] / 60:.1f} min of passes at full speed",
            "ratio": f"{inside_s.max() / passes_s[inside_s.argmax()]:.2f}x the time",
            "target": "10 min, 2 sorties",
        },
        {
            "case": "plan and check a 284 m rotor for a new pose, the worst of 12",
            "ours": f"{large_s:.2f} s",
            "baseline": f"{small_s:.2f} s for a 126 m rotor",
            "ratio": f"{large_s / small_s:.1f}x the time",
            "target": "under 1 s",
        },
        walney,
    ]
