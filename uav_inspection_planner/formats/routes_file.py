"""routes.json."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from ..model.errors import InputError, name_some
from ..model.pose import RotorPose, Rotors
from ..model.sight import Unseen
from ..model.site import Site
from ..model.sortie import Coverage, Leg, Routes, Sortie, Waypoint
from ..model.task import PASSES, pass_name
from ..model.wind import Wind
from .files import PathLike
from .json_fields import each, finite, reading, whole
from .site_file import require_version
from .text import read_json

FORMAT_VERSION = 2
"""Version 2 adds scans (coverage, photos and the rotors' poses), and partial rings."""


def routes_text(
    site: Site,
    routes: Routes,
    missions: Sequence[tuple[str | None, str | None]],
    files: Mapping[str, str],
) -> str:
    """`missions` names each sortie's .plan and WPL file. `files` gives each file's SHA-256."""
    document = {
        "format_version": FORMAT_VERSION,
        "site": site.fingerprint,
        "method": routes.method,
        "wind": {
            "speed_m_s": round(routes.wind.speed, 6),
            "from_deg": round(routes.wind.from_deg, 6) % 360,
        },
        "waiting": routes.waiting,
        "reasons": routes.reasons,
        "rotors": _poses(routes.rotors),
        "coverage": _shares(site, routes),
        "scans": {name: _scan(site, name, seen) for name, seen in routes.coverage.items()},
        "missing_photos": routes.missing_photos,
        "files": files,
        "sorties": [
            {
                "dock": sortie.dock,
                "turbines": sortie.turbines,
                "duration_s": round(sortie.duration_s, 3),
                "energy_wh": round(sortie.energy_wh, 4),
                "worst_wh": round(sortie.worst_wh, 4),
                "plan": plan,
                "wpl": wpl,
                "rotors": _poses(sortie.rotors),
                "path": (path := _path(site, sortie)),
                "photos": _photos(sortie, path),
            }
            for sortie, (plan, wpl) in zip(routes.sorties, missions, strict=True)
        ],
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def _poses(rotors: Rotors) -> dict[str, Any]:
    return {name: asdict(pose) for name, pose in rotors.items()}


def _shares(site: Site, routes: Routes) -> dict[str, float]:
    """Rounded down. A turbine that waits for its pose has none of its blades seen."""
    shares = {name: math.floor(seen.share * 1e4) / 1e4 for name, seen in routes.coverage.items()}
    return dict.fromkeys(routes.waiting if site.config.scans else (), 0.0) | shares


def _scan(site: Site, turbine: str, seen: Coverage) -> dict[str, Any]:
    model = site.farm.model(site.farm.index[turbine])
    assert model is not None
    return {
        "model": model.name,
        "model_kind": model.kind,
        "resolution_mm": seen.resolution_mm and math.ceil(seen.resolution_mm * 100) / 100,
        "blocked": seen.blocked,
        "partial": seen.partial,
        "unseen": [
            {key: round(v, 2) if isinstance(v, float) else v for key, v in gap._asdict().items()}
            for gap in seen.unseen
        ],
    }


def _photos(sortie: Sortie, path: list[dict[str, Any]]) -> list[dict[str, Any]]:
    return [
        {
            "turbine": point.photo,
            "blade": point.blade,
            "side": point.side,
            "radius_m": point.radius_m,
            **{key: path[k][key] for key in ("lat", "lon", "height_m")},
            "heading_deg": point.heading_deg,
            "pitch_deg": point.pitch_deg,
            "waypoint": k,
        }
        for k, point in enumerate(sortie.waypoints)
        if point.blade is not None
    ]


def _path(site: Site, sortie: Sortie) -> list[dict[str, Any]]:
    points = sortie.waypoints
    lats, lons = site.farm.frame.to_latlon([p.x for p in points], [p.y for p in points])
    return [
        {
            "lat": round(lat, 7),
            "lon": round(lon, 7),
            "height_m": round(point.z, 2),
            "leg": point.leg.value,
            "speed_m_s": round(point.speed, 4),
            "hold_s": point.hold_s,
            "photo": point.photo,
            "time_s": round(point.time_s, 3),
            "energy_wh": round(point.energy_wh, 4),
        }
        for point, lat, lon in zip(points, lats, lons, strict=True)
    ]


def read_routes(path: PathLike, site: Site) -> Routes:
    """Open the routes that were made for `site`."""
    document = read_json(path)
    with reading(str(path)):
        require_version(document, FORMAT_VERSION, "routes")
        if document["site"] != site.fingerprint:
            raise InputError("these routes were made for another site")
        with reading("wind"):
            stated = document["wind"]
            wind = Wind.from_bearing(finite(stated["speed_m_s"]), finite(stated["from_deg"]))
        sorties = each(document["sorties"], "sortie", lambda entry: _sortie(entry, site, wind))
        scans, missing = document.get("scans", {}), document.get("missing_photos", {})
        return Routes(
            wind,
            sorties,
            _ids(document["waiting"], site),
            str(document["method"]),
            {name: str(why) for name, why in document.get("reasons", {}).items()},
            {name: _coverage(document["coverage"][name], scans[name]) for name in scans},
            _rotors(document, site),
            {name: each(missing[name], "bearing", finite) for name in _ids(list(missing), site)},
        )


def _coverage(share: Any, scan: Any) -> Coverage:
    resolution = None if scan["resolution_mm"] is None else finite(scan["resolution_mm"])
    unseen = each(scan["unseen"], "unseen stretch", lambda entry: Unseen(**entry))
    spoilt = (each(scan[key], "pass", str) for key in ("blocked", "partial"))
    return Coverage(finite(share), resolution, unseen, *spoilt)


def _rotors(entry: Any, site: Site) -> Rotors:
    poses = entry.get("rotors", {})
    return {name: RotorPose(**poses[name]) for name in _ids(list(poses), site)}


def _ids(entries: Any, site: Site) -> tuple[str, ...]:
    ids = each(entries, "turbine", str)
    if unknown := [name for name in ids if name not in site.farm.index]:
        raise InputError(f"unknown turbines: {name_some(unknown)}")
    return ids


def _sortie(entry: Any, site: Site, wind: Wind) -> Sortie:
    def waypoint(point: Any) -> Waypoint:
        x, y = site.farm.frame.to_xy(finite(point["lat"]), finite(point["lon"]))
        height, hold = finite(point["height_m"]), finite(point["hold_s"])
        speed, time_s, wh = (finite(point[key]) for key in ("speed_m_s", "time_s", "energy_wh"))
        photo = None if point["photo"] is None else _ids([point["photo"]], site)[0]
        return Waypoint(
            finite(x), finite(y), height, Leg(point["leg"]), hold, photo, speed, time_s, wh
        )

    if len(waypoints := each(entry["path"], "waypoint", waypoint)) < 2:
        raise InputError("its path has fewer than two waypoints")
    points = list(waypoints)

    def aim(photo: Any) -> None:
        k, blade, side = whole(photo["waypoint"]), whole(photo["blade"]), str(photo["side"])
        if (name := pass_name(blade, side)) not in PASSES:
            raise InputError(f"blade {blade} has no side {side!r}")
        radius, heading, pitch = (
            finite(photo[n]) for n in ("radius_m", "heading_deg", "pitch_deg")
        )
        points[k] = Waypoint(*points[k][:9], name, blade, side, radius, heading, pitch)

    each(entry.get("photos", []), "photo", aim)
    dock, turbines = site.dock(entry["dock"]).id, _ids(entry["turbines"], site)
    return Sortie(
        dock, turbines, tuple(points), wind, finite(entry["worst_wh"]), _rotors(entry, site)
    )
