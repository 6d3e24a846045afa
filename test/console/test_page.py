from dataclasses import replace

import pytest

from uav_inspection_planner.model.closure import Closure
from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.operations.safety.safety_table import Level

from ..farms import farm_at
from ..report.conftest import HOSTILE
from ..sites import reallocated, site_with
from .served import MORNING, OPERATOR, WATCHER, Served


def test_ids_and_fault_text_stay_text_and_nothing_loads_from_elsewhere(page, tmp_path):
    plain = farm_at([(0, 0), (900, 0), (400, 900)]).turbines
    site = site_with(Farm(tuple(replace(t, id=i) for t, i in zip(plain, HOSTILE, strict=True))))
    dock, fault = HOSTILE[:2]
    area = {f"closed {fault}": str(Closure(fault, MORNING, ((54.0, -3.5),), 200.0))}
    with Served(site, tmp_path) as served:
        served.hear(dock, Level.ERROR, {"dock_fault": fault}, HOSTILE, latched="dock_fault", **area)
        page.resize(1280, 900)
        page.visit(f"{served.address.url}#token={OPERATOR}")
        page.until("#alarms", fault)
        page.click(".dock .start")
        for place in (".dock", "#alarms", "#clears"):
            assert dock in page.words(place) and fault in page.words(place)
        page.click("#start-confirm")
        page.until("#orders", dock)
        assert fault in page.words("#areas") and OPERATOR not in page.js("location.href")
        assert page.js("[window.hacked, document.images.length]") == [None, 0]
        assert all(url.startswith(served.address.url) for url in page.requests)
        assert ["401" in str(error) for error in page.errors] == [True]


def test_a_watcher_on_a_tablet_has_no_buttons_and_is_told_when_the_page_is_stale(
    page, site, tmp_path
):
    with Served(site, tmp_path) as served:
        served.hear("T0", Level.WARN, {"rain": ""}, weather_unknown="icing")
        page.resize(768, 1024, touch=True)
        page.visit(served.address.url)
        page.until("#sign-in", "Paste the token")
        page.type("#token", WATCHER)
        page.click("#sign-in button")
        page.until("#live", "Live")
        assert "Watching only" in page.words("header") and not page.words(".commands")
        assert "Icing\nUnknown" in page.words("#weather")
        assert page.js("document.documentElement.scrollWidth") <= 768
    page.until("#stale", "The console does not answer")
    with Served(site, tmp_path, served.port) as again:
        page.until("#stale", "No pilot is heard")
        again.hear("T0")
        page.until("#live", "Live")
        assert "Rain is measured" in page.words("#alarms") and not page.words("#stale")


def test_taps_on_the_map_choose_turbines_and_draw_an_area(page, served, site):
    served.hear("T0")
    served.deaf = ["T2"]
    page.resize(1280, 900)
    page.visit(f"{served.address.url}#token={OPERATOR}")
    page.until("#live", "Live")
    page.click("#queue")
    for turbine in (0, 1, 0):
        page.tap_map(site.farm.xy[turbine])
    page.click("#queue-form .main")
    page.until("#result", "Queue taken")
    page.click("#close-area")
    page.tap_map(site.farm.xy[3])
    page.type("[name=area]", "Vessel")
    page.type("[name=minutes]", "30")
    page.click("#area-form .main")
    page.until("#result.error", "T2")
    queued, closed = (request.arguments for request in served.sent)
    assert queued == {"turbines": ["T1"]} and (closed["radius_m"], closed["for_s"]) == (300, 1800)
    centre = site.farm.frame.to_xy(*closed["lat"], *closed["lon"])
    assert centre == pytest.approx(tuple(site.farm.xy[3]), abs=10)


def test_a_turbine_that_no_dock_serves_is_drawn_and_cannot_be_queued(page, site, tmp_path):
    docks = site.docks[0], replace(site.docks[1], turbines=("T2",))
    with Served(reallocated(site, docks=docks, unserved=("T3",)), tmp_path) as served:
        page.visit(f"{served.address.url}#token={OPERATOR}")
        page.until("#notices", "No dock serves T3")
        page.tap_map(site.farm.xy[3])
        page.until("#picked", "No dock serves it")
        assert ["401" in str(error) for error in page.errors] == [True]
        assert served.post("queue", {"turbines": ["T3"]}).status == 400
