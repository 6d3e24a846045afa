"""uav-inspect close-area"""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from ..formats.areas import read_areas
from ..model.closure import Closure
from ..model.errors import InputError
from .fleet_access import connected, fleet_options, give_order
from .options import PATH, POSITIVE, Number, warn


@click.command("close-area")
@click.argument("name")
@click.option(
    "--at",
    "centre",
    type=(Number(-90, 90), Number(-180, 180)),
    metavar="LAT LON",
    help="The centre of a circle, in WGS 84 degrees.",
)
@click.option("--radius", type=POSITIVE, metavar="M", help="The circle's radius.")
@click.option("--area", "file", type=PATH, metavar="FILE", help="A GIS file of the area.")
@click.option(
    "--for", "minutes", type=POSITIVE, metavar="MIN", help="How long. [default: until open-area]"
)
@fleet_options
def command(
    name: str,
    centre: tuple[float, float] | None,
    radius: float | None,
    file: Path | None,
    minutes: float | None,
    **where: Any,
) -> int:
    """Close an area to every drone for a while, without placing again.

    Drones fly round it or wait, and one whose path meets it comes home. The same NAME again moves
    the area. It exits 0 only when every pilot has taken the order.
    """
    if file is not None and centre is None and radius is None:
        closures = _from_file(name, file)
    elif file is None and centre is not None and radius is not None:
        closures = [Closure(name, 0.0, (centre,), radius)]
    else:
        raise InputError("give either --at LAT LON with --radius M, or --area FILE")
    status, for_s = 0, minutes and 60 * minutes
    with connected(**where) as fleet:
        for closure in closures:
            lat, lon = zip(*closure.corners, strict=True)
            shape: dict[str, Any] = {"lat": lat, "lon": lon, "radius_m": closure.radius_m or None}
            status |= give_order(fleet, "close_area", name=closure.name, for_s=for_s, **shape)
    return status


def _from_file(name: str, file: Path) -> list[Closure]:
    areas = read_areas(file)
    if any(area.holes for area in areas):
        warn(f"{file}: a closed area has no holes, so they are closed too")
    names = [f"{name} {k}" for k in range(1, len(areas) + 1)] if len(areas) > 1 else [name]
    if len(areas) > 1:
        click.echo(f"{file} has {len(areas)} areas: they are named '{names[0]}' to '{names[-1]}'")
    return [Closure(n, 0.0, area.outline) for n, area in zip(names, areas, strict=True)]
