from dataclasses import replace

import numpy as np
import pytest

from uav_inspection_planner.model.dock_weather import DockWeather
from uav_inspection_planner.model.sortie import Leg
from uav_inspection_planner.operations.ports.dock import Cover, DockCommand, DockFeed, DockStatus
from uav_inspection_planner.operations.ports.vehicle import VehicleError
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.states.machine import State

from ..rig import steady
from .flights import on_leg

SOUND = DockStatus(Cover.OPEN, True, False, charges=True)


def test_a_status_survives_its_key_value_form():
    assert DockStatus.from_values(SOUND.to_values()) == SOUND


@pytest.mark.parametrize(
    "key", ["cover", "drone_present", "battery_ready", "emergency_stop", "fault"]
)
def test_no_safety_key_has_a_default(key):
    values = SOUND.to_values()
    del values[key]
    with pytest.raises(ValueError, match=f"'{key}' is missing"):
        DockStatus.from_values(values)


def test_a_lost_command_is_sent_again(rig):
    obey = rig.dock.command
    rig.dock.command = lambda command: setattr(rig.dock, "command", obey)
    rig.start().until(lambda: rig.drone.in_air, within_s=60)
    assert [command for command, _ in rig.commands[:2]] == [DockCommand.OPEN] * 2


def test_the_cover_is_not_closed_while_the_drone_is_unheard(rig):
    rig.start().until(lambda: rig.drone.in_air)
    rig.vehicle.link_down = True
    rig.until(lambda: not rig.drone.armed).run(300)
    assert rig.dock.status().cover is Cover.OPEN and "link_lost" in rig.reasons


def test_the_simulated_dock_will_not_close_on_an_armed_drone(rig):
    rig.start().until(lambda: rig.drone.armed)
    assert rig.dock.command(DockCommand.CLOSE) == "the drone is armed"


def opened(rig):
    """With no fix, the drone waits under its open cover."""
    rig.drone.gnss.jammed = True
    return rig.start().until(lambda: rig.dock.openness == 1).run(1)


def test_a_drone_with_no_fix_under_its_cover_is_opened_up_and_flown(rig):
    rig.drone.restart()
    assert rig.run(30).status.readings.position is None and rig.reason == "not_started"
    assert all(rig.start().finish().status.work.values())


def test_the_reboot_of_a_battery_swap_raises_no_alarm(rig):
    rig.drone.charge = rig.dock.fresh_charge = 0.7
    assert len(rig.start().finish().run(30).journal.flights()) == 2 and not rig.alarms


def test_a_drone_that_does_not_come_back_from_a_swap_is_reported(rig):
    rig.start().until_state(State.SERVICING).run(20).play("link_lost")
    assert rig.until_state(State.DONE).run(85).reason == "connecting"
    assert rig.run(10).reason == "link_lost"


def test_a_battery_that_runs_down_while_it_waits_is_swapped(rig):
    rig.run(10).drone.charge = 0.25
    assert all(rig.start().finish().status.work.values()) and rig.true_flights[0].charge > 0.5


def test_a_dock_with_only_flat_batteries_is_asked_a_bounded_number_of_times(rig):
    rig.drone.charge = rig.dock.fresh_charge = 0.25
    asked = len(rig.start().run(400).commands)
    assert len(rig.run(600).commands) == asked == 18 and rig.reason == "battery_low"


def test_a_swap_that_never_ends_is_a_named_fault(make_rig):
    rig = make_rig(limits={"pilot": {"swap_timeout_s": 10, "retry_after_s": 5}})
    rig.drone.charge = 0.25
    assert rig.start().until_state(State.FAULT, 100).reason == "dock_timeout"


def test_a_charging_dock_is_given_longer_than_a_swap(make_rig):
    rig = make_rig(limits={"pilot": {"swap_timeout_s": 10}}, charges=True)
    assert not rig.start().finish().alarms


def test_a_cover_that_the_pilot_left_open_is_closed_after_a_restart(rig):
    opened(rig).give(Order.PAUSE).kill().run(2000).boot()
    assert rig.run(30).dock.status().cover is Cover.CLOSED and not rig.journal.cover_opened


def test_a_cover_that_someone_else_opened_is_left_and_reported_until_a_start(rig):
    rig.dock.command(DockCommand.OPEN)
    assert rig.run(60).reason == "cover_open" and not rig.commands
    rig.wind = steady(16)
    assert rig.run(2).start().run(30).dock.status().cover is Cover.CLOSED


def test_a_cover_that_jams_open_gets_a_bounded_number_of_commands_and_is_a_fault(rig):
    on_leg(rig, Leg.RING).play("cover_jams").until_state(State.FAULT)
    sent = len(rig.commands)
    assert len(rig.run(900).commands) == sent < 65 and rig.reason == "dock_timeout"


def test_uploads_that_get_no_answer_open_the_cover_three_times(rig):
    uploads = []

    def no_answer(items):
        uploads.append(items)
        raise VehicleError("mission upload: no answer")

    rig.vehicle.upload_mission = no_answer
    rig.start().run(1500)
    assert (rig.state, rig.reason, rig.dock.openness) == (State.FAULT, "link_lost", 0)
    assert len(uploads) == 3


def test_weather_that_keeps_calling_a_launch_off_opens_the_cover_ever_less_often(rig):
    began = []
    rig.watchers.append(lambda: setattr(rig.dock, "raining", rig.dock.openness == 1))
    rig.start()
    for _ in range(4):
        began.append(rig.until(lambda: rig.dock.openness == 1).now)
        rig.until(lambda: rig.dock.openness == 0)
    assert np.diff(began) == pytest.approx([70, 130, 250], abs=5) and not rig.status.latched


def test_the_cover_does_not_close_on_an_armed_drone(rig):
    opened(rig)
    cover, readings = rig.context.cover, rig.status.readings
    armed = readings._replace(drone=readings.drone._replace(armed=True))
    assert not cover.close(armed) and DockCommand.CLOSE not in dict(rig.commands)


def test_the_cover_does_not_close_on_an_empty_pad(rig):
    opened(rig)
    cover, readings = rig.context.cover, rig.status.readings
    empty = readings._replace(dock=replace(readings.dock, drone_present=False))
    assert not cover.close(empty) and DockCommand.CLOSE not in dict(rig.commands)


def test_a_drone_lifted_off_its_pad_is_a_fault(rig):
    rig.run(5).drone.body.x = 20.0
    assert rig.run(8).state is State.STANDBY and rig.run(5).reason == "off_dock"


def test_a_stale_status_is_not_believed(rig):
    opened(rig).play("dock_silent")
    assert rig.run(9).status.readings.dock is not None
    rig.run(3).drone.gnss.jammed = False
    assert rig.run(200).reason == "dock_offline" and not rig.true_flights


def test_a_close_that_has_not_yet_shown_is_countermanded(rig):
    opened(rig)
    cover, readings = rig.context.cover, rig.status.readings
    cover.close(readings)
    assert not cover.open(readings) and rig.commands[-1][0] is DockCommand.OPEN
    assert cover.open(readings)


@pytest.mark.parametrize("stopped", [{"emergency_stop": True}, {"fault": "motor"}])
def test_no_command_goes_to_a_dock_that_is_stopped_or_at_fault(rig, stopped):
    cover, readings = rig.run(2).context.cover, rig.status.readings
    readings = readings._replace(dock=replace(readings.dock, **stopped))
    cover.ask_for_battery(readings)
    assert not cover.open(readings) and not rig.commands


def test_an_unreadable_status_is_a_fault_and_an_error_needs_a_reason():
    feed = DockFeed()
    feed.hear_values(0, SOUND.to_values() | {"cover": "ajar"})
    assert feed.last is None and "'cover' is 'ajar'; expected open or" in feed.unreadable
    feed.hear_values(1, SOUND.to_values(), "overheated")
    assert (feed.unreadable, feed.last.fault, feed.messages) == ("", "overheated", 1)
    feed.hear_values(2, SOUND.to_values() | {"fault": "motor"}, "overheated")
    assert feed.last.fault == "motor"


def test_weather_keys_are_optional_and_unknown_is_not_fine():
    keys = {"raining": "TRUE", "temperature_c": "-7.5", "visibility_m": "nan", "icing": ""}
    weather = DockStatus.from_values(SOUND.to_values() | keys).weather
    assert weather == DockWeather(raining=True, temperature_c=-7.5)
    with pytest.raises(ValueError, match="'rain_mm_h' is 'some'; expected a number"):
        DockStatus.from_values(SOUND.to_values() | {"rain_mm_h": "some"})
