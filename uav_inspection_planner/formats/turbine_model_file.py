"""Turbine models: our own keys as JSON or YAML, with sections or a datasheet's figures."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from ..model.errors import InputError
from ..model.turbine_model import (
    ENVELOPE,
    EXACT,
    BladeShape,
    TurbineModel,
    typical_blade,
)
from .files import PathLike
from .json_fields import finite, reading
from .text import parse_json, read_text, unfenced

_NUMBERS = ("rotor_diameter_m", "hub_radius_m", "overhang_m", "shaft_tilt_deg", "precone_deg")


def read_turbine_model(path: PathLike) -> TurbineModel:
    """Read the shape of one type of turbine.

    Args:
        path: A windIO turbine file, or JSON or YAML with the keys that docs/blades.md lists.
    """
    from .strict_yaml import parse_yaml
    from .windio_turbine import windio_keys

    text = unfenced(read_text(path))
    with reading(str(path)):
        if re.match(r'\s*(\{\s*"|$)', text):
            document = parse_json(text)
        else:
            document = parse_yaml(text, includes=True)
        if isinstance(document, Mapping) and "components" in document:
            document = windio_keys(document)
        if not isinstance(document, Mapping) or "blade" not in document:
            raise InputError(
                "it describes no blade: give a windIO turbine file that has 'components', "
                "or a model with 'blade', if only its largest chord_m and prebend_m"
            )
        return model_from({"name": Path(path).stem, **document})


def model_from(document: Mapping[str, Any]) -> TurbineModel:
    sizes = {key: _number(document, key) for key in _NUMBERS}
    with reading("tower"):
        heights, widths = (_numbers(document["tower"], key) for key in ("height_m", "diameter_m"))
    with reading("blade"):
        blade, kind = _blade(
            document["blade"], sizes["rotor_diameter_m"] / 2 - sizes["hub_radius_m"]
        )
    stated = "hub_height_m" in document
    return TurbineModel(
        name=str(document["name"]),
        hub_height_m=_number(document, "hub_height_m") if stated else max(heights, default=0),
        nacelle_size_m=_numbers(document, "nacelle_size_m"),
        tower_height_m=heights,
        tower_diameter_m=widths,
        blade=blade,
        kind=str(document.get("kind", kind)) if kind == EXACT else kind,
        **sizes,
    )


def model_document(model: TurbineModel) -> dict[str, Any]:
    document = asdict(model)
    tower = {key: document.pop(f"tower_{key}") for key in ("height_m", "diameter_m")}
    return {**document, "tower": tower}


def _blade(entry: Mapping[str, Any], length_m: float) -> tuple[BladeShape, str]:
    plain = {re.sub("^(max|largest|tip)_", "", str(key)): value for key, value in entry.items()}
    if len(chords := _numbers(plain, "chord_m")) > 1:
        columns = {column.name: _numbers(entry, column.name) for column in fields(BladeShape)}
        return BladeShape(**columns), EXACT
    prebend = max(map(abs, _numbers(plain, "prebend_m")))
    if "z_m" in plain:
        length_m = max(_numbers(plain, "z_m"))
    if any(_numbers(plain, "sweep_m") if "sweep_m" in plain else ()):
        raise InputError("an envelope does not hold a swept blade: give its sections")
    return typical_blade(length_m, max(chords), prebend), ENVELOPE


def _number(entry: Mapping[str, Any], key: str) -> float:
    value = entry[key]
    with reading(key):
        return finite(value)


def _numbers(entry: Mapping[str, Any], key: str) -> tuple[float, ...]:
    values = entry[key]
    with reading(key):
        return tuple(map(finite, values if isinstance(values, list | tuple) else [values]))
