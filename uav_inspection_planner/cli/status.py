"""uav-inspect status"""

from __future__ import annotations

import json
from typing import Any

import click

from .fleet_access import connected, fleet_options
from .fleet_view import dock_record, print_status


@click.command("status")
@click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
@fleet_options
def command(as_json: bool, **where: Any) -> None:
    """Show each dock of a running fleet, what holds it back, and what to do about that."""
    with connected(**where) as fleet:
        records = [dock_record(dock) for dock in fleet.discover()]
    if as_json:
        click.echo(json.dumps({"docks": records}, indent=2, allow_nan=False))
    else:
        print_status(records)
