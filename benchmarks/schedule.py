"""A schedule for all of Walney in seven days of synthetic forecast."""

from __future__ import annotations

import time
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.signal import lfilter

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.formats.layouts import read_layout
from uav_inspection_planner.formats.schedule_file import schedule_json
from uav_inspection_planner.model.dock_weather import DockWeather
from uav_inspection_planner.model.flying_rules import FlyingRules
from uav_inspection_planner.model.forecast import Forecast
from uav_inspection_planner.model.site import Site
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.placement import place
from uav_inspection_planner.planning.routing.router import route
from uav_inspection_planner.planning.schedule import schedule
from uav_inspection_planner.report.schedule_page import schedule_page

from .study import WALNEY

EQUINOX_S = 1_742_428_800.0
HOURS = 7 * 24


def synthetic_week(members: int) -> Forecast:
    """A gale dies down over two days. The members drift apart, and showers pass."""
    rng, hours = np.random.default_rng(0), np.arange(HOURS)
    drift = lfilter([1], [1, -0.95], rng.normal(0, 0.4, (3, members, HOURS)))
    speed = np.abs(5.5 + 7 * np.exp(-hours / 20) + 1.5 * np.sin(hours / 9) + drift[0])
    return Forecast(
        EQUINOX_S + 3600.0 * hours,
        {100.0: speed},
        {100.0: 1.4 * speed},
        {100.0: (240 + hours + 20 * drift[1]) % 360},
        rain_mm_h=(drift[2] - 1.5).clip(0),
        preceding=True,
    )


def _schedule_row(site: Site, work: str, members: int) -> dict[str, str]:
    """Each side has a fresh copy of the site, and so finds its own paths."""
    began = time.process_time()
    found = schedule(replace(site), synthetic_week(members), EQUINOX_S)
    schedule_page(found), schedule_json(found)
    scheduled = time.process_time()
    poses = {name: site.parking_pose(name) for name in site.farm.ids if site.config.scans}
    route(replace(site), Wind.from_bearing(6, 240), rotors=poses)
    ours_s, route_s = scheduled - began, time.process_time() - scheduled
    kind = "one forecast" if members == 1 else f"{members} members"
    return {
        "case": f"schedule Walney's {work} over 7 days, {kind}",
        "ours": f"{ours_s:.1f} s",
        "baseline": f"{route_s:.1f} s to route it in one wind",
        "ratio": f"{ours_s / route_s:.1f}x the time",
        "target": "under 30 s",
    }


def _rules_row(site: Site) -> dict[str, str]:
    rules, forecast = FlyingRules.of(site.farm, site.limits), synthetic_week(51)
    measured, count = DockWeather(raining=False, temperature_c=9), 20_000
    began = time.process_time()
    for second in range(count):
        rules.window(EQUINOX_S + 30 * second, measured, forecast)
    each_s = (time.process_time() - began) / count
    return {
        "case": "ask the flying rules for the window, with 51 members",
        "ours": f"{each_s * 1e6:.0f} µs",
        "baseline": f"1 s between the questions of each of {len(site.docks)} docks",
        "ratio": f"{each_s * len(site.docks):.2%} of a core",
        "target": "none",
    }


def rows() -> list[dict[str, str]]:
    """Times are CPU seconds."""
    rings = place(read_layout(WALNEY), load_config(), time_limit_s=5)
    scans = load_config().override({"inspection": {"pattern": "blades"}})
    blades = place(rings.farm.with_models([], generic=True), scans, time_limit_s=5)
    cases = product(((rings, "rings"), (blades, "blades")), (1, 51))
    return [*(_schedule_row(*case, members) for case, members in cases), _rules_row(rings)]
