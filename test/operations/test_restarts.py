"""A restart at the worst moment changes nothing."""

import pytest

from uav_inspection_planner.model.scenario import Event
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.ports.dock import DockCommand
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.records.journal import Aboard
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .flights import down, landed, on_leg


def restarted(rig):
    return rig.kill().run(3).boot()


@pytest.mark.parametrize("danger", ["emergency_stop", "cover_closes"])
def test_a_blocked_pad_stays_blocked_while_the_dock_is_unheard(rig, danger):
    on_leg(rig, Leg.RING, 5).play(danger).run(100).play("dock_silent").run(30)
    assert restarted(rig).status.level is Level.ERROR
    assert down(rig).drone.landed == "sea"


def test_a_swept_lane_stays_swept_while_the_turbine_is_unheard(make_rig, low_tips):
    rig = on_leg(make_rig(low_tips), Leg.RING, 5).play("rotor_turns", turbine="T0").run(100)
    restarted(rig.play("turbine_silent", turbine="T0").run(30)).run(1)
    assert {"lane_blocked", "rotor_moved"} <= {reason.value for reason in rig.context.alarms.active}
    assert down(rig).drone.landed == "sea"


def test_a_drone_that_waits_for_a_silent_dock_keeps_its_place(rig):
    on_leg(rig, Leg.RING, 5).play("dock_silent").recall().run(150)
    mission = rig.drone.mission_id
    assert restarted(rig).run(30).state is State.WAITING_CLEAR and rig.drone.mission_id == mission


@pytest.mark.parametrize(("crewed", "inspected"), [("T0", []), ("T1", ["T0"])])
def test_a_crew_is_remembered_until_it_is_reported_gone(rig, crewed, inspected):
    rig.play("crew_present", turbine=crewed).run(5).play("turbine_silent", turbine=crewed).run(20)
    restarted(rig).start().run(900)
    assert [name for name, done in rig.status.work.items() if done] == inspected
    rig.turbines[crewed].crew_present = False
    rig.equipment.turbines.feed.hear_values(
        rig.now, crewed, {"rotor": "turning", "held": "false", "crew_present": "false"}
    )
    assert not rig.finish().journal.crews


def test_a_moving_rotor_does_not_wait_for_a_scan_to_be_read_back(make_rig, blades):
    rig = make_rig(blades, simulation_only=True)
    rig.slowness = 5
    turbine, scan = on_leg(rig, Leg.SCAN, 40).status.inspecting, rig.drone.mission_id
    began_s = restarted(rig).play("rotor_turns", turbine=turbine).now
    assert rig.until(lambda: rig.drone.mission_id != scan).now - began_s < 6


def test_a_recall_from_before_a_hold_does_not_end_it(rig):
    on_leg(rig, Leg.TRANSIT, 40).recall().run(20).play("operator_hold").run(20)
    assert restarted(rig).run(30).drone.mode is Mode.HOLD
    assert down(rig.recall()).drone.landed == "dock"


def test_a_restarted_pilot_that_must_read_the_mission_back_times_the_link(rig):
    on_leg(rig, Leg.TRANSIT, 10).run(20).journal.set_aboard(1, Aboard(0, 0, 0, 0.0))
    items = len(rig.context.flight.progress.items) + 1
    flight = rig.kill().boot().context.flight
    rig.vehicle.find_mission = lambda _: setattr(rig, "now", rig.now + 0.25 * items) or 0
    assert flight.item_s == 0 and flight.record.started_s == pytest.approx(
        rig.now - rig.wall() + rig.journal.flights()[0].started_s
    )
    assert flight.due_s == flight.record.started_s + flight.record.plan.duration_s
    assert rig.run(1) and flight.item_s == pytest.approx(0.25)


def test_a_flight_that_had_a_camera_is_resumed_without_one(make_rig):
    rig = on_leg(make_rig(camera=True), Leg.TRANSIT, 10).kill()
    rig._has_camera = False
    assert landed(rig.boot()).outcome == "completed"


@pytest.mark.parametrize("flying", [False, True])
def test_a_closed_cover_is_judged_once_a_new_pilot_has_had_time_to_hear_its_drone(rig, flying):
    on_leg(rig, Leg.RING).kill().run(5 if flying else 900).dock.command(DockCommand.CLOSE)
    if flying:
        rig.player.play(Event("start", "cover_closes"), rig.dock_id, rig.now)
    rig.run(20).boot().vehicle.state = lambda: None
    rig.equipment.dock.send = lambda _: None
    assert "cover_not_open" not in rig.run(10).reasons
    if not flying:
        del rig.vehicle.state
    assert ("cover_not_open" in rig.run(1).reasons) == flying
