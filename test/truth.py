"""Judges flown tracks by plain geometry, with nothing from the planner or the checker."""

import numpy as np
import shapely
from pymavlink import mavutil
from scipy.spatial import KDTree

from uav_inspection_planner.model.swept import swept_gap


def in_frame(site, positions):
    lat, lon, height = np.array(positions, float).T
    return np.column_stack([*site.farm.frame.to_xy(lat, lon), height])


def clearance(site, track, rotors=None):
    """The least distance from a track to any turbine.

    A turbine counts as its tower's axis and the space that its rotor sweeps. One that is in
    `rotors` counts as its blades, nacelle and tower in exactly that pose.
    """
    farm = site.farm
    level, near = KDTree(farm.xy).query(track[:, :2], [1, 2, 3][: len(farm)])
    below_hub = farm.hub_m[near] - track[:, 2:]
    blades = swept_gap(level, below_hub, farm.swept_m[near], farm.swept_depth_m[near])
    tower = np.hypot(level, below_hub.clip(None, 0))
    for name, pose in (rotors or {}).items():
        beside = (near == farm.index[name]) & (np.minimum(blades, tower) < 50)
        points, rotor = track[beside.any(axis=1)], site.parked(name, pose)
        blades[beside] = np.maximum(rotor.rotor_gap(points, 0.0), blades[beside])
        # A deck stands by its tower, so the lane that leaves it is judged from the axis.
        lane_m = site.home(name)[2] + site.config.dock.lift_m + site.config.airspace.clearance_m
        in_lane = (points[:, 2] <= lane_m) & any(dock.id == name for dock in site.docks)
        tower[beside] = np.where(in_lane, tower[beside], rotor.support_gap(points, 0.0))
    return float(np.minimum(blades, tower).min())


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


def logged(site, tlog, dock=None):
    """The track in a .tlog, as pymavlink reads it. Heights count from the deck, as missions' do.

    The dock is by default the one nearest to where the log begins.
    """
    log, positions = mavutil.mavlink_connection(str(tlog)), []
    while message := log.recv_match(type="GLOBAL_POSITION_INT"):
        positions.append((message.lat / 1e7, message.lon / 1e7, message.relative_alt / 1e3))
    log.close()
    track = in_frame(site, positions)
    dock = dock or min(site.docks, key=lambda d: np.hypot(*(track[0, :2] - site.deck_xy(d.id)))).id
    return track + (0, 0, site.home(dock)[2])
