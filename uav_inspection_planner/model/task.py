"""The unit of work. A campaign is a list of tasks, and a sortie flies some of them."""

from __future__ import annotations

from typing import NamedTuple

RING = "ring"


class Task(NamedTuple):
    """One piece of a turbine's inspection. It is flown whole, or it goes back in the queue.

    Journals store these names, and they mean the same whichever dock serves the turbine.
    """

    turbine: str
    name: str = RING
