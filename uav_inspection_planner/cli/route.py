"""uav-inspect route."""

from __future__ import annotations

import tempfile
from pathlib import Path

import click

from ..formats.route_folder import clear_folder, mission_names, write_folder
from ..formats.site_file import read_site
from ..mission.build import build_mission
from ..mission.checker import check_mission
from ..model.errors import InfeasibleError, InputError, counted, name_some
from ..model.items import Mission
from ..model.site import Site
from ..model.sortie import Routes
from ..planning.airspace.partial_rings import describe_missing
from ..planning.methods import METHODS
from ..planning.routing.router import UNSERVED, route
from ..report.scan_view import coverage_lines, waiting_by_reason
from .options import PATH, steady_wind, steady_wind_options, warn
from .rotors_option import load_rotors, rotors_option

_MOST_FAULTS = 10


@click.command("route")
@click.argument("site_path", metavar="SITE.json", type=PATH)
@steady_wind_options
@rotors_option
@click.option(
    "-o", "--output", type=PATH, required=True, metavar="DIR", help="The folder to write to."
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="optimal",
    show_default=True,
    help="The quickest sorties, or the paper's Algorithms 5 and 6.",
)
def command(
    site_path: Path,
    wind_speed: float | None,
    wind_from: float | None,
    rotors_path: Path | None,
    output: Path,
    method: str,
) -> int:
    """Plan and check the sorties for one wind, and write them as missions and maps.

    The files of an earlier run in DIR are removed first.
    """
    if (wind := steady_wind(wind_speed, wind_from)) is None:
        raise InputError("give the wind with --wind-speed and --wind-from")
    site = read_site(site_path)
    rotors = load_rotors(rotors_path, site)
    for path in clear_folder(output):
        warn(f"{path.stem} is not as route wrote it, so it is kept, as {path}")
    limit = site.config.wind.max_mean_m_s
    if wind.speed > limit + 1e-9:
        warn(f"the pilot would not launch in {wind.speed:g} m/s: its limit is {limit:g} m/s")

    routes = route(site, wind, method=method, rotors=rotors)
    missions = _checked_missions(site, routes) if site.config.flyable else []
    write_folder(output, site, routes, missions, {"report.html": _report(site, routes)})
    _print(site, routes, output)
    return 0 if routes.sorties or not routes.waiting else 1


def _checked_missions(site: Site, routes: Routes) -> list[Mission]:
    missions = [build_mission(site, sortie) for sortie in routes.sorties]
    faults = [
        f"  {name}: {fault}"
        for name, sortie, mission in zip(
            mission_names(site, routes), routes.sorties, missions, strict=True
        )
        for fault in check_mission(
            site, mission, routes.wind, dock=sortie.dock, rotors=sortie.rotors
        ).faults
    ]
    if faults:
        heading = "the planned missions fail the check, so nothing is written:"
        rest = [f"  and {len(faults) - _MOST_FAULTS} more"] if len(faults) > _MOST_FAULTS else []
        raise InfeasibleError("\n".join([heading, *faults[:_MOST_FAULTS], *rest]))
    return missions


def _report(site: Site, routes: Routes) -> bytes:
    from ..report.html import write_report

    with tempfile.TemporaryDirectory() as folder:
        write_report(page := Path(folder, "report.html"), site, routes=routes)
        return page.read_bytes()


def _print(site: Site, routes: Routes, output: Path) -> None:
    names = mission_names(site, routes)
    width = max(map(len, names), default=0)
    for name, sortie in zip(names, routes.sorties, strict=True):
        cost = f"{sortie.duration_s / 60:5.1f} min {sortie.energy_wh:5.1f} Wh"
        click.echo(f"{name:<{width}} {cost}  {name_some(sortie.turbines)}")
    for why, names in waiting_by_reason(routes).items():
        click.echo(f"waiting, {why}: {name_some(names, 50)}")
    if set(routes.reasons.values()) - {*site.too_near.values(), UNSERVED} and not routes.rotors:
        click.echo("give the poses of the parked rotors with --rotors")
    for line in coverage_lines(site, routes):
        click.echo(line)
    if routes.missing_photos:
        click.echo(f"partial rings: {describe_missing(site, routes.missing_photos)}")
    count, minutes = len(routes.sorties), sum(s.duration_s for s in routes.sorties) / 60
    covered = len(site.farm) - len(routes.waiting)
    click.echo(
        f"{counted(count, 'sortie')}, {minutes:.1f} min of flight, "
        f"{covered} of {len(site.farm)} turbines"
    )
    if not site.config.flyable:
        click.echo("no mission files: the paper profile has no obstacles and is not safe to fly")
    elif routes.sorties:
        click.echo("every mission passed the check")
    click.echo(f"wrote {output / 'routes.json'}; see {output / 'report.html'}")
