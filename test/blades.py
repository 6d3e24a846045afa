"""Sites for scans, and a brute-force geometry of a parked turbine that shares no code with ours."""

import itertools
import json
from functools import cache

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.transform import Rotation

from uav_inspection_planner.formats.turbine_model_file import model_document, read_turbine_model
from uav_inspection_planner.model.geo import Frame
from uav_inspection_planner.model.turbine_model import generic_model
from uav_inspection_planner.planning.placement.placer import place

from .farms import IRISH_SEA, farm_at
from .sites import config_with

REFERENCES = ("nrel_5mw", "iea_3.4mw", "iea_10mw", "iea_15mw", "iea_22mw")


def reference(shared, name):
    return read_turbine_model(shared / "turbines" / f"{name}.json")


def scan_config(**sections):
    return config_with(inspection={"pattern": "blades"}, **sections)


@cache
def scan_site(model=None, points=((0, 0), (900, 300)), hub=None, origin=IRISH_SEA):
    """T0 holds the dock. By default the rotors are 126 m generic ones, high enough to fly under."""
    if model is None:
        model, hub = generic_model(126.0), hub or 95.0
    farm = farm_at(points, origin, hub or model.hub_height_m, model.rotor_diameter_m)
    return place(farm.with_models([model]), scan_config(), docks=["T0"])


def write_model(path, **changes):
    document = {**model_document(generic_model(126.0)), **changes}
    del document["kind"], document["name"]
    path.write_text(json.dumps(document))
    return path


def along_path(waypoints, step_m=0.5):
    stops = np.array([point[:3] for point in waypoints])
    lines = (
        np.linspace(a, b, int(np.linalg.norm(b - a) / step_m) + 2)
        for a, b in itertools.pairwise(stops)
    )
    return np.concatenate(list(lines))


class TrueTurbine:
    """Works in east, north and up at the turbine's own foot."""

    def __init__(self, site, name, model=None):
        i = site.farm.index[name]
        self.turbine, self.model = site.farm.turbines[i], model or site.farm.model(i)
        self._farm, self._own = site.farm.frame, Frame(self.turbine.lat, self.turbine.lon)

    def local(self, points):
        x, y, z = np.transpose(points)
        return np.column_stack([*self._own.to_xy(*self._farm.to_latlon(x, y)), z])

    def skin(self, yaw, azimuth, first_span=0.0, along=120, around=32):
        """Points and area vectors, from the quads of a mesh."""
        model, blade = self.model, self.model.blade
        z = np.linspace(first_span, 1, along) * blade.z_m[-1]

        def column(name):
            return np.interp(z, blade.z_m, getattr(blade, name))[:, None]

        t, twist = np.linspace(0, 2 * np.pi, around + 1), -np.radians(column("twist_deg"))
        y = column("chord_m") / 2 * (1 - np.cos(t)) - column("le_offset_m")
        x = column("chord_m") * column("rel_thickness") / 2 * np.sin(t)
        x, y = x * np.cos(twist) - y * np.sin(twist), x * np.sin(twist) + y * np.cos(twist)
        grid = np.stack(
            np.broadcast_arrays(
                x + column("prebend_m"), y + column("sweep_m"), z[:, None] + model.hub_radius_m
            ),
            axis=-1,
        )
        areas = np.cross(grid[:-1, 1:] - grid[1:, :-1], grid[1:, 1:] - grid[:-1, :-1]) / 2
        middles = (grid[:-1, :-1] + grid[1:, 1:]) / 2 if first_span else grid[1:, 1:]
        facing = Rotation.from_euler("z", 270 - yaw, degrees=True)
        hub = facing.apply((-model.overhang_m, 0, self.turbine.hub_height_m))
        turns = [
            facing
            * Rotation.from_euler("YX", (model.shaft_tilt_deg, azimuth + k), degrees=True)
            * Rotation.from_euler("YZ", (-model.precone_deg, -90), degrees=True)
            for k in (0, 120, 240)
        ]
        points = np.concatenate([turn.apply(middles.reshape(-1, 3)) + hub for turn in turns])
        return points, np.concatenate([turn.apply(areas.reshape(-1, 3)) for turn in turns])

    def clearance(self, points, pose, tower_above_m=25):
        """The least distance to any part, over nine poses. A dock's lane runs by the tower."""
        model, hub, least = self.model, self.turbine.hub_height_m, np.inf
        points = self.local(points)
        points = points[np.hypot(*points[:, :2].T) < model.rotor_diameter_m]
        for a, b in itertools.product(pose.error_deg * np.array([-1, 0, 1]), repeat=2):
            skin = self.skin(pose.yaw_deg + a, pose.azimuth_deg + b)[0]
            least = min(least, KDTree(skin).query(points, distance_upper_bound=15)[0].min())
            turned = Rotation.from_euler("z", pose.yaw_deg + a - 270, degrees=True).apply(points)
            from_hub = turned - (-model.overhang_m, 0, hub)
            half = np.array(model.nacelle_size_m) / 2
            outside = (np.abs(from_hub - (half[0], 0, 0)) - half).clip(0)
            least = min(least, np.linalg.norm(outside, axis=1).min())
            least = min(least, np.linalg.norm(from_hub, axis=1).min() - model.hub_radius_m)
        x, y, z = points[(points[:, 2] > tower_above_m) & (points[:, 2] < hub)].T
        walls = np.interp(z, model.tower_height_m, model.tower_diameter_m) / 2
        return min(least, (np.hypot(x, y) - walls).min(initial=np.inf))

    def coverage(self, photos, pose, resolution_mm=2.0):
        """By the default camera. Nothing is taken to hide the skin."""
        points, areas = self.skin(pose.yaw_deg, pose.azimuth_deg, 0.1, 70)
        size, seen = np.linalg.norm(areas, axis=1), np.zeros(len(points), bool)
        for eye, photo in zip(self.local([p[:3] for p in photos]), photos, strict=True):
            aim = Rotation.from_euler("ZX", (-photo.heading_deg, photo.pitch_deg), degrees=True)
            right, depth, up = ((points - eye) @ aim.as_matrix()).T
            metres = np.linalg.norm(points - eye, axis=1)
            seen |= (
                (np.abs(right) < depth * 35.9 / 70)
                & (np.abs(up) < depth * 24 / 70)
                & (metres * 35.9 / 7360 / 35 * 1000 <= resolution_mm)
                & (((eye - points) * areas).sum(axis=1) >= metres * size / 2)
            )
        return size[seen].sum() / size.sum()
