"""The whole fleet, on real drones. Nothing flies until fleet/start is called."""

from launch import LaunchDescription
from uav_inspection_planner.bringup.graph import Campaign, Process, real_fleet
from uav_inspection_planner.bringup.launching import Given, describe
from uav_inspection_planner.formats.drones_file import read_drones

ARGUMENTS = {
    "drones": (None, "A YAML file of each dock's MAVLink address and system id"),
    "nmea": ("", "The anemometer's device or address; empty if the met mast runs elsewhere"),
    "process_per_dock": ("false", "Run each pilot in a process of its own"),
}


def graph(campaign: Campaign, given: Given) -> list[Process]:
    drones = read_drones(given["drones"], campaign.site)
    apart, forecast = given.flag("process_per_dock"), given["forecast"] or None
    return real_fleet(campaign, drones, apart, given["nmea"], forecast=forecast)


def generate_launch_description() -> LaunchDescription:
    return describe(graph, ARGUMENTS)
