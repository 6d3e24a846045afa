"""What a user may say about a layout file."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class LayoutChoices:
    """The sizes and `crs` fill in only what the file lacks. A column is a name, or a number from 1.

    In a projected layout, `lat_column` holds the northing and `lon_column` the easting. An
    `id_column` of "none" numbers the turbines.
    """

    crs: str | None = None
    hub_height_m: float | None = None
    rotor_diameter_m: float | None = None
    id_column: str | None = None
    lat_column: str | None = None
    lon_column: str | None = None
    hub_height_column: str | None = None
    rotor_diameter_column: str | None = None
    sheet: str | None = None
    encoding: str | None = None
