import math

import pytest

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.wind_gate import WindGate


class Mast:
    def __init__(self, scale=1.0):
        self.gate, self.now = WindGate(load_config(), scale), 1000.0

    def blow(self, seconds, speed, from_deg=270, wobble=1.0):
        for _ in range(seconds):
            self.now += 1
            wind = Wind.from_bearing(speed, from_deg + wobble * math.sin(self.now))
            self.gate.hear(self.now, wind.east, wind.north, self.now)
        return self

    @property
    def reading(self):
        return self.gate.read(self.now)

    @property
    def closed_by(self):
        return self.reading.refusal and self.reading.refusal.reason.value


@pytest.fixture
def mast():
    return Mast().blow(601, 5)


def test_it_opens_only_once_it_has_a_ten_minute_mean():
    mast = Mast()
    assert mast.closed_by == "wind_silent" and not mast.reading.recall
    assert mast.blow(599, 5).closed_by == "wind_settling" and not mast.reading.recall
    assert mast.blow(2, 5).closed_by is None


def test_the_mean_is_of_vectors():
    assert Mast().blow(300, 6, 0).blow(300, 6, 180).reading.mean_m_s == pytest.approx(0, abs=0.01)


def test_limits_hold_at_hub_height():
    assert Mast().blow(601, 8).closed_by is None
    assert Mast(scale=1.4).blow(601, 6).closed_by == "wind_mean"


def test_one_gust_closes_it_for_the_window_and_then_a_calm_spell(mast):
    assert mast.blow(1, 15.5).closed_by == "wind_gust" and mast.reading.recall
    assert mast.blow(598, 5).closed_by == "wind_gust"
    assert mast.blow(598, 5).closed_by == "wind_settling"
    assert mast.blow(5, 5).closed_by is None


def test_a_rising_wind_holds_launches_before_the_mean_shows_it(mast):
    assert mast.blow(30, 11).closed_by == "wind_settling" and not mast.reading.recall


def test_silence_closes_it_even_if_nobody_looked_meanwhile(mast):
    mast.now += 31
    assert mast.blow(1, 5).closed_by == "wind_settling"
    mast.now += 31
    assert mast.closed_by == "wind_silent" and mast.reading.recall


@pytest.mark.parametrize("speed", [0, 5])
def test_a_frozen_reading_closes_it(mast, speed):
    assert mast.blow(310, speed, wobble=0).closed_by == "wind_frozen"


@pytest.mark.parametrize(
    ("east", "age_s", "reason"),
    [(math.nan, 0, "invalid"), (math.inf, 0, "invalid"), (3, 60, "stale"), (3, -60, "stale")],
)
def test_a_bad_sample_closes_it_and_stays_out_of_the_mean(mast, east, age_s, reason):
    mast.gate.hear(mast.now, east, 0, mast.now - age_s)
    assert mast.closed_by == f"wind_{reason}" and mast.reading.recall
    assert mast.blow(601, 5).closed_by is None
    assert mast.reading.mean_m_s == pytest.approx(5, abs=0.01)
