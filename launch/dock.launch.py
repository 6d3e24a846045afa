"""One dock's pilot, for the computer at that dock. Nothing flies until start is called."""

from launch import LaunchDescription
from uav_inspection_planner.bringup.graph import Campaign, Process, one_dock
from uav_inspection_planner.bringup.launching import Given, describe
from uav_inspection_planner.formats.drones_file import Drone, checked_drone

ARGUMENTS = {
    "dock": (None, "The id of the dock's turbine"),
    "url": (None, "The drone's MAVLink address, such as serial:///dev/ttyUSB0:57600"),
    "system_id": (None, "The drone's MAVLink system id"),
    "camera_url": ("", "The only address to fetch images from"),
    "key_file": ("", "The file with the drone's MAVLink signing key"),
    "nmea": ("", "The anemometer's device or address; empty if the met mast runs elsewhere"),
}


def graph(campaign: Campaign, given: Given) -> list[Process]:
    drone = checked_drone(campaign.site, *(given[name] for name in Drone._fields))
    return one_dock(campaign, drone, given["nmea"], forecast=given["forecast"] or None)


def generate_launch_description() -> LaunchDescription:
    return describe(graph, ARGUMENTS)
