"""The timing of a recall and of the steering round it, one call at a time."""

import math
from copy import copy
from dataclasses import replace

import pytest
from pytest import approx

from uav_inspection_planner.model.items import Command
from uav_inspection_planner.model.power import power_w
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.in_flight import fallback
from uav_inspection_planner.operations.in_flight.recall import upload_allowance_s
from uav_inspection_planner.operations.in_flight.turning import Turn
from uav_inspection_planner.operations.in_flight.way_home import ONTO_PAD, Goal, Landing
from uav_inspection_planner.operations.ports.vehicle import Mode, VehicleError
from uav_inspection_planner.operations.safety.conditions import Condition, Reason

from .flights import on_leg
from .telemetry import record_calls

CAUSE = Condition(Reason.OPERATOR_RECALL, "a test")


class Frozen:
    """A drone in transit that stays where it is. Requests are noted, and take no time."""

    def __init__(self, rig):
        self.rig, self.requests, self.error = on_leg(rig, Leg.TRANSIT, 20), [], None
        self.flight, self.recall, self.trim = rig.context.steering
        self._readings, self._began_s = rig.equipment.read(), rig.now
        for name in ("hold", "start_mission", "upload_fence", "upload_mission", "set_speed"):
            setattr(rig.vehicle, name, lambda *args, name=name: self._request(name, *args))

    def _request(self, name, *args):
        self.requests.append(name)
        self.last = args or self.__dict__.get("last")
        if self.error:
            raise self.error

    def at(self, after_s, up_m=0.0, **changes):
        self.requests, self.rig.now = [], self._began_s + after_s
        readings, now = self._readings, self.rig.now
        drone = readings.drone._replace(heard_s=now, position_s=now, **changes)
        x, y, z = readings.position
        return readings._replace(now=now, drone=drone, position=(x, y, z + up_m))

    def send(self, after_s, **changes):
        self.recall.send(ONTO_PAD, CAUSE, self.at(after_s, **changes))
        return self.requests

    def leave_aboard(self, after_s, goal=None, ground_speed=0.0, **changes):
        readings = self.at(after_s, mode=Mode.HOLD, ground_speed=ground_speed, **changes)
        self.recall.leave_aboard(goal or ONTO_PAD, CAUSE, readings)
        return self.requests

    def disobeyed(self, after_s, **changes):
        return self.recall.disobeyed(self.at(after_s, **changes))


@pytest.fixture
def frozen(rig):
    return Frozen(rig)


def test_the_allowance_is_half_as_much_again_as_twenty_items_take_and_at_least_five_seconds():
    assert [upload_allowance_s(item_s) for item_s in (0, 0.1, 0.4)] == approx([5, 5, 12])


def test_a_drone_on_its_mission_is_not_stopped_and_its_upload_has_a_deadline(frozen):
    assert frozen.send(0) == ["upload_mission"]
    give_up = frozen.last[1]
    assert [frozen.at(after_s) and give_up() for after_s in (4.9, 5, 6)] == [False, True, True]


@pytest.mark.parametrize(("within_s", "sent"), [(1.9, False), (2, True), (2.1, True)])
def test_no_upload_begins_with_too_little_time_to_a_corner(frozen, within_s, sent):
    path = frozen.recall.turn(frozen.at(0)).path
    frozen.recall.turn = lambda _: Turn(path, within_s)
    assert bool(frozen.send(0)) == sent


@pytest.mark.parametrize("mode", [Mode.RETURN, Mode.LAND])
def test_a_drone_in_another_mode_is_stopped_and_planned_for_once_it_is_slow(frozen, mode):
    assert frozen.send(0, mode=mode, ground_speed=5.1) == ["hold"]
    assert frozen.flight.takeover.own_hold
    assert frozen.send(1, mode=mode, ground_speed=5) == ["hold", "upload_mission", "start_mission"]


def test_a_drone_that_is_still_braking_in_hold_is_given_eight_seconds(frozen):
    frozen.flight.takeover.since_s = frozen.rig.now
    assert frozen.send(0, mode=Mode.HOLD, ground_speed=1.1) == []
    assert frozen.send(0.9, mode=Mode.HOLD, ground_speed=0) == []
    assert frozen.send(1, mode=Mode.HOLD, ground_speed=1) == ["upload_mission", "start_mission"]
    assert frozen.send(7, mode=Mode.HOLD, ground_speed=3) == []
    assert frozen.send(8, mode=Mode.HOLD, ground_speed=3) == ["upload_mission", "start_mission"]
    assert frozen.send(20, mode=Mode.HOLD, ground_speed=3)


def test_a_drone_has_eight_seconds_to_obey(frozen):
    assert not frozen.recall.yet_to_obey and not frozen.disobeyed(0, mission_refused=True)
    frozen.send(0)
    assert frozen.flight.takeover.may_refuse_until_s == frozen.rig.now + 16
    assert not frozen.disobeyed(8) and frozen.recall.yet_to_obey
    assert not frozen.disobeyed(8.1, mode=Mode.HOLD) and frozen.recall.yet_to_obey
    assert not frozen.disobeyed(8.1, mode=Mode.RETURN) and frozen.recall.yet_to_obey
    assert not frozen.disobeyed(8.1) and not frozen.recall.yet_to_obey

    frozen.send(10, mode=Mode.HOLD, ground_speed=0)
    assert not frozen.disobeyed(12, mode=Mode.HOLD) and not frozen.disobeyed(18, mode=Mode.HOLD)
    assert frozen.disobeyed(18.1, mode=Mode.HOLD, last_message="")
    assert "it stays in hold mode" in frozen.recall.failure.detail
    assert not frozen.disobeyed(19, mode=Mode.HOLD)


def test_a_refused_way_is_sent_with_and_without_a_take_off_and_then_given_up(frozen):
    def tries():
        found = []
        while frozen.send(0, mode=Mode.HOLD, ground_speed=0):
            takes_off = any(item.command == Command.TAKEOFF for item in frozen.last[0])
            found.append(("upload_fence" in frozen.requests, takes_off))
            assert frozen.disobeyed(0, mission_refused=True, last_message="no take-off")
            assert len(found) < 9 and "no take-off" in frozen.recall.failure.detail
        return found

    assert tries() == [(False, False), (True, True), (True, False), (True, True)]
    frozen.rig.recorder.recalls += 1
    assert tries() == [(False, False), (True, True), (True, False), (True, True)]


def test_each_unanswered_upload_doubles_the_allowance_and_the_third_brings_a_pause(frozen):
    frozen.error, allowances = VehicleError("no answer"), []
    for after_s in (0, 1, 2, 22, 42):
        assert (frozen.recall.failure is None) == (after_s < 22)
        assert after_s < 22 or frozen.send(after_s - 0.1) == []
        allowances.append(frozen.recall.turn(frozen.at(after_s)).within_s)
        with pytest.raises(VehicleError):
            frozen.send(after_s)
    assert allowances == [5, 10, 20, 40, 40]
    frozen.error, progress = None, frozen.flight.progress
    assert frozen.send(62) and frozen.recall.failure is None
    frozen.flight.progress = progress
    assert frozen.recall.turn(frozen.at(62)).within_s == 5


def test_with_no_way_home_it_looks_again_in_two_seconds(frozen):
    frozen.recall.planner.plan = lambda *_: None
    assert frozen.send(0) == [] and frozen.recall.failure.reason is Reason.RECALL_FAILED
    del frozen.recall.planner.plan
    assert frozen.send(1.9) == [] and frozen.send(2) == ["upload_mission"]


def test_the_way_left_aboard_is_renewed_when_the_drone_or_the_goal_has_moved(frozen):
    assert frozen.leave_aboard(0, ground_speed=1.1) == []
    assert frozen.leave_aboard(0, ground_speed=1) == ["upload_mission"]
    assert frozen.leave_aboard(1.9, up_m=9) == []
    assert frozen.leave_aboard(2, up_m=9) == ["upload_mission"]
    assert frozen.leave_aboard(10, up_m=4.1) == []
    assert frozen.leave_aboard(10, up_m=3.9) == ["upload_mission"]
    for after_s, goal in enumerate([Goal(Landing.SEA), Goal(Landing.PAD, True), ONTO_PAD], 2):
        assert frozen.leave_aboard(10 * after_s, goal, up_m=3.9) == ["upload_mission"]
        assert frozen.recall.goal == goal


def test_a_way_home_is_planned_in_no_more_wind_than_leaves_some_headway(frozen):
    path = frozen.recall.turn(frozen.at(0)).path
    for speed, planned in ((13.5, 13.5), (14.5, 14), (30, 14)):
        way = frozen.recall.planner.plan(path, ONTO_PAD, Wind.from_bearing(speed, 200), float)
        assert (way.sortie.wind.speed, way.sortie.wind.from_deg) == approx((planned, 200))


@pytest.mark.parametrize(("spare_s", "waits_s"), [(-50, 10), (100, 110)])
def test_a_wait_lasts_as_long_as_the_charge_allows_and_its_detour_is_priced(
    frozen, spare_s, waits_s
):
    planner, path, asked = frozen.recall.planner, frozen.recall.turn(frozen.at(0)).path, []
    way = planner.plan(path, Goal(waits=True), Wind(), lambda wh: asked.append(wh) or spare_s)
    assert max(point.hold_s for point in way.sortie.waypoints) == waits_s
    assert planner.detour_wh == approx(asked[0] - planner.price_wh(path, Wind()))
    assert way.sortie.waypoints[-1][:2] == approx(frozen.rig.equipment.pad[:2])
    last = len(way.sortie.waypoints) - 1
    assert [planner.goal_of(way.sortie, k).waits for k in (1, last)] == [True, False]


def test_the_speed_is_set_again_only_for_a_real_change_and_never_under_two(frozen):
    start, end = frozen.flight.progress.leg
    heading = complex(end.x - start.x, end.y - start.y)

    def speed_in(headwind):
        wind = -headwind * heading / abs(heading)
        frozen.flight.wind = Wind(wind.real, wind.imag)
        frozen.at(0)
        frozen.trim.trim_speed()
        return approx(frozen.last[0], abs=0.02) if frozen.requests else None

    winds = 6, 6.25, 6.35, 6.45, 6.7, 6.3, 15, -5
    assert [speed_in(wind) for wind in winds] == [10, None, None, 9.55, None, None, 2, 16]


@pytest.mark.parametrize(("spare_s", "every_s"), [(-10, 4), (100, 20), (300, 40)])
def test_the_way_home_is_priced_more_often_as_the_margin_shrinks(frozen, spare_s, every_s):
    frozen.recall.planner.price_wh = lambda *_: 0.0
    hover_w = power_w(0.0, frozen.rig.site.config.power)
    frozen.flight.battery.charge = 0.2 + spare_s * hover_w / 3600 / 71
    calls = record_calls(frozen.rig, frozen.recall.planner, "price_wh")
    for after_s in (100, 100 + every_s - 0.1, 100 + every_s + 0.1):
        frozen.trim.price_way_home(frozen.at(after_s))
    assert len(calls) == 2 and calls[1][0] - calls[0][0] == approx(every_s + 0.1)


def test_the_way_home_is_priced_at_once_for_a_new_wind_and_for_its_rise_to_go_on(frozen):
    calls = record_calls(frozen.rig, frozen.recall.planner, "price_wh")

    def priced_for(speed, mean, from_deg=37):
        frozen.flight.wind, readings = Wind.from_bearing(speed, from_deg), frozen.at(100)
        calls.clear()
        frozen.trim.price_way_home(readings._replace(wind=readings.wind._replace(mean_m_s=mean)))
        return approx(calls[0][2].speed) if calls else None

    winds = (4, 7), (4.9, 7), (5.1, 7), (6, 4.5), (8, 2), (11, 11, 45)
    assert [priced_for(*wind) for wind in winds] == [4, None, 5.1, 7.5, 11, 11]


@pytest.mark.parametrize(("wind", "most"), [(6, 10), (15, 2)])
def test_the_fallback_retraces_the_flown_legs_at_speeds_that_suit_any_wind(frozen, wind, most):
    flight = frozen.flight
    target, plan = flight.progress.target, flight.progress.sortie.waypoints
    flight.wind = Wind.from_bearing(wind, 90)
    fallback.bring_home(frozen.rig.equipment, flight)
    back = flight.progress.sortie.waypoints
    assert [point[:3] for point in back] == [p[:3] for p in (*plan[target:0:-1], plan[-1])]
    assert [point.leg for point in back[1:-1]] == [point.leg for point in plan[target:1:-1]]
    assert [p.speed for p in back[1:-1]] == approx([min(p.speed, most) for p in plan[target:1:-1]])
    times = [plan[target].time_s - point.time_s for point in plan[target - 1 :: -1]]
    assert [point.time_s for point in back[1:]] == approx(times)

    give_up, navigator = frozen.last[1], frozen.rig.drone.navigator
    assert not give_up()
    navigator.current = flight.missions[0].waypoint_of.index(target + 1)
    assert give_up()


def test_the_fallback_turns_back_from_the_first_leg_up_to_half_way(frozen):
    flight, plan, turned = frozen.flight, frozen.flight.progress, set()
    for item, waypoint in enumerate(plan.waypoint_of):
        flight.progress, frozen.rig.drone.navigator.current = plan, item
        fallback.bring_home(frozen.rig.equipment, flight)
        turned |= {waypoint} if flight.progress is not plan else set()
    half_s = plan.sortie.duration_s / 2
    assert turned == {k for k, p in enumerate(plan.sortie.waypoints) if p.time_s <= half_s} - {0, 1}


@pytest.mark.parametrize(
    ("mode", "charge", "requests"),
    [
        (Mode.HOLD, 0.41, []),
        (Mode.HOLD, 0.4, ["start_mission"]),
        (Mode.HOLD, math.nan, ["start_mission"]),
        (Mode.POSITION, 0.1, []),
        (Mode.LAND, 0.1, []),
    ],
)
def test_the_fallback_ends_only_a_hold_and_only_at_twice_the_reserve(
    frozen, mode, charge, requests
):
    drone = frozen.at(0, mode=mode, battery=charge).drone
    frozen.rig.vehicle.state = lambda: drone
    fallback.bring_home(frozen.rig.equipment, frozen.flight)
    assert frozen.requests == requests


def test_a_wait_is_reached_by_the_usual_way_home_as_far_as_the_lane(frozen):
    planner, path = frozen.recall.planner, frozen.recall.turn(frozen.at(0)).path
    planner._escapes = copy(planner._escapes)
    planner._escapes.to_column = lambda *_: []
    usual, waiting = (planner.plan(path, Goal(waits=w), Wind(), float).sortie for w in (0, 1))
    places = [point[:3] for point in usual.waypoints[:-2]]
    assert [point[:3] for point in waiting.waypoints[: len(places)]] == places


@pytest.mark.parametrize("goal", [ONTO_PAD, Goal(Landing.PAD), Goal(waits=True), Goal(Landing.SEA)])
def test_a_drone_in_its_lane_is_stopped_first_only_if_it_must_not_land_there(frozen, goal):
    progress, drone = frozen.flight.progress, frozen.at(0).drone
    for before_end, in_lane in ((3, False), (2, True), (1, True)):
        item = progress.waypoint_of.index(len(progress.sortie.waypoints) - before_end)
        list(progress.follow(drone._replace(mission_item=item), (0, 0, 0), 0))
        assert frozen.recall._must_stop_first(goal) == (in_lane and goal != ONTO_PAD)


@pytest.mark.parametrize(
    ("leg", "up_m", "takes_off"),
    [(Leg.VERTICAL, 0.1, True), (Leg.VERTICAL, 0, False), (Leg.VERTICAL, -3, False)]
    + [(Leg.TRANSIT, 40, False)],
)
def test_only_an_upright_first_leg_above_the_deck_becomes_a_take_off(frozen, leg, up_m, takes_off):
    plan = frozen.flight.record.plan
    start, first, *rest = plan.waypoints
    first = first._replace(leg=leg, z=frozen.rig.equipment.pad[2] + up_m)
    way = frozen.recall._with_takeoff(replace(plan, waypoints=(start, first, *rest)))
    assert way.waypoints[1].leg is (Leg.TAKEOFF if takes_off else leg)


@pytest.mark.parametrize("leg", [leg for leg in Leg if leg is not Leg.START])
def test_an_outdated_drone_is_stopped_first_only_beside_or_under_the_blades(frozen, leg):
    progress = frozen.flight.progress
    points = tuple(point._replace(leg=leg) for point in progress.sortie.waypoints)
    progress.sortie = replace(progress.sortie, waypoints=points)
    assert not frozen.recall._must_stop_first(Goal(Landing.SEA))
    frozen.recall.planner.moving = frozenset(["T1"])
    assert frozen.recall._must_stop_first(ONTO_PAD) == (leg.sloping or leg is Leg.UNDER_ROTOR)


def test_a_drone_that_has_strayed_is_stopped_before_it_is_given_a_way(frozen):
    frozen.flight.progress.strayed = True
    assert frozen.send(0) == ["hold"]
    assert frozen.send(1, ground_speed=4) == ["hold", "upload_mission", "start_mission"]
    assert not frozen.recall.outdated


@pytest.mark.parametrize("mode", Mode)
def test_only_a_drone_in_mission_mode_flies_on_to_its_turning_point(frozen, mode):
    start, turn = frozen.recall.turn(frozen.at(0, mode=mode)).path
    assert (start[:3] != turn[:3]) == (mode is Mode.MISSION)


def test_the_fallback_leaves_alone_a_drone_on_the_ground_or_with_another_mission(frozen):
    count = frozen.at(0).drone.mission_count
    for changes in ({"in_air": False}, {"mission_count": count - 1}, {"mission_count": count + 1}):
        frozen.rig.vehicle.state = lambda changes=changes: frozen.at(0, **changes).drone
        fallback.bring_home(frozen.rig.equipment, frozen.flight)
        assert not frozen.requests
