import pytest

from uav_inspection_planner.operations.dock import Cover, DockCommand, DockStatus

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
    assert rig.dock.status().cover is Cover.OPEN and rig.reason == "link_lost"


def test_the_simulated_dock_will_not_close_on_an_armed_drone(rig):
    rig.start().until(lambda: rig.drone.armed)
    assert rig.dock.command(DockCommand.CLOSE) == "the drone is armed"
