"""`place`: from a farm and its rules to a site."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...model.allocation import Allocation, Dock
from ...model.area import Area, check_areas_near, widened
from ...model.config import Config
from ...model.errors import InfeasibleError, InputError, name_some
from ...model.farm import Farm
from ...model.site import Site
from ...model.survey import Survey
from ...model.wind import WindRecord
from ..airspace.layout import Airspace
from ..airspace.partial_rings import require_arcs
from ..airspace.sortie_range import SortieRange
from ..airspace.territories import share_airspace, transit_heights
from ..methods import require_method
from .decks import Decks, spare_low_tips
from .effort import Effort, Progress
from .flying_range import design_winds, sector_winds
from .problem import count_docks, is_dock
from .reach import Reach
from .refusals import Refusals
from .regions import Cases
from .revision import revise

DEFAULT_TIME_LIMIT_S = 60.0

Served = dict[int, list[int]]


def place(
    farm: Farm,
    config: Config,
    *,
    method: str = "optimal",
    record: WindRecord | None = None,
    docks: Iterable[str] = (),
    forbidden: Iterable[str] = (),
    no_fly: Sequence[Area] = (),
    boundary: Sequence[Area] = (),
    time_limit_s: float = DEFAULT_TIME_LIMIT_S,
    seed: int = 0,
    progress: Progress | None = None,
    park_for_launch: bool = False,
    old: Site | None = None,
) -> Site:
    """Place the fewest docks, then make their groups compact.

    Args:
        farm: The turbines. Scans need a model for each: see `Farm.with_models`.
        config: The drone, the limits and the pattern of inspection.
        method: "optimal" for the fewest docks, or "paper" for the published heuristic.
        record: Wind as measured, at its own height. Without it, range is judged at the wind limit.
        docks: The ids of turbines that must hold a dock.
        forbidden: The ids of turbines that must not.
        no_fly: Areas to fly round.
        boundary: Areas never to leave.
        time_limit_s: When the search ends. A valid site is still completed.
        seed: The same seed gives the same site.
        progress: Called with one line of text that says how far the search has come.
        park_for_launch: Let a turbine whose blades come too low hold a dock, with its rotor
            parked for each flight. Scans imply it.
        old: A site to change as little as possible. Its docks stay, none is added but `docks`,
            and what they cannot serve is left in `Site.unserved`. Its config and areas are not
            taken over: pass them again.

    Raises:
        InfeasibleError: If no safe site meets the request.
    """
    _check_request(config, method, bool(no_fly or boundary), time_limit_s, seed)
    effort = Effort(time_limit_s, seed, progress)
    if old is not None:  # A dead dock's turbine may have left the layout too.
        names = [forbidden] if isinstance(forbidden, str) else forbidden
        forbidden = [name for name in names if name in farm.index or name not in old.farm.index]
    fixed, barred = _marks(farm, docks, "--dock"), _marks(farm, forbidden, "--no-dock")
    if both := [farm.ids[i] for i in np.flatnonzero(fixed & barred)]:
        raise InputError(f"{name_some(both)} cannot be both a dock (--dock) and none (--no-dock)")
    check_areas_near(farm, no_fly, boundary)
    if record is not None:
        record = record.at_height(farm.wind_height_m, config.wind.shear_exponent)
    speeds = design_winds(config, record)
    survey = Survey(farm, tuple(no_fly), tuple(boundary))
    winds = sector_winds(speeds)

    effort.tell("working out the range")
    if config.scans:
        farm.require_models()
    if old is not None:
        if record is None and old.config.wind == config.wind:
            speeds = old.allocation.design_winds or speeds
        return revise(old, survey, config, speeds, fixed, barred, park_for_launch)
    sorties = None
    if config.flyable:
        limit = widened(boundary, farm.frame, config.airspace.boundary_margin_m)
        sorties = SortieRange(Airspace(farm, config, no_fly, limit), winds)
        require_arcs(sorties.airspace)
    decks = Decks(farm, config, park_for_launch or config.scans)
    refusals = Refusals(farm, config, barred, decks)

    def groups_for(*transits_m: float) -> tuple[Served, int]:
        def solve(may_dock: np.ndarray) -> tuple[Reach, np.ndarray, int]:
            reach = Reach(farm, config, winds, may_dock, sorties, transits_m)
            cases = Cases(farm.xy, config.placement, reach, fixed, effort)
            return reach, *cases.solve(method, refusals)

        may_dock = ~barred & ~decks.cramped
        reach, dock_of, bound = solve(may_dock)
        parks = decks.low_tips & ~fixed
        if (parks & is_dock(dock_of)).any() and (may_dock & ~parks).any():
            with suppress(InfeasibleError):
                other = solve(may_dock & ~parks)[1]
                dock_of = other if count_docks(other) <= count_docks(dock_of) else dock_of
            dock_of = spare_low_tips(farm, config, dock_of, parks, reach, effort)
        return _groups(dock_of), bound

    if sorties:
        placed, bound = _docks_with_airspace(groups_for, sorties, effort)
        low = dict(zip(farm.ids, decks.low_tips.tolist(), strict=True))
        placed = tuple(replace(dock, needs_parking=low[dock.id]) for dock in placed)
    else:
        groups, bound = groups_for()
        placed = tuple(Dock(farm.ids[d], tuple(farm.ids[i] for i in g)) for d, g in groups.items())
    allocation = Allocation(
        placed,
        lower_bound=bound,
        method=method,
        ring_m=tuple(sorties.airspace.ring_m.tolist()) if sorties else (),
        design_winds=speeds,
        time_limited=effort.cut_short,
    )
    return Site(survey, allocation, config)


def _docks_with_airspace(
    groups_for: Callable[..., tuple[Served, int]], sorties: SortieRange, effort: Effort
) -> tuple[tuple[Dock, ...], int]:
    """Groups at the edge of their range can use only the cheapest transit heights.

    If those run out, place again with groups that can use every height. The first bound stands.
    """
    levels = transit_heights(sorties.airspace.config.airspace).tolist()
    groups, bound = groups_for(levels[0])
    effort.tell("sharing out the airspace")
    try:
        return share_airspace(sorties, groups), bound
    except InfeasibleError:
        with suppress(InfeasibleError):
            return share_airspace(sorties, groups_for(levels[0], levels[-1])[0]), bound
        raise


def _check_request(config: Config, method: str, areas: bool, limit_s: float, seed: int) -> None:
    require_method(method)
    if areas and not config.flyable:
        raise InputError(
            "the paper profile has no obstacles, so it cannot honour no-fly areas or a boundary: "
            "use --profile falcon8"
        )
    if not limit_s >= 0:
        raise InputError(f"the time limit must be 0 s or more, not {limit_s}")
    if seed < 0:
        raise InputError(f"the seed must be 0 or more, not {seed}")


def _marks(farm: Farm, ids: Iterable[str], flag: str) -> np.ndarray:
    names = [ids] if isinstance(ids, str) else list(ids)
    if unknown := [name for name in names if name not in farm.index]:
        raise InputError(
            f"{flag}: the layout has no turbine {name_some(map(repr, unknown))}; "
            f"its ids are {name_some(farm.ids, 5)}"
        )
    marked = np.zeros(len(farm), bool)
    marked[[farm.index[name] for name in names]] = True
    return marked


def _groups(dock_of: np.ndarray) -> Served:
    """Each dock's turbines, its own first."""
    groups = {dock: [dock] for dock in np.flatnonzero(is_dock(dock_of)).tolist()}
    for turbine, dock in enumerate(dock_of.tolist()):
        if turbine != dock:
            groups[dock].append(turbine)
    return groups
