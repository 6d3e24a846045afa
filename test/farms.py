"""Farms for tests."""

import csv
from pathlib import Path

import uav_inspection_planner
from uav_inspection_planner.model.area import Area
from uav_inspection_planner.model.farm import Farm, Turbine
from uav_inspection_planner.model.geo import Frame

DATA = Path(__file__).parent / "data"
WALNEY = Path(uav_inspection_planner.__file__).parent / "data" / "walney.csv"
WALNEY_FIVE = DATA / "walney_five.csv"
IRISH_SEA = (54.0, -3.5)


def walney(path=WALNEY):
    with open(path) as stream:
        rows = list(csv.reader(stream))[1:]
    return Farm(tuple(Turbine(name, *map(float, numbers)) for name, *numbers in rows))


def farm_at(points, origin=IRISH_SEA, hub=90.0, rotor=120.0):
    """Turbines T0, T1, ... at (east, north) metres, or (east, north, hub, rotor)."""
    frame = Frame(*origin)
    return Farm(
        tuple(
            Turbine(f"T{i}", *frame.to_latlon(*point[:2]), *(point[2:] or (hub, rotor)))
            for i, point in enumerate(points)
        )
    )


def grid(columns, rows, spacing=800.0):
    return [(c * spacing, r * spacing) for r in range(rows) for c in range(columns)]


def area_at(corners, name="area", origin=IRISH_SEA):
    frame = Frame(*origin)
    return Area(name, tuple(frame.to_latlon(*corner) for corner in corners))


def box_at(west, south, east, north, name="area", origin=IRISH_SEA):
    return area_at([(west, south), (east, south), (east, north), (west, north)], name, origin)
