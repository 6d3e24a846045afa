"""uav-inspect sim"""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import click

from ..bringup.entry import require_ros
from ..formats.site_file import read_site
from ..formats.winds import WindChoices
from ..model.errors import InputError
from .console import PORT, check_forecast, token_file_option
from .inputs import load_wind, wind_file_options
from .options import PATH, Number, steady_wind, steady_wind_options, warn
from .schedule_options import TIME


@click.command("sim")
@click.argument("site_file", metavar="SITE.json", type=PATH)
@click.option("-o", "--output", required=True, type=PATH, metavar="DIR", help="The run's folder.")
@click.option("--wind", "wind_file", type=PATH, metavar="FILE", help="A wind record to replay.")
@steady_wind_options
@click.option(
    "--dock", "docks", multiple=True, metavar="ID", help="Fly only this dock. Repeatable."
)
@click.option(
    "--speed",
    type=Number(min=0.1),
    metavar="N",
    help="The most simulated seconds in a second. [default: 100; with PX4, up to 6]",
)
@click.option("--scenario", type=PATH, metavar="FILE", help="Faults and orders to play.")
@click.option(
    "--until", type=Number(min=0), metavar="MIN", help="End after so many simulated minutes."
)
@click.option("--standby", is_flag=True, help="Wait for an operator's start.")
@click.option(
    "--start",
    type=TIME,
    metavar="TIME",
    help="The simulated date and time, in ISO 8601. [default: a morning]",
)
@click.option("--forecast", metavar="FILE", help="A forecast's file or URL, for the pilots.")
@click.option(
    "--real-dock",
    "real_docks",
    multiple=True,
    metavar="ID",
    help="Leave this dock to your own dock node, and run in real time. Repeatable.",
)
@click.option("--px4", type=PATH, metavar="BINARY", help="Start this PX4 SITL for each dock.")
@click.option(
    "--attach",
    multiple=True,
    type=click.IntRange(0, 9),
    metavar="INSTANCE",
    help="Fly a PX4 SITL instance that is running. Give one for each --dock, in the same order.",
)
@click.option("--process-per-dock", is_flag=True, help="Run each pilot in a process of its own.")
@click.option("--charge", is_flag=True, help="Docks charge their battery instead of swapping it.")
@click.option("--new-campaign", is_flag=True, help="Begin again, keeping the old record.")
@click.option(
    "--domain-id",
    type=click.IntRange(1, 101),
    metavar="N",
    help="The ROS domain to use, so as to watch it. Never a real fleet's. [default: a free one]",
)
@click.option("--console", type=PORT, metavar="PORT", help="Serve the operator's web page here.")
@token_file_option
@wind_file_options
def command(
    site_file: Path,
    output: Path,
    wind_file: Path | None,
    wind_speed: float | None,
    wind_from: float | None,
    docks: tuple[str, ...],
    speed: float | None,
    scenario: Path | None,
    until: float | None,
    standby: bool,
    start: float | None,
    forecast: str | None,
    real_docks: tuple[str, ...],
    px4: Path | None,
    attach: tuple[int, ...],
    process_per_dock: bool,
    charge: bool,
    new_campaign: bool,
    domain_id: int | None,
    console: int | None,
    token_file: Path | None,
    wind_flags: WindChoices,
) -> int:
    """Fly a site's campaign in simulation, over ROS 2 and MAVLink.

    The same command carries on a campaign that was interrupted.
    """
    from ..bringup.console_process import console_process
    from ..bringup.graph import Campaign, Simulation, simulation
    from ..operations.records.journal import dock_names
    from ..sim.weather import UNTIMED_STEP_S
    from ..sim.wind_source import WindSource
    from .flying import fly_and_report

    site, steady = read_site(site_file), steady_wind(wind_speed, wind_from)
    site.require_flyable()
    if (steady is None) == (wind_file is None):
        raise InputError("give either --wind FILE, or --wind-speed and --wind-from")
    if token_file is not None and console is None:
        raise InputError("--token-file is for the console: add --console PORT")
    check_forecast(forecast, site)
    record = None if wind_file is None else load_wind(wind_file, wind_flags)
    if record is not None and record.time_s is None:
        warn(f"{wind_file}: no times, so rows are played {UNTIMED_STEP_S / 60:g} minutes apart")
    label = f"steady {wind_speed:g} m/s from {wind_from:03.0f}°" if steady else str(wind_file)
    plan = Simulation(
        docks=tuple(dict.fromkeys((*docks, *real_docks))) or tuple(dock.id for dock in site.docks),
        wind=WindSource(wind_file, wind_flags, steady, record=record),
        speed=speed or (1.0 if real_docks else None),
        px4_binary=px4,
        attach=attach,
        process_per_dock=process_per_dock,
        docks_charge=charge,
        start_s=start,
        scenario=scenario,
        forecast=forecast,
        real_docks=real_docks,
        standby=standby,
    )
    campaign = Campaign(site, site_file, output)
    simulation(campaign, plan)  # Refuses what cannot run, before anything is written.
    require_ros()
    for dock in real_docks:
        click.echo(
            f"Dock {dock} waits for your node, on this computer, in the namespace "
            f"/{dock_names(site)[dock]} and on the ROS domain below."
        )
    if console is not None:
        process = console_process(
            campaign, console, token_file, docks=plan.docks, forecast=forecast, say=click.echo
        )
        plan = replace(plan, console=process)
    return fly_and_report(
        campaign, plan, label, new_campaign=new_campaign, domain_id=domain_id, until_min=until
    )
