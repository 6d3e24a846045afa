"""uav-inspect test-turbine"""

from __future__ import annotations

from pathlib import Path

import click

from ..bringup.entry import require_ros
from ..formats.config_file import load_config
from ..model.pose import RotorPose
from .options import PATH, Number, ros_namespace


@click.command("test-turbine")
@click.argument("turbine", metavar="ID")
@click.option(
    "--namespace",
    default="/",
    callback=ros_namespace,
    metavar="NAME",
    help="The fleet's. [default: /]",
)
@click.option(
    "--yaw", type=Number(min=0, max=360), default=270.0, metavar="DEG", help="[default: 270]"
)
@click.option(
    "--azimuth", type=Number(min=0, max=360), default=0.0, metavar="DEG", help="[default: 0]"
)
@click.option("--config", type=PATH, metavar="FILE", help="For the time limits under 'pilot'.")
@click.option("--yes", is_flag=True, help="Do not ask before stopping the turbine.")
def command(
    turbine: str, namespace: str, yaw: float, azimuth: float, config: Path | None, yes: bool
) -> int:
    """Test the adapter of the turbine ID against the interface.

    This parks the turbine at a yaw and an azimuth, and releases it. It uses the ROS domain of the
    environment.
    """
    limits, pose = load_config(file=config).pilot, RotorPose(yaw, azimuth)
    require_ros()
    from ..nodes.conformance.trial import passes, running_trial
    from ..nodes.conformance.turbine import TurbineTrial

    if not yes:
        click.confirm(f"{turbine} will stop and restart. Is no drone flying near it?", abort=True)
    with running_trial(namespace, lambda node: TurbineTrial(node, limits, turbine, pose)) as trial:
        if not passes(trial.steps(), click.echo):
            click.echo("If it was asked to park, it may still be held: release it by hand.")
            return 1
    assert trial.parked is not None
    click.echo(
        f"The turbine keeps to the interface. It reported yaw {trial.parked.yaw_deg:.1f}° and "
        f"azimuth {trial.parked.azimuth_deg:.1f}°. This test cannot show that those are true, so "
        "calibrate them before a scan. Check by hand that a crew shows in its status."
    )
    return 0
