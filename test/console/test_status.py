import shutil
from datetime import datetime

import pytest

from uav_inspection_planner.console.alarms import AlarmList
from uav_inspection_planner.console.finish import FinishQuestion, estimate
from uav_inspection_planner.console.fleet_view import FleetView
from uav_inspection_planner.console.records import ConsoleRecords
from uav_inspection_planner.model.closure import Closure
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.safety.safety_table import Level

from ..farms import DATA
from ..forecasts import HOUR, MIDSUMMER, forecast_of, hours
from .served import MORNING, Served, report

LINK = {"link_lost": "no telemetry"}


@pytest.fixture
def now():
    return [0.0]


@pytest.fixture
def view(site, now):
    return FleetView(site, AlarmList([], lambda _: None), lambda: now[0])


def listed(view):
    return [(a.reason, a.level, a.active, a.acknowledged) for a in view.alarms.listed()]


def acknowledge_all(view):
    view.alarms.acknowledge([alarm.id for alarm in view.alarms.listed()])


def test_an_alarm_stays_until_it_has_both_passed_and_been_acknowledged(view):
    view.hear("T0", report(Level.WARN, {**LINK, "darkness": ""}), MORNING)
    view.hear("T0", report(), MORNING)
    view.hear("T2", report(Level.WARN, {"rain": ""}), MORNING)
    assert listed(view) == [("link_lost", "warn", False, False), ("rain", "warn", True, False)]
    acknowledge_all(view)
    view.hear("T2", report(Level.WARN, {"rain": "heavier"}), MORNING)
    assert listed(view) == [("rain", "warn", True, True)]
    view.hear("T2", report(), MORNING)
    assert not listed(view)


def test_an_alarm_that_gets_worse_or_comes_back_needs_a_new_acknowledgement(view):
    view.hear("T0", report(Level.WARN, LINK), MORNING)
    acknowledge_all(view)
    view.hear("T0", report(Level.ERROR, LINK, state="flying"), MORNING)
    [first] = view.alarms.listed()
    view.hear("T0", report(), MORNING)
    view.hear("T0", report(Level.WARN, LINK), MORNING)
    view.alarms.acknowledge([first.id])
    assert listed(view) == [("link_lost", "error", True, False)]


def test_every_condition_is_an_alarm_at_its_own_level_even_an_unknown_one(view):
    conditions = {"off_dock": "", "dock_fault": "", "rain": "", "from_a_newer_pilot": ""}
    view.hear("T0", report(Level.ERROR, conditions, latched="off_dock,dock_fault"), MORNING)
    levels = {alarm.reason: alarm.level for alarm in view.alarms.listed()}
    assert levels == dict.fromkeys(conditions, "error") | {"rain": "warn"}


def test_a_silent_pilot_is_an_alarm_and_nothing_of_it_is_shown_as_fine(view, now):
    view.hear("T0", report(Level.WARN, {"rain": ""}, state="flying", link="up"), MORNING)
    now[0] = 4.0
    status = view.status()
    assert status["stale"] and status["docks"][0]["stale"] and status["wind"]["mean_m_s"] is None
    now[0] = 11.0
    view.watch()
    for card in view.status()["docks"]:
        assert (card["state"], card["level"], card["link"]) == ("silent", "error", "unknown")
    silent = ("pilot_silent", "error", True, False)
    assert listed(view) == [silent, silent, ("rain", "warn", True, False)]


def test_weather_is_fine_only_where_something_measures_it(view):
    view.hear("T0", report(weather_unknown="icing"), MORNING)
    assert set(view.status()["weather"].values()) == {"unknown"}
    view.hear("T2", report(Level.WARN, {"rain": ""}, weather_unknown="visibility"), MORNING)
    assert list(view.status()["weather"].values()) == ["bad", "ok", "unknown", "unknown"]
    for dock in ("T0", "T2"):
        view.hear(dock, report(Level.WARN, {"wind_frozen": ""}, gate="wind_frozen"), MORNING)
    assert view.status()["wind"]["mean_m_s"] is None


def test_a_closed_area_names_the_docks_that_do_not_hold_it(view):
    closure = Closure("Vessel", MORNING, ((54.0, -3.5),), 200.0)
    view.hear("T0", report(**{"closed Vessel": str(closure)}), MORNING)
    [area] = view.status()["closed_areas"]
    assert (area["name"], area["until"], area["not_held_by"]) == ("Vessel", None, ["T2"])
    assert max(x for x, _ in area["xy"]) - min(x for x, _ in area["xy"]) == pytest.approx(400, 0.01)


def test_alarms_and_acknowledgements_outlive_the_console(site, tmp_path):
    with Served(site, tmp_path) as first:
        first.hear("T0", Level.WARN, {"rain": ""})
        first.post("acknowledge", {"alarms": [first.get().json["alarms"][0]["id"]]})
        first.hear("T2", Level.WARN, LINK)
        first.hear("T2")
        before = first.get().json["alarms"]
    with Served(site, tmp_path) as second:
        second.hear("T0", Level.WARN, {"rain": ""})
        second.hear("T2")
        assert second.get().json["alarms"] == before and len(before) == 2


def test_the_first_version_of_the_records_opens(site, tmp_path):
    shutil.copytree(DATA / "console-v1", tmp_path, dirs_exist_ok=True)
    with Served(site, tmp_path) as served:
        status = served.get().json
    assert [alarm["reason"] for alarm in status["alarms"]] == ["emergency_stop"]
    assert [order["order"] for order in status["orders"]] == ["close_area", "start"]


def test_unreadable_alarms_are_set_aside_and_a_second_console_keeps_its_own(tmp_path):
    (tmp_path / "alarms.json").write_text('{"format_version": 2, "alarms": []}')
    first, second = ConsoleRecords(tmp_path), ConsoleRecords(tmp_path)
    assert first.load_alarms() == [] and "version 2" in "".join(first.problems.values())
    assert (tmp_path / "alarms.unread-1.json").exists() and second.folder != first.folder
    first.close(), second.close()


def test_the_finish_waits_for_daylight_and_for_the_forecast(site):
    def finish_h(turbines, forecast, wind, start_s):
        found = estimate(site, FinishQuestion(frozenset(turbines), forecast, wind, start_s))
        assert bool(found["schedule"]) == bool(forecast)
        return (
            datetime.fromisoformat(found["finish"][:-1] + "+00:00").timestamp() - MIDSUMMER
        ) / HOUR

    breeze, both = Wind.from_bearing(4, 250), ["T0", "T1"]
    assert 8 < finish_h(["T0"], None, breeze, MORNING) < finish_h(both, None, breeze, MORNING) < 9
    assert 28 < finish_h(both, None, None, MIDSUMMER + 22 * HOUR) < 30
    assert 13 < finish_h(both, forecast_of(hours(4, h7_12=14)), breeze, MORNING) < 14
    ended = estimate(site, FinishQuestion(frozenset(both), forecast_of(hours(4, 3)), None, MORNING))
    assert ended["finish"] is None and "forecast ends" in ended["basis"]
