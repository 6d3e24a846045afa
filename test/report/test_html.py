import html
import json
import re
from dataclasses import replace

import numpy as np
import pytest

from uav_inspection_planner.model.campaign import Summary
from uav_inspection_planner.model.wind import Wind, WindRecord
from uav_inspection_planner.planning.routing.router import route
from uav_inspection_planner.report.html import write_report

from ..farms import farm_at
from ..sites import config_with, reallocated, site_with
from .runs import START_S, fly, run_of


@pytest.fixture
def page(tmp_path):
    """Write a report, and give its words and the data that its scripts draw."""

    def page(site, **more):
        write_report(tmp_path / "report.html", site, **more)
        source = (tmp_path / "report.html").read_text(encoding="utf-8")
        words = re.sub("<[^>]*>", " ", re.search("<main>.*</main>", source, re.DOTALL)[0])
        data = json.loads(re.search('json">(.*?)</script>', source)[1])
        return " ".join(html.unescape(words).split()), data

    return page


def record(speed, from_deg, **more):
    speed, from_deg = np.array(speed, float), np.array(from_deg, float)
    return WindRecord(speed, from_deg, np.full(len(speed), np.nan), **more)


def test_a_site_leads_with_its_docks(page, site):
    words, _ = page(reallocated(site, lower_bound=2))
    assert "2 docks serve 4 turbines" in words
    assert "Proven to be the fewest" in words
    assert "Farthest turbine 900 m" in words


def test_an_unproven_count_is_not_called_the_fewest(page, site):
    words, _ = page(reallocated(site, time_limited=True))
    assert "The time limit cut the search. No site can have fewer than 1" in words


def test_radio_links_join_only_docks_in_range(page):
    farm = farm_at([(0, 0), (9000, 0), (2000, 0), (4500, 0), (30_000, 0)])
    words, data = page(site_with(farm, {k: [k] for k in range(5)}, config_with("paper")))
    assert sorted(map(sorted, data["links"])) == [[0, 2], [1, 3], [2, 3]]
    assert "2 networks" in words


def test_a_farm_across_the_date_line_is_drawn_in_one_piece(page):
    _, data = page(site_with(farm_at([(-500, 0), (500, 0)], origin=(-17, 180))))
    assert np.array(data["turbines"]["xy"]) == pytest.approx(np.array([[-500, 0], [500, 0]]), abs=1)


def test_the_record_is_scaled_to_hub_height(page, site):
    words, data = page(site, record=record([5, 7], [0, 90], height_m=10))  # 6.8 and 9.5 at 90 m
    assert "Wind within limits 50 %" in words
    assert data["rose"]["sectors"][0] == [0, 0.5, 0, 0, 0]
    assert data["rose"]["sectors"][3] == [0, 0, 0.5, 0, 0]


def test_a_record_with_no_directions_has_no_rose(page, site):
    words, data = page(site, record=record([5, 7], [np.nan, np.nan]))
    assert "no directions" in words
    assert data["rose"]["sectors"] is None


def test_the_time_to_inspect_counts_battery_changes(page):
    site = site_with(farm_at([(0, 0), (2200, 0), (-2200, 0)]))
    routes = route(site, Wind())
    seconds = sum(s.duration_s for s in routes.sorties) + 300 * (len(routes.sorties) - 1)
    assert len(routes.sorties) > 1
    assert f"Time to inspect {seconds / 60:.1f} min" in page(site, routes=routes)[0]


def test_a_budget_adds_up_to_the_battery(page, site, routes):
    budget = dict(page(site, routes=routes)[1]["sorties"][0]["budget"]["parts"])
    assert sum(budget.values()) == pytest.approx(71, abs=0.05)
    assert budget["Spare"] == pytest.approx(56.8 - routes.sorties[0].worst_wh, abs=0.01)


def test_planned_clearances_allow_for_tracking_error(page, site, routes):
    assert "Towers 5.5 m 5.0 m" in page(site, routes=routes)[0]  # 8 m out, less 2.5 m


def test_a_sortie_that_fails_the_check_is_flagged(page, site, routes):
    sortie = routes.sorties[0]
    x, y = site.farm.xy[1]
    points = [p._replace(x=x, y=y) if p.photo == "T1" else p for p in sortie.waypoints]
    broken = replace(routes, sorties=(replace(sortie, waypoints=tuple(points)),))
    assert "Do not fly sortie 1 from T0" in page(site, routes=broken)[0]


def test_a_storm_lists_what_waits(page, site):
    words, data = page(site, routes=route(site, Wind(20, 0)))
    assert "Waiting 4 turbines" in words
    assert "over the limit of 8 m/s" in words
    assert data["waiting"] == [0, 1, 2, 3]


def test_the_paper_profile_needs_no_sizes_and_is_called_unsafe(page):
    site = site_with(farm_at([(0, 0), (960, 0)], hub=None, rotor=None), config=config_with("paper"))
    words, data = page(site, routes=route(site, Wind()))
    assert "not safe to fly" in words
    assert data["sorties"][0]["budget"] == {"unit": "min", "parts": [["Transit", 2], ["Spare", 18]]}


def test_a_run_says_what_is_left_and_why(page, site, routes, tmp_path):
    changes = {"turbines": ("T0",), "outcome": "recalled", "reason": "gusts passed the limit"}
    flight = fly(site, routes.sorties[0], tmp_path, **changes)
    summary = Summary(("T0",), ("T1",), (flight,), {"T0": "the cover is jammed"}, "synthetic")
    words, _ = page(site, summary=summary)
    assert "1 of 2 turbines inspected" in words
    assert "Dock T0: 1 of 2 inspected; left: T1 (the cover is jammed)" in words
    assert "Flight 1 from T0 was recalled: gusts passed the limit" in words
    assert "Not in this run" in words
    assert "Wind: synthetic" in words


def test_a_whole_run_has_no_warning_about_its_tracks(page, site, routes, tmp_path):
    words, _ = page(site, summary=run_of(site, routes.sorties, tmp_path))
    assert "Towers 8.0 m" in words
    assert "missing" not in words


@pytest.mark.parametrize("kept", [None, 0, 2000])
def test_a_missing_or_short_log_is_owned_up_to(page, site, routes, tmp_path, kept):
    summary = run_of(site, routes.sorties, tmp_path)
    log = tmp_path / summary.flights[0].tlog
    if kept is None:
        log.unlink()
    else:
        log.write_bytes(log.read_bytes()[:kept])
    assert "The track of 1 flight is missing" in page(site, summary=summary)[0]


def test_the_replayed_wind_is_on_the_flights_clock(page, site, routes, tmp_path):
    times = START_S + np.array([-900, -100, 200, 9000])
    wind = record([1, 2, 3, 4], [0, 90, 180, 270], time_s=times, height_m=90)
    _, data = page(site, summary=run_of(site, routes.sorties, tmp_path), record=wind)
    assert data["wind"] == [[0, 2, 90, None], [200, 3, 180, None]]
