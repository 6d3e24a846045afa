import pytest

from uav_inspection_planner.operations.in_flight.takeover import TakeoverMonitor
from uav_inspection_planner.operations.ports.vehicle import Mode

from .telemetry import readings_at


def see(monitor, now, mode, recalls=0, own_mission=True, unseen=False, **changes):
    monitor.update(readings_at(now, mode=mode, **changes), recalls, own_mission, unseen)
    return monitor.condition and monitor.condition.reason.value


@pytest.fixture
def monitor():
    return TakeoverMonitor(0)


@pytest.mark.parametrize("mode", Mode)
def test_every_mode_but_mission_is_a_takeover_until_the_mission_is_resumed(monitor, mode):
    reason = {Mode.MISSION: None, Mode.HOLD: "holding"}.get(mode, "taken_over")
    assert see(monitor, 100, mode) == reason
    assert monitor.flown_by_hand == (mode in (Mode.POSITION, Mode.OTHER))
    assert not monitor.resuming(100) and not monitor.left_path
    assert see(monitor, 101, Mode.MISSION) is None


@pytest.mark.parametrize("first", [Mode.HOLD, Mode.POSITION])
@pytest.mark.parametrize("then", [Mode.RETURN, Mode.LAND, Mode.MISSION, Mode.OTHER])
def test_only_a_return_from_another_mode_leaves_the_checked_path(monitor, first, then):
    see(monitor, 100, first)
    see(monitor, 101, then)
    see(monitor, 102, then)
    assert (monitor.left_path, monitor.since_s) == (then is Mode.RETURN, 101)


def test_a_return_that_began_unseen_may_have_left_the_checked_path(monitor):
    see(monitor, 100, Mode.RETURN, unseen=True)
    assert monitor.left_path


@pytest.mark.parametrize(("after_s", "reason"), [(1.4, None), (1.5, "holding"), (9, "holding")])
def test_a_hold_is_the_pilots_own_only_if_it_shows_soon(monitor, after_s, reason):
    monitor.hold_is_ours(100)
    see(monitor, 100 + after_s, Mode.MISSION)
    assert see(monitor, 110, Mode.HOLD) == reason


@pytest.mark.parametrize("mode", [Mode.POSITION, Mode.LAND, Mode.RETURN])
def test_a_person_can_take_the_drone_out_of_the_pilots_own_hold(monitor, mode):
    monitor.hold_is_ours(100)
    see(monitor, 101, Mode.HOLD)
    assert see(monitor, 102, mode) == "taken_over"


@pytest.mark.parametrize(("after_s", "blind"), [(1.9, True), (2, False), (30, False)])
def test_a_landing_is_the_autopilots_if_the_fix_was_lost_just_before(monitor, after_s, blind):
    see(monitor, 100, Mode.MISSION, position=None)
    assert see(monitor, 100 + after_s, Mode.LAND) == (None if blind else "taken_over")
    assert [monitor.resuming(now) for now in (105.9, 106, 205)] == [blind, False, False]


@pytest.mark.parametrize("mode", [Mode.HOLD, Mode.POSITION])
def test_a_person_can_take_a_drone_that_has_no_fix(monitor, mode):
    assert see(monitor, 100, mode, position=None)


@pytest.mark.parametrize(
    ("now", "mode", "refused", "reason"),
    [
        (109, Mode.HOLD, True, None),
        (109, Mode.RETURN, True, None),
        (109, Mode.POSITION, True, "taken_over"),
        (109, Mode.HOLD, False, "holding"),
        (110, Mode.HOLD, True, "holding"),
        (120, Mode.HOLD, True, "holding"),
    ],
)
def test_a_stop_after_a_refused_way_home_is_no_takeover(monitor, now, mode, refused, reason):
    monitor.may_refuse_until_s = 110
    assert see(monitor, now, mode, mission_refused=refused) == reason


def test_only_a_recall_since_the_pilot_last_had_the_drone_counts(monitor):
    see(monitor, 100, Mode.MISSION, recalls=2)
    see(monitor, 101, Mode.MISSION, recalls=3, own_mission=False)
    see(monitor, 102, Mode.HOLD, recalls=3)
    assert [monitor.recalled_since(count) for count in (1, 2, 3)] == [False, False, True]


def test_a_hold_is_a_takeover_if_no_way_home_was_sent_whatever_the_autopilot_refused(monitor):
    assert see(monitor, -100, Mode.HOLD, mission_refused=True) == "holding"
