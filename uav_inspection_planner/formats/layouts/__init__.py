"""Turbine layouts, in the forms that operators have them."""

from __future__ import annotations

from pathlib import Path

from ...model.farm import Farm
from ..files import PathLike, errors_at
from ..findings import ReadingNotes
from .choices import LayoutChoices
from .sources import GUESSED, open_source
from .turbines import build_farm

__all__ = ["LayoutChoices", "examine_layout", "read_layout"]


def read_layout(
    path: PathLike,
    *,
    crs: str | None = None,
    hub_height_m: float | None = None,
    rotor_diameter_m: float | None = None,
    **choices: str | None,
) -> Farm:
    """The farm in a table, workbook, GeoJSON, KML, KMZ or windIO file.

    The keywords are the fields of `LayoutChoices`. Anything assumed or left out is reported as an
    `InputWarning`; a file that cannot be read for certain raises `InputError`.
    """
    chosen = LayoutChoices(crs, hub_height_m, rotor_diameter_m, **choices)
    farm, findings = examine_layout(path, chosen)
    findings.issue_warnings(path)
    return farm


def examine_layout(path: PathLike, choices: LayoutChoices) -> tuple[Farm, ReadingNotes]:
    """The farm, and how the file was understood."""
    findings = ReadingNotes({"format": ""})
    with errors_at(path):
        source = open_source(Path(path), choices, findings)
        findings.understood["format"] = source.table.format
        farm = build_farm(source, choices, findings)
    accented = next((name for name in farm.ids if not name.isascii()), None)
    if accented and findings.understood.get("encoding", "").endswith(GUESSED):
        findings.warn(
            f"the file is not UTF-8, and was read as Windows-1252; if the id {accented} "
            "looks wrong, give --encoding"
        )
    return farm, findings
