"""The unit of work. A campaign is a list of tasks, and a sortie flies some of them."""

from __future__ import annotations

from typing import NamedTuple

from .parked_rotor import SIDES

RING = "ring"


def pass_name(blade: int, side: str) -> str:
    return f"blade{blade}-{side}"


PASSES = tuple(pass_name(blade, side) for blade in (1, 2, 3) for side in SIDES)
"""The tasks of a scan. Each names the same skin however the rotor is parked."""


class Task(NamedTuple):
    """One piece of a turbine's inspection. It is flown whole, or it goes back in the queue.

    Journals store these names, and they mean the same whichever dock serves the turbine.

    Args:
        turbine: The turbine's id.
        name: "ring", or a pass along a blade, such as "blade1-suction".
    """

    turbine: str
    name: str = RING
