"""uav-inspect test-dock"""

from __future__ import annotations

import re
from pathlib import Path

import click

from ..bringup.entry import require_ros
from ..formats.config_file import load_config
from ..model.errors import InputError
from .options import PATH


@click.command("test-dock")
@click.argument("namespace")
@click.option("--config", type=PATH, metavar="FILE", help="For the time limits under 'pilot'.")
@click.option("--yes", is_flag=True, help="Do not ask before moving the dock.")
def command(namespace: str, config: Path | None, yes: bool) -> int:
    """Test the dock whose topic is NAMESPACE/dock/status against the interface.

    This moves the cover and changes the battery. It uses the ROS domain of the environment.
    """
    if not re.fullmatch(r"/|/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", namespace, re.ASCII):
        raise InputError(f"{namespace!r} is not a ROS namespace, such as /dock_1_b10")
    limits = load_config(file=config).pilot
    require_ros()
    from ..nodes.dock_trial import TrialFailed, dock_trial

    if not yes:
        click.confirm("The cover will move. Is everyone clear, and no pilot running?", abort=True)
    with dock_trial(namespace, limits) as trial:
        for name, step in trial.steps():
            try:
                step()
            except TrialFailed as failure:
                click.echo(f"FAIL  {name}: {failure}")
                return 1
            click.echo(f"ok    {name}")
    click.echo(
        "The dock keeps to the interface. Check by hand that the emergency stop shows in its "
        "status, and that drone_present and battery_ready turn false when the drone is lifted off."
    )
    return 0
