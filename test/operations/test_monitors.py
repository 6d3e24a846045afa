"""The limits at which each condition is raised, and how alarms wait and repeat."""

import itertools
from dataclasses import replace

import pytest

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.ports.dock import Cover
from uav_inspection_planner.operations.ports.turbine import TurbineStatus
from uav_inspection_planner.operations.ports.vehicle import Fix, Mode
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.safety.conditions import Condition, Reason
from uav_inspection_planner.operations.safety.monitors import Monitors, internal_error
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .flights import close, on_leg
from .telemetry import drone_at, sense


class Watcher:
    """Monitors that have just begun, and that are shown changed copies of one set of readings."""

    def __init__(self, rig):
        self._readings, self._monitors = rig.equipment.read(), Monitors(rig.context)
        self._context = rig.context
        self.drone, self.dock, self.wind = (getattr(self._readings, n) for n in _PARTS)

    def details(self, after_s=0.0, **changes):
        readings = self._readings._replace(now=self._readings.now + after_s, **changes)
        return {c.reason.value: c.detail for c in self._monitors.look(readings)[0]}

    def sees(self, after_s=0.0, **changes):
        return set(self.details(after_s, **changes)) - {"not_started", "photos_unconfirmed"}

    def states_with(self, words, after_s=0.0, **changes):
        """The states in which some reason or detail has these words."""
        found = set()
        for self._context.state in State:
            if words in str(self.details(after_s, **changes)):
                found.add(self._context.state)
        return found


_PARTS = "drone", "dock", "wind"


@pytest.fixture
def docked(rig):
    return Watcher(rig.run(30))


@pytest.fixture
def flying(rig):
    return Watcher(on_leg(rig, Leg.TRANSIT, 10))


@pytest.mark.parametrize(("unheard", "reason"), [("dock", "dock_offline"), ("drone", "link_lost")])
def test_an_input_has_ten_seconds_to_be_heard_and_again_after_a_long_pause(docked, unheard, reason):
    times = 3, 10, 10.1, 70.1, 130.2, 140.2, 140.3
    expected = "connecting", "connecting", reason, reason, "connecting", "connecting", reason
    assert [docked.sees(t, **{unheard: None}) for t in times] == [{name} for name in expected]


def test_a_pause_in_flight_gives_no_input_more_time(flying):
    assert flying.details(100, drone=None)["link_lost"] == "no word from the drone for 100 s"


def test_a_dock_has_ten_seconds_to_sense_its_drone(rig, docked):
    docked.sees(20)
    rig.equipment.dock.feed.last = replace(docked.dock, drone_present=False)
    assert [docked.sees(t) for t in (25, 30, 30.1)] == [{"connecting"}] * 2 + [{"off_dock"}]


def test_a_drone_has_ninety_seconds_to_boot_after_a_swap_under_a_closed_cover(rig, docked):
    rig.equipment.dock.feed.swapped_s = rig.now
    assert docked.sees(50, drone=None) == {"connecting"}
    for cover in (Cover.OPEN, Cover.MOVING):
        assert docked.sees(50, drone=None, dock=replace(docked.dock, cover=cover)) == {"link_lost"}
    assert [docked.sees(t, drone=None) for t in (89.9, 90)] == [{"connecting"}, {"link_lost"}]


@pytest.mark.parametrize("system_id", [0, 2])
def test_another_autopilot_is_named(docked, system_id):
    other = docked.drone._replace(system_id=system_id)
    assert docked.sees(drone=None, last_heard=other) == {"wrong_system_id"}


def test_an_unheard_drone_is_overdue_two_minutes_after_it_should_have_landed(rig, flying):
    left_s = rig.context.flight.due_s - rig.now
    assert left_s == pytest.approx(rig.context.flight.progress.remaining_s)
    assert "overdue" not in flying.sees(left_s + 119.9, drone=None)
    lat, lon, height = rig.context.flight.record.last_position
    detail = flying.details(left_s + 120.1, drone=None)["overdue"]
    assert detail.endswith(f"{lat:.6f}, {lon:.6f}, {height:.0f} m up")


def test_on_the_dock_the_mast_has_ten_seconds_to_be_heard(rig):
    watcher = Watcher(rig.run(30).start())
    silent = watcher.wind._replace(closed_by=Condition(Reason.WIND_SILENT, "no samples"))
    reasons = [watcher.sees(t, wind=silent) for t in (9.9, 10, 11)]
    assert reasons == [{"wind_settling"}, {"wind_silent"}, {"wind_silent"}]


@pytest.mark.parametrize(("step_s", "noted"), [(5, False), (5.5, True), (-5.5, True)])
def test_a_step_of_the_clock_of_over_five_seconds_is_shown_for_a_minute(rig, step_s, noted):
    rig.run(30).computer.clock_step_s = step_s
    assert ("clock_stepped" in rig.run(60).reasons) == noted
    assert "clock_stepped" not in rig.run(1).reasons


@pytest.mark.parametrize(("fix", "reasons"), [(Fix.THREE_D, {"poor_fix"}), (Fix.NONE, set())])
def test_a_plain_fix_is_poor_in_flight(flying, fix, reasons):
    assert flying.sees(drone=flying.drone._replace(fix=fix)) == reasons


@pytest.mark.parametrize(
    ("on_landing", "reason"),
    [
        (0.181, None),
        (0.179, "energy_margin"),
        (0.081, "energy_margin"),
        (0.079, "battery_critical"),
    ],
)
def test_the_charge_left_on_landing_sets_the_energy_alarms(rig, flying, on_landing, reason):
    battery = rig.context.flight.battery
    battery.charge = on_landing + battery.way_home_charge
    assert flying.sees() == {reason} - {None}


def test_a_missing_battery_reading_is_a_recall_at_once_and_zero_is_a_reading(flying):
    assert flying.sees(drone=flying.drone._replace(battery=float("nan"))) == {"energy_margin"}
    assert flying.sees(drone=flying.drone._replace(battery=0.0)) == set()


def test_a_restarted_pilot_gives_its_turbines_ten_seconds_to_be_heard(make_rig, low_tips):
    rig = on_leg(make_rig(low_tips), Leg.TRANSIT, 10)
    rig.equipment.turbines.feed.clear()
    watcher = Watcher(rig)
    assert watcher.sees(10) == {"connecting"}
    assert watcher.sees(10.1) == {"turbine_silent", "lane_unknown"}


def test_an_internal_error_names_the_innermost_function():
    def inner():
        raise KeyError("lost")

    with pytest.raises(KeyError) as caught:
        inner()
    line = inner.__code__.co_firstlineno + 1
    assert internal_error(caught.value).detail == f"KeyError in inner, line {line}: 'lost'"
    assert internal_error(KeyError("never raised")).detail == "KeyError: 'never raised'"


def lasts_s(rig, reason):
    began_s, alarms = rig.now, rig.context.alarms
    while reason in alarms.active:
        rig.now += 1
        alarms.sense([], False)
    return rig.now - began_s


def test_each_wasted_opening_doubles_the_wait_up_to_an_hour_until_work_gets_done(rig):
    def wait_s():
        rig.context.alarms.back_off(Condition(Reason.WIND_GUST, "a gust"))
        return lasts_s(rig, Reason.WIND_GUST)

    assert [wait_s() for _ in range(8)] == [60, 120, 240, 480, 960, 1920, 3600, 3600]
    rig.context.alarms.succeed()
    assert wait_s() == 60


def test_the_third_failure_latches_and_one_during_its_own_wait_is_not_counted(rig):
    alarms, failure = rig.context.alarms, Condition(Reason.ARMING_REFUSED, "no")
    for _ in range(2):
        for _ in range(3):
            assert not alarms.latched
            alarms.count_failure(failure)
            alarms.count_failure(failure)
            assert lasts_s(rig, failure.reason) == 60
        assert alarms.latched == (failure,)
        alarms.clear()


@pytest.mark.parametrize(("gap_s", "count"), [(5, 1), (30, 1), (30.5, 2)])
def test_a_condition_is_a_new_alarm_after_half_a_minute_without_it(rig, gap_s, count):
    for _ in range(2):
        rig.context.alarms.sense([Condition(Reason.DOCK_OFFLINE, "silent")], False)
        rig.context.alarms.sense([], False)
        rig.now += gap_s
    rig.write()
    assert len(rig.alarms) == count


def test_the_disk_has_stalled_once_the_oldest_record_has_waited_ten_seconds(rig):
    rig.run(30).computer.disk_stalls = True
    rig.recorder.note_order("one", "a test")
    rig.run(5).recorder.note_order("two", "a test")
    assert "disk_stalled" not in rig.run(5).reasons
    assert "disk_stalled" in rig.run(1).reasons


@pytest.mark.parametrize(("down_s", "state"), [(900, State.WAITING), (901, State.STANDBY)])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_start_outlives_a_quarter_of_an_hour_without_a_pilot(rig, down_s, state, sign):
    rig.start().kill().computer.clock_step_s = sign * down_s
    assert rig.boot().run(1).state is state


@pytest.mark.parametrize(("age_s", "fresh"), [(1, True), (5, True), (5.1, False)])
def test_telemetry_and_positions_are_believed_for_five_seconds(rig, age_s, fresh):
    def read(**changes):
        rig.vehicle.state = lambda: drone_at(rig.now, height_m=71.5, home_height_m=20, **changes)
        return rig.equipment.read()

    assert bool(read(heard_s=rig.now - age_s).drone) == fresh
    position = read(position_s=rig.now - age_s).position
    assert (position and position[2]) == (69.5 if fresh else None)
    assert read(lat=float("nan")).position is read(fix=Fix.NONE).position is None


def test_a_docks_status_is_believed_for_ten_seconds(rig):
    feed, limits = rig.run(1).equipment.dock.feed, rig.site.limits.pilot
    assert [bool(feed.fresh(rig.now + t, limits)) for t in (1, 10, 10.1)] == [True, True, False]


@pytest.mark.parametrize("cover", Cover)
def test_the_cover_must_be_open_for_a_launch_and_closed_at_rest(rig, docked, cover):
    rig.equipment.dock.feed.last = replace(docked.dock, cover=cover)
    launching, at_rest = {State.UPLOADING, State.ARMING}, {State.STANDBY, State.DONE}
    assert docked.states_with("cover_not_open") == (set() if cover is Cover.OPEN else launching)
    assert docked.states_with("cover_open") == (set() if cover is Cover.CLOSED else at_rest)
    rig.recorder.cover_opened = True
    assert not docked.states_with("cover_open")


def test_the_cover_must_be_open_for_a_drone_that_is_armed_or_in_the_air(rig, flying):
    rig.equipment.dock.feed.last = replace(flying.dock, cover=Cover.CLOSED)
    for armed, in_air in itertools.product([False, True], repeat=2):
        drone = flying.drone._replace(armed=armed, in_air=in_air)
        assert ("cover_not_open" in flying.sees(drone=drone)) == (armed or in_air)


def test_a_press_of_the_stop_is_seen_while_it_lasts_and_once_if_it_was_short(rig, docked):
    feed, pressed = rig.equipment.dock.feed, replace(docked.dock, emergency_stop=True)
    feed.hear(rig.now, pressed)
    assert [docked.sees(), docked.sees()] == [{"emergency_stop"}] * 2
    feed.hear(rig.now, pressed)
    feed.hear(rig.now, docked.dock)
    assert [docked.sees(), docked.sees()] == [{"emergency_stop"}, set()]


def test_each_condition_on_the_dock_is_raised_in_its_own_states(rig, docked):
    armed = docked.drone._replace(armed=True)
    assert docked.states_with("drone_armed", drone=armed) == set(State) - {State.ARMING}
    assert docked.states_with("connecting", 50, drone=None) == {State.SERVICING}
    rig.start().context.work.obstacle = Condition(Reason.OUT_OF_REACH, "a test")
    assert docked.states_with("out_of_reach") == {State.WAITING}


def test_each_condition_in_flight_is_raised_in_its_own_states(rig, flying):
    assert flying.states_with("last_resort") == {State.LAST_RESORT}
    assert flying.states_with("its last resort", 5000, drone=None) == {State.LAST_RESORT}
    rig.equipment.turbines.feed.hear(rig.now, "T1", TurbineStatus(crew_present=True))
    assert flying.states_with("crew_present") == set(State) - {State.LANDED}
    close(rig, 900, 50)
    assert flying.states_with("area_closed") == set(State) - {State.LANDED}


def test_no_drone_in_flight_is_taken_to_be_booting(rig, flying):
    rig.equipment.dock.feed.swapped_s, closed = rig.now, replace(flying.dock, cover=Cover.CLOSED)
    assert flying.sees(20, drone=None, dock=closed) == {"link_lost"}


@pytest.mark.parametrize("order", Order)
def test_the_order_and_the_weather_count_only_where_they_bear_on_a_flight(rig, order):
    watcher = Watcher(rig.run(30).give(order))
    gale = watcher.wind._replace(closed_by=Condition(Reason.WIND_MEAN, "a test"))
    expected = "wind_mean" if order is Order.START else "not_started"
    assert set(watcher.details(20, wind=gale)) == {expected}
    tasks, rig.recorder.tasks = rig.recorder.tasks, {}
    assert not watcher.details(20, wind=gale)
    rig.recorder.tasks = tasks
    in_flight = Watcher(on_leg(rig, Leg.UNDER_ROTOR).give(order)).sees(wind=gale)
    assert in_flight == {"wind_mean", *["operator_recall"] * (order is Order.RECALL)}


def test_in_flight_every_objection_of_the_gate_counts_but_its_settling(rig, flying):
    rig.context.flight.took_off = False  # As after a restart.
    for reason in (Reason.WIND_GUST, Reason.WIND_SETTLING, Reason.WIND_STALE):
        wind = flying.wind._replace(closed_by=Condition(reason, "a test"))
        assert flying.sees(wind=wind) == {reason.value} - {"wind_settling"}


def test_only_the_docks_own_rotor_and_only_with_low_tips_can_block_the_lane(make_rig, low_tips):
    for rig, blocked in ((make_rig(low_tips), {"lane_blocked"}), (make_rig(), set())):
        record = on_leg(rig, Leg.UNDER_ROTOR).context.flight.record
        for name, more in (("T0", blocked), ("T1", set())):
            record.plan = replace(record.plan, rotors={name: low_tips.parking_pose("T0")})
            rig.equipment.turbines.feed.hear(rig.now, name, TurbineStatus())
            assert Watcher(rig).sees() == {"rotor_moved", *more}


def test_a_latched_stop_stands_in_flight_until_the_dock_is_heard_again(rig, flying):
    sense(rig.context, Reason.EMERGENCY_STOP)
    assert flying.sees() == set()
    rig.equipment.dock.feed.last = None
    assert flying.sees() == {"emergency_stop"}


@pytest.mark.parametrize(("said", "detail"), [("", "a sensor has failed"), ("compass", "compass")])
def test_a_failed_sensor_in_flight_is_reported_in_the_drones_own_words(flying, said, detail):
    drone = flying.drone._replace(healthy=False, last_message=said)
    assert flying.details(drone=drone)["drone_unhealthy"] == detail


def test_a_drone_that_is_on_the_ground_or_taken_over_has_not_stalled(rig, flying):
    assert "stalled" in flying.sees(900)
    rig.context.flight.takeover.mode, rig.context.flight.battery.charge = Mode.HOLD, 0.0
    assert flying.sees(900) == {"holding", "battery_critical"}
    assert not flying.sees(drone=flying.drone._replace(in_air=False))


def test_conditions_are_ranked_by_level_and_then_in_the_order_of_the_reasons(rig):
    sense(rig.context, Reason.DARKNESS, Reason.RAIN, Reason.DOCK_OFFLINE, Reason.SITE_DIFFERS)
    ranked = [(level, condition.reason.value) for level, condition in rig.context.alarms.standing]
    assert ranked == [
        *((Level.ERROR, "site_differs"), (Level.WARN, "dock_offline")),
        *((Level.WARN, "rain"), (Level.OK, "darkness")),
    ]


def test_each_reason_is_latched_once(rig):
    reasons = Reason.HOLDING, Reason.OVERDUE, Reason.GNSS_LOST
    for reason in reasons * 2:
        sense(rig.context, reason)
    assert tuple(latch.reason for latch in rig.context.alarms.latched) == reasons


@pytest.mark.parametrize("changes", [{"system_id": 0}, {"system_id": 2}, {"id_shared": True}])
def test_another_autopilots_telemetry_is_not_believed(rig, changes):
    rig.vehicle.state = lambda: drone_at(rig.now, **changes)
    assert rig.equipment.read().drone is None


@pytest.mark.parametrize("unknown", ["lat", "lon", "height_m", "home_height_m"])
def test_a_position_with_any_part_unknown_is_no_position(rig, unknown):
    rig.vehicle.state = lambda: drone_at(rig.now, **{unknown: float("nan")})
    assert rig.equipment.read().position is None
