"""Judges flown tracks by plain geometry, with nothing from the planner or the checker."""

import numpy as np
import shapely
from pymavlink import mavutil
from scipy.spatial import KDTree


def in_frame(site, positions):
    lat, lon, height = np.array(positions, float).T
    return np.column_stack([*site.farm.frame.to_xy(lat, lon), height])


def clearance(site, track):
    """The least distance from a track to any rotor sphere or tower axis."""
    farm = site.farm
    level, near = KDTree(farm.xy).query(track[:, :2], [1, 2, 3][: len(farm)])
    above_hub = track[:, 2:] - farm.hub_m[near]
    to_sphere = np.hypot(level, above_hub) - farm.radius_m[near]
    return float(np.minimum(to_sphere, np.hypot(level, above_hub.clip(0))).min())


def area_clearance(site, track):
    """The least distance to a no-fly area or to the outside of the boundary."""
    line, frame = shapely.LineString(track[:, :2]), site.farm.frame
    distances = [line.distance(area.shape(frame)) for area in site.no_fly]
    for area in site.boundary:
        shape = area.shape(frame)
        distances.append(line.distance(shape.boundary) if shape.contains(line) else 0.0)
    return min(distances, default=np.inf)


def separation(tracks_by_dock):
    """The least distance between the tracks of two docks, whenever each was flown."""
    trees = [KDTree(np.concatenate(tracks)) for tracks in tracks_by_dock.values() if tracks]
    least = np.inf
    for k, one in enumerate(trees):
        for other in trees[:k]:
            if np.all((one.mins < other.maxes + 100) & (other.mins < one.maxes + 100)):
                least = min(least, one.query(other.data, distance_upper_bound=100)[0].min())
    return float(least)


def px4_truth(site, tlog):
    """Where PX4's simulator says that the drone really was, not where PX4 believed it."""
    log, positions = mavutil.mavlink_connection(str(tlog)), []
    while message := log.recv_match(type="HIL_STATE_QUATERNION"):
        positions.append((message.lat / 1e7, message.lon / 1e7, message.alt / 1e3))
    log.close()
    return in_frame(site, positions)


def logged(site, tlog):
    """The track in a .tlog, as pymavlink reads it. Heights count from the deck, as missions' do."""
    log, deck, positions = mavutil.mavlink_connection(str(tlog)), site.home(site.docks[0].id)[2], []
    while message := log.recv_match(type="GLOBAL_POSITION_INT"):
        positions.append((message.lat / 1e7, message.lon / 1e7, deck + message.relative_alt / 1e3))
    log.close()
    return in_frame(site, positions)
