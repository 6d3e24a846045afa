import math

import pytest

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.safety.wind_gate import WindGate


class Mast:
    def __init__(self, scale=1.0):
        self.gate, self.now = WindGate(load_config().limits, scale), -10_000.0

    def blow(self, seconds, speed, from_deg=270, wobble=1.0, breath=0.001, source=""):
        for _ in range(seconds):
            self.now += 1
            wind = Wind.from_bearing(
                abs(speed - breath * (self.now % 3)), from_deg + wobble * math.sin(self.now)
            )
            self.gate.hear(self.now, wind.east, wind.north, source, (self.now, self.now))
        return self

    @property
    def reading(self):
        return self.gate.read(self.now)

    @property
    def closed_by(self):
        return self.reading.closed_by and self.reading.closed_by.reason.value


@pytest.fixture
def mast():
    return Mast().blow(601, 5)


def test_it_opens_only_once_it_has_a_ten_minute_mean():
    mast = Mast()
    assert mast.closed_by == "wind_settling"
    assert mast.blow(599, 5).closed_by == "wind_settling"
    assert mast.blow(2, 5).closed_by is None


def test_the_mean_is_of_speeds_and_the_direction_is_of_vectors():
    assert Mast().blow(300, 6, 0).blow(300, 6, 180).reading.mean_m_s == pytest.approx(6, abs=0.01)
    present = Mast().blow(10, 6, 350, wobble=0).blow(10, 6, 30, wobble=0).reading.present
    assert (present.speed, present.from_deg) == pytest.approx((6, 10), abs=0.01)


def test_a_gale_with_a_loose_vane_keeps_it_closed():
    mast = Mast().blow(1300, 13, wobble=1000)
    assert mast.closed_by == "wind_mean" and mast.reading.mean_m_s == pytest.approx(13, abs=0.01)


def test_a_loose_vane_in_a_breeze_closes_it_and_keeps_the_last_good_direction(mast):
    assert mast.blow(30, 5, wobble=1000).closed_by == "wind_invalid"
    before = mast.reading.present.from_deg
    assert mast.blow(3, 5, wobble=1000).reading.present.from_deg == pytest.approx(before)


def test_a_calm_may_come_from_anywhere():
    assert Mast().blow(700, 2, wobble=1000).closed_by is None


def test_seized_cups_with_a_live_vane_close_it_within_half_a_minute(mast):
    assert mast.blow(20, 0.35, breath=0).closed_by is None
    assert mast.blow(3, 0.35, breath=0).closed_by == "wind_frozen"


@pytest.mark.parametrize("stuck", [{"breath": 0}, {"wobble": 0}])
def test_a_speed_or_a_direction_that_never_changes_closes_it(mast, stuck):
    assert mast.blow(295, 5, **stuck).closed_by is None
    assert mast.blow(10, 5, **stuck).closed_by == "wind_frozen"


def test_a_vane_may_rest_in_a_calm(mast):
    assert mast.blow(400, 2, wobble=0).closed_by is None


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_masts_the_worse_is_believed(order):
    mast = Mast()
    for _ in range(400):
        for name, speed in [("gale", 14), ("calm", 1.5)][::order]:
            mast.blow(1, speed, source=name)
    reading = mast.reading
    assert mast.closed_by == "wind_mean"
    assert (reading.mean_m_s, reading.gust_m_s, reading.present.speed) == pytest.approx(
        [14] * 3, 0.01
    )


def test_a_mast_that_restarts_under_a_new_name_keeps_it_open(mast):
    assert mast.blow(60, 5, source="restarted").closed_by is None


def test_a_mast_that_falls_silent_in_a_gale_is_still_owed_its_calm_spell(mast):
    assert mast.blow(1, 16, source="other").blow(590, 5).closed_by == "wind_settling"
    assert mast.blow(60, 5).closed_by is None


def test_a_mast_that_is_never_heard_counts_as_silent():
    mast = Mast()
    assert mast.closed_by == "wind_settling"
    mast.now += 31
    assert mast.closed_by == "wind_silent"
    assert mast.blow(601, 5).closed_by is None


def test_stamps_stay_good_when_this_computers_clock_jumps(mast):
    mast.gate.hear(mast.now, 5, 0.1, stamps=(mast.now, mast.now + 600))
    assert mast.closed_by is None


def test_limits_hold_at_hub_height():
    assert Mast().blow(601, 8).closed_by is None
    assert Mast(scale=1.4).blow(601, 6).closed_by == "wind_mean"


def test_one_gust_closes_it_for_the_window_and_then_a_calm_spell(mast):
    assert mast.blow(1, 15.5).closed_by == "wind_gust"
    assert mast.blow(598, 5).closed_by == "wind_gust"
    assert mast.blow(598, 5).closed_by == "wind_settling"
    assert mast.blow(5, 5).closed_by is None


def test_a_rising_wind_holds_launches_before_the_mean_shows_it(mast):
    assert mast.blow(30, 11).closed_by == "wind_settling"


def test_silence_closes_it_even_if_nobody_looked_meanwhile(mast):
    mast.now += 31
    assert mast.blow(1, 5).closed_by == "wind_settling"
    mast.now += 31
    assert mast.closed_by == "wind_silent"


@pytest.mark.parametrize("speed", [0, 5])
def test_a_frozen_reading_closes_it(mast, speed):
    assert mast.blow(310, speed, wobble=0, breath=0).closed_by == "wind_frozen"


@pytest.mark.parametrize(
    ("east", "age_s", "reason"),
    [(math.nan, 0, "invalid"), (math.inf, 0, "invalid"), (3, 60, "stale"), (3, -60, "stale")],
)
def test_a_bad_sample_closes_it_and_stays_out_of_the_mean(mast, east, age_s, reason):
    mast.gate.hear(mast.now, east, 0, stamps=(mast.now - age_s, mast.now))
    assert mast.closed_by == f"wind_{reason}"
    assert mast.blow(601, 5).closed_by is None
    assert mast.reading.mean_m_s == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize(("speed", "closed_by"), [(8, None), (8.05, "wind_settling")])
def test_the_present_wind_may_be_at_the_limit_and_no_more(mast, speed, closed_by):
    assert mast.blow(30, speed).closed_by == closed_by


def test_a_mast_that_has_gone_is_forgotten_after_half_a_minute(mast):
    assert mast.blow(1, 7, source="gone").blow(30, 5).reading.gust_m_s == pytest.approx(7, abs=0.01)
    assert mast.blow(2, 5).reading.gust_m_s == pytest.approx(5, abs=0.01)
