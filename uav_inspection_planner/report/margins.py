"""How close sorties come to what they must keep away from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..mission.build import build_mission
from ..mission.checker import check_mission
from ..mission.checker.verdict import TOLERANCE_M
from ..model.site import Site
from ..model.sortie import Sortie

KINDS = {
    "blades": "Blades",
    "tower": "Towers",
    "no_fly": "No-fly areas",
    "boundary": "Site boundary",
    "other_dock": "Other docks' drones",
}
"""The checker's rules that are about distance, with their names on the page."""


class Clearance(NamedTuple):
    """The least distance under one of the rules in `KINDS`."""

    rule: str
    least_m: float
    needed_m: float
    where: str

    @staticmethod
    def of(site: Site, rule: str, least_m: float, where: str) -> Clearance:
        return Clearance(rule, least_m, _needed_m(site, rule), where)

    @property
    def kind(self) -> str:
        return KINDS[self.rule]

    @property
    def spare_m(self) -> float:
        return self.least_m - self.needed_m

    @property
    def kept(self) -> bool:
        return self.spare_m >= -TOLERANCE_M


def least_of_each(clearances: Iterable[Clearance]) -> list[Clearance]:
    least = {each.rule: each for each in sorted(clearances, key=lambda each: -each.least_m)}
    return [least[rule] for rule in KINDS if rule in least]


def check_sortie(site: Site, sortie: Sortie) -> tuple[Sequence[Clearance], Sequence[str]]:
    """The checker's clearances and faults. The paper profile has nothing to check."""
    if not site.config.flyable:
        return [], []
    mission = build_mission(site, sortie)
    verdict = check_mission(site, mission, sortie.wind, dock=sortie.dock, rotors=sortie.rotors)
    clearances = [
        Clearance.of(site, rule, margin.value + _needed_m(site, rule), margin.turbine or "")
        for rule, margin in verdict.margins.items()
        if rule in KINDS
    ]
    return clearances, [str(fault) for fault in verdict.faults]


def _needed_m(site: Site, rule: str) -> float:
    air = site.config.airspace
    return air.separation_m if rule == "other_dock" else air.clearance_m
