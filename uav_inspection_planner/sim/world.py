"""A site as a Gazebo world.

Gazebo's frame is a flat east-north-up plane that touches the Earth at its origin, while its GPS
reports heights above the ellipsoid. The sea is 18 m below that plane at 15 km, so everything
stands where the ellipsoid puts it.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import numpy as np
import pyproj
import shapely

from ..formats.files import safe_names
from ..formats.route_maps import xml_safe
from ..model.geo import Array, Frame
from ..model.parked_rotor import ParkedRotor
from ..model.pose import Rotors
from ..model.site import Site
from ..model.wind import Wind

TOWER_RADIUS_M = 2.5
"""Layouts do not give it. It is typical of an offshore tower."""

_BOXES_PER_BLADE = 12
_TOWER_PARTS = 4
_PAD_M = 6.0
_SEA_TILE_M = 2000.0
_SPAWN_ABOVE_M = 0.3
"""PX4's x500 stands 0.24 m tall on its legs."""


class World(NamedTuple):
    """`spawns` gives the x, y and z at which each dock's drone is to appear."""

    sdf: str
    spawns: dict[str, tuple[float, float, float]]


class _Plane:
    """Gazebo's frame."""

    def __init__(self, origin: Frame) -> None:
        self._transformer = pyproj.Transformer.from_pipeline(
            "+proj=pipeline +step +proj=cart +ellps=WGS84 "
            f"+step +proj=topocentric +ellps=WGS84 +lat_0={origin.lat} +lon_0={origin.lon} +h_0=0"
        )

    def place(self, lat: float, lon: float, height: float) -> tuple[float, float, float]:
        x, y, z = self._transformer.transform(lon, lat, height)
        return x, y, z

    def upright(self, lat: float, lon: float) -> str:
        """The pose of something that stands on the sea, along the local vertical."""
        x, y, z = self.place(lat, lon, 0)
        east, north, up = np.subtract(self.place(lat, lon, 1000), (x, y, z)) / 1000
        return f"{x:.3f} {y:.3f} {z:.3f} {-math.asin(north):.7f} {math.atan2(east, up):.7f} 0"


def build_world(
    site: Site,
    name: str,
    wind: Wind | None = None,
    docks: Sequence[str] = (),
    rotors: Rotors | None = None,
) -> World:
    """Every turbine, and the chosen docks or all. The origin is amid those docks' turbines.

    A turbine in `rotors` is built as it is parked. Any other is the space that its rotor sweeps.
    """
    site.require_flyable()
    farm, wind = site.farm, wind or Wind()
    chosen = [site.dock(dock_id) for dock_id in dict.fromkeys(docks)] or site.docks
    served = [farm.turbines[farm.index[name]] for dock in chosen for name in dock.turbines]
    origin = Frame.around([t.lat for t in served], [t.lon for t in served])
    plane = _Plane(origin)
    names = safe_names(list(farm.ids))
    decks = {dock.id: plane.place(*site.home(dock.id)) for dock in chosen}
    tiles = _sea_tiles(site, origin)
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    templates.filters["xml_safe"] = xml_safe
    sdf = templates.get_template("world.sdf.jinja").render(
        name=re.sub(r"[^A-Za-z0-9_-]+", "_", name).strip("_") or "farm",
        origin=origin,
        wind=wind,
        facing=math.radians(90 - wind.from_deg),
        tower_radius=TOWER_RADIUS_M,
        turbines=[
            (
                names[t.id].replace("dock", "turbine", 1),
                plane.upright(t.lat, t.lon),
                t,
                _solids(site.parked(t.id, rotors[t.id])) if rotors and t.id in rotors else None,
            )
            for t in farm.turbines
        ],
        platforms=[_platform(site, plane, key, names[key], deck) for key, deck in decks.items()],
        tile_m=_SEA_TILE_M,
        tiles=[plane.upright(*tile) for tile in tiles],
        lowest=min(plane.place(*tile, 0)[2] for tile in tiles),
    )
    return World(sdf, {key: (x, y, z + _SPAWN_ABOVE_M) for key, (x, y, z) in decks.items()})


def _solids(rotor: ParkedRotor) -> dict[str, Any]:
    """Boxes along each blade, and the hub, nacelle and tower, in the nacelle's frame."""
    model, hub = rotor.model, rotor.hub_height_m
    stations = np.linspace(0, model.blade.length_m, _BOXES_PER_BLADE + 1)
    middle, chord, thickness, twist = model.blade.sections(stations)
    boxes = [("nacelle", _pose(rotor.nacelle[0], np.eye(3)), model.nacelle_size_m)]
    for blade, (points, axes) in enumerate(
        zip(rotor.on_blades(middle), rotor.blade_axes(), strict=True), 1
    ):
        for k, (start, end) in enumerate(pairwise(points)):
            along = (end - start) / math.dist(start, end)
            suction = np.cross(axes @ (math.sin(twist[k]), math.cos(twist[k]), 0), along)
            suction /= np.linalg.norm(suction)
            turned = np.column_stack([suction, np.cross(along, suction), along])
            size = thickness[k : k + 2].max(), chord[k : k + 2].max(), math.dist(start, end)
            boxes.append((f"blade_{blade}_{k + 1}", _pose((start + end) / 2, turned), size))
    heights = np.linspace(0, hub, _TOWER_PARTS + 1)
    return {
        "yaw": math.radians(270 - rotor.pose.yaw_deg),
        "boxes": boxes,
        "hub": (-model.overhang_m, hub, model.hub_radius_m),
        "tower": [(low, high, float(rotor.tower_radius_m(low))) for low, high in pairwise(heights)],
    }


def _pose(middle: Array, axes: Array) -> str:
    """SDF's position, roll, pitch and yaw."""
    roll, yaw = math.atan2(axes[2, 1], axes[2, 2]), math.atan2(axes[1, 0], axes[0, 0])
    pitch = math.atan2(-axes[2, 0], math.hypot(axes[0, 0], axes[1, 0]))
    return "{:.3f} {:.3f} {:.3f} {:.5f} {:.5f} {:.5f}".format(*middle, roll, pitch, yaw)


def _platform(
    site: Site, plane: _Plane, dock_id: str, name: str, deck: tuple[float, float, float]
) -> dict[str, Any]:
    """A level slab from the tower to beyond the pad. Its origin is where the drone stands."""
    turbine, settings = site.farm.turbines[site.farm.index[dock_id]], site.config.dock
    tower = plane.place(turbine.lat, turbine.lon, site.home(dock_id)[2])
    outward = math.atan2(deck[1] - tower[1], deck[0] - tower[0])
    length = settings.offset_m + _PAD_M / 2
    return {
        "name": name,
        "id": dock_id,
        "pose": "{:.3f} {:.3f} {:.3f} 0 0 {:.5f}".format(*deck, outward),
        "middle": (_PAD_M - length) / 2,
        "length": length,
        "width": _PAD_M,
    }


def _sea_tiles(site: Site, origin: Frame) -> list[tuple[float, float]]:
    """The middles of the flat tiles that follow the sea's curve under every territory."""
    middles: set[tuple[int, int]] = set()
    for dock in site.docks:
        corners = np.column_stack(origin.to_xy(*np.array(dock.territory).T)) / _SEA_TILE_M
        west, south, east, north = map(round, shapely.MultiPoint(corners).buffer(0.25).bounds)
        middles |= {(i, j) for i in range(west, east + 1) for j in range(south, north + 1)}
    return [origin.to_latlon(i * _SEA_TILE_M, j * _SEA_TILE_M) for i, j in sorted(middles)]
