"""uav-inspect fly"""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..bringup.entry import require_ros
from ..formats.drones_file import read_drones
from ..formats.site_file import read_site
from ..formats.text import read_yaml
from ..model.errors import InputError, counted, name_some
from .console import PORT, check_forecast, token_file_option
from .fleet_access import DOMAIN_ID
from .fly_output import live_output
from .options import PATH, POSITIVE


@click.command("fly")
@click.argument("site_file", metavar="SITE.json", type=PATH)
@click.option(
    "--drones", required=True, type=PATH, metavar="FILE", help="Each dock's drone and its address."
)
@click.option(
    "-o", "--output", required=True, type=PATH, metavar="DIR", help="For journals and logs."
)
@click.option(
    "--dock",
    "docks",
    multiple=True,
    metavar="ID",
    help="Run only this dock's pilot, and no fleet node. Repeatable.",
)
@click.option(
    "--nmea",
    default="",
    metavar="SOURCE",
    help="The anemometer: a device, tcp://HOST:PORT or udp://HOST:PORT. [default: it is elsewhere]",
)
@click.option(
    "--mast-height", type=POSITIVE, metavar="M", help="Its height above the sea. [default: 10]"
)
@click.option("--forecast", metavar="FILE", help="A forecast's file or URL, for the pilots.")
@click.option("--set-parameters", is_flag=True, help="Let pilots set unsafe PX4 parameters right.")
@click.option("--params-file", type=PATH, metavar="FILE", help="ROS parameters for every node.")
@click.option("--process-per-dock", is_flag=True, help="Run each pilot in a process of its own.")
@click.option("--network", is_flag=True, help="Let ROS reach other computers.")
@click.option("--require-security", is_flag=True, help="Refuse to run without DDS Security.")
@DOMAIN_ID
@click.option("--console", "port", type=PORT, metavar="PORT", help="Serve the operator's web page.")
@token_file_option
def command(
    site_file: Path,
    drones: Path,
    output: Path,
    docks: tuple[str, ...],
    nmea: str,
    mast_height: float | None,
    forecast: str | None,
    set_parameters: bool,
    params_file: Path | None,
    process_per_dock: bool,
    network: bool,
    require_security: bool,
    domain_id: int | None,
    port: int | None,
    token_file: Path | None,
) -> int:
    """Run the pilots of real drones, for a whole farm or for one dock's computer.

    Nothing flies until `uav-inspect start`. Ctrl-C recalls the drones, and ends once they are down.
    """
    from ..bringup import graph
    from ..bringup.console_process import ConsoleKeeper, console_process
    from ..bringup.isolation import loopback_environment
    from ..bringup.processes import Supervisor

    site = read_site(site_file)
    site.require_flyable()
    campaign, listed = graph.Campaign(site, site_file, output), read_drones(drones, site)
    if missing := {site.dock(dock).id for dock in docks} - {drone.dock for drone in listed}:
        raise InputError(f"{drones}: no drone for dock {name_some(sorted(missing))}")
    chosen = [drone for drone in listed if not docks or drone.dock in docks]
    ids = [drone.dock for drone in chosen]
    _check(nmea, params_file)
    check_forecast(forecast, site)
    if token_file and not port:
        raise InputError("--token-file goes with --console")
    require_ros()
    from ..bringup.real_flight import keep_flying, withdraw_starts
    from ..nodes.common.runtime import check_this_process

    if require_security:
        check_this_process()
    more: dict[str, Any] = {"forecast": forecast, "mast_height_m": mast_height}
    more["set_parameters"] = set_parameters or None
    if docks:
        processes = graph.one_dock(campaign, chosen[0], nmea, **more)
        processes += graph.pilots(campaign, chosen[1:], True, **more)
    else:
        processes = graph.real_fleet(campaign, chosen, process_per_dock, nmea, **more)
    served = None
    if port:
        watched = () if docks and network else ids
        served = console_process(campaign, port, token_file, docks=watched, forecast=forecast)
    if require_security:
        processes = [_secured(process) for process in processes]
        served = served and _secured(served)
    withdraw_starts(campaign, ids)

    logs, environment = output / "logs", dict(os.environ)
    if domain_id is not None:
        environment["ROS_DOMAIN_ID"] = str(domain_id)
    if not network:
        environment = loopback_environment(environment, logs)
    for name in set(os.environ) - set(environment):  # This process's own node reads them too.
        del os.environ[name]
    os.environ.update(environment)
    domain, reach = (
        environment.get("ROS_DOMAIN_ID") or "0",
        "the network" if network else "loopback",
    )
    click.echo(f"{counted(len(ids), 'pilot')}. ROS_DOMAIN_ID={domain}, on {reach}. Logs: {logs}")
    if not nmea:
        click.echo("There is no --nmea, so another node must publish met_mast/wind.")
    click.echo(f"Nothing flies until: uav-inspect start --domain-id {domain}")
    with live_output() as out:
        supervisor = Supervisor(processes, logs, environment, out.warn, params_file)
        console = ConsoleKeeper(served, logs, environment, out.warn)
        return 0 if keep_flying(campaign, ids, supervisor, console, out.show, out.warn) else 1


def _secured(process: Any) -> Any:
    return replace(process, parameters={**process.parameters, "require_security": True})


def _check(nmea: str, params_file: Path | None) -> None:
    """Refuse now what would otherwise be found only after the pilots have started."""
    from ..link.nmea_source import NmeaSource

    if nmea:
        NmeaSource(nmea, baud=4800)
    if params_file is not None and "ros__parameters" not in str(read_yaml(params_file)):
        raise InputError(f"{params_file}: expected a ROS parameter file, like config/params.yaml")
