"""Whether the airspace that this pilot flies under is the one in force."""

from __future__ import annotations

from collections.abc import Iterator

from .conditions import Condition
from .context import Context
from .equipment import Readings


def airspace_conditions(c: Context, readings: Readings) -> Iterator[Condition]:
    equipment = c.equipment
    yield from equipment.peers.conflicts(equipment.dock_id, equipment.site.airspace_fingerprint)
