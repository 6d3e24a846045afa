"""A campaign that the first release left in mid-flight, 264 s after take-off."""

import shutil
from pathlib import Path

import pytest

from uav_inspection_planner.formats.mission_file import read_mission
from uav_inspection_planner.formats.site_file import read_site
from uav_inspection_planner.link.px4_parameters import parameter_rules
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.states.machine import State

SAMPLE = Path(__file__).parents[1] / "data" / "half_flown_v1"


@pytest.fixture
def rig(make_rig, tmp_path):
    shutil.copytree(SAMPLE, tmp_path, dirs_exist_ok=True)
    return make_rig(read_site(tmp_path / "site.json"))


def test_with_the_drone_back_on_its_dock_only_the_unfinished_turbines_are_flown(rig):
    rig.run(30).start().finish()
    old, *new = rig.journal.flights()
    assert old.turbines == ("T0",) and len(old.photos) == 11
    assert sorted(name for flight in new for name in flight.turbines) == ["T1", "T2"]


def test_with_the_drone_still_in_the_air_the_new_pilot_knows_its_mission(rig):
    drone = rig.kill().drone
    for rule in parameter_rules(rig.site.config):
        drone.set_parameter(rule.name, rule.wanted)
    drone.link_up = True  # The old pilot launches it.
    rig.dock.step_aside()
    rig.until(lambda: drone.gnss.located)
    drone.store_mission(read_mission(SAMPLE / "aboard.waypoints").mission.items)
    drone.arm()
    drone.set_mode(Mode.MISSION)
    rig.run(270).boot().run(5)
    assert rig.state is State.FLYING
    rig.recall().until(lambda: not drone.armed)
    assert drone.landed == "dock" and rig.run(5).journal.flights()[0].outcome == "recalled"
