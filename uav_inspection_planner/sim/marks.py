"""Spots of paint on the simulated blades, by which a test can follow a photo to its place."""

from __future__ import annotations

import random
from typing import NamedTuple

from ..model.parked_rotor import SIDES
from ..model.site import Site

COLOURS = ((255, 0, 0), (0, 200, 0), (255, 0, 255), (255, 220, 0), (255, 120, 0), (0, 0, 255))
"""Nothing else in a picture comes near any of these."""
MARK_RADIUS_M = 0.25


class Mark(NamedTuple):
    blade: int
    side: str
    radius_m: float
    """From the root."""
    colour: tuple[int, int, int]
    patch: int
    """Its place in `ParkedRotor.skin()`, which is the same in every pose."""


def painted_marks(site: Site, turbine: str, seed: int = 0) -> list[Mark]:
    """One of each colour, each in the middle of a side. `sim` paints those of seed 0."""
    skin = site.parked(turbine, site.parking_pose(turbine)).skin()
    chance, marks = random.Random(f"{seed} {turbine}"), []
    for colour in COLOURS:
        blade, side = chance.randint(1, 3), chance.randrange(len(SIDES))
        radius_m = chance.choice(sorted(set(skin.radius_m.tolist())))
        row = (skin.blade == blade) & (skin.radius_m == radius_m)
        patches = (row & (skin.side == side)).nonzero()[0]
        if not len(patches):  # A thin section has no patch that faces forward or back.
            side += 1
            patches = (row & (skin.side == side)).nonzero()[0]
        patch = patches[len(patches) // 2] if side else patches[0]
        marks.append(Mark(blade, SIDES[side], radius_m, colour, int(patch)))
    return marks
