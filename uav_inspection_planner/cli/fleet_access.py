"""What the commands that reach a running fleet do alike."""

from __future__ import annotations

import getpass
import os
import socket
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

from ..bringup.entry import require_ros
from ..bringup.isolation import finding_loopback
from ..model.errors import InputError
from .options import Number, warn

if TYPE_CHECKING:
    from ..nodes.clients.remote import RemoteFleet

DOCKS = click.option(
    "--dock", "docks", multiple=True, metavar="ID", help="Only this dock. Repeatable."
)
DOMAIN_ID = click.option(
    "--domain-id",
    type=click.IntRange(0, 232),
    metavar="N",
    help="The fleet's ROS domain. [default: ROS_DOMAIN_ID, or 0]",
)


def fleet_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add --domain-id, --namespace and --wait. Pass their values to `connected` by name."""
    namespace = click.option(
        "--namespace", metavar="NS", help="Only the fleet in this namespace, such as /sitl or /."
    )
    wait = click.option(
        "--wait",
        "wait_s",
        type=Number(min=0),
        default=8.0,
        metavar="SECONDS",
        help="How long to wait for a silent pilot. [default: 8]",
    )
    return DOMAIN_ID(namespace(wait(command)))


@contextmanager
def connected(domain_id: int | None, namespace: str | None, wait_s: float) -> Iterator[RemoteFleet]:
    require_ros()
    from ..nodes.clients.remote import RemoteFleet, command_node

    os.environ.update(finding_loopback(os.environ))
    with command_node(f"uav_inspect_{os.getpid()}", domain_id=domain_id) as node:
        yield RemoteFleet(node, namespace, wait_s)


def require_one_fleet(fleet: RemoteFleet, ids: Collection[str] = ()) -> None:
    """For an order that can launch a drone: one meant for a simulation must reach no other."""
    if len(found := {dock.fleet for dock in fleet.discover(ids)}) > 1:
        names = " and ".join(sorted(name or "/" for name in found))
        raise InputError(f"there are fleets in {names}: choose one with --namespace")
    fleet.only = found


def give_order(fleet: RemoteFleet, order: str, ids: Collection[str] = (), **arguments: Any) -> int:
    """Give an order to these docks or to all, say who took it, and return the exit status."""
    taken, words = fleet.order(order, ids, _source(), **arguments)
    click.echo(printable(f"{order} {words}"))
    if not ids and any(dock.fleet not in fleet.roster.fleet_nodes for dock in fleet.roster.docks):
        found = ", ".join(fleet.roster.label(dock) for dock in fleet.roster.docks)
        warn(printable(f"no fleet node lists the docks, so see that these are all: {found}"))
    return 0 if taken else 1


def printable(text: str) -> str:
    """An id or a dock's fault text must not steer the terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _source() -> str:
    try:
        user = getpass.getuser()
    except (KeyError, OSError):
        user = f"user {os.getuid()}"
    return f"command line, {user}@{socket.gethostname()}"
