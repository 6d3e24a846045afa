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

    FILE is CSV, TSV, plain columns, xlsx, GeoJSON, KML, KMZ or windIO YAML.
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
    click.echo(f"\n{'id':<{width}} {'lat':>11} {'lon':>12} {'hub m':>7} {'rotor m':>8}")
    for turbine in shown:
        hub, rotor = (
            f"{size:.1f}" if size else "-"
            for size in (turbine.hub_height_m, turbine.rotor_diameter_m)
        )
        position = f"{turbine.lat:11.6f} {turbine.lon:12.6f}"
        click.echo(f"{turbine.id:<{width}} {position} {hub:>7} {rotor:>8}")
    if len(farm) > _SHOWN:
        click.echo(f"and {len(farm) - _SHOWN} more; --json lists them all")
