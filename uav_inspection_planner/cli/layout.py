"""`layout`: show how a layout file is understood."""

from __future__ import annotations

import json
from dataclasses import asdict
from pathlib import Path

import click

from ..formats.layouts import LayoutChoices, examine_layout
from ..model.farm import Farm
from .inputs import findings_as_json, layout_options, print_facts, print_warnings
from .options import PATH

_SHOWN = 10


@click.command("layout")
@click.argument("file", type=PATH)
@click.option("--json", "as_json", is_flag=True, help="Print every turbine, as JSON.")
@layout_options
def command(file: Path, as_json: bool, layout_flags: LayoutChoices) -> None:
    """Show how a layout file is understood.

    FILE is CSV, TSV, plain columns, xlsx, GeoJSON, KML, KMZ, GPX, a GeoPackage, a shapefile
    (zipped or not) or windIO YAML.
    """
    farm, findings = examine_layout(file, layout_flags)
    print_warnings(file, findings)
    if as_json:
        turbines = [asdict(turbine) for turbine in farm.turbines]
        click.echo(json.dumps({"turbines": turbines, **findings_as_json(findings)}, indent=2))
        return
    print_facts({"turbines": str(len(farm)), **findings.understood})
    _print_turbines(farm)


def _print_turbines(farm: Farm) -> None:
    shown = farm.turbines[:_SHOWN]
    width = max(2, *(len(turbine.id) for turbine in shown))
    columns = {"hub m": "hub_height_m", "rotor m": "rotor_diameter_m"}
    for title, field in {"deck m": "deck_height_m", "deck deg": "deck_bearing_deg"}.items():
        if any(getattr(turbine, field) is not None for turbine in farm.turbines):
            columns[title] = field
    click.echo(f"\n{'id':<{width}} {'lat':>11} {'lon':>12}" + "".join(f"{t:>9}" for t in columns))
    for turbine in shown:
        values = (getattr(turbine, field) for field in columns.values())
        sizes = "".join(f"{'-':>9}" if value is None else f"{value:9.1f}" for value in values)
        click.echo(f"{turbine.id:<{width}} {turbine.lat:11.6f} {turbine.lon:12.6f}{sizes}")
    if len(farm) > _SHOWN:
        click.echo(f"and {len(farm) - _SHOWN} more; --json lists them all")
