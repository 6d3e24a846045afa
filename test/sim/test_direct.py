from types import SimpleNamespace

import pytest

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.link.readback import same_fence, same_mission
from uav_inspection_planner.model.items import Fence
from uav_inspection_planner.operations.ports.vehicle import Mode, VehicleError, VehicleRefusedError
from uav_inspection_planner.sim.direct import DirectVehicle
from uav_inspection_planner.sim.drone import SimulatedDrone

from .flights import HOME, circle, land, out_and_back, waypoint


@pytest.fixture
def world():
    """A drone on the outward leg of a mission."""
    drone = SimulatedDrone(HOME, load_config())
    world = SimpleNamespace(drone=drone, now=0.0)

    def wait(seconds):
        world.now += seconds
        drone.advance(world.now)

    world.wait, world.vehicle = wait, DirectVehicle(drone, lambda: world.now, wait)
    world.vehicle.upload_mission(out_and_back(200))
    world.vehicle.arm()
    world.vehicle.start_mission()
    wait(15)
    return world


def test_it_follows_a_mission_to_its_end_and_can_fly_the_same_again(world):
    state = world.vehicle.state()
    assert (state.in_air, state.mode, state.mission_item) == (True, Mode.MISSION, 2)
    world.wait(100)
    assert world.vehicle.state().mission_finished and not world.vehicle.state().armed
    world.vehicle.upload_mission(out_and_back(200))
    assert not world.vehicle.state().mission_finished


def test_it_reads_back_and_refuses_as_the_link_does(world):
    fence = Fence(circles=(circle(-90, 0, 9),))
    world.vehicle.upload_fence(fence)
    with pytest.raises(VehicleRefusedError):
        world.vehicle.upload_mission([waypoint(9, 0, 9)._replace(command=34)])
    with pytest.raises(VehicleRefusedError):
        world.vehicle.disarm()
    with pytest.raises(VehicleError):
        world.vehicle.get_parameter("NO_SUCH_NAME")
    assert same_fence(fence, world.vehicle.download_fence())
    assert same_mission(out_and_back(200), world.vehicle.download_mission())


def test_with_the_link_down_the_state_is_stale_and_requests_do_nothing(world):
    before = world.vehicle.state()
    world.vehicle.link_down = True
    with pytest.raises(VehicleError):
        world.vehicle.upload_mission([land()])
    assert world.vehicle.state() == before and len(world.drone.navigator.items) == 6


def test_a_dropped_answer_raises_once_though_the_request_took_effect(world):
    world.vehicle.drop_next_ack = True
    with pytest.raises(VehicleError):
        world.vehicle.set_parameter("RTL_TYPE", 2)
    assert world.vehicle.get_parameter("RTL_TYPE") == 2
    world.vehicle.set_speed(5)


def test_the_drone_moves_during_an_upload_which_can_be_given_up(world):
    before, deadline = world.drone.position, world.now + 1
    with pytest.raises(VehicleError, match="given up"):
        world.vehicle.upload_mission([waypoint(0, 0, 4)] * 150, lambda: world.now > deadline)
    assert world.drone.position != before and world.vehicle.state().mission_count == 6
