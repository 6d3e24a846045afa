"""Options for reading layouts and wind files, and loaders that tell the user what was assumed."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import click

from ..formats.files import PathLike
from ..formats.findings import ReadingNotes
from ..formats.layouts import LayoutChoices, examine_layout
from ..formats.winds import WindChoices, examine_wind
from ..model.farm import Farm
from ..model.wind import STANDARD_HEIGHT_M, WindRecord
from .options import POSITIVE, Number, warn

Command = Callable[..., Any]


def _gathered(
    argument: str, choices: type, options: dict[str, dict[str, Any]]
) -> Callable[[Command], Command]:
    """A decorator that adds an option for each field, and passes them on as one argument."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gather(*args: Any, **values: Any) -> Any:
            fields = {name: values.pop(f"{argument}_{name}") for name in options}
            return command(*args, **values, **{argument: choices(**fields)})

        for name, settings in reversed(options.items()):
            rest = {key: value for key, value in settings.items() if key != "flags"}
            click.option(*settings["flags"].split(), f"{argument}_{name}", **rest)(gather)
        return gather

    return decorate


def _option(flags: str, metavar: str | None, text: str, kind: Any = str) -> dict[str, Any]:
    return {"flags": flags, "metavar": metavar, "help": text, "type": kind}


def _column(flags: str, content: str) -> dict[str, Any]:
    return _option(flags, "COLUMN", f"The column, by name or number, of {content}.")


layout_options = _gathered(
    "layout_flags",
    LayoutChoices,
    {
        "crs": _option("--crs", "CRS", "The layout's coordinate system, such as EPSG:32632."),
        "hub_height_m": _option(
            "--hub-height", "M", "Above the sea, where the layout gives none.", POSITIVE
        ),
        "rotor_diameter_m": _option(
            "--rotor-diameter", "M", "Where the layout gives none.", POSITIVE
        ),
        "id_column": _column("--id-column", "turbine ids; 'none' numbers them"),
        "lat_column": _column("--lat-column --y-column", "latitudes or northings"),
        "lon_column": _column("--lon-column --x-column", "longitudes or eastings"),
        "hub_height_column": _column("--hub-height-column", "hub heights"),
        "rotor_diameter_column": _column("--rotor-diameter-column", "rotor diameters"),
        "sheet": _option("--sheet", "NAME", "The sheet or the layer that holds the layout."),
        "encoding": _option("--encoding", "NAME", "The layout's code page, such as cp1251."),
    },
)
"""Adds the layout options. The command takes `layout_flags`, for `load_layout`."""

wind_file_options = _gathered(
    "wind_flags",
    WindChoices,
    {
        "unit": _option("--unit", "U", "m/s, kn, km/h or mph, where the wind file does not say."),
        "height_m": _option(
            "--height",
            "M",
            "Take the wind sensor nearest this height, or state an unknown sensor's height.",
            POSITIVE,
        ),
        "speed_column": _column("--speed-column", "mean wind speeds"),
        "direction_column": _column("--direction-column", "bearings that the wind comes from"),
        "gust_column": _column("--gust-column", "gusts"),
        "time_column": _column("--time-column", "times"),
        "date_order": _option(
            "--date-order",
            None,
            "How to read a date such as 01/02/2024.",
            click.Choice(["day-first", "month-first"]),
        ),
        "time_zone": _option(
            "--time-zone", "ZONE", "Such as Europe/London or +01:00, where the file does not say."
        ),
        "bearing_offset_deg": _option(
            "--bearing-offset",
            "DEG",
            "The true bearing of the sensor's zero, for a log of NMEA MWV sentences.",
            Number(-360, 360),
        ),
        "sheet": _option("--wind-sheet", "NAME", "The workbook's sheet that holds the wind."),
    },
)
"""Adds the options for a wind file. The command takes `wind_flags`, for `load_wind`."""


def load_layout(path: PathLike, layout_flags: LayoutChoices) -> Farm:
    farm, findings = examine_layout(path, layout_flags)
    print_warnings(path, findings)
    return farm


def load_wind(path: PathLike, wind_flags: WindChoices) -> WindRecord:
    record, findings = examine_wind(path, wind_flags)
    if record.height_m is None:
        findings.warn(
            f"the sensor's height is not stated, so it is taken to be {STANDARD_HEIGHT_M:g} m; "
            "give --height if it is not"
        )
    print_warnings(path, findings)
    return record


def print_warnings(path: PathLike, findings: ReadingNotes) -> None:
    for message in findings.messages():
        warn(f"{path}: {message}")


def findings_as_json(findings: ReadingNotes) -> dict[str, Any]:
    dropped = [{"reason": reason, **asdict(rows)} for reason, rows in findings.dropped.items()]
    return {"understood": findings.understood, "dropped": dropped, "warnings": findings.warnings}


def print_facts(facts: dict[str, str]) -> None:
    width = max(map(len, facts))
    for topic, fact in facts.items():
        click.echo(f"{topic:<{width}}  {fact}")
