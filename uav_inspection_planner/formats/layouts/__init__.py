"""Turbine layouts, in the forms that operators have them."""

from __future__ import annotations

import csv
from typing import Any

from ...model.farm import Farm, Turbine
from ..files import PathLike
from ..findings import Findings
from ..text import read_text
from .choices import LayoutChoices

__all__ = ["LayoutChoices", "examine_layout", "read_layout"]


def read_layout(path: PathLike, **choices: Any) -> Farm:
    return examine_layout(path, LayoutChoices(**choices))[0]


def examine_layout(path: PathLike, choices: LayoutChoices) -> tuple[Farm, Findings]:
    keys = ("lat", "lon", "hub_height_m", "rotor_diameter_m")
    rows = csv.DictReader(read_text(path).splitlines())
    turbines = [Turbine(r["id"], *(float(r[k]) for k in keys if r.get(k))) for r in rows]
    farm = Farm(tuple(turbines)).with_sizes(choices.hub_height_m, choices.rotor_diameter_m)
    return farm, Findings()
