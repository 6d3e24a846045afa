"""The site as the map draws it: metres east and north of the farm's centre."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from ..model.area import Area
from ..model.campaign import Summary
from ..model.geo import XY, Array
from ..model.site import Site

_COLOURS = 8


def rounded(values: ArrayLike, places: int = 1) -> Any:
    return np.round(np.asarray(values, float), places).tolist()


def _dock_places(site: Site, summary: Summary) -> dict[str, XY]:
    """Of the docks that flew or raised an alarm. One that is nowhere is put at the centre."""
    farm, alarmed = site.farm, dict.fromkeys(alarm.dock for alarm in summary.alarms)
    places = {n: tuple(farm.xy[farm.index[n]]) if n in farm.index else (0.0, 0.0) for n in alarmed}
    return places | {flight.dock: flight.plan.waypoints[0][:2] for flight in summary.flights}


class SiteView:
    """Docks are named by their place in `site.docks`, turbines by theirs in the farm.

    The `former` docks are in a `summary` but no longer in the site. They are numbered last.
    """

    def __init__(self, site: Site, summary: Summary | None = None) -> None:
        self.site, index = site, site.farm.index
        ids = [dock.id for dock in site.docks]
        places = _dock_places(site, summary) if summary else {}
        self.former = {name: xy for name, xy in places.items() if name not in ids}
        self.number = {name: k for k, name in enumerate([*ids, *self.former])}
        self._homes = [index[dock.id] for dock in site.docks]
        self._groups = [[index[name] for name in dock.turbines] for dock in site.docks]
        self._xy = site.farm.xy[self._homes]

    @cached_property
    def farthest_m(self) -> list[float]:
        """From each dock to its farthest turbine."""
        xy = self.site.farm.xy
        pairs = zip(self._xy, self._groups, strict=True)
        return [float(np.hypot(*(xy[group] - home).T).max()) for home, group in pairs]

    @cached_property
    def links(self) -> list[tuple[int, int, float]]:
        """The shortest radio links that join the docks as far as they can be joined (Prim)."""
        placement = self.site.config.placement
        if placement.radio == "off":
            return []
        links, latest = [], 0
        outside = np.ones(len(self._xy), bool)
        nearest, source = np.full(len(self._xy), np.inf), np.zeros(len(self._xy), int)
        for _ in range(len(self._xy) - 1):
            outside[latest], nearest[latest] = False, np.inf
            apart = self._from_dock(latest)
            closer = outside & (apart < nearest)
            nearest[closer], source[closer] = apart[closer], latest
            latest = int(nearest.argmin())
            links.append((int(source[latest]), latest, float(nearest[latest])))
        return [link for link in links if link[2] <= placement.radio_range_m]

    def data(self) -> dict[str, Any]:
        site, farm = self.site, self.site.farm
        return {
            "turbines": {
                "id": farm.ids,
                "xy": rounded(farm.xy),
                "hub": [t.hub_height_m for t in farm.turbines],
                "radius": [t.rotor_diameter_m and t.rotor_diameter_m / 2 for t in farm.turbines],
            },
            "docks": [
                {"home": home, "group": group, "colour": colour, "hull": self._hull(group)}
                for home, group, colour in zip(
                    self._homes, self._groups, self._colours(), strict=True
                )
            ]
            + [self._former_dock(name, xy) for name, xy in self.former.items()],
            "links": [link[:2] for link in self.links],
            "noFly": self._areas(site.no_fly),
            "boundary": self._areas(site.boundary),
        }

    def _former_dock(self, name: str, xy: XY) -> dict[str, Any]:
        """Its turbine may have left the farm too, so the nearest one stands in."""
        home = int(np.hypot(*(self.site.farm.xy - xy).T).argmin())
        colour, at = self.number[name] % _COLOURS, rounded(xy)
        return {"id": name, "xy": at, "home": home, "group": [], "colour": colour, "hull": [at]}

    def _from_dock(self, dock: int) -> Array:
        return np.hypot(*(self._xy - self._xy[dock]).T)

    def _colours(self) -> list[int]:
        """Each dock takes the colour whose nearest use so far is farthest away."""
        nearest = np.full((_COLOURS, len(self._xy)), np.inf)
        colours = []
        for dock in range(len(self._xy)):
            colours.append(colour := int(nearest[:, dock].argmax()))
            nearest[colour] = np.minimum(nearest[colour], self._from_dock(dock))
        return colours

    def _hull(self, group: list[int]) -> Any:
        return rounded(
            shapely.get_coordinates(shapely.multipoints(self.site.farm.xy[group]).convex_hull)
        )

    def _areas(self, areas: Sequence[Area]) -> list[dict[str, Any]]:
        pieces = ((a.name, shapely.get_parts(a.shape(self.site.farm.frame))) for a in areas)
        return [
            {"name": name, "rings": [rounded(ring.coords) for ring in shapely.get_rings(parts)]}
            for name, parts in pieces
        ]
