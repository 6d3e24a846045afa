"""Plan and fly wind farm inspections with docked drones.

The names in `__all__` are the public API, which docs/python.md describes. They load on first use.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .formats.areas import read_areas
    from .formats.config_file import load_config
    from .formats.layouts import read_layout
    from .formats.rotors_file import read_rotors
    from .formats.site_file import read_site, write_site
    from .formats.turbine_model_file import read_turbine_model
    from .formats.winds import read_wind
    from .mission.build import build_mission
    from .mission.checker import Fault, Verdict, check_mission
    from .model.allocation import Dock
    from .model.area import Area
    from .model.config import Config
    from .model.errors import InfeasibleError, InputError, PlannerError
    from .model.farm import Farm, Turbine
    from .model.items import Mission, MissionItem
    from .model.pose import RotorPose
    from .model.site import Site
    from .model.sortie import Coverage, Routes, Sortie
    from .model.task import Task
    from .model.turbine_model import TurbineModel
    from .model.wind import Wind, WindRecord
    from .planning.placement import place
    from .planning.routing.router import route

__version__ = "0.1.0"

__all__ = [
    "Area",
    "Config",
    "Coverage",
    "Dock",
    "Farm",
    "Fault",
    "InfeasibleError",
    "InputError",
    "Mission",
    "MissionItem",
    "PlannerError",
    "RotorPose",
    "Routes",
    "Site",
    "Sortie",
    "Task",
    "Turbine",
    "TurbineModel",
    "Verdict",
    "Wind",
    "WindRecord",
    "build_mission",
    "check_mission",
    "load_config",
    "place",
    "read_areas",
    "read_layout",
    "read_rotors",
    "read_site",
    "read_turbine_model",
    "read_wind",
    "route",
    "write_site",
]

_HOMES = {
    "formats.areas": ["read_areas"],
    "formats.config_file": ["load_config"],
    "formats.layouts": ["read_layout"],
    "formats.rotors_file": ["read_rotors"],
    "formats.site_file": ["read_site", "write_site"],
    "formats.turbine_model_file": ["read_turbine_model"],
    "formats.winds": ["read_wind"],
    "mission.build": ["build_mission"],
    "mission.checker": ["Fault", "Verdict", "check_mission"],
    "model.allocation": ["Dock"],
    "model.area": ["Area"],
    "model.config": ["Config"],
    "model.errors": ["InfeasibleError", "InputError", "PlannerError"],
    "model.farm": ["Farm", "Turbine"],
    "model.items": ["Mission", "MissionItem"],
    "model.pose": ["RotorPose"],
    "model.site": ["Site"],
    "model.sortie": ["Coverage", "Routes", "Sortie"],
    "model.task": ["Task"],
    "model.turbine_model": ["TurbineModel"],
    "model.wind": ["Wind", "WindRecord"],
    "planning.placement": ["place"],
    "planning.routing.router": ["route"],
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
