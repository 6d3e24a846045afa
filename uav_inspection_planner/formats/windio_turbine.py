"""A windIO turbine file, of version 1 or 2, put into our own keys."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.geo import Array
from ..model.turbine_model import typical_nacelle_m
from .json_fields import finite, reading
from .strict_yaml import Include

_SPAN = np.round(np.concatenate([np.arange(0, 0.94, 0.05), [0.95, 0.975, 0.99, 1]]), 3)


def windio_keys(document: Mapping[str, Any]) -> dict[str, Any]:
    """Version 1 has angles in radians, and version 2 in degrees. Neither sizes the nacelle."""
    assembly = document.get("assembly") or {}
    if str(assembly.get("rotor_orientation", "upwind")).lower() != "upwind":
        raise InputError("assembly.rotor_orientation: only upwind rotors can be scanned")
    if assembly.get("number_of_blades", 3) != 3:
        raise InputError("assembly.number_of_blades: only rotors with 3 blades can be scanned")
    old = "outer_shape_bem" in _at(document, "components.blade")
    shape = "outer_shape_bem" if old else "outer_shape"
    axis = f"{shape}.reference_axis" if old else "reference_axis"
    drive = "nacelle.drivetrain" if old else "drivetrain.outer_shape"
    degrees = math.degrees(1) if old else 1.0

    def number(place: str, *others: str) -> float:
        value = _at(document, *(f"components.{each}" for each in (place, *others)))
        with reading(f"components.{place}"):
            return finite(value)

    def curve(place: str) -> Array:
        entry = _at(document, f"components.{place}")
        with reading(f"components.{place}"):
            return _sampled(entry["grid"], entry["values"])

    chord, z = curve(f"blade.{shape}.chord"), curve(f"blade.{axis}.z")
    ahead = curve(f"blade.{shape}.{'pitch_axis' if old else 'section_offset_y'}")
    stated = "rthick" in _at(document, f"components.blade.{shape}")
    blade = {
        "z_m": z - z[0],
        "prebend_m": curve(f"blade.{axis}.x"),
        "sweep_m": curve(f"blade.{axis}.y"),
        "chord_m": chord,
        "twist_deg": curve(f"blade.{shape}.twist") * degrees,
        "rel_thickness": curve(f"blade.{shape}.rthick") if stated else _thickness(document, old),
        "le_offset_m": ahead * chord if old else ahead,
    }
    hub_m, cone = number("hub.diameter") / 2, number("hub.cone_angle") * degrees
    reach = float(hub_m + z[-1] - z[0]) * math.cos(math.radians(cone))
    size = finite(assembly.get("rotor_diameter") or 2 * reach)
    tower = {
        "height_m": curve(f"tower.{axis}.z").tolist(),
        "diameter_m": curve(f"tower.{shape}.outer_diameter").tolist(),
    }
    return {
        "rotor_diameter_m": size,
        "hub_height_m": assembly.get("hub_height") or tower["height_m"][-1],
        "hub_radius_m": hub_m,
        "overhang_m": abs(number(f"{drive}.overhang")),
        "shaft_tilt_deg": number(f"{drive}.uptilt", f"{drive}.uptilt_angle") * degrees,
        "precone_deg": cone,
        "nacelle_size_m": document.get("nacelle_size_m", typical_nacelle_m(size)),
        "tower": tower,
        "blade": {key: np.round(values, 4).tolist() for key, values in blade.items()},
    }


def _thickness(document: Mapping[str, Any], old: bool) -> Array:
    """From the airfoils that the blade names."""
    key = "relative_thickness" if old else "rthick"
    with reading("airfoils"):
        known = {foil["name"]: foil[key] for foil in _at(document, "airfoils")}
        if old:
            placed = _at(document, "components.blade.outer_shape_bem.airfoil_position")
            return _sampled(placed["grid"], [known[name] for name in placed["labels"]])
        placed = _at(document, "components.blade.outer_shape.airfoils")
        return _sampled(
            [p["spanwise_position"] for p in placed], [known[p["name"]] for p in placed]
        )


def _sampled(grid: Any, values: Any) -> Array:
    grid, values = [finite(value) for value in grid], [finite(value) for value in values]
    if len(grid) != len(values) or sorted(grid) != grid or not 0.99 < np.ptp(grid or [0]) < 1.01:
        raise InputError("its grid must rise from 0 to 1, with one value for each point")
    return np.interp(_SPAN, grid, values)


def _at(document: Any, place: str, *others: str) -> Any:
    """The value at a dotted path, or at the first of `others` that is there."""
    value = document
    for key in place.split("."):
        if not isinstance(value, Mapping) or key not in value:
            if others:
                return _at(document, *others)
            raise InputError(f"the windIO turbine lacks {place}")
        if isinstance(value := value[key], Include):
            raise InputError(f"{key} is an !include: put the whole turbine in one file")
    return value
