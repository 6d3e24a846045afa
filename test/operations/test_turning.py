import math

import pytest
from pytest import approx

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.sortie import CORNER_HOLD_S, Leg, Waypoint
from uav_inspection_planner.operations.in_flight.turning import turning_point

CONFIG = load_config()
START = Waypoint(100.0, 200.0, 60.0, Leg.START)
TRANSIT = Waypoint(700.0, 1000.0, 60.0, Leg.TRANSIT, 1.5)


def along(metres, aside=0.0):
    return 100 + 0.6 * metres + 0.8 * aside, 200 + 0.8 * metres - 0.6 * aside, 60.0


def test_in_transit_it_turns_where_it_can_have_stopped_after_the_upload():
    (here, there), within_s = turning_point([START, TRANSIT], 1, along(300, 4.9), 5.5, CONFIG)
    assert (here[:3], here.leg) == (approx(along(300)), Leg.START)
    assert there[:3] == approx(along(300 + 16 * 5.5 + 16**2 / (2 * 2.05)))
    assert (there.leg, there.hold_s, within_s) == (Leg.TRANSIT, CORNER_HOLD_S, 5.5)


@pytest.mark.parametrize(("metres", "nearest"), [(-3, 0), (300.25, 300.25), (1003, 1000)])
def test_a_drone_counts_as_at_the_nearest_point_of_its_leg(metres, nearest):
    turn = turning_point([START, TRANSIT], 1, along(metres), 5, CONFIG)
    assert turn.path[0][:3] == approx(along(nearest))


@pytest.mark.parametrize(("upload_s", "within_s"), [(2, 4), (9, 9)])
def test_a_drone_that_is_off_its_path_turns_on_the_spot(upload_s, within_s):
    turn = turning_point([START, TRANSIT], 1, along(300, 5.1), upload_s, CONFIG)
    assert [point[:3] for point in turn.path] == [along(300, 5.1)] * 2
    assert turn.within_s == within_s


@pytest.mark.parametrize(
    ("following", "more_s"),
    [
        ([], 0),
        ([TRANSIT._replace(x=1500.0)], 3),
        ([TRANSIT._replace(x=724.0)], 1.5),
        ([TRANSIT._replace(z=90.0, leg=Leg.VERTICAL)], 10),
        ([TRANSIT._replace(z=30.0, leg=Leg.VERTICAL), START], 20),
    ],
)
def test_near_a_corner_it_turns_there_with_as_long_as_the_next_leg_allows(following, more_s):
    path = [START._replace(x=0.0), START._replace(z=9.0), START, TRANSIT, *following]
    turn = turning_point(path, 3, along(900), 5, CONFIG)
    assert turn.path[1][:3] == TRANSIT[:3]
    assert turn.within_s == approx(100 / 16 + 1.5 + more_s)


def test_a_rings_chord_is_flown_to_its_end():
    chord = TRANSIT._replace(leg=Leg.RING)
    turn = turning_point([START, chord], 1, along(10), 5, CONFIG)
    assert turn.path[1][:4] == chord[:4]
    assert turn.within_s == approx(990 / CONFIG.inspection.speed_m_s + 1.5)


@pytest.mark.parametrize(
    ("leg", "rate"), [(Leg.TAKEOFF, 3), (Leg.VERTICAL, 3), (Leg.VERTICAL, -1.5)]
)
def test_a_climb_or_descent_is_cut_short_at_its_own_rate(leg, rate):
    end = START._replace(z=60 + math.copysign(50, rate), leg=leg)
    there = turning_point([START, end], 1, START[:3], 5, CONFIG).path[1]
    assert there.z == approx(60 + rate * (5 + abs(rate) / (2 * 2.05)))
    assert there.leg is Leg.VERTICAL


@pytest.mark.parametrize("up_m", [0, 0.5])
def test_a_leg_of_little_or_no_length_is_turned_at_its_end(up_m):
    end = START._replace(z=60 + up_m, leg=Leg.VERTICAL, hold_s=2)
    turn = turning_point([START, end], 1, START[:3], 5, CONFIG)
    assert (turn.path[1][:3], turn.within_s) == (end[:3], approx(2 + up_m / 3))
