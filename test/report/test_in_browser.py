import numpy as np
import pytest

from uav_inspection_planner.model.campaign import Summary
from uav_inspection_planner.model.wind import Wind, WindRecord
from uav_inspection_planner.planning.placement import place
from uav_inspection_planner.planning.routing.router import route
from uav_inspection_planner.report.html import write_report

from ..farms import WALNEY, farm_at, walney
from ..planning.study.records import hourly, write_csv
from ..sites import config_with, reallocated, site_with
from .conftest import HOSTILE
from .runs import fly, run_of

CANVAS = "#map canvas"
OVERFLOWS = "document.documentElement.scrollWidth > document.documentElement.clientWidth"


@pytest.fixture
def show(chromium, tmp_path):
    def show(site, phone=False, **more):
        write_report(tmp_path / "report.html", site, **more)
        size = (360, 800, True) if phone else ()
        return chromium.open(tmp_path / "report.html", *size)

    yield show
    assert chromium.errors == []
    assert len(chromium.requests) == 1, "only the page itself is loaded"


def picture(page):
    return page.element(CANVAS, "e.toDataURL()")


def turbine_at(page, number):
    box, (x, y) = page.box(CANVAS), page.js(f"map.pixel(turbines.xy[{number}])")
    return np.array([box["x"] + x, box["y"] + y])


def span(page):
    return np.linalg.norm(turbine_at(page, 1) - turbine_at(page, 0))


def seek(page, seconds):
    page.element("#seek", f"(e.value = {seconds}, e.dispatchEvent(new Event('input')))")


def test_walney_is_drawn_with_all_its_docks(show):
    site = place(walney(WALNEY), config_with("paper"), time_limit_s=0)
    page = show(site, routes=route(site, Wind.from_bearing(8, 90)))
    assert page.js("document.querySelectorAll('[data-dock]').length") == len(site.docks)
    assert page.js("turbines.xy.every((xy) => map.shows(map.pixel(xy), 0))")
    assert "Wind 8.0 m/s from 090°" in page.text("#map-wind")


def test_a_single_turbine_with_no_flights_is_drawn(show):
    calm = WindRecord(np.zeros(1), np.zeros(1), np.zeros(1))
    summary = Summary((), ("T0",), (), {"T0": "the mast is silent"})
    page = show(site_with(farm_at([(0, 0)])), summary=summary, record=calm)
    assert "the mast is silent" in page.text(".notes")
    assert page.text("#scale").endswith(" m")


def test_a_turbine_that_no_dock_serves_is_drawn_and_named(show, site):
    page = show(reallocated(site, docks=site.docks[:1], unserved=("T2", "T3")))
    page.drag(*[turbine_at(page, 3).tolist()] * 2)
    assert "No dock serves it" in page.text("#picked")
    assert "No dock serves T2, T3." in page.text(".notes")
    assert page.text("h1") == "1 dock serves 2 turbines"


def test_user_text_stays_text(show, hostile_site, tmp_path):
    (sortie,) = route(hostile_site, Wind()).sorties
    flight = fly(hostile_site, sortie, tmp_path, outcome="failed", reason=HOSTILE[1])
    summary = Summary((), HOSTILE, (flight,), {HOSTILE[0]: HOSTILE[1]}, HOSTILE[0])
    page = show(hostile_site, summary=summary)
    for number, name in enumerate(HOSTILE):
        page.drag(*[turbine_at(page, number).tolist()] * 2)
        assert page.text("#picked b") == name
        assert name in page.text("#docks")
    assert page.js("[window.hacked ?? 0, document.images.length, document.scripts.length]") == [
        0,
        0,
        2,
    ]


def test_the_scale_bar_is_true(show, site):
    page = show(site)
    metres = int(page.text("#scale").removesuffix(" m"))
    assert page.box("#scale")["width"] / metres == pytest.approx(span(page) / 900, rel=0.02)


def test_dragging_pans(show, site):
    page = show(site)
    before, drawn = turbine_at(page, 0), picture(page)
    page.drag(before.tolist(), (before + (80, -50)).tolist())
    assert turbine_at(page, 0) - before == pytest.approx([80, -50], abs=1)
    assert picture(page) != drawn


def test_the_wheel_zooms_about_the_pointer(show, site):
    page = show(site)
    before, apart = turbine_at(page, 0), span(page)
    page.mouse("mouseWheel", *before.tolist(), deltaX=0, deltaY=-250)
    assert turbine_at(page, 0) == pytest.approx(before, abs=2)
    assert span(page) == pytest.approx(2 * apart)


def test_buttons_zoom_and_return_to_the_whole_farm(show, site):
    page = show(site)
    apart = span(page)
    for button, factor in (("in", 2), ("in", 4), ("out", 2), ("all", 1)):
        page.click(f"#zoom-{button}")
        assert span(page) == pytest.approx(factor * apart)


def test_fingers_pan_and_pinch(show, site):
    page = show(site, phone=True)
    (x, y), before, apart = page.middle(CANVAS), turbine_at(page, 0), span(page)
    page.touch([(x, y)], [(x + 40, y + 30)])
    assert turbine_at(page, 0) - before == pytest.approx([40, 30], abs=1)
    page.touch([(x - 30, y), (x + 30, y)], [(x - 90, y), (x + 90, y)])
    assert span(page) == pytest.approx(3 * apart, rel=0.05)


@pytest.mark.parametrize("layer", ["Groups", "No-fly areas", "Radio links", "Routes", "Names"])
def test_a_switch_changes_the_map(show, site, routes, layer):
    page = show(site, routes=routes)
    drawn = picture(page)
    page.click(f"input[name='{layer}']")
    assert picture(page) != drawn


def test_choosing_a_sortie_shows_its_profile_and_budget(show, site, routes):
    page = show(site, routes=routes)
    page.click("[data-sortie='1']")
    assert page.text("#sortie-name") == "Sortie 1 from T2"
    assert page.js("document.querySelectorAll('#profile circle').length") == 16
    assert "Reserve 14.2" in page.text("#budget-key")


def test_seeking_moves_the_drones_and_the_clock(show, site, routes, tmp_path):
    page = show(site, summary=run_of(site, routes.sorties, tmp_path))
    pictures = {picture(page)}
    for seconds in (0, 100, 200):
        seek(page, seconds)
        pictures.add(picture(page))
    assert len(pictures) == 4
    assert page.text("#clock").startswith("0:03:20 of")


def test_the_replay_plays_from_the_start_and_pauses(show, site, routes, tmp_path):
    page = show(site, summary=run_of(site, routes.sorties, tmp_path))
    page.element("#speed", "e.value = 1")
    page.click("#play")
    page.click("#play")
    paused = page.element("#seek", "Number(e.value)")
    assert 0 < paused < 60
    assert page.element("#seek", "Number(e.value)") == paused


def test_a_run_fits_a_phone(show, site, routes, tmp_path):
    summary = run_of(site, routes.sorties, tmp_path)
    assert not show(site, phone=True, summary=summary, record=hourly([5] * 48)).js(OVERFLOWS)


def test_a_study_draws_each_option(chromium, cli, tmp_path):
    (tmp_path / "farm.csv").write_text("id,lat,lon\nA,54,-3.5\nB,54.01,-3.5\nC,54.02,-3.5\n")
    wind = write_csv(tmp_path / "wind.csv", hourly([4, 7] * 120))
    sweep = "--profile", "paper", "--max-turbines", 1, "--max-turbines", 3
    cli("study", tmp_path / "farm.csv", "--wind", wind, "-o", tmp_path, *sweep)
    page = chromium.open(tmp_path / "report.html", 360, 800, phone=True)
    assert page.js("document.querySelectorAll('#panels circle').length") == 8
    assert page.js("document.querySelectorAll('#rose path').length") == 2
    assert (page.errors, page.js(OVERFLOWS)) == ([], False)
