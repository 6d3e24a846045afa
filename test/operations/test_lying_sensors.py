from dataclasses import replace

import pytest

from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .flights import down, landed, on_leg


def battery_reads(rig, charge):
    """Returns a function that ends the lie."""
    true_state = rig.vehicle.state
    rig.vehicle.state = lambda: (state := true_state()) and state._replace(battery=charge)
    return lambda: setattr(rig.vehicle, "state", true_state)


def test_a_battery_reading_that_stops_falling_is_a_recall(rig):
    battery_reads(on_leg(rig, Leg.RING), 0.95)
    flight = landed(rig)
    assert flight.outcome == "recalled" and "stopped reporting" in flight.reason


@pytest.mark.parametrize("reading", [0.85, float("nan")])
def test_with_no_true_reading_a_weak_battery_still_ends_a_wait_in_time(rig, reading):
    rig.drone.battery_health = 0.8
    battery_reads(on_leg(rig, Leg.RING, 5).play("crew_present", turbine="T0").run(20), reading)
    assert down(rig).drone.landed == "dock" and rig.true_flights[0].charge > 0.03


@pytest.mark.parametrize("lasts_s", [1, 5])
def test_a_passing_fall_in_the_reading_does_not_ditch_a_waiting_drone(rig, lasts_s):
    on_leg(rig, Leg.RING, 5).play("emergency_stop", for_s=300).run(100)
    recover = battery_reads(rig, 0.0)
    rig.run(lasts_s)
    recover()
    assert down(rig).drone.landed == "dock"
    assert (("battery_critical", "error") in rig.alarms) == (lasts_s > 3)


def test_a_pad_sensor_that_sticks_hides_no_crash(rig):
    true_status = on_leg(rig, Leg.TRANSIT, 20).dock.status
    rig.dock.status = lambda: replace(true_status(), drone_present=True)
    assert rig.play("motors_stop").run(30).status.level is Level.ERROR
    assert rig.run(900).reason == "overdue"


def test_one_gust_does_not_land_a_waiting_drone_among_a_crew(rig):
    on_leg(rig, Leg.RING, 5).play("crew_present", turbine="T0").run(100)
    rig.gate.hear(rig.now, 20, 0)
    assert rig.run(200).state is State.WAITING_CLEAR and "wind_gust" in rig.reasons
