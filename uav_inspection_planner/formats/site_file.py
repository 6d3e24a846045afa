"""SITE.json."""

from __future__ import annotations

import json
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..model.allocation import Allocation, Dock, Revision
from ..model.area import Area
from ..model.errors import InputError, name_some
from ..model.farm import Farm, Turbine
from ..model.geo import LatLon
from ..model.site import Site
from ..model.survey import Survey
from .config_file import load_config
from .files import PathLike, errors_at, write_atomically
from .findings import InputWarning
from .json_fields import each, finite, flag, reading, whole
from .text import read_json
from .turbine_model_file import model_document, model_from

FORMAT_VERSION = 2
"""Version 2 adds turbine models, each turbine's deck, which docks need parking, the unserved
turbines and the earlier sites."""


def write_site(site: Site, path: PathLike) -> None:
    """Store a site, with its whole config and its turbine models.

    Args:
        site: What `place` gave.
        path: The JSON file to write. It is replaced whole or not at all.
    """
    turbines = [asdict(turbine) for turbine in site.farm.turbines]
    for turbine, ring in zip(turbines, site.ring_m, strict=False):
        turbine["ring_m"] = ring
    document = {
        "format_version": FORMAT_VERSION,
        "method": site.allocation.method,
        "lower_bound": site.lower_bound,
        "proven_optimal": site.proven_optimal,
        "time_limited": site.allocation.time_limited,
        "config": site.config.to_dict(),
        "design_winds": site.allocation.design_winds,
        "turbines": turbines,
        "turbine_models": [model_document(model) for model in site.farm.models],
        "docks": [asdict(dock) for dock in site.docks],
        "no_fly": [asdict(area) for area in site.survey.no_fly],
        "boundary": [asdict(area) for area in site.survey.boundary],
        "unserved": site.unserved,
        "earlier": [asdict(revision) for revision in site.allocation.earlier],
    }
    write_atomically(path, json.dumps(document, indent=1, allow_nan=False) + "\n")


def read_site(path: PathLike) -> Site:
    """Open a site. Config keys added since it was stored take their default values.

    An `InputWarning` names any dock or ring that an earlier release put too near the blades.

    Args:
        path: A file from `write_site` or from `place`, of this release or an earlier one.
    """
    if Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx", ".kml", ".kmz", ".yaml"):
        raise InputError(f"{path}: expected a site file; make one from a layout with 'place'")
    document = read_json(path)
    with errors_at(path):
        require_version(document, FORMAT_VERSION, "site")
    with reading(str(path)):
        config = load_config().override(document["config"])
        turbines = document["turbines"]
        ringed = turbines if config.flyable else []
        models = each(document.get("turbine_models", []), "turbine model", model_from)
        survey = Survey(
            farm=Farm(each(turbines, "turbine", _turbine), models),
            no_fly=each(document["no_fly"], "no-fly area", _area),
            boundary=each(document["boundary"], "boundary area", _area),
        )
        allocation = Allocation(
            docks=each(document["docks"], "dock", _dock),
            lower_bound=whole(document["lower_bound"]),
            method=str(document["method"]),
            ring_m=each(ringed, "turbine", lambda entry: finite(entry["ring_m"])),
            design_winds=each(document["design_winds"], "design wind", finite),
            time_limited=flag(document["time_limited"]),
            unserved=each(document.get("unserved", []), "unserved turbine", str),
            earlier=each(document.get("earlier", []), "earlier site", _revision),
        )
        site = Site(survey, allocation, config)
        problems = list(site.too_near.values())
    if problems:
        rest = f" The same holds for {name_some(list(site.too_near)[1:])}." * (len(problems) > 1)
        message = f"{path}: {problems[0]}. Until then it is not flown.{rest}"
        warnings.warn(message, InputWarning, stacklevel=2)
    return site


def require_version(document: Any, newest: int, kind: str) -> None:
    version = document.get("format_version") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"not a {kind} file: it has no valid format_version")
    if version > newest:
        raise InputError(
            f"format_version {version} is newer than this release reads ({newest}): upgrade it"
        )


def _optional(value: Any) -> float | None:
    return None if value is None else finite(value)


def _corners(points: Any) -> tuple[LatLon, ...]:
    return tuple((finite(lat), finite(lon)) for lat, lon in points)


def _turbine(entry: Any) -> Turbine:
    sizes = _optional(entry["hub_height_m"]), _optional(entry["rotor_diameter_m"])
    deck = _optional(entry.get("deck_height_m")), _optional(entry.get("deck_bearing_deg"))
    return Turbine(str(entry["id"]), finite(entry["lat"]), finite(entry["lon"]), *sizes, *deck)


def _dock(entry: Any) -> Dock:
    turbines = tuple(str(name) for name in entry["turbines"])
    transit = _optional(entry["transit_m"])
    parks = flag(entry.get("needs_parking", False))
    return Dock(str(entry["id"]), turbines, transit, _corners(entry["territory"]), parks)


def _revision(entry: Any) -> Revision:
    docks = each(entry["docks"], "dock", _dock)
    return Revision(
        str(entry["fingerprint"]), _corners([entry["origin"]])[0], docks, str(entry["change"])
    )


def _area(entry: Any) -> Area:
    holes = tuple(_corners(hole) for hole in entry["holes"])
    return Area(str(entry["name"]), _corners(entry["outline"]), holes)
