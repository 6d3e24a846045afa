"""uav-inspect recall"""

from __future__ import annotations

from typing import Any

import click

from .fleet_access import DOCKS, connected, fleet_options, give_order


@click.command("recall")
@DOCKS
@fleet_options
def command(docks: tuple[str, ...], **where: Any) -> int:
    """Bring the drones home now, and launch no more until start.

    It exits 0 only when every pilot has taken the order.
    """
    with connected(**where) as fleet:
        return give_order(fleet, "recall", docks)
