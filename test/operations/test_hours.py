"""Daylight, the dock's weather and the forecast."""

from dataclasses import replace

import numpy as np
import pytest

from uav_inspection_planner.model.dock_weather import DockWeather
from uav_inspection_planner.model.flying_rules import FlyingRules, FlyingWindow
from uav_inspection_planner.model.forecast import HUB, Forecast
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.model.weather_limits import ForecastProblem, WeatherRule
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from ..rig import MIDSUMMER_S
from .flights import landed, on_leg


def window_ends_in(rig, seconds):
    windows = rig.equipment.rules.windows(rig.wall(), rig.wall() + 86400)
    rig.first_wall_s += windows.end[0] - seconds - rig.wall()
    return rig.kill().boot(), windows.end[0]


def wind_forecast(rig, *speeds, step_s=600.0):
    times = rig.wall() + step_s * np.arange(-1, len(speeds) - 1)
    return Forecast(times, {HUB: np.array([speeds], float)})


def test_nothing_flies_at_midnight_unless_the_rule_is_switched_off(make_rig):
    for sun, flights in ((5, 0), (None, 1)):
        rig = make_rig(limits={"weather": {"min_sun_deg": sun}})
        rig.first_wall_s = MIDSUMMER_S
        assert len(rig.kill().boot().start().run(100).true_flights) == flights and not rig.alarms


def test_a_short_window_gets_a_shorter_sortie_that_ends_inside_it(rig):
    rig, end_s = window_ends_in(rig, 420)
    (flight,) = rig.start().run(900).journal.flights()
    assert flight.turbines == ("T0",) and flight.started_s + flight.flown_s < end_s
    assert rig.reason == "darkness"


def test_a_window_too_short_for_any_sortie_leaves_the_cover_closed(rig):
    rig, _ = window_ends_in(rig, 200)
    assert rig.start().run(60).status.condition.detail.startswith("no sortie fits: the sun sinks")
    assert not rig.commands


def test_an_upload_that_eats_the_window_stops_the_launch(rig):
    rig, _ = window_ends_in(rig, 330)
    upload = rig.vehicle.upload_fence
    rig.vehicle.upload_fence = lambda fence: (rig.request_takes(100), upload(fence))
    assert rig.start().run(200).reason == "darkness" and not rig.true_flights


@pytest.mark.parametrize(
    ("reason", "weather"),
    [
        ("rain", DockWeather(rain_mm_h=2)),
        ("temperature", DockWeather(temperature_c=40)),
        ("icing", DockWeather(icing=True)),
        ("visibility", DockWeather(visibility_m=200)),
    ],
)
def test_measured_weather_recalls_the_drone_and_keeps_it_docked(rig, reason, weather):
    status = on_leg(rig, Leg.UNDER_ROTOR).dock.status
    rig.dock.status = lambda: replace(status(), weather=weather)
    assert landed(rig).reason.startswith(reason)
    assert rig.run(300).reason == reason and len(rig.true_flights) == 1


def test_a_forecast_front_keeps_the_drone_docked_until_it_has_passed(rig):
    rig.use_forecast(wind_forecast(rig, 3, 3, 3, 12, 3, 3, 3, 3, 3, 3, 3, 3)).start()
    assert rig.run(1700).reason == "forecast_wind" and not rig.commands
    rig.until_state(State.FLYING, 200)


def test_a_calm_forecast_cannot_overrule_the_mast(rig):
    rig.use_forecast(wind_forecast(rig, *[2] * 12)).play("mast_silent").start()
    assert rig.run(200).reason == "wind_silent" and not rig.commands


@pytest.mark.parametrize("grounded", [True, False])
@pytest.mark.parametrize("problem", [ForecastProblem.STALE, ForecastProblem.BROKEN])
def test_a_bad_forecast_is_an_alarm_and_a_setting_says_whether_flying_goes_on(
    rig, problem, grounded
):
    rig.use_forecast(None, problem, grounded).start().run(60)
    assert (rig.reason, rig.status.level) == (problem.value, Level.WARN)
    assert bool(rig.true_flights) != grounded


def test_blades_wait_for_the_calmest_hours_and_rings_do_not(make_rig, blades):
    rigs = make_rig(blades, simulation_only=True), make_rig()
    for rig in rigs:
        rig.use_forecast(wind_forecast(rig, 7, 7, 7, *[2] * 12, step_s=3600.0)).start().run(60)
    assert rigs[0].reason == "calmer_hours" and not rigs[0].status.parked and rigs[1].true_flights
    assert rigs[0].status.waits_until_s - rigs[0].wall() == pytest.approx(7000, abs=700)


def test_calmer_hours_are_sought_for_a_hundred_seconds_a_pass(make_rig, blades, monkeypatch):
    rig, asked = make_rig(blades, simulation_only=True), []
    monkeypatch.setattr(
        FlyingRules, "next_scan_time", lambda _, now, *rest: asked.append(rest[1]) or now + 36_000
    )
    rig.use_forecast(wind_forecast(rig, *[3] * 12, step_s=3600.0)).start().run(20)
    assert set(asked) == {2400} and rig.status.condition.detail.endswith("due in 10.0 hours")


@pytest.mark.parametrize("in_s", [-1, 0])
def test_a_scan_does_not_wait_once_the_calmest_hours_have_come(make_rig, blades, monkeypatch, in_s):
    rig = make_rig(blades, simulation_only=True)
    monkeypatch.setattr(FlyingRules, "next_scan_time", lambda _, now, *rest: now + in_s)
    assert rig.use_forecast(wind_forecast(rig, *[3] * 12)).context.work._calmer_hours() is None


@pytest.mark.parametrize(("spare_s", "fits"), [(30.4, True), (29.6, False)])
def test_half_a_minute_of_a_window_is_kept_for_the_launch(rig, monkeypatch, spare_s, fits):
    readings = rig.run(30).equipment.read()
    whole = rig.context.work.choose(readings, {})
    window = FlyingWindow(whole.duration_s + spare_s, WeatherRule.DARKNESS, "dusk", ())
    monkeypatch.setattr(FlyingRules, "window", lambda *_: window)
    assert len(rig.context.work.choose(readings, {}).turbines) == (2 if fits else 1)
