"""uav-inspect world."""

from __future__ import annotations

from pathlib import Path

import click

from ..formats.files import write_atomically
from ..formats.site_file import read_site
from ..model.errors import InputError
from ..sim.world import build_world
from .options import PATH, steady_wind, steady_wind_options
from .rotors_option import load_rotors, rotors_option


@click.command("world")
@click.argument("site_path", metavar="SITE.json", type=PATH)
@click.option(
    "-o", "--output", type=PATH, required=True, metavar="WORLD.sdf", help="The file to write."
)
@steady_wind_options
@rotors_option
@click.option(
    "--dock",
    "docks",
    multiple=True,
    metavar="ID",
    help="Build only these docks, and centre the world on them. Repeat it for each.",
)
def command(
    site_path: Path,
    output: Path,
    wind_speed: float | None,
    wind_from: float | None,
    rotors_path: Path | None,
    docks: tuple[str, ...],
) -> None:
    """Write a Gazebo world for a site, and print each drone's spawn pose."""
    wind, site = steady_wind(wind_speed, wind_from), read_site(site_path)
    if output.resolve() == site_path.resolve():
        raise InputError(f"{output}: the world would overwrite the site")
    world = build_world(site, output.stem, wind, docks, load_rotors(rotors_path, site))
    write_atomically(output, world.sdf)
    click.echo(f"wrote {output}; start one PX4 for each dock, with:")
    for dock_id, (x, y, z) in world.spawns.items():
        click.echo(f'PX4_GZ_MODEL_POSE="{x:.2f},{y:.2f},{z:.2f}"  dock {dock_id}')
