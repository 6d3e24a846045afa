"""A blocked pad together with a second trouble: a parked rotor, a Hold, or too little charge."""

import math

import pytest

from uav_inspection_planner.mission.checker import parked
from uav_inspection_planner.model.power import power_w
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.in_flight.turning import on_the_spot
from uav_inspection_planner.operations.in_flight.way_home import Goal, Landing
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.states.machine import State

from .flights import down, landed, on_leg

ALTERNATE = {"last_resort": "alternate"}


def blocked(rig, event="cover_closes"):
    """Flying, with little charge to wait on."""
    rig.start().until(lambda: rig.drone.in_air, 900).run(60).drone.charge = 0.3
    return rig.play(event)


@pytest.mark.parametrize("site", ["low_tips", "blades"])
def test_the_alternate_point_is_reached_under_a_parked_rotor(make_rig, request, site):
    site = request.getfixturevalue(site)
    rig = blocked(make_rig(site, {"pilot": ALTERNATE}, simulation_only=True))
    assert "T0" in rig.context.flight.poses_relied_on
    assert down(rig).drone.landed == "alternate" and rig.drone.charge > 0.1
    assert ("recall_failed", "error") not in rig.alarms


def test_the_sea_stands_in_for_an_alternate_point_by_the_wall(make_rig, low_tips, monkeypatch):
    monkeypatch.setattr(parked, "wall_gap_m", lambda *_: 2.4)
    rig = blocked(make_rig(low_tips, {"pilot": ALTERNATE}))
    assert rig.run(10).state is State.WAITING_CLEAR
    assert down(rig).drone.landed == "sea" and len(rig.journal.missions(1)) <= 3
    assert ("recall_failed", "error") not in rig.alarms


@pytest.mark.parametrize("site", ["low_tips", "blades"])
@pytest.mark.parametrize("setting", ["alternate", "pad"])
def test_the_alternate_point_is_given_up_when_low_tips_move(make_rig, request, site, setting):
    limits = {"pilot": {"last_resort": setting}}
    rig = make_rig(request.getfixturevalue(site), limits, simulation_only=True)
    recall = rig.start().until(lambda: rig.drone.in_air, 900).context.steering.recall
    for moving in ("T1", "T0"):
        recall.planner.moving = frozenset([moving])
        given_up = (site, setting, moving) == ("low_tips", "alternate", "T0")
        assert recall.last_resort == ("sea" if given_up else setting)


@pytest.mark.parametrize(
    ("within_m", "charge", "end"),
    [(500, 0.2, "dock"), (70, 0.35, "dock"), (70, 0.175, "alternate")],
)
def test_past_halfway_to_the_alternate_point_a_drone_turns_back_only_with_the_charge(
    make_rig, within_m, charge, end
):
    rig = blocked(make_rig(limits={"pilot": ALTERNATE}))
    body = rig.until_state(State.LAST_RESORT).drone.body
    rig.until(lambda: math.dist((body.x, body.y), body.alternate) < within_m).drone.charge = charge
    rig.dock.forced_shut = False
    assert down(rig).drone.landed == end and rig.drone.charge > 0.1


def test_a_drone_that_is_not_bound_for_the_alternate_point_is_not_sent_to_it(make_rig):
    rig = on_leg(make_rig(limits={"pilot": ALTERNATE}), Leg.RING)
    rig.until(lambda: rig.drone.body.x < -50).drone.charge = 0.17
    assert down(rig).drone.landed == "dock" and ("last_resort", "error") not in rig.alarms


def test_a_stop_turns_a_drone_away_from_the_alternate_point(make_rig):
    rig = blocked(make_rig(limits={"pilot": ALTERNATE}))
    body = rig.until_state(State.LAST_RESORT).drone.body
    rig.until(lambda: math.dist((body.x, body.y), body.alternate) < 35).play("emergency_stop")
    assert down(rig).drone.landed == "sea" and math.hypot(body.x, body.y) > 70


def test_a_drone_is_not_left_in_the_pilots_own_hold_below_the_deck(rig):
    blocked(rig, "emergency_stop").until(lambda: rig.drone.body.z < -3.5)
    rig.dock.emergency_stop = False
    rig.run(1).drone.set_mode(Mode.RETURN)
    rig.vehicle.drop_next_ack = True
    assert down(rig).drone.landed == "dock" and rig.drone.charge > 0.1


@pytest.mark.parametrize("outage_s", [35, 60])
def test_a_held_drone_stays_off_a_blocked_pad_through_a_link_outage(rig, outage_s):
    on_leg(rig, Leg.TRANSIT, 5).play("emergency_stop", for_s=250).run(100)
    assert rig.state is State.WAITING_CLEAR
    rig.play("operator_hold").run(15).play("link_lost", for_s=outage_s)
    assert landed(rig).battery_left > 0.5


@pytest.mark.parametrize(("spare_s", "ceiling_m"), [(400, 115), (400, 86), (50, 115)])
def test_a_wait_begins_with_a_minute_of_climb_and_descent_if_there_is_charge(
    make_rig, spare_s, ceiling_m
):
    limits = {"airspace": {"transit_max_m": ceiling_m}, "vehicle": {"descent_m_s": 2}}
    rig = on_leg(make_rig(limits=limits), Leg.TRANSIT, 10)
    planner, here = rig.context.steering.recall.planner, on_the_spot(rig.equipment.read().position)
    hover_wh_s, goal = power_w(0.0, rig.site.config.power) / 3600, Goal(Landing.SEA, waits=True)
    least_wh = planner.plan(here, goal, Wind(), lambda _: 0).sortie.worst_wh

    def wait_s(way_wh):
        return spare_s - (way_wh - least_wh) / hover_wh_s

    way = planner.plan(here, goal, Wind(), wait_s)
    stretched = planner.stretched(way, wait_s).sortie
    assert stretched.worst_wh == pytest.approx(way.sortie.worst_wh, rel=0.02)
    if spare_s < 60:
        assert stretched is way.sortie
    else:
        *_, column, top, wait, sea = stretched.waypoints
        assert column[:3] == wait[:3] and column[:2] == top[:2] == sea[:2]
        assert top.z == pytest.approx(min(wait.z + 72, ceiling_m)) and wait.hold_s > 300
