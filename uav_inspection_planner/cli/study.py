"""uav-inspect study"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path

import click
import numpy as np

from ..formats.files import errors_at, write_atomically
from ..formats.iso_time import iso_time
from ..formats.layouts import LayoutChoices
from ..formats.study_file import study_csv, study_json
from ..formats.winds import WindChoices
from ..model.config import PATTERNS
from ..model.errors import InputError, counted
from ..model.study import ALL, Option, Study
from ..model.wind import WindRecord
from ..planning.placement import place
from ..planning.study.sweep import DEFAULT_CAPS, DEFAULT_STARTS, OptionSweep
from ..report.study_page import study_page
from .inputs import layout_options, load_layout, load_wind, wind_file_options
from .options import PATH, POSITIVE, Number, warn
from .place import with_models
from .planning_options import Cap, PlanningFlags, planning_options
from .progress import show_progress
from .schedule_options import TIME, check_output

_FILES = ("report.html", "study.json", "study.csv")


@click.command("study")
@click.argument("layout", type=PATH)
@click.option("--wind", type=PATH, required=True, metavar="FILE", help="The wind record.")
@click.option(
    "-o", "--output", type=PATH, required=True, metavar="DIR", help="The folder to write to."
)
@click.option(
    "--max-turbines",
    "caps",
    type=Cap(),
    multiple=True,
    metavar="P",
    help="Turbines per dock to try. Repeatable.  [default: 5, 8, 10 and the config's]",
)
@click.option(
    "--max-wind",
    "limits",
    type=Number(0, 100, min_open=True),
    multiple=True,
    metavar="M/S",
    help="A wind limit to try. Repeatable.  [default: 6, 8, the config's and the recommended]",
)
@click.option(
    "--starts",
    type=click.IntRange(20, 100_000),
    default=DEFAULT_STARTS,
    show_default=True,
    metavar="N",
    help="The most start dates, spread evenly over the record.",
)
@click.option(
    "--time-limit",
    type=Number(min=0),
    default=5.0,
    show_default=True,
    metavar="S",
    help="For placing the docks of each option.",
)
@click.option(
    "--first-sample",
    type=click.DateTime(["%Y-%m-%d", "%Y-%m-%dT%H:%M", "%Y-%m-%d %H:%M"]),
    metavar="DATE[Thh:mm]",
    help="When a record with no dates begins, in UTC.",
)
@click.option(
    "--step",
    type=POSITIVE,
    metavar="MIN",
    help="Minutes between the samples of a record with no times.",
)
@click.option(
    "--start", type=TIME, help="Also give the finish of the one campaign that starts at this time."
)
@click.option("--inspection", type=click.Choice(PATTERNS), help="As for place.  [default: ring]")
@click.option("--turbine-model", "models", multiple=True, metavar="FILE", help="As for place.")
@click.option("--park-for-launch", is_flag=True, help="As for place.")
@planning_options("max_wind", "max_turbines")
@layout_options
@wind_file_options
def command(
    layout: Path,
    wind: Path,
    output: Path,
    caps: tuple[int, ...],
    limits: tuple[float, ...],
    starts: int,
    time_limit: float,
    first_sample: datetime | None,
    step: float | None,
    start: float | None,
    inspection: str | None,
    models: tuple[str, ...],
    park_for_launch: bool,
    planning_flags: PlanningFlags,
    layout_flags: LayoutChoices,
    wind_flags: WindChoices,
) -> int:
    """Weigh docks against days: replay the campaign through recorded weather."""
    check_output(output, _FILES, [layout, wind, *map(Path, models)])
    config, farm = planning_flags.config(), load_layout(layout, layout_flags)
    if inspection:
        config = config.override({"inspection": {"pattern": inspection}}, "--inspection")
    farm = with_models(farm, models)
    if config.flyable:
        farm.require_sizes()
    if config.scans:
        farm.require_models()
    record = load_wind(wind, wind_flags)
    placer = functools.partial(
        place,
        farm,
        record=record,
        time_limit_s=time_limit,
        park_for_launch=park_for_launch,
        **planning_flags.rules(),
    )
    with errors_at(wind):
        sweep = OptionSweep(farm, config, _dated(record, first_sample, step), starts, start)
    sizes = sorted(set(caps or (*DEFAULT_CAPS, config.placement.max_turbines or 5)))
    with show_progress("studying", total=100) as update:
        study = sweep.run(
            placer,
            [size or None for size in sizes],
            sorted(set(limits)) or sweep.default_limits(),
            lambda text, share: update(text, int(share * 100)),
        )
    page = study_page(study, farm, sweep.record, config.wind.max_mean_m_s)
    for name, content in zip(_FILES, (page, study_json(study), study_csv(study)), strict=True):
        write_atomically(output / name, content)
    _print(study)
    click.echo(f"wrote {', '.join(str(output / name) for name in _FILES)}")
    return 0 if any(option.docks for option in study.options) else 1


def _dated(record: WindRecord, first: datetime | None, step_min: float | None) -> WindRecord:
    if record.time_s is not None and record.dated:
        if first or step_min:
            raise InputError("it has dates of its own: leave out --first-sample and --step")
        return record
    time_s = np.arange(len(record)) * 60 * step_min if step_min else record.time_s
    if first is None or time_s is None:
        flags = "--first-sample DATE" + " and --step MIN" * (record.time_s is None)
        raise InputError(f"it has no dates, which daylight and seasons need: give {flags}")
    first_s = first.replace(tzinfo=timezone.utc).timestamp()
    return replace(record, time_s=first_s + time_s - time_s[0], dated=True)


def _print(study: Study) -> None:
    for note in study.notes:
        warn(note)
    heading = ["m/s", "per dock", "docks", "flyable", *study.seasons, "unfinished"]
    rows = [heading, *(_row(option, study.seasons) for option in study.options)]
    widths = [max(len(row[k]) for row in rows if k < len(row)) for k in range(len(heading))]
    click.echo("Days to inspect the farm (median / 90th percentile), and flyable daylight:")
    for row, option in zip(rows, (None, *study.options), strict=True):
        cells = [cell.rjust(width) for cell, width in zip(row, widths, strict=False)]
        if option and option.infeasible:
            cells.append(f"infeasible: {' '.join(option.infeasible.split())}")
        click.echo("  ".join(cells))
    for option in study.options:
        if option.finish_s is not None:
            click.echo(
                f"From {iso_time(study.start_s)}, with {counted(option.docks or 0, 'dock')} at "
                f"{option.max_wind_m_s:g} m/s, the last landing is "
                f"{iso_time(option.finish_s) or 'after the record ends'}."
            )
    if study.advice.max_wind_m_s is not None:
        click.echo(f"Recommended wind limit: {study.advice.max_wind_m_s:g} m/s.")
    click.echo(study.advice.reason)


def _row(option: Option, seasons: Sequence[str]) -> list[str]:
    cells = [
        f"{option.max_wind_m_s:g}",
        str(option.max_turbines or "no cap"),
        str(option.docks or "-"),
        f"{option.flyable_share[ALL]:.0%}",
    ]
    if option.infeasible:
        return cells
    for days in map(option.campaigns.get, seasons):
        cells.append(f"{days.median} / {days.p90}" if days else "-")
    return [*cells, f"{option.campaigns[ALL].unfinished} of {option.campaigns[ALL].starts}"]
