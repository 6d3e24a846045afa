"""uav-inspect place"""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path

import click

from ..formats.layouts import LayoutChoices
from ..formats.site_file import write_site
from ..formats.winds import WindChoices
from ..model.errors import InputError, name_some
from ..model.site import Site
from ..planning.methods import METHODS
from ..planning.placement import DEFAULT_TIME_LIMIT_S, place
from .inputs import layout_options, load_layout, load_wind, print_facts, wind_file_options
from .options import PATH, Number
from .planning_options import PlanningFlags, planning_options
from .progress import show_progress


@click.command("place")
@click.argument("layout", type=PATH)
@click.option("-o", "--output", type=PATH, required=True, metavar="SITE.json", help="The site.")
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="optimal",
    show_default=True,
    help="The fewest docks, or the published heuristic.",
)
@click.option("--wind", type=PATH, metavar="FILE", help="A wind record to judge range in.")
@planning_options()
@click.option(
    "--time-limit",
    type=Number(min=0),
    default=DEFAULT_TIME_LIMIT_S,
    show_default=True,
    metavar="S",
    help="Stop searching, and keep the best site so far.",
)
@click.option("--no-report", is_flag=True, help="Write no HTML report beside the site.")
@layout_options
@wind_file_options
def command(
    layout: Path,
    output: Path,
    method: str,
    wind: Path | None,
    time_limit: float,
    no_report: bool,
    planning_flags: PlanningFlags,
    layout_flags: LayoutChoices,
    wind_flags: WindChoices,
) -> None:
    """Choose the turbines that get docks, and the turbines that each dock serves."""
    flags = planning_flags
    inputs = [layout, wind, flags.config_file, *flags.no_fly, *flags.boundary]
    written = _outputs(output, not no_report, [path for path in inputs if path])
    config, farm = flags.config(), load_layout(layout, layout_flags)
    record = load_wind(wind, wind_flags) if wind else None
    rules = flags.rules()
    with show_progress("placing") as progress:
        site = place(
            farm,
            config,
            method=method,
            record=record,
            time_limit_s=time_limit,
            progress=progress,
            **rules,
        )
    write_site(site, output)
    if not no_report:
        from ..report.html import write_report

        write_report(written[1], site, record=record)
    print_facts({**_facts(site), "wrote": ", ".join(map(str, written))})


def _outputs(site: Path, report: bool, inputs: list[Path]) -> list[Path]:
    """The files to write, refused before the search if they cannot or must not be."""
    if not site.name or (report and site.suffix.lower() == ".html"):
        raise InputError(f"-o {site}: name the site's file, such as site.json")
    paths = [site, site.with_suffix(".html")] if report else [site]
    for path in paths:
        if path.is_dir():
            raise InputError(f"{path} is a folder: give -o a file's name, such as site.json")
        if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
            raise InputError(f"{path} is one of the input files: give -o another name")
    return paths


def _facts(site: Site) -> dict[str, str]:
    farm, at = site.farm, site.farm.index
    sizes = [len(dock.turbines) for dock in site.docks]
    metres = [math.dist(farm.xy[at[d.id]], farm.xy[at[t]]) for d in site.docks for t in d.turbines]
    facts = {
        "docks": f"{len(sizes)} for {len(farm)} turbine{'s' * (len(farm) > 1)}, "
        f"serving {_span(min(sizes), max(sizes))} each",
        "on": name_some((dock.id for dock in site.docks), 8),
        "lower bound": _verdict(site),
        "distances": f"{sum(metres) / 1000:.1f} km from docks to turbines in all; "
        f"the longest is {max(metres) / 1000:.2f} km",
        "range": f"{site.config.placement.range}, in wind of "
        f"{_span(min(site.allocation.design_winds), max(site.allocation.design_winds))} m/s",
    }
    if not site.config.flyable:
        return {**facts, "profile": "paper: for comparison only, not safe to fly"}
    heights = Counter(dock.transit_m or 0.0 for dock in site.docks)
    facts["transit heights"] = ", ".join(
        f"{height:g} m ({count} dock{'s' * (count > 1)})"
        for height, count in sorted(heights.items())
    )
    wanted, standoffs = site.config.inspection.standoff_m, site.ring_m - farm.radius_m
    narrowed = sorted((m, name) for m, name in zip(standoffs, farm.ids, strict=True))
    if named := [f"{name} ({m:.1f} m)" for m, name in narrowed if m < wanted - 0.05]:
        facts["narrowed rings"] = f"under the {wanted:g} m stand-off: {name_some(named)}"
    return facts


def _verdict(site: Site) -> str:
    bound, gap = site.lower_bound, len(site.docks) - site.lower_bound
    cut = "; the time limit cut the search short (--time-limit)" * site.allocation.time_limited
    if not gap:
        return f"{bound}, met: proven optimal, no site has fewer docks{cut}"
    return f"{bound}, not met: a gap of {gap} ({gap / bound:.1%}){cut}"


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{round(value, 1):g}" for value in (low, high)))
