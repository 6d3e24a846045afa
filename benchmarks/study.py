"""A study of 100 Walney turbines in a year of synthetic hourly wind."""

from __future__ import annotations

import functools
import time
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import uav_inspection_planner
from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.formats.layouts import read_layout
from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.model.site import Site
from uav_inspection_planner.model.wind import WindRecord
from uav_inspection_planner.planning.placement import place
from uav_inspection_planner.planning.replay import DockReplay
from uav_inspection_planner.planning.study.sweep import DEFAULT_CAPS, OptionSweep
from uav_inspection_planner.planning.study.weather import WindHistory

WALNEY = Path(uav_inspection_planner.__file__).parent / "data" / "walney.csv"
NEW_YEAR_S = 1_609_459_200.0
HOURS = 8760


def _synthetic_year() -> WindRecord:
    """Each component wanders, remembering about a day, round a light south-westerly."""
    rng, memory = np.random.default_rng(0), 0.96
    noise = rng.normal(0, 4.5 * np.sqrt(1 - memory**2), (2, HOURS))
    east, north = 1.5 + lfilter([1], [1, -memory], noise)
    speed, from_deg = np.hypot(east, north), np.degrees(np.arctan2(-east, -north)) % 360
    gust = speed * rng.uniform(1.2, 1.65, HOURS)
    return WindRecord(speed, from_deg, gust, NEW_YEAR_S + 3600.0 * np.arange(HOURS), 10.0)


def _replay_seconds(site: Site, record: WindRecord) -> tuple[float, float]:
    """For the largest dock: all start dates together, and each by itself."""
    config = site.config
    weather = WindHistory.of(record, config.gate.mean_window_s)
    conditions = weather.for_replay(site.farm, config)
    dock = max(site.docks, key=lambda dock: len(dock.turbines)).id
    starts = weather.start[::24].tolist()
    _ = DockReplay(site, dock).calm_seconds  # Neither side pays for finding the paths.
    began = time.process_time()
    DockReplay(site, dock).finishes(conditions, starts)
    together = time.process_time()
    for start in starts:
        DockReplay(site, dock).finishes(conditions, [start])
    return together - began, time.process_time() - together


def rows() -> list[dict[str, str]]:
    """Times are CPU seconds."""
    farm, config = Farm(read_layout(WALNEY).turbines[:100]), load_config()
    record = _synthetic_year()
    placer = functools.partial(place, farm, record=record, time_limit_s=5)
    began = time.process_time()
    sweep = OptionSweep(farm, config, record)
    study = sweep.run(placer, DEFAULT_CAPS, sweep.default_limits())
    studied = time.process_time()
    site = placer(config.override({"placement": {"max_turbines": 8}}))
    study_s, place_s = studied - began, time.process_time() - studied
    together_s, alone_s = _replay_seconds(site, sweep.record)
    return [
        {
            "case": f"study 100 turbines in a year of hourly wind, {len(study.options)} options",
            "ours": f"{study_s:.1f} s",
            "baseline": f"{place_s:.2f} s to place one option",
            "ratio": f"{study_s / place_s:.0f}x the time",
            "target": "under 120 s",
        },
        {
            "case": "replay a dock of 8 from 365 dates, sharing routes between them",
            "ours": f"{together_s:.2f} s",
            "baseline": f"{alone_s:.2f} s to route each campaign afresh",
            "ratio": f"{alone_s / together_s:.1f}x quicker",
            "target": "none",
        },
    ]
