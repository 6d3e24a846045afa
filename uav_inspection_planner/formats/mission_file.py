"""A mission from either kind of file, told apart by its content."""

from __future__ import annotations

from typing import NamedTuple

from ..model.errors import InputError
from ..model.geo import LatLon
from ..model.items import Mission
from .files import PathLike, errors_at
from .plan_file import parse_plan
from .text import parse_json, read_text, unfenced
from .wpl_file import parse_wpl

MAX_ITEMS = 65_535
"""What MAVLink can count."""


class MissionFile(NamedTuple):
    mission: Mission
    rally: tuple[LatLon, ...]
    fence_known: bool
    """False where the format cannot carry a fence."""


def read_mission(path: PathLike) -> MissionFile:
    """Read a QGroundControl .plan or a QGC WPL 110 file."""
    text = unfenced(read_text(path))
    with errors_at(path):
        if text.lstrip()[:1] in ("", "{", "["):
            read = MissionFile(*parse_plan(parse_json(text)), fence_known=True)
        else:
            read = MissionFile(parse_wpl(text), (), fence_known=False)
        if max(len(read.mission.items), read.mission.fence.item_count) > MAX_ITEMS:
            raise InputError(f"it has more items than MAVLink's limit of {MAX_ITEMS:,}")
    return read
