"""The fleet in simulation, on embedded drones or on PX4 SITL. Call fleet/start to fly."""

from pathlib import Path

from launch import LaunchDescription
from uav_inspection_planner.bringup.graph import Campaign, Process, Simulation, simulation
from uav_inspection_planner.bringup.launching import Given, describe
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.sim.wind_source import WindSource

ARGUMENTS = {
    "run_dir": ("out/sitl", "The folder for journals and logs"),
    "namespace": ("sitl", "The fleet's namespace. Never a real fleet's"),
    "use_sim_time": ("true", "Must stay true: the simulator keeps the time"),
    "docks": ("", "The docks to fly, separated by commas; all by default"),
    "wind_file": ("", "A wind record to replay, in place of a steady wind"),
    "wind_speed": ("4", "A steady wind at hub height, in m/s"),
    "wind_from": ("270", "The bearing that it comes from"),
    "met_mast": ("true", "If false, the air is still and you publish met_mast/wind yourself"),
    "speed": ("5", "The most simulated seconds in a second"),
    "px4": ("", "A built PX4 SITL binary, to start for each dock"),
    "attach": ("", "Running PX4 instances, one for each dock, separated by commas"),
    "process_per_dock": ("false", "Run each pilot in a process of its own"),
}


def graph(campaign: Campaign, given: Given) -> list[Process]:
    if not given.flag("use_sim_time"):
        raise InputError("use_sim_time:=false: the simulator keeps the time")
    if not all(number.isdecimal() for number in given.items_of("attach")):
        raise InputError(f"attach:={given['attach']}: expected instance numbers, such as 0,1")
    steady = Wind.from_bearing(given.number("wind_speed") or 0, given.number("wind_from") or 0)
    wind = WindSource(Path(given["wind_file"])) if given["wind_file"] else WindSource(steady=steady)
    plan = Simulation(
        docks=given.items_of("docks") or tuple(dock.id for dock in campaign.site.docks),
        wind=wind if given.flag("met_mast") else None,
        speed=given.number("speed"),
        px4_binary=Path(given["px4"]) if given["px4"] else None,
        attach=tuple(map(int, given.items_of("attach"))),
        process_per_dock=given.flag("process_per_dock"),
        forecast=given["forecast"] or None,
    )
    return simulation(campaign, plan)


def generate_launch_description() -> LaunchDescription:
    return describe(graph, ARGUMENTS)
