"""Planning and checking every Walney mission, from a site file with nothing kept."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import numpy as np

import uav_inspection_planner
from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.formats.layouts import read_layout
from uav_inspection_planner.formats.site_file import read_site, write_site
from uav_inspection_planner.mission.build import build_mission
from uav_inspection_planner.mission.checker import check_mission
from uav_inspection_planner.model.site import Site
from uav_inspection_planner.model.sortie import Sortie
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.placement.placer import place
from uav_inspection_planner.planning.routing.router import route

WALNEY = Path(uav_inspection_planner.__file__).parent / "data" / "walney.csv"
WIND = Wind.from_bearing(8, 250)


def _sampled_clearance(site: Site, sortie: Sortie) -> float:
    """The plain way, for the blades alone: a point every metre against every rotor."""
    stops = np.array([point[:3] for point in sortie.waypoints])
    hubs = np.column_stack([site.farm.xy, site.farm.hub_m])
    least = np.inf
    for start, end in zip(stops, stops[1:], strict=False):
        points = np.linspace(start, end, int(np.linalg.norm(end - start)) + 2)
        gaps = np.linalg.norm(points[:, None] - hubs, axis=2) - site.farm.radius_m
        least = min(least, gaps.min())
    return float(least)


def rows() -> list[dict[str, str]]:
    """Times are CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        write_site(place(read_layout(WALNEY), load_config()), path := Path(folder, "site.json"))
        began = time.process_time()
        site = read_site(path)
    sorties = route(site, WIND).sorties
    missions = [build_mission(site, sortie) for sortie in sorties]
    planned = time.process_time()
    passed = sum(check_mission(site, mission, WIND).ok for mission in missions)
    checked = time.process_time()
    least = min(_sampled_clearance(site, sortie) for sortie in sorties)
    sampling_s = time.process_time() - checked
    planning_s, checking_s = planned - began, checked - planned
    return [
        {
            "case": f"plan and check all {len(missions)} Walney missions, from cold",
            "ours": f"{planning_s + checking_s:.2f} s, {passed} pass",
            "baseline": f"{planning_s:.2f} s to plan alone",
            "ratio": f"{(planning_s + checking_s) / planning_s:.1f}x the time",
            "target": "under 5 s",
        },
        {
            "case": "check them, by every rule",
            "ours": f"{checking_s:.2f} s, {checking_s / len(missions) * 1000:.1f} ms each",
            "baseline": f"{sampling_s:.2f} s to sample the blades alone ({least:.1f} m clear)",
            "ratio": f"{sampling_s / checking_s:.1f}x quicker",
            "target": "none",
        },
    ]
