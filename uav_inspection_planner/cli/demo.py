"""uav-inspect demo"""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..bringup.entry import require_ros
from .options import PATH

if TYPE_CHECKING:
    from ..model.site import Site
    from ..sim.wind_source import WindSource

_DATA = Path(__file__).parents[1] / "data"
_GUST_FRONT = "synthetic, with a gust front after 5 minutes"
_DOCKS = 3
_BREEZE_M_S, _BREEZE_FROM_DEG = 4.0, 250.0


@click.command("demo")
@click.option(
    "-o", "--output", default="out/demo", type=PATH, metavar="DIR", help="[default: out/demo]"
)
def command(output: Path) -> int:
    """Place docks on Walney, fly three through a gust front, then scan one turbine's blades."""
    require_ros()
    from ..formats.config_file import load_config
    from ..formats.layouts import read_layout
    from ..model.farm import Farm
    from ..model.wind import Wind
    from ..planning.placement import place
    from ..sim.wind_source import WindSource
    from .photos import file_photos

    farm, config = read_layout(_DATA / "walney.csv"), load_config()
    click.echo(f"Placing docks on Walney's {len(farm)} turbines...")
    site = place(farm, config)
    nearest = sorted(site.docks, key=lambda dock: math.hypot(*site.deck_xy(dock.id)))
    docks = tuple(dock.id for dock in nearest[:_DOCKS])
    click.echo(
        f"{len(site.docks)} docks (no fewer than {site.lower_bound} can do). "
        f"Flying {', '.join(docks)}."
    )
    gust_front = WindSource(_DATA / "synthetic_gust_front.csv")
    if status := _fly(site, docks, gust_front, _GUST_FRONT, output):
        return status

    click.echo(f"\nScanning the blades of {docks[0]}, on the generic turbine shape...")
    alone = Farm((farm.turbines[farm.index[docks[0]]],)).with_models([], generic=True)
    site = place(alone, config.override({"inspection": {"pattern": "blades"}}))
    breeze = WindSource(None, steady=Wind.from_bearing(_BREEZE_M_S, _BREEZE_FROM_DEG))
    label = f"steady {_BREEZE_M_S:g} m/s from {_BREEZE_FROM_DEG:03.0f}°"
    scan, filed = output / "scan", output / "blades"
    if status := _fly(site, docks[:1], breeze, label, scan) or file_photos(
        site, [scan], None, filed
    ):
        return status
    click.echo(f"\nThe ring campaign's report is {output / 'report.html'}")
    click.echo(f"The blades and their photos are in {scan / 'report.html'}")
    return 0


def _fly(site: Site, docks: tuple[str, ...], wind: WindSource, label: str, folder: Path) -> int:
    """Carry on what an earlier demo left unfinished, or else begin again."""
    from ..bringup.graph import Campaign, Simulation
    from ..formats.site_file import write_site
    from ..operations.records.summary import journals
    from .flying import fly_and_report

    finished = (folder / "journals").is_dir()
    if finished:
        with journals(folder, site, docks, 0.0) as opened:
            finished = all(all(journal.work().values()) for journal in opened)
    write_site(site, folder / "site.json")
    campaign = Campaign(site, folder / "site.json", folder)
    plan = Simulation(docks, wind, standby=False)
    return fly_and_report(campaign, plan, label, new_campaign=finished)
