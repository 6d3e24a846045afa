"""Why a request cannot be met: the turbines, and the rule in the way."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...model.config import Config
from ...model.errors import InfeasibleError, name_some
from ...model.farm import Farm
from .decks import Decks
from .groups import Unservable
from .problem import PlacementProblem


@dataclass(frozen=True)
class Refusals:
    """`forbidden` marks the turbines that may hold no dock."""

    farm: Farm
    config: Config
    forbidden: np.ndarray
    decks: Decks

    def cannot_hold(self, turbines: np.ndarray) -> InfeasibleError:
        return InfeasibleError(
            f"the dock asked for on {self._names(turbines)} cannot stand there:"
            + self._why_no_dock(turbines)
        )

    def out_of_range(self, turbines: np.ndarray) -> InfeasibleError:
        if (self.forbidden | self.decks.cramped).all():
            return InfeasibleError("no turbine can hold a dock:" + self._why_no_dock(turbines))
        return InfeasibleError(
            f"no turbine that can hold a dock has {self._names(turbines)} in range "
            f"({self.config.placement.range}, in wind up to {self.config.wind.max_mean_m_s:g} m/s):"
            + self._why_no_dock(turbines)
        )

    def unservable(self, problem: PlacementProblem, stuck: Unservable) -> InfeasibleError:
        if self.config.placement.max_turbines == 1:
            barred = np.flatnonzero(~problem.may_dock)
            return InfeasibleError(
                "under a cap of 1 turbine to a dock (--max-turbines), each needs its own dock:"
                + self._why_no_dock(barred)
            )
        if not stuck.docks:
            return self.out_of_range(np.flatnonzero([not len(s) for s in problem.servers]))
        return InfeasibleError(
            f"the cap of {problem.cap} turbines to a dock (--max-turbines) is too low for "
            f"{self._names(stuck.turbines)}: their only possible docks in range are on "
            f"{self._names(stuck.docks)}, which have room for "
            f"{len(stuck.docks) * (problem.cap - 1)} besides their own:"
            + self._why_no_dock(np.array(stuck.turbines))
        )

    def no_link(self, turbines: Iterable[int]) -> InfeasibleError:
        settings = self.config.placement
        rule = "one connected network" if settings.radio == "connected" else "a neighbour"
        return InfeasibleError(
            f"the radio rule ({rule} within {settings.radio_range_m:g} m) cannot be kept by the "
            f"docks needed for {self._names(turbines)}: raise --radio-range, or change --radio"
        )

    def _why_no_dock(self, turbines: np.ndarray) -> str:
        forbidden, cramped = self.forbidden[turbines], self.decks.cramped[turbines]
        reasons = (
            (forbidden, "a dock is forbidden (--no-dock)"),
            *self.decks.reasons(turbines),
            (
                ~forbidden & ~cramped,
                "even the sortie round the dock's own turbine is out of range: it exceeds the "
                "battery or vehicle.max_mission_items, or its way is closed",
            ),
        )
        return "".join(
            f"\n  {self._names(turbines[marked])}: {reason}"
            for marked, reason in reasons
            if marked.any()
        )

    def _names(self, turbines: Iterable[int]) -> str:
        return name_some(self.farm.ids[i] for i in turbines)
