"""What a user may say about a wind file."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class WindChoices:
    """`unit` and `time_zone` fill in only what the file lacks. A column is a name, or a number.

    `height_m` picks the nearest sensor, and is the sensor's height where the file gives none.
    `date_order` is "day-first" or "month-first". `bearing_offset_deg` is the true bearing of the
    sensor's zero, for an NMEA log of MWV sentences.
    """

    unit: str | None = None
    height_m: float | None = None
    speed_column: str | None = None
    direction_column: str | None = None
    gust_column: str | None = None
    time_column: str | None = None
    date_order: str | None = None
    time_zone: str | None = None
    bearing_offset_deg: float | None = None
    sheet: str | None = None
