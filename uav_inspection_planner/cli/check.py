"""uav-inspect check."""

from __future__ import annotations

from pathlib import Path

import click

from ..formats.mission_file import read_mission
from ..formats.site_file import read_site
from ..mission.checker import Verdict, check_mission
from ..model.errors import InputError
from .options import PATH, steady_wind, steady_wind_options
from .rotors_option import load_rotors, rotors_option


@click.command("check")
@click.argument("site_path", metavar="SITE.json", type=PATH)
@click.argument("plans", metavar="PLAN...", type=PATH, nargs=-1, required=True)
@steady_wind_options
@rotors_option
def command(
    site_path: Path,
    plans: tuple[Path, ...],
    wind_speed: float | None,
    wind_from: float | None,
    rotors_path: Path | None,
) -> int:
    """Judge .plan or WPL missions against a site, in a wind or in still air.

    Exit status: 0 all pass; 1 a fault; 2 a file cannot be read.
    """
    wind, site = steady_wind(wind_speed, wind_from), read_site(site_path)
    site.require_flyable()
    rotors, statuses = load_rotors(rotors_path, site), []
    for path in plans:
        try:
            mission, rally, fence_known = read_mission(path)
        except InputError as error:
            click.echo(f"error: {error}", err=True)
            statuses.append(error.exit_status)
            continue
        verdict = check_mission(
            site, mission, wind, rally=rally, fence_known=fence_known, rotors=rotors
        )
        _print(path, verdict)
        statuses.append(0 if verdict.ok else 1)
    if len(plans) > 1:
        click.echo(f"{statuses.count(0)} of {len(plans)} missions pass")
    return max(statuses)


def _print(path: Path, verdict: Verdict) -> None:
    click.echo(
        f"{path}: {'PASS' if verdict.ok else 'FAIL'}, dock {verdict.dock}, "
        f"{verdict.duration_s / 60:.1f} min, {verdict.energy_wh:.1f} Wh"
    )
    for fault in verdict.faults:
        click.echo(f"  fault: {fault}")
    for note in verdict.notes:
        click.echo(f"  note: {note}")
    click.echo("  least margins, beyond each limit and its allowances:")
    for rule, margin in verdict.margins.items():
        places = [f"item {margin.item}" if margin.item else "", margin.turbine]
        value = round(margin.value, 1) + 0.0  # Adding 0.0 drops the sign of -0.0.
        amount = f"{value:8.0f}" if margin.unit == "items" else f"{value:8.1f}"
        line = f"    {rule:<10} {amount} {margin.unit:<5} {', '.join(filter(None, places))}"
        click.echo(line.rstrip())
