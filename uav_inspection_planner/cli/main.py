"""The entry point: finds a command, and turns errors into a message and an exit status."""

from __future__ import annotations

import importlib
import io
import sys
from collections.abc import Sequence

import click

from .. import __version__
from ..model.errors import PlannerError
from .input_warnings import input_warnings_printed

# Each is a module of this package with a `command`. Only the one that runs is imported.
COMMANDS = (
    "demo",
    "place",
    "route",
    "check",
    "sim",
    "fly",
    "status",
    "start",
    "pause",
    "recall",
    "queue",
    "close-area",
    "open-area",
    "confirm-landed",
    "console",
    "report",
    "photos",
    "world",
    "study",
    "schedule",
    "layout",
    "wind",
    "campaign",
    "test-dock",
    "test-turbine",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = importlib.import_module(f"{__package__}.{cmd_name.replace('-', '_')}")
        command: click.Command = module.command
        command.short_help = " ".join((command.help or "").split()).partition(". ")[0].rstrip(".")
        return command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="uav-inspect")
def cli() -> None:
    """Plan and fly wind farm inspections with docked drones.

    Exit status: 0 done; 1 unsafe, infeasible or unfinished; 2 bad input.
    """


def run(arguments: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. A command returns its status, or None for 0."""
    try:
        with input_warnings_printed():
            return int(cli.main(arguments, prog_name="uav-inspect", standalone_mode=False) or 0)
    except PlannerError as error:
        click.echo(f"error: {error}", err=True)
        return error.exit_status
    except click.ClickException as error:
        error.show()
        return 2
    except (click.Abort, KeyboardInterrupt):
        click.echo("interrupted", err=True)
        return 1


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # Any turbine id prints, on any terminal.
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run())
