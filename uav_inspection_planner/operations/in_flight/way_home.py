"""Planning and checking a way home: to the pad, to wait clear of it, or to the last resort."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

from ...mission.build import items_by_waypoint
from ...mission.checker import check_mission
from ...mission.fence import build_fence
from ...model.geo import XY
from ...model.items import Mission
from ...model.landing import alternate_xy
from ...model.pose import Rotors
from ...model.sortie import CORNER_HOLD_S, Leg, Sortie, Waypoint
from ...model.wind import Wind
from ...planning.airspace.paths import Path
from ...planning.costs import PathCosts
from ..equipment import Equipment

HEADWAY_M_S = 2.0
"""In a storm, a way home is planned as if the drone could still make this much headway."""
LEAST_WAIT_S = 10.0
_WORTH_TAKING = 0.9
"""The share of the better way's energy under which another is worth taking."""
_OUTAGE_S = 60.0
"""How long a drone that should wait is kept from landing, if a lost link starts a Return."""

_COLLISIONS = {"blades", "tower"}
_TOLERATED = {"airspeed", "energy", "fence", "landing"}
"""The checker's rules that do not bar a way home: it must fly anyway, and a fence can go."""


class Landing(str, Enum):
    PAD = "pad"
    ALTERNATE = "alternate"
    SEA = "sea"


class Goal(NamedTuple):
    """Where a mission lands, and whether it first waits on the dock's ring, clear of the deck."""

    landing: Landing = Landing.PAD
    waits: bool = False


ONTO_PAD = Goal(Landing.PAD, waits=False)


class WayHome(NamedTuple):
    sortie: Sortie
    breaks_fence: bool
    broken_rule: str
    """A rule of the airspace that it breaks, for want of a better way; empty if there is none."""


class WayHomePlanner:
    """For one flight. `moving` names the turbines that may have left their planned poses."""

    def __init__(self, equipment: Equipment, plan: Sortie) -> None:
        self._equipment, self._site, self._plan = equipment, equipment.site, plan
        self._escapes = equipment.escapes
        self._pads: dict[Landing, XY] = {Landing.PAD: equipment.pad[:2]}
        if self._site.limits.pilot.last_resort == Landing.ALTERNATE:
            self._pads[Landing.ALTERNATE] = alternate_xy(self._site, plan.dock)
        self.moving: frozenset[str] = frozenset()
        self.detour_wh = 0.0
        """What the landing after the last planned wait takes beyond a landing on the pad."""

    def goal_of(self, sortie: Sortie, target: int) -> Goal:
        """Of a mission whose drone is making for the waypoint `target`."""
        if sortie is self._plan:
            return ONTO_PAD
        end = sortie.waypoints[-1][:2]
        landing = next((k for k, pad in self._pads.items() if math.dist(pad, end) < 1), Landing.SEA)
        return Goal(landing, any(p.hold_s >= LEAST_WAIT_S for p in sortie.waypoints[target:]))

    def nearest_lane(self, place: XY) -> Landing:
        return min(self._pads, key=lambda k: math.dist(place, self._escapes.column(self._pads[k])))

    def price_wh(self, here: Path, wind: Wind) -> float | None:
        """What the way to the pad takes, unchecked."""
        wind = self._flyable(wind)
        way = self._usual(here, wind)
        if way is None and (found := next(self._candidates(here, ONTO_PAD, wind), None)):
            way = self._priced(found[0], wind, {})
        return way.worst_wh if way else None

    def plan(
        self, here: Path, goal: Goal, wind: Wind, wait_s: Callable[[float], float]
    ) -> WayHome | None:
        """The first way that breaks no rule, or else the first that hits no turbine.

        `wait_s` gives the time to spare, from the energy that the way takes without a wait. With
        none, a cheaper way that breaks no rule is sought, such as one that does not climb first.
        """
        wind, fallback, cheapest = self._flyable(wind), None, None
        for path, checked_from, rotors in self._candidates(here, goal, wind):
            sortie = self._priced(path, wind, rotors)
            if goal.waits:
                self.detour_wh = max(sortie.worst_wh - (self.price_wh(here, wind) or 0.0), 0.0)
                hold_s = max(wait_s(sortie.worst_wh), 0.0) + LEAST_WAIT_S
                path = [p._replace(hold_s=hold_s) if p.hold_s == LEAST_WAIT_S else p for p in path]
                sortie = self._priced(path, wind, rotors)
            faults = self._faults(sortie, checked_from)
            if not _COLLISIONS.isdisjoint(faults):
                continue
            broken_rule = next(
                (text for rule, text in faults.items() if rule not in _TOLERATED), ""
            )
            way = WayHome(
                sortie, "fence" in faults or self._crosses_fence(path, checked_from), broken_rule
            )
            if broken_rule:
                fallback = fallback or way
            elif goal.waits or wait_s(sortie.worst_wh) >= 0:
                return way
            elif cheapest is None or sortie.worst_wh < _WORTH_TAKING * cheapest.sortie.worst_wh:
                cheapest = way
        return cheapest or fallback

    def stretched(self, way: WayHome, wait_s: Callable[[float], float]) -> WayHome:
        """PX4's Return skips a wait, so begin it with a climb and a descent if there is charge."""
        config, sortie, path = self._site.config, way.sortie, list(way.sortie.waypoints)
        k = max(range(len(path)), key=lambda k: path[k].hold_s)
        rise_m = _OUTAGE_S / (1 / config.vehicle.climb_m_s + 1 / config.vehicle.descent_m_s)
        top_m = min(path[k].z + rise_m, config.airspace.transit_max_m)
        path[k] = path[k]._replace(hold_s=LEAST_WAIT_S)
        path.insert(k, path[k]._replace(z=top_m, hold_s=CORNER_HOLD_S))
        spare_s = wait_s(self._priced(path, sortie.wind, sortie.rotors).worst_wh)
        path[k + 1] = path[k + 1]._replace(hold_s=max(spare_s, 0.0) + LEAST_WAIT_S)
        sortie = self._priced(path, sortie.wind, sortie.rotors)
        safe = spare_s > 0 and _TOLERATED.issuperset(self._faults(sortie, k - 1))
        return way._replace(sortie=sortie) if safe else way

    def _candidates(self, here: Path, goal: Goal, wind: Wind) -> Iterator[tuple[Path, int, Rotors]]:
        """Each path, the waypoint that it is checked from, and the poses that it relies on."""
        pad, poses = self._pads[Landing.PAD], self._steady_poses()
        leaving_lane = (self._escapes.out_of_lane(here, spot) for spot in self._pads.values())
        if goal != ONTO_PAD and (path := next(filter(None, leaving_lane), None)):
            checked_from = len(path) - 1 if self._plan.dock in self.moving else 0
            yield from self._ended(path, goal, checked_from, poses)
        if (usual := self._usual(here, wind)) is not None:
            path, fleeing = list(usual.waypoints), not self.moving.isdisjoint(usual.rotors)
            checked_from = min(len(here), len(path) - 2) if fleeing else 0
            if goal == ONTO_PAD:
                yield path, checked_from, poses
            elif path[-2].leg is Leg.UNDER_ROTOR and (
                cut := self._escapes.out_of_lane(path[:-2], pad)
            ):
                yield from self._ended(cut, goal, min(checked_from, len(cut) - 1), poses)
        for path, checked_from in self._escapes.to_column(here, pad):
            beside_blades = any(self._inside_ring(name, here[-1]) for name in poses)
            yield from self._ended(path, goal, 0 if beside_blades else checked_from, poses)

    def _ended(
        self, path: Path, goal: Goal, checked_from: int, poses: Rotors
    ) -> Iterator[tuple[Path, int, Rotors]]:
        """Add the wait and the landing to a path that ends on the dock's ring."""
        x, y, z = path[-1][:3]
        path = [
            *path,
            Waypoint(x, y, z, Leg.VERTICAL, LEAST_WAIT_S if goal.waits else CORNER_HOLD_S),
        ]
        if goal.landing is Landing.SEA:
            yield [*path, Waypoint(x, y, 0.0, Leg.LAND)], checked_from, poses
        elif landed := self._escapes.onto_pad(path, self._pads[goal.landing]):
            yield landed, checked_from, poses

    def _usual(self, here: Path, wind: Wind) -> Sortie | None:
        router = self._equipment.router
        return router.way_home(here, wind, rotors=self._plan.rotors, moving=self.moving)

    def _steady_poses(self) -> Rotors:
        """A dock's own pose stays, or no landing through its lane could ever pass the check."""
        poses, dock = self._plan.rotors, self._plan.dock
        return {name: poses[name] for name in poses if name not in self.moving or name == dock}

    def _inside_ring(self, turbine: str, point: Waypoint) -> bool:
        i = self._site.farm.index[turbine]
        return math.dist(self._site.farm.xy[i], point[:2]) < self._site.ring_m[i]

    def _crosses_fence(self, path: Path, checked_from: int) -> bool:
        """The fence shuts out the turbines that the sortie did not rely on."""
        fenced = set(self._site.farm.ids) - {self._plan.dock, *self._plan.rotors}
        return checked_from > 0 and any(self._inside_ring(name, path[0]) for name in fenced)

    def _flyable(self, wind: Wind) -> Wind:
        most = max(self._site.config.vehicle.max_speed_m_s - HEADWAY_M_S, 0)
        return wind if wind.speed <= most else Wind.from_bearing(most, wind.from_deg)

    def _priced(self, path: Path, wind: Wind, rotors: Rotors) -> Sortie:
        costs = PathCosts([path], self._site.config)
        waypoints, worst_wh = costs.chain([0], costs.in_wind(self._equipment.router.local(wind)))
        return Sortie(self._plan.dock, (), waypoints, wind, worst_wh, rotors)

    def _faults(self, way: Sortie, first: int) -> dict[str, str]:
        """By rule, what the checker finds from a waypoint on, under the fence that is aboard."""
        site, start = self._site, way.waypoints[first]
        rest = Sortie(way.dock, (), way.waypoints[first:], way.wind, way.worst_wh)
        items = tuple(item for _, item in items_by_waypoint(site, rest))
        verdict = check_mission(
            site,
            Mission(items, build_fence(site, self._plan), site.home(way.dock)),
            way.wind,
            dock=way.dock,
            airborne_at=(*site.farm.frame.to_latlon(start.x, start.y), start.z),
            rotors=way.rotors,
        )
        return {fault.rule: fault.message for fault in reversed(verdict.faults)}
