"""Runs for tests: sorties flown exactly as planned, and logged by pymavlink."""

import struct

import numpy as np
from pymavlink.dialects.v20 import common

from uav_inspection_planner.model.campaign import Flight, Summary

START_S = 1_750_000_000.0


def stamped(time_s, message, system=1, dialect=common):
    return struct.pack(">Q", round(time_s * 1e6)) + message.pack(dialect.MAVLink(None, system, 1))


def position(lat, lon, up_m, dialect=common, boot_s=0):
    place = round(lat * 1e7), round(lon * 1e7), round((up_m + 70) * 1000), round(up_m * 1000)
    return dialect.MAVLink_global_position_int_message(boot_s * 1000, *place, 0, 0, 0, 0)


def battery(percent):
    return common.MAVLink_sys_status_message(0, 0, 0, 0, 16000, -1, percent, 0, 0, 0, 0, 0, 0)


def log_of(site, rows, dock=None):
    """A log of rows of time, x, y and height above the sea."""
    deck_m, frame = site.home(dock or site.docks[0].id)[2], site.farm.frame
    return b"".join(stamped(t, position(*frame.to_latlon(x, y), z - deck_m)) for t, x, y, z in rows)


def fly(site, sortie, folder, number=1, started_s=START_S, rows=None, **changes):
    """`rows` replaces the planned track. Their times count from the flight's start."""
    points = sortie.waypoints
    times, planned_s = np.arange(0, sortie.duration_s + 1), [p.time_s for p in points]
    if rows is None:
        axes = (np.interp(times, planned_s, [p[axis] for p in points]) for axis in range(3))
        rows = np.column_stack([times, *axes])
    left = 1 - np.interp(times, planned_s, [p.energy_wh for p in points]) / 71
    reports = zip(started_s + times[::10], (left[::10] * 100).astype(int).tolist(), strict=True)
    name = f"{site.farm.index[sortie.dock]}_{number}.tlog"
    (folder / name).write_bytes(
        log_of(site, np.add(rows, (started_s, 0, 0, 0)), sortie.dock)
        + b"".join(stamped(time_s, battery(percent)) for time_s, percent in reports)
    )
    facts = {"turbines": sortie.turbines, "outcome": "completed", "reason": "", **changes}
    times = {"started_s": started_s, "flown_s": sortie.duration_s}
    return Flight(sortie.dock, number, sortie, battery_left=left[-1], tlog=name, **times, **facts)


def run_of(site, sorties, folder):
    """Each dock flies its sorties one after another."""
    flights = []
    for sortie in sorties:
        earlier = [flight for flight in flights if flight.dock == sortie.dock]
        started_s = START_S + sum(flight.flown_s + 300 for flight in earlier)
        flights.append(fly(site, sortie, folder, len(earlier) + 1, started_s))
    return Summary(tuple(name for s in sorties for name in s.turbines), (), tuple(flights), {})
