"""uav-inspect campaign"""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import astuple, fields
from pathlib import Path

import click

from ..formats.files import write_atomically
from ..formats.site_file import read_site
from ..formats.spreadsheet import csv_text
from ..model.campaign import Photo
from ..model.errors import InputError, name_some
from ..operations.records.journal import Journal, journal_path
from ..operations.records.snapshots import former_journals
from ..operations.records.summary import journals, summarise
from .options import PATH
from .results import describe


@click.command("campaign")
@click.argument("site_file", metavar="SITE.json", type=PATH)
@click.argument("run_dir", metavar="DIR", type=PATH)
@click.option("--new", is_flag=True, help="Begin a new campaign. The old record is kept.")
@click.option(
    "--turbine", "turbines", multiple=True, metavar="ID", help="With --new: only these. Repeatable."
)
@click.option("--photos", type=PATH, metavar="FILE.csv", help="Write every campaign's photos.")
def command(
    site_file: Path, run_dir: Path, new: bool, turbines: tuple[str, ...], photos: Path | None
) -> None:
    """Show the campaign in a run's folder, or begin a new one. Pilots may be running."""
    site = read_site(site_file)
    site.require_flyable()
    if turbines and not new:
        raise InputError("--turbine goes with --new")
    if unknown := [name for name in turbines if name not in site.farm.index]:
        raise InputError(f"{site_file}: no turbine {name_some(unknown)}")
    here = [dock for dock in site.docks if journal_path(run_dir, site, dock.id).exists()]
    if not here and not new:
        with journals(run_dir, site, [], 0):
            raise InputError(f"{run_dir}: no journals here")
    docks = here or site.docks
    if elsewhere := set(turbines) - {name for dock in docks for name in dock.turbines}:
        raise InputError(
            f"{run_dir}: no journal here for the dock of {name_some(sorted(elsewhere))}"
        )
    with (
        journals(run_dir, site, [dock.id for dock in docks], time.time()) as opened,
        former_journals(site, run_dir) as former,
    ):
        if new:
            for journal in opened:
                journal.new_campaign(max(time.time(), journal.last_s), turbines or None)
            click.echo("A new campaign is ready: call start, or run sim again, to fly it.")
        describe(summarise([*opened, *former]))
        if photos is not None:
            write_atomically(photos, _photo_table([*opened, *former]))
            click.echo(f"Wrote {photos}")


def _photo_table(opened: Sequence[Journal]) -> str:
    columns = ["dock", "campaign", "flight", *(field.name for field in fields(Photo))]
    rows = (
        (flight.dock, campaign, flight.number, *astuple(photo))
        for journal in opened
        for campaign in journal.campaigns()
        for flight in journal.flights(campaign)
        for photo in flight.photos
    )
    return csv_text(columns, rows)
