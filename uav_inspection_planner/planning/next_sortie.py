"""The sortie to fly next, when the window may be too short for the best one."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from ..model.sortie import Sortie
from ..model.task import Task
from ..model.wind import Wind
from .routing.router import DockRouter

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
    method: str = "optimal",
) -> Sortie | None:
    """The fullest sortie of the best plan, or if that lasts over `within_s`, a shorter one.

    The router limits energy and not time, so it is asked again with less and less battery.
    """

    def plan(most_wh: float | None) -> Sequence[Sortie]:
        turbines = {task.turbine for task in tasks}
        return router.route(wind, turbines, usable_wh=most_wh, method=method).sorties

    sorties = plan(usable_wh)
    if not sorties or fullest(sorties).duration_s <= within_s:
        return fullest(sorties) if sorties else None
    fitting = [sortie for sortie in sorties if sortie.duration_s <= within_s]
    for _ in range(_MOST_TRIES):
        if not (long := [sortie for sortie in sorties if sortie.duration_s > within_s]):
            break
        enough_wh = _POWER_SPREAD * within_s * max(s.worst_wh / s.duration_s for s in long)
        sorties = plan(min(enough_wh, 0.98 * max(sortie.worst_wh for sortie in long)))
        fitting += [sortie for sortie in sorties if sortie.duration_s <= within_s]
    return fullest(fitting) if fitting else None


def fullest(sorties: Sequence[Sortie]) -> Sortie:
    """Most work first, and of equals the hardest, while the weather holds."""
    return max(sorties, key=lambda s: (len(s.tasks or s.turbines), s.energy_wh))
