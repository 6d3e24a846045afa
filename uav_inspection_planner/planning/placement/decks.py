"""Which turbines have room for a dock, and which only with their rotors parked."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...model import deck
from ...model.config import Config
from ...model.farm import Farm
from .effort import Effort
from .problem import is_dock
from .radio import Radio, as_bits
from .reach import Reach


class Decks:
    """`low_tips` marks where a turning rotor is too near the lane. `cramped` hold no dock."""

    def __init__(self, farm: Farm, config: Config, may_park: bool) -> None:
        self._farm, self._config, self._may_park = farm, config, may_park
        self.low_tips, self._blades, self._sea, self._tower = np.zeros((4, len(farm)), bool)
        if config.flyable:
            air = config.airspace
            self.low_tips = deck.headroom_m(farm, config) < 0
            self._sea = deck.lane_heights(farm, config) - air.height_error_m < air.min_height_m
            for i in range(len(farm)):
                self._tower[i] = deck.wall_gap_m(farm, config, i) < air.tracking_error_m
                pose = deck.parking_pose(farm, config, i)
                self._blades[i] = self.low_tips[i] and not (
                    may_park and deck.lane_is_clear(farm, config, i, pose)
                )
        self.cramped = self._blades | self._sea | self._tower

    def reasons(self, turbines: np.ndarray) -> Iterator[tuple[np.ndarray, str]]:
        """Each cause of no room, with a mark on those of `turbines` that it holds for."""
        if (low := self._blades[turbines]).any():
            yield low, self._under_blades(turbines[low])
        yield (
            self._sea[turbines],
            "its deck and dock.lift_m leave the drone under airspace.min_height_m",
        )
        yield self._tower[turbines], "the tower's wall is too near the drone: raise dock.offset_m"

    def _under_blades(self, turbines: np.ndarray) -> str:
        farm, dock, air = self._farm, self._config.dock, self._config.airspace
        tips = float((farm.hub_m - farm.swept_depth_m)[turbines].min())
        height = float(deck.lane_heights(farm, self._config)[turbines].max()) - dock.lift_m
        above_deck = dock.lift_m + air.clearance_m + air.height_error_m
        fitting = math.floor((tips - above_deck) * 10 + 1e-6) / 10
        lower = f"a deck at {fitting:g} m or lower would fit (dock.deck_height_m, dock.lift_m)"
        if fitting + dock.lift_m - air.height_error_m < air.min_height_m:
            lower += ", but would leave the drone under airspace.min_height_m"
        parking = (
            "even a parked rotor is too near"
            if self._may_park
            else "give --park-for-launch to stop the rotor for each flight"
        )
        return (
            f"there is no room for a dock under the blades: their tips come down to {tips:g} m, "
            f"and a deck at {height:g} m with a lift of {dock.lift_m:g} m needs "
            f"{height + above_deck:g} m; {lower}; {parking}"
        )


def spare_low_tips(
    farm: Farm, config: Config, dock_of: np.ndarray, parks: np.ndarray, reach: Reach, effort: Effort
) -> np.ndarray:
    """Move each dock that `parks` to a turbine of its own group that does not, where one serves."""
    radio = Radio(farm.xy, config.placement.radio, config.placement.radio_range_m)
    for dock in np.flatnonzero(parks & is_dock(dock_of)):
        group = np.flatnonzero(dock_of == dock)
        spread = np.linalg.norm(farm.xy[group, None] - farm.xy[group], axis=2).sum(axis=1)
        for site in group[spread.argsort()]:
            docks, turbines = reach.pairs()
            trial = np.where(dock_of == dock, site, dock_of)
            if (
                not parks[site]
                and np.isin(group, turbines[docks == site]).all()
                and not radio.cut_off(as_bits(is_dock(trial)))
                and not len(reach.confirm(trial, effort))
            ):
                dock_of = trial
                break
    return dock_of
