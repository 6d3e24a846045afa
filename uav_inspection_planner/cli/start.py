"""uav-inspect start"""

from __future__ import annotations

from typing import Any

import click

from .fleet_access import DOCKS, connected, fleet_options, give_order, printable, require_one_fleet
from .fleet_view import explained, latched


@click.command("start")
@DOCKS
@fleet_options
def command(docks: tuple[str, ...], **where: Any) -> int:
    """Let the pilots fly whenever it is safe. This clears their latched faults, and shows them.

    It exits 0 only when every pilot has taken the order.
    """
    with connected(**where) as fleet:
        require_one_fleet(fleet, docks)
        for dock in fleet.discover(docks):
            for reason, detail in latched(dock.report).items() if dock.report else ():
                click.echo(printable(f"{dock.id}: clearing the latched fault {reason}: {detail}"))
                click.echo(f"    {' '.join(explained(reason))}")
        return give_order(fleet, "start", docks)
