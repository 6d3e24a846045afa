"""Random farms, sites and winds for property tests, and a brute-force measure of clearance."""

import math

import numpy as np
import pyproj
from hypothesis import reject
from hypothesis import strategies as st

from uav_inspection_planner.model.errors import InfeasibleError
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.planning.placement.placer import place

from .farms import IRISH_SEA, box_at, farm_at
from .sites import config_with

SHAPES = ("grid", "dense", "line", "single", "mixed")
ORIGINS = (IRISH_SEA, (-38.7, 146.9), (-17.0, 180.0), (70.5, 20.0), (0.0, 0.0))
_SPACING_M = {"dense": (250, 330), "line": (300, 700)}
_SIZES = ((83.5, 107.0), (90.0, 120.0), (113.0, 164.0), (150.0, 236.0))


def winds(most=8.0):
    speeds = st.one_of(st.just(most), st.floats(0, most))
    return st.builds(Wind.from_bearing, speeds, st.floats(0, 360))


@st.composite
def requests(draw, shape=None, most_turbines=12):
    """Keyword arguments for `place`. `shape` is one of SHAPES, or any if None."""
    shape = shape or draw(st.sampled_from(SHAPES))
    # One seed decides the rest: left to itself, hypothesis favours the plainest farms.
    rng = np.random.default_rng([draw(st.integers(0, 2**32)), SHAPES.index(shape)])
    origin = ORIGINS[rng.integers(len(ORIGINS))]
    count = 1 if shape == "single" else int(rng.integers(3, most_turbines + 1))
    points, free = _layout(shape, count, rng)
    sizes = [_SIZES[rng.integers(4) if shape == "mixed" else 1] for _ in points]
    farm = farm_at([(*point, *size) for point, size in zip(points, sizes, strict=True)], origin)
    no_fly = boundary = ()
    if shape != "dense" and rng.random() < 0.5:
        spots = free[rng.permutation(len(free))[:3]]
        halves = rng.uniform(5, 60, spots.shape)
        no_fly = tuple(
            box_at(*(spot - half), *(spot + half), f"area {k}", origin)
            for k, (spot, half) in enumerate(zip(spots, halves, strict=True))
        )
    if rng.random() < 0.4:
        room = max(rotor for _, rotor in sizes) / 2 + rng.uniform(30, 150)
        boundary = (box_at(*points.min(axis=0) - room, *points.max(axis=0) + room, "site", origin),)
    config = config_with(
        placement={"max_turbines": int(rng.integers(2, 6)), "radio": "off"},
        inspection={
            "photos": int(rng.choice([1, 3, 8, 8, 12])),
            "heights": int(rng.choice([1, 1, 2, 3])),
        },
        dock={"bearing_deg": float(rng.uniform(0, 360))},
    )
    return {"farm": farm, "config": config, "no_fly": no_fly, "boundary": boundary}


def _layout(shape, count, rng):
    """Turbines on a turned and jittered grid, and spots between them that are free for areas."""
    spacing = rng.uniform(*_SPACING_M.get(shape, (550, 900)))
    columns = count if shape == "line" else math.ceil(math.sqrt(count))
    cells = np.array([(k % columns, k // columns) for k in range(count)], float)
    cells -= cells.mean(axis=0)
    jitter = 0 if shape == "line" else rng.uniform(-0.04, 0.04, cells.shape)
    angle = rng.uniform(0, 2 * math.pi)
    turn = spacing * np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return (cells + jitter) @ turn, (cells + (0.5, 0.5 * (spacing < 550))) @ turn


@st.composite
def sites(draw, shape=None, most_turbines=12):
    """A placed site. Farms that `place` refuses are passed over."""
    try:
        return place(**draw(requests(shape, most_turbines)))
    except InfeasibleError:
        reject()


_TO_SPACE = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978")


def in_space(track):
    """Rows of (lat, lon, height above the sea) as Earth-centred metres: no map is involved."""
    return np.column_stack(_TO_SPACE.transform(*np.asarray(track, float).T))


def least_clearances(farm, points):
    """The least distance from Earth-centred points to any rotor sphere, and to any tower axis."""
    blades = tower = math.inf
    for turbine in farm.turbines:
        foot, hub = in_space([(turbine.lat, turbine.lon, z) for z in (0, turbine.hub_height_m)])
        from_hub = np.linalg.norm(points - hub, axis=1)
        blades = min(blades, from_hub.min() - turbine.rotor_diameter_m / 2)
        share = ((points - foot) @ (hub - foot) / turbine.hub_height_m**2).clip(0, 1)
        nearest = foot + share[:, None] * (hub - foot)
        tower = min(tower, np.linalg.norm(points - nearest, axis=1).min())
    return blades, tower
