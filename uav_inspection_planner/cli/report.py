"""uav-inspect report"""

from __future__ import annotations

from pathlib import Path

import click

from ..formats.site_file import read_site
from ..formats.summary_file import write_summary
from ..operations.records.snapshots import snapshots
from ..operations.records.summary import summarise
from ..report.html import write_report
from .options import PATH
from .results import describe


@click.command("report")
@click.argument("site_file", metavar="SITE.json", type=PATH)
@click.argument("run_dirs", metavar="RUN_DIR...", type=PATH, nargs=-1, required=True)
@click.option("-o", "--output", required=True, type=PATH, metavar="DIR", help="Where to write.")
def command(site_file: Path, run_dirs: tuple[Path, ...], output: Path) -> None:
    """Write summary.json and report.html from the journals of one or many dock computers.

    The journals are only read, and their pilots may be flying.
    """
    site = read_site(site_file)
    site.require_flyable()
    with snapshots(site, run_dirs) as opened:
        summary = summarise(opened, paths_from=output)
    output_files = output / "summary.json", output / "report.html"
    write_summary(summary, output_files[0])
    write_report(output_files[1], site, summary=summary)
    describe(summary)
    click.echo("Wrote {} and {}".format(*output_files))
