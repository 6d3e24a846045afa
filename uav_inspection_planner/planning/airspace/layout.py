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
from .cells import CELL_CORNER, CELL_SIDES, flies_arcs, keep_out, ring_radii
from .pathfinding import Obstacles


class Airspace:
    """Turbines are named by their index in the farm.

    A path keeps out of every turbine's cell, except those that it is allowed into. There it keeps
    out of the core, a polygon inside the ring that holds the rotor and its clearance.

    `crowded` marks the rings that an area cuts into, and `shut` those that a `closed` area does.
    """

    def __init__(
        self,
        farm: Farm,
        config: Config,
        no_fly: Sequence[Area] = (),
        boundary: Sequence[Area] = (),
        ring_m: Sequence[float] = (),
        closed: Sequence[Area] = (),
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
        lasting = [shape for _, shape in areas]
        passing = [shape for _, shape in keep_out(farm, config, closed, ())]
        shapes = [*lasting, *passing]
        self._lasting, self._areas = shapely.STRtree(lasting), shapely.STRtree(shapes)
        self.crowded, self.shut = self._cut_by(lasting), self._cut_by(passing)
        self.has_closures = bool(closed)
        self._obstacles = Obstacles([*self.cells, *cores, *shapes])
        self._usual = np.repeat([True, False, True], [len(farm), len(farm), len(shapes)])
        self._spokes: dict[tuple[int, int], tuple[list[XY], list[XY]] | None] = {}

    @staticmethod
    def of(site: Site) -> Airspace:
        farm, survey = site.farm, site.survey
        return Airspace(farm, site.config, survey.no_fly, site.boundary, site.ring_m, survey.closed)

    def lane_is_open(self, dock: int) -> bool:
        """Whether no area bars the way under a dock's rotor, or round it to an alternate pad."""
        if not (self.crowded[dock] or self.shut[dock]):
            return True
        deck = along(self.axes[dock], self._deck_deg[dock], self.config.dock.offset_m)
        barred = self._areas.query(shapely.LineString([deck, self.column(dock)]), "intersects")
        return not len(barred) and self.config.pilot.last_resort != "alternate"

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
        """The stops that can be flown: the whole ring, the best arc of a crowded one, or none."""
        whole = self.whole_ring(dock, turbine)
        if not self.crowded[turbine]:
            return whole
        if not flies_arcs(self.config):
            return []
        arc = self._best_arc(self.circuit(dock, turbine))
        stops: list[Waypoint] = []
        for z in self.ring_heights(turbine):
            legs = [Leg.VERTICAL] + [Leg.RING] * len(arc)
            stops += [stop._replace(z=z, leg=leg) for stop, leg in zip(arc, legs, strict=False)]
            arc.reverse()
        return stops

    def circuit(self, dock: int, turbine: int) -> list[Waypoint]:
        """Once right round the lowest ring, without its first stop again."""
        whole, axis = self.whole_ring(dock, turbine), self.axes[turbine]
        settings, first = self.config.inspection, whole[0]
        between = math.ceil(self._fewest_sides(turbine) / settings.photos)
        start = math.degrees(math.atan2(first.x - axis[0], first.y - axis[1]))
        count, radius = settings.photos * between, float(self.ring_m[turbine])
        places = (along(axis, start + k * 360 / count, radius) for k in range(count))
        corner = first._replace(hold_s=CORNER_HOLD_S, photo=None)
        return [
            (corner if k % between else first)._replace(x=x, y=y) for k, (x, y) in enumerate(places)
        ]

    def _best_arc(self, circuit: list[Waypoint]) -> list[Waypoint]:
        """The unbroken run of stops with the most photos. It begins and ends with one."""
        arcs: list[list[Waypoint]] = [[]]
        for stop in circuit * 2:
            if self._barred([*arcs[-1][-1:], stop]):
                arcs.append([] if self._barred([stop]) else [stop])
            elif len(arcs[-1]) < len(circuit):
                arcs[-1].append(stop)
        arc = max(arcs, key=lambda stops: sum(stop.photo is not None for stop in stops))
        photos = [k for k, stop in enumerate(arc) if stop.photo is not None]
        return arc[photos[0] : photos[-1] + 1] if photos else []

    def _barred(self, stops: Sequence[Waypoint]) -> bool:
        line = shapely.multipoints([stop[:2] for stop in stops]).convex_hull
        return bool(len(self._lasting.query(line, "dwithin", distance=0.1)))

    def _cut_by(self, shapes: Sequence[shapely.Polygon]) -> np.ndarray:
        axes, cut = shapely.points(self.farm.xy), np.zeros(len(self.farm), bool)
        for shape in shapes:
            cut |= shapely.distance(axes, shape) < self.ring_m
        return cut

    def whole_ring(self, dock: int, turbine: int) -> list[Waypoint]:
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

    def spoke(
        self, dock: int, turbine: int, within: shapely.Polygon | None = None
    ) -> tuple[list[XY], list[XY]] | None:
        """The corners from a dock's column to a ring, and back. No group is needed to know them.

        A territory is drawn round its spokes, so only a detour must be kept `within` it.
        """
        if (dock, turbine) not in self._spokes:
            ring, column, found = self.ring(dock, turbine), self.column(dock), None
            within = within if self.has_closures else None
            if ring and not self.shut[turbine] and self.lane_is_open(dock):
                out = self.way(column, ring[0][:2], (dock, turbine), within)
                back = (
                    None if out is None else self.way(ring[-1][:2], column, (dock, turbine), within)
                )
                found = None if out is None or back is None else (out, back)
            self._spokes[dock, turbine] = found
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
