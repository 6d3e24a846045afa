import pytest

from uav_inspection_planner.model.items import Fence
from uav_inspection_planner.operations.on_dock import launch
from uav_inspection_planner.operations.ports.dock import Cover, DockCommand
from uav_inspection_planner.operations.ports.vehicle import Fix, VehicleRefusedError
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.states.machine import State

from ..farms import box_at, farm_at, grid
from ..rig import MIDSUMMER_S, Rig, steady
from ..sites import QUICK_GATE, config_with, resurveyed, site_with


def telemetry(**changes):
    def spoil(rig):
        true_state = rig.vehicle.state
        rig.vehicle.state = lambda: true_state()._replace(**changes)

    return spoil


def setting(part, name, value):
    return lambda rig: setattr(getattr(rig, part) if part else rig, name, value)


def shifted_readback(rig):
    true_items = rig.vehicle.download_mission
    rig.vehicle.download_mission = lambda: [i._replace(alt=i.alt + 1) for i in true_items()]


def refuse_arming():
    raise VehicleRefusedError("denied")


def flat_batteries(rig):
    rig.drone.charge = rig.dock.fresh_charge = 0.3


@pytest.mark.parametrize(
    ("reason", "spoil"),
    [
        ("wrong_system_id", telemetry(system_id=7)),
        ("shared_system_id", telemetry(id_shared=True)),
        ("drone_armed", telemetry(armed=True)),
        ("drone_unhealthy", telemetry(healthy=False)),
        ("off_dock", telemetry(lat=54.0001)),
        ("home_height", telemetry(home_height_m=0.0)),
        ("battery_low", telemetry(battery=float("nan"))),
        ("battery_low", flat_batteries),
        ("link_lost", setting("vehicle", "link_down", True)),
        ("mission_rejected", setting("drone", "reject_missions", True)),
        ("readback_differs", shifted_readback),
        ("readback_differs", setting("vehicle", "download_fence", Fence)),
        ("arming_refused", setting("vehicle", "arm", refuse_arming)),
        ("no_takeoff", setting("vehicle", "start_mission", lambda: None)),
        ("dock_offline", setting("dock", "silent", True)),
        ("dock_fault", setting("dock", "fault", "rain sensor")),
        ("emergency_stop", setting("dock", "emergency_stop", True)),
        ("dock_timeout", setting("dock", "jammed", True)),
        ("wind_silent", setting("mast", "mast_silent", True)),
        ("poor_fix", telemetry(fix=Fix.THREE_D)),
        ("link_slow", setting("", "slowness", 40)),
        ("rain", setting("dock", "raining", True)),
        ("darkness", setting("", "first_wall_s", MIDSUMMER_S)),
        ("wind_mean", setting("", "wind", steady(9))),
    ],
)
def test_each_refusal_has_its_name_and_nothing_flies(rig, reason, spoil):
    spoil(rig)
    rig.start().run(700)
    assert rig.reason == reason and not rig.true_flights


def test_nothing_moves_until_start_is_called(rig):
    rig.run(300)
    assert rig.state is State.STANDBY and rig.commands == []


def test_unsafe_parameters_are_named_and_left_alone_unless_the_user_opts_in(pair, tmp_path):
    rig = Rig(pair, tmp_path, set_parameters=False)
    rig.drone.parameters["NAV_DLL_ACT"] = 1
    before = dict(rig.drone.parameters)
    rig.start().run(100)
    assert rig.reason == "unsafe_parameter" and rig.drone.parameters == before
    assert all(
        n in rig.status.condition.detail
        for n in ("RTL_TYPE", "NAV_DLL_ACT", "MPC_XY_VEL_MAX", "set_parameters")
    )


def test_a_simulation_never_commands_what_may_be_hardware(pair, tmp_path):
    rig = Rig(pair, tmp_path, simulation_only=True)
    del rig.drone.parameters["SIM_BAT_DRAIN"]
    rig.start().run(100)
    assert rig.reason == "not_a_simulator" and rig.drone.parameters["RTL_TYPE"] == 0


def test_the_checker_stops_a_mission_that_the_planner_got_wrong(pair, tmp_path, monkeypatch):
    rig = Rig(pair, tmp_path)
    vessel = resurveyed(pair, no_fly=(box_at(500, -300, 600, 300),))
    check = launch.check_mission  # Only the checker knows of the vessel.
    monkeypatch.setattr(launch, "check_mission", lambda _, *a, **k: check(vessel, *a, **k))
    rig.start().run(100)
    assert rig.reason == "mission_unsafe" and not rig.drone.navigator.items


def test_a_cover_that_shuts_during_the_upload_stops_the_launch(rig):
    upload = rig.vehicle.upload_mission
    rig.vehicle.upload_mission = lambda items: (rig.dock.command(DockCommand.CLOSE), upload(items))
    rig.start().run(60)
    assert rig.reason == "cover_not_open" and not rig.true_flights


def test_the_plan_is_for_the_charge_that_is_there(rig):
    rig.drone.charge = 0.7
    rig.start().finish()
    assert [len(flight.turbines) for flight in rig.journal.flights()] == [1, 1]
    assert min(flight.charge for flight in rig.true_flights) >= 0.2


def test_a_turbine_out_of_reach_waits_for_better_weather(tmp_path):
    site = site_with(farm_at([(0, 0), (0, 3300)]), config=config_with(gate=QUICK_GATE))
    rig = Rig(site, tmp_path, wind=steady(7.5, 0)).start()
    rig.until(lambda: rig.reason == "out_of_reach")
    assert rig.status.work == {"T0": True, "T1": False}
    rig.wind = steady(0.5)
    assert rig.finish().status.work["T1"]


def test_repeated_failure_is_a_fault_that_only_start_clears(rig):
    rig.drone.reject_missions = True
    rig.start().until_state(State.FAULT)
    rig.drone.reject_missions = False
    assert rig.run(600).state is State.FAULT
    assert all(rig.start().finish().status.work.values())


def test_a_drone_that_will_not_arm_is_sheltered(rig):
    rig.vehicle.arm = refuse_arming
    assert rig.start().until_state(State.FAULT).run(30).dock.status().cover is Cover.CLOSED
    assert rig.journal.flights() == []


def test_a_pause_during_the_upload_stops_the_launch(rig):
    upload = rig.vehicle.upload_mission
    rig.vehicle.upload_mission = lambda items: (rig.give(Order.PAUSE), upload(items))
    assert rig.start().run(60).state is State.STANDBY and not rig.journal.flights()


def during_the_upload(rig, act):
    upload = rig.vehicle.upload_mission
    rig.vehicle.upload_mission = lambda items: (act(), rig.request_takes(3), upload(items))
    return rig.start().run(40)


@pytest.mark.parametrize(
    ("reason", "spoil"),
    [
        ("wind_gust", lambda rig: rig.gate.hear(rig.now, 16, 0)),
        ("emergency_stop", lambda rig: rig.play("emergency_stop", for_s=1.5)),
        ("poor_fix", lambda rig: setattr(rig.drone.gnss, "best", Fix.THREE_D)),
        ("battery_low", lambda rig: setattr(rig.drone, "charge", 0.6)),
    ],
)
def test_everything_is_looked_at_again_after_the_upload(rig, reason, spoil):
    assert during_the_upload(rig, lambda: spoil(rig)).reason == reason
    assert not rig.journal.flights()


def test_an_arming_whose_answer_is_lost_is_called_off(rig):
    arm = rig.vehicle.arm
    rig.vehicle.arm = lambda: (setattr(rig.vehicle, "drop_next_ack", True), arm())
    rig.start().until(rig.journal.flights).run(4)
    assert not rig.drone.armed and not rig.true_flights and rig.reason == "link_lost"


def test_a_drone_has_two_minutes_to_find_its_position(rig):
    rig.drone.gnss.jammed = True
    rig.start().until(lambda: rig.dock.openness == 1)
    assert rig.run(118).state is State.OPENING and rig.run(5).reason == "drone_unhealthy"


def test_a_finished_turbine_wipes_out_earlier_failures(rig):
    rig.drone.charge = rig.dock.fresh_charge = 0.7
    rig.start()
    for _ in range(2):
        rig.drone.reject_missions = True
        for refused in (True, False, True):
            rig.until(lambda refused=refused: (rig.reason == "mission_rejected") == refused)
        rig.drone.reject_missions = False
        rig.until_state(State.SERVICING)
    assert not rig.status.latched


def test_two_weak_batteries_in_a_row_shorten_the_next_plan_and_a_start_forgets_them(make_rig):
    site = site_with(farm_at(grid(3, 2)), {1: range(6)}, config_with(gate=QUICK_GATE))
    rig = make_rig(site)
    rig.drone.battery_health = 0.7
    ratios = []
    rig.start()
    for _ in range(2):
        ratios.append(rig.until_state(State.SERVICING).context.work.drain_ratio)
        rig.until_state(State.FLYING)
    assert ratios[0] == 1
    assert 1.3 < ratios[1] < 1 / 0.7  # one step of the reported percentage is not counted
    assert rig.status.sortie.worst_wh <= 0.72 * site.config.usable_wh
    assert rig.start().context.work.drain_ratio == 1


@pytest.mark.parametrize(("said", "detail"), [("", "denied"), ("compass", "compass")])
def test_a_refusal_to_arm_is_reported_in_the_drones_own_words(rig, said, detail):
    telemetry(last_message=said)(rig)
    rig.vehicle.arm = refuse_arming
    assert rig.start().run(40).status.condition == ("arming_refused", detail)
