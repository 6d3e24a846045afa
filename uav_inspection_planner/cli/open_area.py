"""uav-inspect open-area"""

from __future__ import annotations

from typing import Any

import click

from .fleet_access import connected, fleet_options, give_order, require_one_fleet


@click.command("open-area")
@click.argument("name")
@fleet_options
def command(name: str, **where: Any) -> int:
    """Open an area that was closed, so that drones may fly there again."""
    with connected(**where) as fleet:
        require_one_fleet(fleet)
        return give_order(fleet, "open_area", name=name)
