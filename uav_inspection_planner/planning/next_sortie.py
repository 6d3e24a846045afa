"""The sortie to fly next, when the window may be too short for the best one."""

from __future__ import annotations

import math
from collections.abc import Collection

from ..model.pose import Rotors
from ..model.sortie import Sortie
from ..model.task import Task
from ..model.wind import Wind
from .routing.router import DockRouter
from .routing.scan_router import ScanRouter

_MOST_TRIES = 8
_POWER_SPREAD = 1.15
"""How much more power than a long sortie a short one may draw, since it hovers more."""


def next_sortie(
    router: DockRouter,
    wind: Wind,
    tasks: Collection[Task],
    within_s: float = math.inf,
    *,
    usable_wh: float | None = None,
    rotors: Rotors | None = None,
    method: str = "optimal",
) -> Sortie | None:
    """The first sortie of the best plan, or if that lasts over `within_s`, the fullest that fits.

    As for the router, a turbine that is not in `rotors` may be turning. The router limits energy
    and not time, so for a short window it is asked again with less and less battery.
    """
    sorties = planned_sorties(router, wind, tasks, rotors, method, usable_wh)
    if not sorties or sorties[0].duration_s <= within_s:
        return sorties[0] if sorties else None
    # A scan keeps its order, so that a turbine which is part done is released first.
    choices, method = (1, "paper") if isinstance(router, ScanRouter) else (None, method)
    fitting = []
    for _ in range(_MOST_TRIES):
        fitting += [sortie for sortie in sorties[:choices] if sortie.duration_s <= within_s]
        if not (long := [sortie for sortie in sorties[:choices] if sortie.duration_s > within_s]):
            break
        enough_wh = _POWER_SPREAD * max(within_s, 0) * max(s.worst_wh / s.duration_s for s in long)
        most_wh = min(enough_wh, 0.98 * max(sortie.worst_wh for sortie in long))
        sorties = planned_sorties(router, wind, tasks, rotors, method, most_wh)
    return max(fitting, key=_fullness, default=None)


def planned_sorties(
    router: DockRouter,
    wind: Wind,
    tasks: Collection[Task],
    rotors: Rotors | None,
    method: str,
    usable_wh: float | None = None,
) -> list[Sortie]:
    """The best plan, in the order to fly it: scans as routed, and rings with the fullest first."""
    sorties = router.sorties(wind, tasks, method=method, usable_wh=usable_wh, rotors=rotors)
    if isinstance(router, ScanRouter):
        return list(sorties)
    return sorted(sorties, key=_fullness, reverse=True)


def _fullness(sortie: Sortie) -> tuple[int, float]:
    """Most work first, and of equals the hardest, while the weather holds."""
    return len(sortie.tasks or sortie.turbines), sortie.energy_wh
