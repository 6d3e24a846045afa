"""The report of a whole farm's scans: how long it takes to write, and to open in Chromium."""

from __future__ import annotations

import shutil
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import uav_inspection_planner as uav
from test.farms import walney
from test.photos import jpeg, scanned
from test.report.browser import Browser
from test.report.runs import START_S
from uav_inspection_planner.model.campaign import Flight, Summary
from uav_inspection_planner.model.photo_coverage import coverage
from uav_inspection_planner.report.html import write_report

_OPENINGS = 3


def _campaign(folder: Path) -> tuple[uav.Site, list[Flight]]:
    """Every Walney turbine is scanned exactly as planned."""
    config = uav.load_config().override({"inspection": {"pattern": "blades"}})
    site = uav.place(walney().with_models([], generic=True), config)
    rotors = {name: site.parking_pose(name) for name in site.farm.ids}
    (folder / "photo.jpg").write_bytes(jpeg())
    flights: list[Flight] = []
    for sortie in uav.route(site, uav.Wind.from_bearing(4, 250), rotors=rotors).sorties:
        earlier = [flight for flight in flights if flight.dock == sortie.dock]
        started_s = START_S + sum(flight.flown_s + 300 for flight in earlier)
        flight = scanned(site, sortie, folder, len(earlier) + 1, started_s)
        files = (f"photos/{sortie.dock}/{flight.number:03}/{k:03}.jpg" for k in range(10_000))
        photos = (replace(p, file=file) for p, file in zip(flight.photos, files, strict=False))
        flights.append(replace(flight, photos=tuple(photos)))
    for photo in (photo for flight in flights for photo in flight.photos):
        (folder / str(photo.file)).parent.mkdir(parents=True, exist_ok=True)
        (folder / str(photo.file)).hardlink_to(folder / "photo.jpg")
    return site, flights


def _opening_s(browser: Browser, page: Path) -> float:
    """From asking for the page until it is loaded and painted: the median of a few tries."""
    taken = []
    for _ in range(_OPENINGS):
        began = time.perf_counter()
        browser.open(page)
        taken.append(time.perf_counter() - began)
        assert not browser.errors
    return float(np.median(taken))


def _row(case: str, ours_s: float, base_s: float, baseline: str, target: str) -> dict[str, str]:
    return {
        "case": case,
        "ours": f"{ours_s:.2f} s",
        "baseline": f"{base_s:.2f} s, {baseline}",
        "ratio": f"{ours_s / base_s:.2g}x",
        "target": target,
    }


def rows() -> list[dict[str, str]]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        began = time.process_time()
        site, flights = _campaign(folder)
        planning_s, began = time.process_time() - began, time.process_time()
        shares = coverage(site, flights, site.farm.ids)
        summary = Summary(site.farm.ids, (), tuple(flights), {}, coverage=shares)
        write_report(folder / "report.html", site, summary=summary)
        writing_s = time.process_time() - began
        photos, planned = sum(len(f.photos) for f in flights), "to plan and log those flights"
        size = f"{len(site.farm)} turbines and {photos:,} photos"
        found = [_row(f"coverage and report, {size}", writing_s, planning_s, planned, "")]
        programs = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
        if program := next(filter(None, programs), None):
            write_report(folder / "site.html", site)
            browser = Browser(program, folder / "profile")
            try:
                bare_s, full_s = (
                    _opening_s(browser, folder / f"{p}.html") for p in ("site", "report")
                )
            finally:
                browser.close()
            case = f"opening that report, {(folder / 'report.html').stat().st_size / 1e6:.1f} MB"
            found.append(_row(case, full_s, bare_s, "the site's page with no flights", "under 3 s"))
        return found
