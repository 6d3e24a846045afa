import pytest

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.link.px4_parameters import parameter_rules
from uav_inspection_planner.operations.ports.vehicle import VehicleError
from uav_inspection_planner.sim.direct import DirectVehicle
from uav_inspection_planner.sim.drone import SimulatedDrone

from ..sim.flights import HOME

CONFIG = load_config()
UNSAFE = {
    "RTL_TYPE": 0,
    "COM_FAIL_ACT_T": 5.0,
    "NAV_DLL_ACT": 0,
    "COM_DLL_EXCEPT": 3,
    "COM_RCL_EXCEPT": 1,
    "NAV_RCL_ACT": 2,
    "MIS_TKO_LAND_REQ": 3,
    "COM_FLTT_LOW_ACT": 3,
    "COM_LOW_BAT_ACT": 3,
    "COM_WIND_MAX_ACT": 2,
    "COM_FLT_TIME_MAX": 600,
    "GF_ACTION": 2,
    "NAV_MIN_LTR_ALT": 10.0,
    "COM_DISARM_LAND": -1.0,
    "COM_DISARM_PRFLT": -1.0,
    "NAV_ACC_RAD": 10.0,
    "NAV_MC_ALT_RAD": 3.0,
    "MPC_XY_VEL_MAX": 12.0,
    "MPC_Z_VEL_MAX_UP": 2.0,
    "MPC_Z_VEL_MAX_DN": 1.0,
    "MPC_Z_V_AUTO_UP": 5.0,
    "MPC_Z_V_AUTO_DN": 0.7,
    "MPC_ACC_HOR": 2.0,
    "MPC_JERK_AUTO": 2.0,
    "MPC_ACC_UP_MAX": 2.0,
    "MPC_ACC_DOWN_MAX": 2.0,
    "MPC_TKO_SPEED": 1.0,
    "MPC_LAND_SPEED": 0.6,
}


@pytest.fixture
def vehicle():
    made = DirectVehicle(SimulatedDrone(HOME, CONFIG), lambda: 0.0)
    assert made.unsafe_parameters(CONFIG, may_set=True) == []
    return made


def test_every_rule_is_tried_here():
    assert {rule.name for rule in parameter_rules(CONFIG)} == UNSAFE.keys()


@pytest.mark.parametrize("name", UNSAFE)
def test_an_unsafe_value_is_named_and_is_set_right_only_if_allowed(vehicle, name):
    vehicle.set_parameter(name, UNSAFE[name])
    (problem,) = vehicle.unsafe_parameters(CONFIG, may_set=False)
    assert problem.startswith(f"{name} is {UNSAFE[name]:g}, needs ")
    assert vehicle.unsafe_parameters(CONFIG, may_set=True) == []


@pytest.mark.parametrize(("name", "value"), [("BAT1_CAPACITY", 6250.0), ("BAT1_SOURCE", 1)])
def test_a_real_drone_must_count_its_charge(vehicle, name, value):
    del vehicle._drone.parameters["SIM_BAT_DRAIN"]
    assert "BAT1_CAPACITY" in vehicle.unsafe_parameters(CONFIG, may_set=True)[0]
    vehicle.set_parameter(name, value)
    assert vehicle.unsafe_parameters(CONFIG, may_set=False) == []


def test_an_older_px4_is_told_from_a_dead_link(vehicle):
    del vehicle._drone.parameters["COM_DLL_EXCEPT"]
    assert "PX4 1.16 or later" in vehicle.unsafe_parameters(CONFIG, may_set=True)[0]
    vehicle.link_down = True
    with pytest.raises(VehicleError):
        vehicle.unsafe_parameters(CONFIG, may_set=True)
