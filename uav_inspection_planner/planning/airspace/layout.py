"""The farm's airspace seen from above: rings, cells, and the level ways between them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from ...model.area import Area
from ...model.config import Config
from ...model.deck import deck_angle_deg, deck_height_m
from ...model.farm import Farm
from ...model.geo import XY, along
from ...model.site import Site
from ...model.sortie import CORNER_HOLD_S, Leg, Waypoint
from .cells import CELL_CORNER, CELL_SIDES, keep_out, ring_radii
from .pathfinding import Obstacles


class Airspace:
    """Turbines are named by their index in the farm.

    A path keeps out of every turbine's cell, except those that it is allowed into. There it keeps
    out of the core, a polygon inside the ring that holds the rotor and its clearance.
    """

    def __init__(
        self,
        farm: Farm,
        config: Config,
        no_fly: Sequence[Area] = (),
        boundary: Sequence[Area] = (),
        ring_m: Sequence[float] = (),
    ) -> None:
        self.farm, self.config = farm, config
        areas = keep_out(farm, config, no_fly, boundary)
        self.ring_m = np.array(ring_m) if len(ring_m) else ring_radii(farm, config, areas)
        self.axes: list[XY] = [(x, y) for x, y in farm.xy.tolist()]
        self._deck_deg = [deck_angle_deg(farm, config, i) for i in range(len(farm))]
        everyone, gap = range(len(farm)), config.airspace.gap_m
        self.cells = [
            self._polygon(i, (self.ring_m[i] + gap) * CELL_CORNER, CELL_SIDES) for i in everyone
        ]
        cores = [
            self._polygon(i, self.ring_m[i], max(CELL_SIDES, self._fewest_sides(i)))
            for i in everyone
        ]
        self._obstacles = Obstacles([*self.cells, *cores, *(shape for _, shape in areas)])
        self._usual = np.repeat([True, False, True], [len(farm), len(farm), len(areas)])
        self._spokes: dict[tuple[int, int], tuple[list[XY], list[XY]] | None] = {}

    @staticmethod
    def of(site: Site) -> Airspace:
        return Airspace(site.farm, site.config, site.no_fly, site.boundary, site.ring_m)

    def column(self, dock: int) -> XY:
        """Where a dock's drone climbs and descends: on its ring, straight out from the tower."""
        return along(self.axes[dock], self._deck_deg[dock], float(self.ring_m[dock]))

    def ring_heights(self, turbine: int) -> list[float]:
        """The middles of equal bands across the rotor, upward. A single ring is at the hub."""
        count = 1 if self.config.scans else self.config.inspection.heights
        hub, radius = float(self.farm.hub_m[turbine]), float(self.farm.radius_m[turbine])
        lowest = deck_height_m(self.farm, self.config, turbine) + self.config.dock.lift_m
        return [max(hub + radius * ((2 * k + 1) / count - 1), lowest) for k in range(count)]

    def ring(self, dock: int, turbine: int) -> list[Waypoint]:
        """The photo stops, clockwise. It is entered and left on the side that faces the dock.

        A scan has only the first stop: the gate by which it enters and leaves.
        """
        settings, axis = self.config.inspection, self.axes[turbine]
        between = math.ceil(self._fewest_sides(turbine) / settings.photos)
        step = 360 / (settings.photos * between)
        angle = self._deck_deg[dock]
        if turbine != dock:
            dock_x, dock_y = self.axes[dock]
            angle = math.degrees(math.atan2(dock_x - axis[0], dock_y - axis[1]))
            angle += min(180 / settings.photos, 22.5)
        name, radius, stops = self.farm.ids[turbine], float(self.ring_m[turbine]), []
        for z in self.ring_heights(turbine):
            if self.config.scans:
                return [Waypoint(*along(axis, angle, radius), z, Leg.VERTICAL)]
            stops.append(
                Waypoint(*along(axis, angle, radius), z, Leg.VERTICAL, settings.hold_s, name)
            )
            for k in range(1, (settings.photos - 1) * between + 1):
                angle += step
                hold, photo = (CORNER_HOLD_S, None) if k % between else (settings.hold_s, name)
                stops.append(Waypoint(*along(axis, angle, radius), z, Leg.RING, hold, photo))
        return stops

    def way(
        self, start: XY, goal: XY, allowed: Iterable[int], within: shapely.Polygon | None = None
    ) -> list[XY] | None:
        """The corners of the shortest level path that enters only the `allowed` cells."""
        return self._obstacles.shortest_path(start, goal, self._present(allowed), within)

    def way_out(self, point: XY, allowed: Iterable[int]) -> XY:
        return self._obstacles.way_out(point, self._present(allowed))

    def spoke(self, dock: int, turbine: int) -> tuple[list[XY], list[XY]] | None:
        """The corners from a dock's column to a ring, and back. No group is needed to know them."""
        if (dock, turbine) not in self._spokes:
            ring, column = self.ring(dock, turbine), self.column(dock)
            out = self.way(column, ring[0][:2], (dock, turbine))
            back = None if out is None else self.way(ring[-1][:2], column, (dock, turbine))
            self._spokes[dock, turbine] = None if out is None or back is None else (out, back)
        return self._spokes[dock, turbine]

    def _present(self, allowed: Iterable[int]) -> np.ndarray:
        present = self._usual.copy()
        for i in allowed:
            present[i], present[len(self.farm) + i] = False, True
        return present

    def _fewest_sides(self, turbine: int) -> int:
        """Of a polygon on the ring whose edges clear the blades, with twice the tracking error."""
        air = self.config.airspace
        least = self.farm.swept_m[turbine] + air.clearance_m + air.tracking_error_m
        ring = self.ring_m[turbine]
        # A ring from an earlier release may have less room than that.
        inner = least + min(air.tracking_error_m, 0.75 * (ring - least))
        return math.ceil(math.pi / math.acos(min(inner / ring, 0.9999)))

    def _polygon(self, turbine: int, radius: float, sides: int) -> shapely.Polygon:
        angles = np.radians(self._deck_deg[turbine] + np.arange(sides) * 360 / sides)
        offsets = radius * np.column_stack([np.sin(angles), np.cos(angles)])
        return shapely.polygons(self.farm.xy[turbine] + offsets)
