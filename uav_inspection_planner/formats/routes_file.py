"""routes.json."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from typing import Any

from ..model.errors import InputError, name_some
from ..model.site import Site
from ..model.sortie import Leg, Routes, Sortie, Waypoint
from ..model.wind import Wind
from .files import PathLike
from .json_fields import each, finite, reading
from .site_file import require_version
from .text import read_json

FORMAT_VERSION = 1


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
                "path": _path(site, sortie),
            }
            for sortie, (plan, wpl) in zip(routes.sorties, missions, strict=True)
        ],
    }
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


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
        return Routes(wind, sorties, _ids(document["waiting"], site), str(document["method"]))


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
    dock, turbines = site.dock(entry["dock"]).id, _ids(entry["turbines"], site)
    return Sortie(dock, turbines, waypoints, wind, finite(entry["worst_wh"]))
