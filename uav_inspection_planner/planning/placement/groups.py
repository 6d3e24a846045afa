"""A solution in the making, which always keeps the range and the cap."""

from __future__ import annotations

import numpy as np

from .problem import UNSERVED, PlacementProblem, is_dock
from .radio import as_bits


class Unservable(Exception):
    """These turbines have only these docks in range, which is too few even with all of them."""

    def __init__(self, turbines: list[int], docks: list[int]) -> None:
        super().__init__(turbines, docks)
        self.turbines, self.docks = turbines, docks


class Groups:
    def __init__(self, problem: PlacementProblem, dock_of: np.ndarray) -> None:
        self.problem = problem
        self.dock_of = np.full(problem.size, UNSERVED)
        self.members: dict[int, set[int]] = {}
        self.unserved = set(range(problem.size))
        self.dock_bits = 0
        self.has_room = np.zeros(problem.size, bool)
        self.offers = np.zeros(problem.size, int)
        """For each turbine, how many docks with room have it in range."""
        for dock in np.flatnonzero(is_dock(dock_of) | problem.fixed).tolist():
            self.open(dock)
        for turbine, dock in enumerate(dock_of.tolist()):
            if dock != UNSERVED and turbine in self.unserved and self.has_room[dock]:
                self.serve(turbine, dock)

    def open(self, site: int) -> None:
        self.members[site] = set()
        self.dock_bits |= 1 << site
        self.serve(site, site)

    def close(self, dock: int) -> None:
        members = self.members.pop(dock)
        self.dock_of[list(members)] = UNSERVED
        self.unserved |= members
        self.dock_bits ^= 1 << dock
        self._note_room(dock, False)

    def serve(self, turbine: int, dock: int) -> None:
        self.release(turbine)
        self.unserved.remove(turbine)
        self.dock_of[turbine] = dock
        self.members[dock].add(turbine)
        self._note_room(dock, len(self.members[dock]) < self.problem.cap)

    def release(self, turbine: int) -> None:
        if turbine not in self.unserved:
            dock = int(self.dock_of[turbine])
            self.members[dock].remove(turbine)
            self.dock_of[turbine] = UNSERVED
            self.unserved.add(turbine)
            self._note_room(dock, True)

    def serve_from_nearest(self, turbine: int) -> bool:
        """Give a turbine to the nearest dock with room, if any has it in range."""
        if not self.offers[turbine]:
            return False
        docks = self.problem.servers[turbine]
        docks = docks[self.has_room[docks]]
        self.serve(turbine, int(docks[self.problem.metres(docks, turbine).argmin()]))
        return True

    def serve_somehow(self, turbine: int) -> None:
        """Pass turbines along a chain of full docks, to one with room or to a new one."""
        displaced_by: dict[int, int] = {}
        queue = [turbine]
        for mover in queue:
            sites = self.problem.servers[mover]
            for site in sites[np.argsort(self.problem.metres(sites, mover))].tolist():
                if site not in self.members or self.has_room[site]:
                    return self._shift(mover, site, displaced_by)
                if site not in displaced_by:
                    displaced_by[site] = mover
                    queue += sorted(self.members[site] - {site})
        raise Unservable(sorted(queue), sorted(displaced_by))

    def add_relays(self) -> None:
        """Open docks until the radio rule holds. The sites must lie in one radio region."""
        radio, sites = self.problem.radio, as_bits(self.problem.may_dock)
        while cut_off := radio.cut_off(self.dock_bits):
            for site in radio.relays(cut_off[0], self.dock_bits, sites):
                self.open(site)

    def _shift(self, mover: int, site: int, displaced_by: dict[int, int]) -> None:
        chain = [(mover, site)]
        while (left := int(self.dock_of[chain[-1][0]])) != UNSERVED:
            chain.append((displaced_by[left], left))
        if site not in self.members:
            self.open(site)
        for turbine, dock in chain:
            if turbine not in self.members:
                self.serve(turbine, dock)

    def _note_room(self, dock: int, room: bool) -> None:
        if self.has_room[dock] != room:
            self.has_room[dock] = room
            self.offers[self.problem.covers[dock]] += 1 if room else -1
