"""uav-inspect confirm-landed"""

from __future__ import annotations

from typing import Any

import click

from .fleet_access import connected, fleet_options, give_order, require_one_fleet


@click.command("confirm-landed")
@click.argument("dock", metavar="DOCK")
@fleet_options
def command(dock: str, **where: Any) -> int:
    """After a change of site, state that a dead or removed dock's drone is down for good.

    No drone launches under the new site until every dock of the old one is accounted for. Give
    this only when you know that the drone is not flying, and that its pilot is stopped. The
    journals record who gave it.
    """
    with connected(**where) as fleet:
        require_one_fleet(fleet)
        return give_order(fleet, "confirm_landed", dock=dock)
