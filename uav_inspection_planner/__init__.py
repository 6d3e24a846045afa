"""Plan and fly wind farm inspections with docked drones.

The names in `__all__` are the public API, which docs/python.md describes. They load on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .formats.areas import read_areas
    from .formats.config_file import load_config
    from .formats.layouts import read_layout
    from .formats.site_file import read_site, write_site
    from .formats.winds import read_wind
    from .mission.build import build_mission
    from .mission.checker import check_mission
    from .model.errors import InfeasibleError, InputError, PlannerError
    from .model.farm import Farm, Turbine
    from .model.wind import Wind
    from .planning.placement import place
    from .planning.routing.router import route

__version__ = "0.1.0"

__all__ = [
    "Farm",
    "InfeasibleError",
    "InputError",
    "PlannerError",
    "Turbine",
    "Wind",
    "build_mission",
    "check_mission",
    "load_config",
    "place",
    "read_areas",
    "read_layout",
    "read_site",
    "read_wind",
    "route",
    "write_site",
]

_HOMES = {
    "formats.areas": ["read_areas"],
    "formats.config_file": ["load_config"],
    "formats.layouts": ["read_layout"],
    "formats.site_file": ["read_site", "write_site"],
    "formats.winds": ["read_wind"],
    "mission.build": ["build_mission"],
    "mission.checker": ["check_mission"],
    "model.errors": ["InfeasibleError", "InputError", "PlannerError"],
    "model.farm": ["Farm", "Turbine"],
    "model.wind": ["Wind"],
    "planning.placement": ["place"],
    "planning.routing.router": ["route"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
