"""Turbine layouts, in the forms that operators have them."""

from __future__ import annotations

from pathlib import Path

from ...model.errors import InputError
from ...model.farm import Farm, Turbine
from ...model.geo import LatLon
from ..files import PathLike, errors_at
from ..findings import ReadingNotes
from .attributes import SIZES, read_ids, read_sizes
from .positions import read_positions
from .sources import LayoutChoices, LayoutTable, open_layout

__all__ = ["LayoutChoices", "examine_layout", "read_layout"]


def read_layout(
    path: PathLike,
    *,
    crs: str | None = None,
    hub_height_m: float | None = None,
    rotor_diameter_m: float | None = None,
    **choices: str | None,
) -> Farm:
    """The farm in a file. Assumptions and omissions give an `InputWarning`.

    Args:
        path: A table, a workbook, GeoJSON, KML, KMZ, GPX, a GeoPackage, a shapefile or windIO.
        crs: The coordinate system, such as "EPSG:32632", for a file that states none.
        hub_height_m: The hub's height above the sea, for the turbines that have none.
        rotor_diameter_m: The rotor's diameter, for the turbines that have none.
        **choices: `id_column`, `lat_column` (or northing), `lon_column` (or easting),
            `hub_height_column` and `rotor_diameter_column` each take a name, or a number from 1.
            An `id_column` of "none" numbers the turbines. `sheet` names a workbook's sheet or a
            GIS file's layer, and `encoding` a text file's code page.

    Raises:
        InputError: The file cannot be read for certain.
    """
    chosen = LayoutChoices(crs, hub_height_m, rotor_diameter_m, **choices)
    farm, findings = examine_layout(path, chosen)
    findings.issue_warnings(path)
    return farm


def examine_layout(path: PathLike, choices: LayoutChoices) -> tuple[Farm, ReadingNotes]:
    """The farm, and how the file was understood."""
    findings = ReadingNotes({"format": ""})
    with errors_at(path):
        farm = _farm(open_layout(Path(path), choices, findings))
    encoding, guessed, _ = findings.understood.get("encoding", "").partition(" (assumed)")
    if guessed and (accented := next((name for name in farm.ids if not name.isascii()), None)):
        hint = f"if the id {accented} looks wrong, give --encoding"
        findings.warn(f"the file is not UTF-8, and was read as {encoding}; {hint}")
    return farm, findings


def _farm(layout: LayoutTable) -> Farm:
    positions, axes = read_positions(layout)
    seen: dict[LatLon, str] = {}

    def turbine(name: str, position: LatLon, *sizes: float | None) -> Turbine:
        if (twin := seen.setdefault(position, name)) != name:
            raise InputError(f"duplicate position: turbines {twin} and {name}")
        return Turbine(name, *position, *sizes)

    ids = read_ids(layout, axes.north + axes.east)
    sizes = [read_sizes(layout, topic) for topic in SIZES]
    farm = Farm(tuple(layout.each(turbine, ids, positions, *sizes)))
    try:
        _ = farm.xy
    except InputError as error:  # A lost sign or digit. Planning refuses such a farm.
        in_doubt = axes.kind in ("xy", "grid") and not (layout.choices.crs or layout.crs)
        layout.findings.warn(f"{error}" + ". If x and y are not degrees, give --crs" * in_doubt)
    return farm
