"""uav-inspect test-dock"""

from __future__ import annotations

from pathlib import Path

import click

from ..bringup.entry import require_ros
from ..formats.config_file import load_config
from .options import PATH, ros_namespace


@click.command("test-dock")
@click.argument("namespace", callback=ros_namespace)
@click.option("--config", type=PATH, metavar="FILE", help="For the time limits under 'pilot'.")
@click.option("--yes", is_flag=True, help="Do not ask before moving the dock.")
def command(namespace: str, config: Path | None, yes: bool) -> int:
    """Test the dock whose topic is NAMESPACE/dock/status against the interface.

    This moves the cover and changes the battery. It uses the ROS domain of the environment.
    """
    limits = load_config(file=config).pilot
    require_ros()
    from ..nodes.conformance.dock import DockTrial
    from ..nodes.conformance.trial import passes, running_trial

    if not yes:
        click.confirm("The cover will move. Is everyone clear, and no pilot running?", abort=True)
    with running_trial(namespace, lambda node: DockTrial(node, limits)) as trial:
        if not passes(trial.steps(), click.echo):
            return 1
    click.echo(
        "The dock keeps to the interface. Check by hand that the emergency stop shows in its "
        "status, and that drone_present and battery_ready turn false when the drone is lifted off."
    )
    return 0
