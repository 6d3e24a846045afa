"""What stands in the sea. It changes when a turbine or an area does."""

from __future__ import annotations

from dataclasses import dataclass

from .area import Area
from .farm import Farm


@dataclass(frozen=True)
class Survey:
    """The turbines, the areas to keep out of, and the boundary to keep inside, if there is one."""

    farm: Farm
    no_fly: tuple[Area, ...] = ()
    boundary: tuple[Area, ...] = ()
    closed: tuple[Area, ...] = ()
    """The areas that an operator has closed for a while. A site's file never holds them."""
