from dataclasses import replace

import pytest

from uav_inspection_planner.model.campaign import Alarm, Summary
from uav_inspection_planner.model.photo_coverage import coverage
from uav_inspection_planner.model.pose import RotorPose
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.routing.router import route
from uav_inspection_planner.report.html import write_report

from ..blades import scan_site
from ..farms import farm_at
from ..photos import jpeg, scanned
from ..sites import site_with
from .conftest import HOSTILE
from .runs import START_S, fly, run_of
from .test_in_browser import OVERFLOWS

ROTORS = {"T0": RotorPose(250, 0), "T1": RotorPose(100, 50)}
SHOWN = "e.decode().then(() => [decodeURIComponent(e.src), e.naturalWidth])"


def count(page, selector):
    return page.js(f"document.querySelectorAll('{selector}').length")


@pytest.fixture(scope="module")
def scan(tmp_path_factory):
    """T1 lacks the pass along the trailing side of blade 2."""
    site, folder, flights = scan_site(), tmp_path_factory.mktemp("scan"), []
    (folder / "images").mkdir()
    for k, sortie in enumerate(route(site, Wind(), rotors=ROTORS).sorties):
        flight = scanned(site, sortie, folder, k + 1, START_S + 1200 * k)
        photos = tuple(p for p in flight.photos if p.task != ("T1", "blade2-trailing"))
        flights.append(replace(flight, photos=photos))
        for photo in photos:
            (folder / photo.file).write_bytes(jpeg())
    shares = coverage(site, flights, [])
    summary = Summary(("T0",), ("T1",), tuple(flights), {}, coverage=shares)
    write_report(folder / "pages" / "report.html", site, summary=summary, run_dir=folder)
    return folder, summary


@pytest.fixture
def page(chromium):
    yield chromium
    assert chromium.errors == []
    assert all(url.startswith("file:") for url in chromium.requests)


def test_a_click_on_a_blade_opens_that_photo(page, scan):
    folder, summary = scan
    page.open(folder / "pages" / "report.html")
    assert len(page.requests) < 20, "only one pass is loaded"
    page.click("[data-inspection='1']")
    photos = [p for flight in summary.flights for p in flight.photos if p.turbine == "T1"]
    assert page.text("#turbine-name") == "T1" and count(page, "#blades a") == len(photos)
    page.click("#blades a:nth-of-type(41)")
    photo = photos[40]
    assert page.element("#photo-frame img", SHOWN) == [f"file://{folder / photo.file}", 24]
    assert f"Blade {photo.blade}, {photo.side} side, {photo.radius_m:.1f} m" in page.text("#photo")
    assert count(page, "#filmstrip button") == sum(p.task == photo.task for p in photos)


def test_a_turbines_page_shows_what_was_not_seen_and_the_paths(page, scan):
    page.open(scan[0] / "pages" / "report.html", 360, 800, phone=True)
    unseen = "[...e.querySelectorAll('rect title')].filter((t) => /not seen/.test(t.textContent))"
    whole = page.element("#blades", f"{unseen}.length")
    page.click("[data-inspection='1']")
    assert page.element("#blades", f"{unseen}.length") > whole + 10
    assert "2 mm: blade 2 " in page.text("#unseen")
    assert "Yaw 100°, azimuth 50°" in page.text("#pose")
    assert count(page, "#rotor-views polygon") == 10
    for path in "planned", "flown":
        longest = f"largest([...e.querySelectorAll('.{path}')].map((p) => p.getTotalLength()))"
        assert page.element("#rotor-views", longest) > 200
    assert not page.js(OVERFLOWS)


def test_a_sound_scan_keeps_its_clearance(scan):
    source = (scan[0] / "pages" / "report.html").read_text()
    assert "Tightest clearance" in source and 'class="bad"' not in source
    assert "card bad" not in source


def test_a_run_in_which_nothing_flew_still_has_its_alarms(page, site, tmp_path):
    alarms = (
        Alarm("T0", START_S, "mast_silent", "warn", HOSTILE[1]),
        Alarm("T2", START_S + 600, "emergency_stop", "error", "pressed"),
    )
    write_report(tmp_path / "r.html", site, summary=Summary((), ("T0",), (), {}, alarms=alarms))
    page.open(tmp_path / "r.html")
    assert page.box("#timeline .alarm.warn")["x"] + 500 < page.box("#timeline .alarm.error")["x"]
    assert HOSTILE[1] in page.text("#alarms") and "15:16:40 UTC" in page.text("#alarms")
    assert count(page, "img") == 0


def test_landings_are_on_the_timeline_and_in_the_table(page, site, routes, tmp_path):
    summary = run_of(site, routes.sorties, tmp_path)
    home, lost = summary.flights
    flights = replace(home, landed="dock"), replace(lost, landed="sea", outcome="failed")
    write_report(tmp_path / "r.html", site, summary=replace(summary, flights=flights))
    page.open(tmp_path / "r.html")
    assert [count(page, f"#timeline .landing.{where}") for where in ("dock", "sea")] == [1, 1]
    assert "sea" in page.text("[data-sortie='1']") and "came down in the sea" in page.text(".notes")


@pytest.mark.parametrize("turbines", [2, 4])
def test_flights_from_a_dock_that_has_gone_are_shown(page, site, routes, tmp_path, turbines):
    flight = fly(site, routes.sorties[1], tmp_path)
    today = site_with(farm_at([(0, 0), (900, 0), (0, 1500), (900, 1500)][:turbines]))
    alarm = Alarm("T2", START_S, "mast_silent", "warn", "")
    summary = Summary(flight.turbines, (), (flight,), {}, alarms=(alarm,))
    write_report(tmp_path / "r.html", today, summary=summary)
    page.open(tmp_path / "r.html").click("#sortie-show")
    assert "no longer has a dock on T2" in page.text(".notes") and "T2" in page.text("#timeline")
    assert page.text("#sortie-name") == "Flight 1 from T2"
