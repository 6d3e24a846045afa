"""One turbine's page: its photos, what they show of its blades, and the poses that it had."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np
import shapely

from ..model.campaign import Flight, Photo, Summary
from ..model.errors import name_some
from ..model.parked_rotor import SIDES, ParkedRotor
from ..model.photo_coverage import sights
from ..model.pose import RotorPose
from ..model.sight import Sight
from ..model.site import Site
from ..planning.scans.scan import TARGET_COVERAGE
from . import wording as say
from .site_view import rounded

_OUTLINE_SECTIONS, _OUTLINE_ANGLES = 9, 12


@dataclass(frozen=True, eq=False)
class TurbineView:
    """A row of the table of turbines. `data` is what the scripts draw on its page."""

    name: str
    inspected: bool
    photos: Sequence[Photo]
    coverage: float | None
    data: dict[str, Any]

    @property
    def unconfirmed(self) -> int:
        return sum(not photo.confirmed for photo in self.photos)

    @property
    def files(self) -> int:
        return sum(photo.file is not None for photo in self.photos)

    @property
    def falls_short(self) -> bool:
        return self.inspected and self.coverage is not None and self.coverage < TARGET_COVERAGE


def turbine_views(
    site: Site, summary: Summary, flights: Sequence[Flight], run_dir: Path, page_dir: Path
) -> list[TurbineView]:
    """Of the turbines that a flight set out for. Flights are named by their place in `flights`."""
    visits: dict[str, list[int]] = defaultdict(list)
    photos: dict[str, list[tuple[int, Photo]]] = defaultdict(list)
    for number, flight in enumerate(flights):
        for name in flight.plan.turbines:
            visits[name].append(number)
        for photo in flight.photos:
            photos[photo.turbine].append((number, photo))
    wanted_mm = site.config.scan.resolution_mm
    blades = {name: _blades(seen, wanted_mm) for name, seen in sights(site, flights)}
    way = os.path.relpath(run_dir.resolve(), page_dir.resolve())
    inspected, views = set(summary.inspected), []
    for name in (name for name in site.farm.ids if name in visits):
        by_pose: dict[RotorPose | None, list[int]] = defaultdict(list)
        for number in visits[name]:
            by_pose[flights[number].plan.rotors.get(name)].append(number)
        data = {
            "turbine": site.farm.index[name],
            "blades": blades.get(name),
            "photos": _photos(site, photos[name], way),
            "poses": [_pose(site, name, pose) | {"sorties": its} for pose, its in by_pose.items()],
        }
        taken = [photo for _, photo in photos[name]]
        share = blades[name]["share"] if name in blades else summary.coverage.get(name)
        views.append(TurbineView(name, name in inspected, taken, share, data))
    return views


def _photos(site: Site, photos: Sequence[tuple[int, Photo]], way: str) -> list[list[Any]]:
    """Rows of flight, pass (0-11, or null), radius, x, y, height, time, confirmed and link."""
    xs, ys = site.farm.frame.to_xy([p.lat for _, p in photos], [p.lon for _, p in photos])
    return [
        [
            number,
            (p.blade - 1) * len(SIDES) + SIDES.index(p.side) if p.blade and p.side else None,
            p.radius_m and round(p.radius_m, 1),
            *(round(value, 1) for value in (x, y, p.height_m)),
            int(p.time_s),
            int(p.confirmed),
            # Quoted and made relative, so that no name in a journal can become another address.
            p.file and quote(os.path.normpath(f"{way}/{p.file}"), errors="surrogateescape"),
        ]
        for (number, p), x, y in zip(photos, xs, ys, strict=True)
    ]


def _blades(seen: Sight, wanted_mm: float) -> dict[str, Any]:
    """For each side of each blade, and each step along it, the resolution and the share seen."""
    skin = seen.skin
    radii, step = np.unique(skin.radius_m, return_inverse=True)
    cell, shape = ((skin.blade - 1) * len(SIDES) + skin.side, step), (3 * len(SIDES), len(radii))
    shown = np.isfinite(seen.resolution_mm)
    area, in_photos, coarsest = np.zeros(shape), np.zeros(shape), np.zeros(shape)
    np.add.at(area, cell, skin.area_m2)
    np.add.at(in_photos, cell, skin.area_m2 * shown)
    np.maximum.at(coarsest, cell, np.where(shown, seen.resolution_mm, 0))
    # A thin section's edge can fall between two patches. Such a step is -1, and is not judged.
    percent = np.where(area > 0, np.floor(100 * in_photos / area.clip(1e-12) + 1e-6), -1)
    half = float(radii[1] - radii[0]) / 2
    gaps = sorted(seen.unseen(wanted_mm), key=lambda gap: -gap.area_m2)
    named = (f"blade {g.blade} {g.side} {g.from_m:.0f}-{g.to_m:.0f} m" for g in gaps)
    share = seen.coverage(wanted_mm)
    return {
        "share": share,
        "facts": f"The photos show {say.share_text(share)} of its blades "
        f"at {wanted_mm:g} mm a pixel or finer.",
        "span": rounded([radii[0] - half, radii[-1] + half]),
        "tenthsMm": np.ceil(coarsest * 10).astype(int).tolist(),
        "percent": percent.astype(int).tolist(),
        "unseen": f"Not wholly seen at {wanted_mm:g} mm: {name_some(named, 8)}." if gaps else "",
    }


def _pose(site: Site, name: str, pose: RotorPose | None) -> dict[str, Any]:
    """`axes` turn east and north into metres to the right in each view."""
    if pose is None:
        return {"name": "Turning", "axes": [[1, 0], [0, 1]], "views": None}
    rotor = site.parked(name, pose)
    return {
        "name": f"Yaw {pose.yaw_deg:.0f}°, azimuth {pose.azimuth_deg:.0f}°",
        "axes": rounded([-rotor.axes[:2, 1], rotor.axes[:2, 0]], 5),
        "views": [_outlines(rotor, right) for right in ((0, -1, 0), (1, 0, 0))],
    }


def _outlines(rotor: ParkedRotor, right: tuple[int, int, int]) -> list[Any]:
    """The tower, the nacelle and the three blades, in metres to the right and above the sea."""
    onto = np.column_stack([right, (0, 0, 1)])
    hub_m, (middle, half) = rotor.hub_height_m, rotor.nacelle
    foot, top = rotor.tower_radius_m([0, hub_m]).tolist()
    nacelle = middle @ onto + np.abs(half @ onto) * [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    radii = np.linspace(0, rotor.model.blade.length_m, _OUTLINE_SECTIONS)
    blades = rotor.to_local(rotor.surface(radii, _OUTLINE_ANGLES)) @ onto
    hulls = shapely.convex_hull(shapely.multipoints(blades.reshape(3, -1, 2)))
    shapes = [shapely.get_coordinates(hull) for hull in shapely.simplify(hulls, 0.1)]
    tower = [(-foot, 0), (foot, 0), (top, hub_m), (-top, hub_m)]
    return [rounded(shape) for shape in (tower, nacelle, *shapes)]
