import math

import pytest
from pytest import approx

from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.operations.records.journal import Order

from .flights import close, closed, order

CIRCLE = {"name": "a", "lat": 54, "lon": -3.5, "radius_m": 9}


@pytest.mark.parametrize("given", Order)
def test_a_standing_order_is_taken_and_recorded_with_its_source(rig, given):
    assert order(rig, given.value) == "understood"
    assert (rig.journal.order, rig.journal.orders()[-1][1:]) == (given, (given.value, "a test"))


@pytest.mark.parametrize(
    ("name", "arguments", "words"),
    [
        ("start", {"dock": "T0"}, "start: .*dock"),
        ("queue", {}, "queue: .*turbines"),
        ("queue", {"turbines": 3}, "list of ids"),
        ("queue", {"turbines": ["T0", 3]}, "list of ids"),
        ("new_campaign", {"turbines": ["T0", "T9"]}, "no turbine T9"),
        ("close_area", CIRCLE | {"name": 5}, "printable"),
        ("close_area", CIRCLE | {"name": "a\nb"}, "printable"),
        ("close_area", CIRCLE | {"name": "a" * 81}, "printable"),
        ("close_area", CIRCLE | {"lon": [-3.5, -3.5]}, "as long as"),
        ("close_area", CIRCLE | {"lat": [54] * 1001, "lon": [-3.5] * 1001}, "at most 1000"),
        ("close_area", CIRCLE | {"lat": math.nan}, "lat must be"),
        ("close_area", CIRCLE | {"lon": True}, "lon must be"),
        ("close_area", CIRCLE | {"radius_m": -1}, "radius_m must be"),
        ("close_area", CIRCLE | {"radius_m": "9"}, "radius_m must be"),
        ("close_area", CIRCLE | {"for_s": math.inf}, "for_s must be"),
        ("close_area", CIRCLE | {"age_s": -1}, "age_s must be"),
        ("open_area", {"name": ["a"]}, r"\(closed: none\)"),
        ("confirm_landed", {"dock": ["T0"]}, r"\(awaited: none\)"),
    ],
)
def test_bad_arguments_are_refused_by_name(rig, name, arguments, words):
    with pytest.raises(InputError, match=words):
        order(rig, name, **arguments)
    assert not rig.journal.orders()


def test_the_longest_name_the_most_corners_and_the_least_radius_are_taken(rig):
    turns = [2 * math.pi * k / 1000 for k in range(1000)]
    lat, lon = [54 + math.sin(a) / 500 for a in turns], [-3.5 + math.cos(a) / 500 for a in turns]
    order(rig, "close_area", name="a" * 80, lat=lat, lon=lon)
    close(rig, 600, 0.5, name="b")
    assert [(len(c.corners), c.radius_m) for c in rig.equipment.airspace.closures] == [
        (1000, 0),
        (1, 0.5),
    ]


@pytest.mark.parametrize("age_s", [{}, {"age_s": 0}, {"age_s": 40}])
def test_a_closure_lasts_from_when_it_was_ordered(rig, age_s):
    close(rig, 600, 50, for_s=100, **age_s)
    (closure,), ordered_s = rig.equipment.airspace.closures, rig.wall() - age_s.get("age_s", 0)
    assert (closure.ordered_s, closure.until_s) == (ordered_s, ordered_s + 100)


@pytest.mark.parametrize(("age_s", "names"), [(5, ["vessel"]), (5.5, [])])
def test_an_order_that_waited_gives_way_to_one_given_meanwhile(rig, age_s, names):
    close(rig, 600, 50)
    order(rig, "open_area", name="vessel")
    close(rig, 600, 50, age_s=age_s)
    assert closed(rig) == names
    assert rig.equipment.peers.board.closures["vessel"].ordered_s == approx(rig.wall(), abs=0.01)
    words = ["close_area vessel", "open_area vessel", "close_area vessel"]
    assert [given for _, given, _ in rig.journal.orders()] == words


@pytest.mark.parametrize(
    ("arguments", "work"),
    [({}, ["T0", "T1"]), ({"turbines": "T1"}, ["T1"]), ({"turbines": []}, [])],
)
def test_a_new_campaign_has_the_chosen_turbines_and_needs_a_new_start(rig, arguments, work):
    order(rig.start(), "new_campaign", **arguments)
    assert (list(rig.status.work), rig.status.order) == (work, Order.PAUSE)
    assert rig.journal.orders()[-1][1].split() == ["new_campaign", *work * bool(arguments)]


def test_a_new_campaign_does_not_end_a_recall(rig):
    order(rig.recall(), "new_campaign")
    assert rig.status.order is rig.journal.order is Order.RECALL


def test_a_turbine_can_be_added_to_a_campaign_that_left_it_out(rig):
    order(rig, "new_campaign", turbines=["T0"])
    assert order(rig, "queue", turbines=[]) == "none of them is this dock's"
    assert order(rig, "queue", turbines="T1") == "queued T1"
    assert rig.status.work == {"T0": False, "T1": False}
