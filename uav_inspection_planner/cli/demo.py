"""uav-inspect demo"""

from __future__ import annotations

from pathlib import Path

import click

from ..bringup.entry import require_ros
from .options import PATH

_DATA = Path(__file__).parents[1] / "data"
_WIND_LABEL = "synthetic, with a gust front after 5 minutes"
_DOCKS = 3


@click.command("demo")
@click.option(
    "-o", "--output", default="out/demo", type=PATH, metavar="DIR", help="[default: out/demo]"
)
def command(output: Path) -> int:
    """Place docks on Walney, and fly three of them through a gust front."""
    require_ros()
    import math

    from ..bringup.graph import Campaign, Simulation
    from ..formats.config_file import load_config
    from ..formats.layouts import read_layout
    from ..formats.site_file import write_site
    from ..operations.summary import journals, summarise
    from ..planning.placement import place
    from ..sim.wind_source import WindSource
    from .flying import fly_and_report

    farm = read_layout(_DATA / "walney.csv")
    click.echo(f"Placing docks on Walney's {len(farm)} turbines...")
    site = place(farm, load_config())
    nearest = sorted(site.docks, key=lambda dock: math.hypot(*site.deck_xy(dock.id)))
    docks = tuple(dock.id for dock in nearest[:_DOCKS])
    click.echo(
        f"{len(site.docks)} docks (no fewer than {site.lower_bound} can do). "
        f"Flying {', '.join(docks)}."
    )
    earlier = (output / "journals").is_dir()
    if earlier:
        with journals(output, site, docks, 0.0) as opened:
            earlier = not summarise(opened).remaining
    write_site(site, output / "site.json")
    plan = Simulation(docks, WindSource(_DATA / "synthetic_gust_front.csv"), standby=False)
    campaign = Campaign(site, output / "site.json", output)
    return fly_and_report(campaign, plan, _WIND_LABEL, new_campaign=earlier)
