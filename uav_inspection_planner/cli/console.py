"""uav-inspect console"""

from __future__ import annotations

import hashlib
import os
import sys
from pathlib import Path
from typing import Any

import click

from ..bringup.entry import require_ros
from ..bringup.isolation import finding_loopback
from ..console.address import LOOPBACK, ListenAddress, invitation
from ..console.tokens import default_token_file, load_tokens, state_home
from ..formats.forecasts import read_forecast
from ..formats.site_file import read_site
from ..link.download import is_url
from ..link.forecast_source import ForecastSource
from ..model.site import Site
from .fleet_access import DOMAIN_ID
from .options import PATH, warn

PORT = click.IntRange(1, 65535)

token_file_option = click.option(
    "--token-file",
    type=PATH,
    metavar="FILE",
    help="Holds the operator's token for the console, and is made if it is missing. "
    "[default: ~/.local/state/uav-inspect/console.token]",
)


def check_forecast(address: str | None, site: Site) -> None:
    """Warn of what is doubtful in it. A bad file is refused, but a server may recover."""
    if address is None:
        return
    if is_url(address):
        source = ForecastSource(address, site.limits.weather, timeout_s=5.0)
        source.refresh()
        if (forecast := source.status().forecast) is None:
            warn(source.status().detail)
            return
    else:
        forecast = read_forecast(address)
    for doubt in forecast.doubts(site.farm.frame):
        warn(doubt)


@click.command("console")
@click.argument("site_file", metavar="SITE.json", type=PATH)
@click.option("--port", required=True, type=PORT, metavar="N", help="The page's TCP port.")
@token_file_option
@click.option(
    "--watcher-token-file",
    type=PATH,
    metavar="FILE",
    help="Holds a token that can look but not command. [default: the token file, plus .watcher]",
)
@click.option("--forecast", metavar="FILE", help="A forecast's file or URL, for the schedule.")
@click.option(
    "--dock",
    "docks",
    multiple=True,
    metavar="ID",
    help="A dock whose pilot must be heard. Repeatable. [default: all]",
)
@DOMAIN_ID
@click.option("--require-security", is_flag=True, help="Refuse to run without DDS Security.")
@click.option("--namespace", metavar="NAME", help="Only the fleet in this ROS namespace.")
@click.option("--state-dir", type=PATH, metavar="DIR", help="Where to keep alarms and orders.")
@click.option(
    "--host", default=LOOPBACK, metavar="IP", help="Listen here. All but loopback needs TLS."
)
@click.option(
    "--name", "names", multiple=True, metavar="HOST", help="What browsers call this computer."
)
@click.option("--tls-cert", type=PATH, metavar="FILE", help="A certificate, in PEM.")
@click.option("--tls-key", type=PATH, metavar="FILE", help="Its key, in PEM.")
def command(
    site_file: Path,
    port: int,
    token_file: Path | None,
    watcher_token_file: Path | None,
    forecast: str | None,
    docks: tuple[str, ...],
    domain_id: int | None,
    require_security: bool,
    namespace: str | None,
    state_dir: Path | None,
    host: str,
    names: tuple[str, ...],
    tls_cert: Path | None,
    tls_key: Path | None,
) -> None:
    """Serve the operator's web page for a running fleet, simulated or real."""
    from ..console.server import ConsoleSettings

    site, token_file = read_site(site_file), token_file or default_token_file()
    site.require_flyable()
    docks = tuple(site.dock(dock).id for dock in docks)
    address = ListenAddress(port, host, names, tls_cert, tls_key)
    check_forecast(forecast, site)
    require_ros()
    from ..nodes.common.runtime import check_this_process, run_node
    from ..nodes.common.security import enclave_arguments
    from ..nodes.console import ConsoleNode

    if require_security:
        check_this_process()
    os.environ.update(finding_loopback(os.environ))
    if domain_id is not None:
        os.environ["ROS_DOMAIN_ID"] = str(domain_id)
    fleet = site_file.resolve(), os.environ.get("ROS_DOMAIN_ID") or "0", namespace
    state_dir = state_dir or state_home() / hashlib.sha256(repr(fleet).encode()).hexdigest()[:12]
    tokens = load_tokens(token_file, watcher_token_file, warn)
    settings = ConsoleSettings(site, address, tokens, state_dir, forecast, docks, namespace)

    def make() -> Any:
        node = ConsoleNode(settings)
        click.echo(f"{invitation(address, token_file)}\nAlarms and orders are kept in {state_dir}")
        return node

    # rclpy takes its arguments from the command line.
    sys.argv[1:] = [
        "--ros-args",
        "--disable-external-lib-logs",
        *enclave_arguments("console", os.environ),
    ]
    run_node(make)
