"""Topics' quality of service, and our data as standard ROS messages."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticStatus, KeyValue
from geometry_msgs.msg import Point, PoseStamped
from nav_msgs.msg import Path
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from sensor_msgs.msg import BatteryState, NavSatFix, NavSatStatus
from std_msgs.msg import Header

from ...model.site import Site
from ...model.sortie import Sortie
from ...operations.ports.vehicle import VehicleState
from ...operations.records.journal import dock_names

FRAME = "farm"
"""East, north and up from the sea at the farm's centre."""

LAST_TIME_S = 2.0**31 - 1
"""A ROS time runs from 1970 until this, in 2038."""

DIAGNOSTICS = "/diagnostics"
BEST_EFFORT = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)


def dock_namespaces(site: Site, fleet: str, docks: Sequence[str] | None = None) -> dict[str, str]:
    """The full namespace of each dock, or of those named."""
    names = dock_names(site)
    return {dock: f"{fleet.rstrip('/')}/{names[site.dock(dock).id]}" for dock in docks or names}


def stamp(seconds: float) -> Time:
    seconds = min(max(seconds, 0.0), LAST_TIME_S)
    return Time(sec=int(seconds), nanosec=int(seconds % 1 * 1e9))


def seconds_of(time: Time) -> float:
    return float(time.sec + time.nanosec / 1e9)


def header(now: float, frame: str = FRAME) -> Header:
    return Header(stamp=stamp(now), frame_id=frame)


def diagnostic(
    level: bytes, name: str, message: str, values: Mapping[str, Any], hardware_id: str = ""
) -> DiagnosticStatus:
    pairs = [KeyValue(key=key, value=str(value)) for key, value in values.items()]
    return DiagnosticStatus(
        level=level, name=name, message=message, hardware_id=hardware_id, values=pairs
    )


def values_of(status: DiagnosticStatus) -> dict[str, str]:
    return {pair.key: pair.value for pair in status.values}


def point(x: float, y: float, z: float) -> Point:
    return Point(x=float(x), y=float(y), z=float(z))


def route_message(now: float, sortie: Sortie | None) -> Path:
    path = Path(header=header(now))
    for waypoint in sortie.waypoints if sortie else ():
        pose = PoseStamped(header=path.header)
        pose.pose.position = point(*waypoint[:3])
        path.poses.append(pose)
    return path


def position_message(drone: VehicleState, offset_s: float) -> NavSatFix:
    """The altitude is above the ellipsoid. `offset_s` turns a steady time into a wall time."""
    fix = NavSatStatus.STATUS_FIX if drone.healthy else NavSatStatus.STATUS_NO_FIX
    return NavSatFix(
        header=header(drone.position_s + offset_s),
        status=NavSatStatus(status=fix, service=NavSatStatus.SERVICE_GPS),
        latitude=drone.lat,
        longitude=drone.lon,
        altitude=float(drone.height_m + _geoid_m(drone)),
    )


def origin_message(now: float, site: Site) -> NavSatFix:
    """Where the frame `farm` begins: on the sea, at the farm's centre."""
    lat, lon = float(site.farm.frame.lat), float(site.farm.frame.lon)
    status = NavSatStatus(status=NavSatStatus.STATUS_FIX)
    return NavSatFix(
        header=header(now), status=status, latitude=lat, longitude=lon, altitude=egm96_m(lat, lon)
    )


def _geoid_m(drone: VehicleState) -> float:
    """The receiver's own figure undoes its own correction. A simulated one gives none, or 0."""
    if math.isfinite(drone.geoid_m) and drone.geoid_m:
        return drone.geoid_m
    return egm96_m(round(drone.lat, 2), round(drone.lon, 2))


@lru_cache(maxsize=1024)
def egm96_m(lat: float, lon: float) -> float:
    """The height of the sea above the WGS 84 ellipsoid, by the EGM96 geoid."""
    from geomaglib import alt_to_ellipsoid_height

    if not (abs(lat) <= 90 and abs(lon) <= 180):
        return math.nan
    return 1000 * float(alt_to_ellipsoid_height(0.0, float(lat), float(lon))[0])


def battery_message(drone: VehicleState, offset_s: float) -> BatteryState:
    unknown = ("temperature", "current", "charge", "capacity", "design_capacity")
    return BatteryState(
        header=header(drone.heard_s + offset_s),
        voltage=float(drone.voltage),
        percentage=float(drone.battery),
        present=math.isfinite(drone.battery),
        **dict.fromkeys(unknown, math.nan),
    )
