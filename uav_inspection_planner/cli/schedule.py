"""uav-inspect schedule"""

from __future__ import annotations

import time
from collections.abc import Sequence
from pathlib import Path

import click

from ..formats.files import errors_at, write_atomically
from ..formats.forecasts import parse_forecast, read_forecast
from ..formats.power_curve import read_power_curve
from ..formats.schedule_file import schedule_json
from ..formats.site_file import read_site
from ..link.download import checked_url, download, is_url, shown_url
from ..model.errors import InputError, name_some
from ..model.forecast import Forecast
from ..model.schedule import Schedule
from ..model.site import Site
from ..model.task import Task
from ..operations.records.journal import journal_path
from ..operations.records.summary import journals
from ..planning.schedule import schedule
from ..report.schedule_page import caveats, headlines, moment, schedule_page
from .options import PATH, warn
from .schedule_options import TIME, check_output

_FILES = ("schedule.html", "schedule.json")
_DOWNLOAD_S = 30.0
_MOST_WINDOWS = 20


@click.command("schedule")
@click.argument("site_file", metavar="SITE.json", type=PATH)
@click.option("--forecast", "address", required=True, metavar="FILE", help="A file, or a URL.")
@click.option(
    "--start", type=TIME, help="ISO 8601.  [default: now, or the start of a forecast of other days]"
)
@click.option("--power-curve", type=PATH, metavar="FILE.csv", help="To work out the lost energy.")
@click.option(
    "--run",
    "runs",
    type=PATH,
    multiple=True,
    metavar="DIR",
    help="Schedule only what the campaign in this run's folder has left. Repeatable.",
)
@click.option("--turbine", "turbines", multiple=True, metavar="ID", help="Only these. Repeatable.")
@click.option("-o", "--output", type=PATH, required=True, metavar="DIR", help="Where to write.")
def command(
    site_file: Path,
    address: str,
    start: float | None,
    power_curve: Path | None,
    runs: tuple[Path, ...],
    turbines: tuple[str, ...],
    output: Path,
) -> int:
    """Say when the inspection will be done in a forecast, and what it will cost."""
    check_output(output, _FILES, [site_file, Path(address), power_curve or site_file])
    site, curve = read_site(site_file), read_power_curve(power_curve) if power_curve else None
    if unknown := [name for name in turbines if name not in site.farm.index]:
        raise InputError(f"{site_file}: no turbine {name_some(unknown)}")
    tasks = [task for task in _remaining(site, runs) if not turbines or task.turbine in turbines]
    forecast = _forecast(address)
    found = schedule(
        site, forecast, _default_start(forecast) if start is None else start, tasks, curve
    )
    for name, content in zip(_FILES, (schedule_page(found), schedule_json(found)), strict=True):
        write_atomically(output / name, content)
    _print(found)
    click.echo(f"wrote {', '.join(str(output / name) for name in _FILES)}")
    return 1 if found.unfinished else 0


def _forecast(address: str) -> Forecast:
    if not is_url(address):
        return read_forecast(address)
    url = checked_url(address)
    with errors_at(shown_url(url)):
        return parse_forecast(download(url, _DOWNLOAD_S))


def _default_start(forecast: Forecast) -> float:
    now_s, first_s = round(time.time()), float(forecast.coverage.start[0])
    if first_s <= now_s < forecast.coverage.end[-1]:
        return now_s
    warn("The forecast does not cover the present, so the schedule starts where it does.")
    return first_s


def _remaining(site: Site, runs: Sequence[Path]) -> list[Task]:
    """All the work, less what any of these runs has done or has left out of its campaign."""
    left = [task for name in site.farm.ids for task in site.tasks(name)]
    for run in runs:
        here = [dock.id for dock in site.docks if journal_path(run, site, dock.id).exists()]
        with journals(run, site, here, 0) as opened:
            if not opened:
                raise InputError(f"{run}: no journals here")
            for journal in opened:
                tasks, served = journal.tasks(), journal.dock.turbines
                left = [t for t in left if t.turbine not in served or not tasks.get(t, True)]
    return left


def _print(found: Schedule) -> None:
    for note in caveats(found):
        warn(note)
    windows, starts = found.windows.pairs(), [sortie.start_s for sortie in found.sorties]
    if windows:
        click.echo(f"{'opens (UTC)':18}{'closes':18}hours  sorties")
    for start_s, end_s in windows[:_MOST_WINDOWS]:
        count, hours = sum(start_s <= each < end_s for each in starts), (end_s - start_s) / 3600
        click.echo(f"{moment(start_s):18}{moment(end_s):18}{hours:5.1f}  {count:7}")
    if len(windows) > _MOST_WINDOWS:
        click.echo(f"and {len(windows) - _MOST_WINDOWS} more")
    for card in headlines(found):
        click.echo(f"{card.label}: {card.value} ({card.detail})")
