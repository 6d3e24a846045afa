import math
import os
from contextlib import ExitStack, closing

import pytest

from uav_inspection_planner.link.camera_parameters import FITTED
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State
from uav_inspection_planner.sim.px4 import Px4Instance

from ..farms import farm_at, grid
from ..sites import config_with, site_with
from .bench import Bench

pytestmark = pytest.mark.skipif(not os.environ.get("PX4_BINARY"), reason="PX4_BINARY is not set")


@pytest.fixture
def make_bench(tmp_path):
    gate = {"warm_up_s": 10, "calm_spell_s": 10}
    config = config_with(gate=gate, pilot={"required_fix": "3d"})
    site = site_with(farm_at(grid(2, 1, 400), hub=70, rotor=60), config=config)
    with ExitStack() as stack:

        def make(**options):
            speed = float(os.environ.get("PX4_SPEED", 4))
            px4 = Px4Instance.start(
                os.environ["PX4_BINARY"], site.home("T0"), tmp_path, speed, config
            )
            stack.enter_context(closing(px4))
            px4.set_parameter("COM_RC_LOSS_T", 3.0)  # The sticks come from a busy computer.
            return stack.enter_context(Bench(site, px4, tmp_path, **options))

        yield make


@pytest.fixture
def bench(make_bench):
    return make_bench()


def on_the_ring(bench):
    return bench.give("start").until(lambda: bench.status.photos >= 1)


def on_final_approach(bench):
    pad = bench.equipment.pad
    on_the_ring(bench).give("recall")
    return bench.until(lambda: math.dist(bench.status.readings.position[:2], pad[:2]) < 25)


def test_a_hold_on_final_approach_stands_until_a_later_recall(bench):
    on_final_approach(bench).drone.set_mode(Mode.HOLD)
    bench.run(40)
    assert bench.px4.mode is Mode.HOLD and bench.px4.in_air and bench.status.level is Level.ERROR
    assert bench.give("recall").lands_on_its_dock()
    assert bench.run(30).status.state is State.FAULT


def test_an_emergency_stop_on_final_approach_sends_it_back_out_to_wait(bench):
    on_final_approach(bench).dock.emergency_stop = True
    bench.run(50)
    assert bench.status.state is State.WAITING_CLEAR
    assert math.dist(bench.status.readings.position[:2], bench.equipment.pad[:2]) > 40
    bench.dock.emergency_stop = False
    assert bench.lands_on_its_dock() and bench.run(30).status.state is State.FAULT


def test_a_drone_that_was_left_in_position_mode_launches(bench):
    bench.sticks = True
    bench.run(5).drone.set_mode(Mode.POSITION)
    bench.until(lambda: bench.px4.mode is Mode.POSITION, 20).sticks = False
    bench.run(10).give("start").until_state(State.FLYING)
    assert not [alarm for alarm in bench.journal.alarms() if alarm.reason == "arming_refused"]


def test_when_the_sticks_are_lost_after_a_takeover_it_holds_and_can_be_recalled(bench):
    bench.sticks = True
    on_the_ring(bench).drone.set_mode(Mode.POSITION)
    bench.run(8).give("recall").run(3)
    assert bench.px4.mode is Mode.POSITION and "recall_failed" in bench.reasons
    bench.sticks = False
    assert bench.lands_on_its_dock()


def test_a_way_home_that_px4_finds_invalid_is_sent_again_in_another_form(bench):
    on_the_ring(bench).px4.set_parameter("MIS_TKO_LAND_REQ", 3)
    bench.give("recall").until(lambda: "recall_failed" in bench.reasons, 60)
    assert bench.lands_on_its_dock()


def test_a_loss_of_gnss_has_its_own_reason_and_ends_in_a_recall(bench):
    on_the_ring(bench).drone.gnss_jammed = True
    bench.until(lambda: "gnss_lost" in bench.reasons, 15).run(5)
    assert bench.status.level is Level.ERROR
    bench.drone.gnss_jammed = False
    assert bench.lands_on_its_dock() and "taken_over" not in bench.reasons


def test_in_hold_with_no_link_it_follows_the_way_home_that_was_left_aboard(bench):
    on_the_ring(bench).drone.set_mode(Mode.HOLD)
    bench.run(20).radio.on = False
    assert bench.lands_on_its_dock()


def test_in_hold_with_no_link_for_a_minute_it_stays_off_a_blocked_pad(bench):
    on_final_approach(bench).dock.emergency_stop = True
    bench.run(50).drone.set_mode(Mode.HOLD)
    bench.run(20).radio.on = False
    bench.until(lambda: bench.px4.mode is Mode.RETURN, 90).run(50)
    bench.radio.on = True
    bench.until_state(State.WAITING_CLEAR).dock.emergency_stop = False
    assert bench.lands_on_its_dock()


def test_over_a_slow_radio_the_first_way_home_arrives_in_time(bench):
    bench.radio.delay_s = 0.15
    assert on_the_ring(bench).give("recall").lands_on_its_dock()
    assert len(bench.journal.missions(1)) == 2


def test_a_radio_that_is_too_slow_is_refused(bench):
    bench.radio.delay_s = 0.35
    bench.give("start").until(lambda: "link_slow" in bench.reasons, 600)
    assert not bench.track


def test_a_slow_descent_is_refused_by_name(make_bench):
    bench = make_bench(set_parameters=False)
    assert not bench.run(5).equipment.vehicle.unsafe_parameters(bench.site.config, may_set=True)
    bench.px4.set_parameter("MPC_Z_V_AUTO_DN", 0.7)
    bench.give("start").until(lambda: "unsafe_parameter" in bench.reasons)
    assert bench.status.condition.detail.startswith("MPC_Z_V_AUTO_DN")


def test_a_px4_that_boots_with_no_fix_gets_its_cover_opened(make_bench, monkeypatch):
    def take(px4, message, take=Px4Instance._take):
        take(px4, message)
        px4._ready = px4.time_s() > 15  # It would never become ready by itself.

    monkeypatch.setitem(FITTED, "SIM_GPS_USED", 0)
    monkeypatch.setattr(Px4Instance, "_take", take)
    bench = make_bench().give("start")
    bench.until(lambda: bench.dock.openness == 1).run(5)
    assert bench.status.readings.position is None
    bench.drone.gnss_jammed = False
    bench.until_state(State.FLYING)
