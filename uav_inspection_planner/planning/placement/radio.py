"""The radio rule. Sets of turbines are the bits of an int, so that a flood costs a few ORs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ...model.geo import Array


def as_bits(marked: np.ndarray) -> int:
    return int.from_bytes(np.packbits(marked, bitorder="little").tobytes(), "little")


def bits_of(turbines: Iterable[int]) -> int:
    return sum(1 << turbine for turbine in turbines)


def each_bit(bits: int) -> Iterator[int]:
    while bits:
        top = bits.bit_length() - 1
        yield top
        bits ^= 1 << top


class Network(NamedTuple):
    """Docks that are linked, directly or through each other."""

    docks: int
    heard: int
    """Every turbine within radio range of one of them."""


class Radio:
    """`rule` is `neighbour` (each dock has a link), `connected` (one network) or `off`."""

    def __init__(self, xy: Array, rule: str, range_m: float) -> None:
        spans_farm = np.hypot(*np.ptp(xy, axis=0)) <= range_m
        self.rule, self.range_m = "off" if spans_farm else rule, range_m
        self._x, self._y = xy.T.copy()
        self._near: dict[int, int] = {}

    def marks(self, bits: int) -> np.ndarray:
        """The inverse of `as_bits`."""
        size = len(self._x)
        packed = np.frombuffer(bits.to_bytes(size // 8 + 1, "little"), np.uint8)
        return np.unpackbits(packed, count=size, bitorder="little").view(bool)

    def near(self, turbine: int) -> int:
        """The other turbines within radio range."""
        if turbine not in self._near:
            squared = (self._x - self._x[turbine]) ** 2 + (self._y - self._y[turbine]) ** 2
            self._near[turbine] = as_bits(squared <= self.range_m**2) ^ (1 << turbine)
        return self._near[turbine]

    def heard_from(self, turbines: int) -> int:
        heard = 0
        for turbine in each_bit(turbines):
            heard |= self.near(turbine)
        return heard

    def layers(self, start: int, through: int) -> Iterator[int]:
        """The turbines of `through` that are one hop from `start`, then two hops, and so on."""
        through &= ~start
        while start := self.heard_from(start) & through:
            yield start
            through ^= start

    def networks(self, docks: int) -> list[Network]:
        found = []
        while docks:
            before, heard, front = docks, 0, docks & -docks
            while front:
                docks ^= front
                heard |= self.heard_from(front)
                front = heard & docks
            found.append(Network(before ^ docks, heard))
        return found

    def cut_off(self, docks: int) -> list[int]:
        """The networks that break the rule: docks with no link, or all but the largest."""
        if self.rule == "off" or docks.bit_count() < 2:
            return []
        if self.rule == "neighbour":
            return [1 << dock for dock in each_bit(docks) if not self.near(dock) & docks]
        return sorted((network.docks for network in self.networks(docks)), key=int.bit_count)[:-1]

    def faults_with(self, docks: int, sites: np.ndarray) -> np.ndarray:
        """For each site, how many networks would be cut off with one more dock there."""
        if self.rule == "off" or not docks:
            return np.zeros(len(sites), int)
        if self.rule == "connected":
            needs = [network.heard for network in self.networks(docks)]
        else:
            heard = self.heard_from(docks)
            needs = [heard, *map(self.near, each_bit(docks & ~heard))]
        among = bits_of(sites.tolist())
        met = (self.marks(need)[sites] for need in needs if need & among)
        return len(needs) - sum(met, np.zeros(len(sites), int))

    def can_close(self, docks: int, dock: int) -> bool:
        """Whether docks that keep the rule still do without this one."""
        rest = docks ^ (1 << dock)
        if self.rule == "off" or rest.bit_count() < 2:
            return True
        linked = self.near(dock) & rest
        if self.rule == "neighbour":
            return all(self.near(other) & rest for other in each_bit(linked))
        first = linked & -linked
        missing, layers = linked ^ first, self.layers(first, rest)
        while missing and (layer := next(layers, 0)):
            missing &= ~layer
        return not missing

    def regions(self, sites: int) -> list[int]:
        """Sets of sites, the largest first. Two or more docks that keep the rule lie within one."""
        if self.rule == "off":
            return [sites]
        if self.rule == "neighbour":
            return [sites & self.heard_from(sites)]
        networks = (network.docks for network in self.networks(sites))
        return sorted(networks, key=int.bit_count, reverse=True)

    def relays(self, network: int, docks: int, sites: int) -> list[int]:
        """The fewest sites whose docks would link a cut-off network to another dock."""
        if self.rule == "neighbour":
            near = np.flatnonzero(self.marks(self.heard_from(network) & sites))
            return [int(near[self.faults_with(docks, near).argmin()])]
        passed = []
        for layer in self.layers(network, sites):
            if layer & docks:
                break
            passed.append(layer)
        path = [next(each_bit(layer & docks))]
        for earlier in reversed(passed):
            path.append(next(each_bit(self.near(path[-1]) & earlier)))
        return path[1:]
