"""uav-inspect place"""

from __future__ import annotations

import math
from collections import Counter
from pathlib import Path

import click

from ..formats.layouts import LayoutChoices
from ..formats.site_file import read_site, write_site
from ..formats.turbine_model_file import read_turbine_model
from ..formats.winds import WindChoices
from ..model.config import PATTERNS
from ..model.deck import wall_gap_m
from ..model.errors import InputError, counted, name_some
from ..model.farm import Farm
from ..model.site import Site
from ..model.turbine_model import GENERIC
from ..planning.airspace.partial_rings import describe_missing, missing_photos
from ..planning.methods import METHODS
from ..planning.placement import DEFAULT_TIME_LIMIT_S, place
from .inputs import layout_options, load_layout, load_wind, print_facts, wind_file_options
from .options import PATH, Number, warn
from .planning_options import PlanningFlags, planning_options
from .progress import show_progress
from .site_changes import carried_areas, carried_farm, carried_models, changes


@click.command("place")
@click.argument("layout", type=PATH, required=False)
@click.option("-o", "--output", type=PATH, required=True, metavar="SITE.json", help="The site.")
@click.option(
    "--from",
    "old_file",
    type=PATH,
    metavar="OLD_SITE.json",
    help="Change this site as little as possible. Its docks, config and areas carry over.",
)
@click.option(
    "--drop-area",
    "dropped",
    multiple=True,
    metavar="NAME",
    help="With --from: leave out one of the old site's areas. Repeatable.",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="optimal",
    show_default=True,
    help="The fewest docks, or the published heuristic.",
)
@click.option("--wind", type=PATH, metavar="FILE", help="A wind record to judge range in.")
@click.option(
    "--inspection",
    type=click.Choice(PATTERNS),
    help="Photos round each turning rotor, or scans along parked blades.  [default: ring]",
)
@click.option(
    "--turbine-model",
    "models",
    multiple=True,
    metavar="FILE",
    help="The shape of one type of turbine, or 'generic' for a demonstration. Repeatable.",
)
@click.option(
    "--park-for-launch",
    is_flag=True,
    help="Let a turbine with low tips hold a dock, by parking its rotor for each flight.",
)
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
    layout: Path | None,
    output: Path,
    old_file: Path | None,
    dropped: tuple[str, ...],
    method: str,
    wind: Path | None,
    inspection: str | None,
    models: tuple[str, ...],
    park_for_launch: bool,
    time_limit: float,
    no_report: bool,
    planning_flags: PlanningFlags,
    layout_flags: LayoutChoices,
    wind_flags: WindChoices,
) -> None:
    """Choose the turbines that get docks, and the turbines that each dock serves.

    With --from, LAYOUT may be left out if no turbine has changed.
    """
    flags, old = planning_flags, read_site(old_file) if old_file else None
    if dropped and old is None:
        raise InputError("--drop-area goes with --from")
    inputs = [layout, old_file, wind, flags.config_file, *flags.no_fly, *flags.boundary]
    inputs += map(Path, models)
    written = _outputs(output, not no_report, [path for path in inputs if path])
    config = flags.config(old.config if old else None)
    if layout is not None:
        farm = load_layout(layout, layout_flags)
    elif old is not None:
        farm = Farm(old.farm.turbines)
    else:
        raise click.UsageError("Missing argument 'LAYOUT'.")
    if inspection:
        config = config.override({"inspection": {"pattern": inspection}}, "--inspection")
    farm = with_models(carried_farm(old, farm) if old else farm, models)
    farm = carried_models(old, farm) if old else farm
    record = load_wind(wind, wind_flags) if wind else None
    rules = carried_areas(old, flags.rules(), dropped) if old else flags.rules()
    with show_progress("placing") as progress:
        site = place(
            farm,
            config,
            method=method,
            record=record,
            time_limit_s=time_limit,
            progress=progress,
            park_for_launch=park_for_launch,
            old=old,
            **rules,
        )
    write_site(site, output)
    if not no_report:
        from ..report.html import write_report

        write_report(written[1], site, record=record)
    facts = _facts(site)
    if old is not None:
        del facts["lower bound"]
        facts |= changes(old, site, flags.forbidden)
    if site.unserved:
        facts["cannot be served"] = ", ".join(site.unserved)
        _warn_of_unserved(site)
    print_facts({**facts, "wrote": ", ".join(map(str, written))})


def _warn_of_unserved(site: Site) -> None:
    cap, remedies = site.config.placement.max_turbines, ["add a dock with --dock"]
    if any(len(dock.turbines) == cap for dock in site.docks):
        remedies.append(f"let a dock serve more than {cap} with --max-turbines")
    if site.no_fly or site.boundary:
        remedies.append("where an area is in the way, give --partial-rings or --boundary-margin")
    warn(f"no dock can serve {name_some(site.unserved)}: {'; or '.join(remedies)}")


def with_models(farm: Farm, names: tuple[str, ...]) -> Farm:
    files = {name: read_turbine_model(name) for name in names if name != GENERIC}
    farm = farm.with_models(files.values(), generic=GENERIC in names)
    used = {farm.model(i) for i in range(len(farm))}
    for name, model in files.items():
        if model not in used:
            warn(f"{name}: no turbine takes this model of a {model.rotor_diameter_m:g} m rotor")
    return farm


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
    if missing := missing_photos(site):
        facts["partial rings"] = describe_missing(site, missing)
    if site.boundary and (margin_m := site.config.airspace.boundary_margin_m):
        facts["boundary margin"] = f"drones may fly up to {margin_m:g} m outside the boundary"
    return {**facts, **_rotor_facts(site)}


def _rotor_facts(site: Site) -> dict[str, str]:
    farm, config, facts = site.farm, site.config, {}
    if config.scans:
        facts["inspection"] = f"blades, at {config.scan.resolution_mm:g} mm a pixel"
    if models := Counter(model for i in range(len(farm)) if (model := farm.model(i))):
        facts["turbine models"] = name_some(
            f"{model.name} ({model.kind}, {counted(count, 'turbine')})"
            for model, count in models.items()
        )
    if any(model.generic for model in models):
        facts["generic shape"] = "for demonstrations only: a real pilot refuses to scan on it"
    if parked := [dock.id for dock in site.docks if dock.needs_parking]:
        facts["need parking"] = f"for each flight, the docks on {name_some(parked, len(parked))}"
    walls = {dock.id: wall_gap_m(farm, config, farm.index[dock.id]) for dock in site.docks}
    if tight := [name for name, gap in walls.items() if gap < config.airspace.keep_m and models]:
        facts["near the tower"] = (
            f"the pad is as little as {min(walls.values()):.1f} m from the wall on "
            f"{name_some(tight, 5)}; raise dock.offset_m to keep {config.airspace.keep_m:g} m"
        )
    return facts


def _verdict(site: Site) -> str:
    bound, gap = site.lower_bound, len(site.docks) - site.lower_bound
    cut = "; the time limit cut the search short (--time-limit)" * site.allocation.time_limited
    if not gap:
        return f"{bound}, met: proven optimal, no site has fewer docks{cut}"
    return f"{bound}, not met: a gap of {gap} ({gap / bound:.1%}){cut}"


def _span(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{round(value, 1):g}" for value in (low, high)))
