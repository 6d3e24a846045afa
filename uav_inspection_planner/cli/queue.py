"""uav-inspect queue"""

from __future__ import annotations

from typing import Any

import click

from .fleet_access import connected, fleet_options, give_order, require_one_fleet


@click.command("queue")
@click.argument("turbines", metavar="TURBINE...", nargs=-1, required=True)
@fleet_options
def command(turbines: tuple[str, ...], **where: Any) -> int:
    """Put turbines back into the present campaign, or add them to it.

    A dock that has been started flies them as soon as it can.
    """
    with connected(**where) as fleet:
        require_one_fleet(fleet)
        return give_order(fleet, "queue", turbines=turbines)
