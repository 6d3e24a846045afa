"""Which nodes run, and with which parameters. The launch files and `sim` both start from here.

This module does not import ROS.
"""

from __future__ import annotations

import socket
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..formats.drones_file import Drone
from ..model.errors import InputError
from ..model.site import Site
from ..operations.journal import dock_names
from ..sim import px4
from ..sim.fleets import embedded_system_id
from ..sim.scenario import WindSource

SIMULATED_WARM_UP_S = 30.0
"""A simulation does not sit through ten minutes for its first mean wind."""

_EMBEDDED_SPEED = 100.0
_LOOPBACK_TIMEOUT_S = 0.15


@dataclass(frozen=True)
class Process:
    """An executable of this package. `namespace` is relative to the fleet's."""

    executable: str
    parameters: Mapping[str, Any]
    namespace: str = ""
    restart: bool = True

    @property
    def label(self) -> str:
        return self.namespace or self.executable


@dataclass(frozen=True)
class Campaign:
    """A site, the file that it came from, and the folder for its journals and logs."""

    site: Site
    site_file: Path
    run_dir: Path

    @property
    def parameters(self) -> dict[str, Any]:
        return {"site": str(self.site_file.resolve()), "run_dir": str(self.run_dir.resolve())}


@dataclass(frozen=True)
class Simulation:
    """Embedded drones, unless `px4_binary` is to be started or `attach` lists PX4 instances."""

    docks: tuple[str, ...]
    wind: WindSource | None
    """With none, the air is still and someone else must publish the mast's wind."""
    speed: float | None = None
    px4_binary: Path | None = None
    attach: tuple[int, ...] = ()
    process_per_dock: bool = False
    docks_charge: bool = False
    start_s: float | None = None
    paced_by_console: bool = False
    """Whether the clock also waits for a console, which holds it until the fleet is started."""


def pilots(
    campaign: Campaign, drones: Sequence[Drone], process_per_dock: bool, **more: Any
) -> list[Process]:
    shared = campaign.parameters | more
    if process_per_dock:
        names = dock_names(campaign.site)
        return [Process("pilot", shared | drone._asdict(), names[drone.dock]) for drone in drones]
    docks, urls, system_ids = map(list, zip(*drones, strict=True))
    return [Process("pilots", shared | {"docks": docks, "urls": urls, "system_ids": system_ids})]


def real_fleet(
    campaign: Campaign, drones: Sequence[Drone], process_per_dock: bool, nmea: str = ""
) -> list[Process]:
    """With no `nmea` address, the met mast runs elsewhere."""
    docks = [drone.dock for drone in drones]
    return [_fleet(campaign, docks), *_live_mast(nmea), *pilots(campaign, drones, process_per_dock)]


def one_dock(campaign: Campaign, drone: Drone, nmea: str = "") -> list[Process]:
    return [*_live_mast(nmea), *pilots(campaign, [drone], process_per_dock=True)]


def simulation(campaign: Campaign, plan: Simulation) -> list[Process]:
    site, docks = campaign.site, [campaign.site.dock(dock).id for dock in plan.docks]
    site.require_flyable()
    drones, drone_settings = (_px4 if plan.px4_binary or plan.attach else _embedded)(docks, plan)
    wind = plan.wind.parameters() if plan.wind else {}
    others = pilots(
        campaign,
        drones,
        plan.process_per_dock,
        simulation_only=True,
        set_parameters=True,
        link_timeout_s=_LOOPBACK_TIMEOUT_S,
        warm_up_s=min(SIMULATED_WARM_UP_S, site.config.gate.warm_up_s),
        mast_height_m=(plan.wind or WindSource()).mast_height_m(site),
    )
    if plan.wind is not None:
        others.append(Process("met_mast", wind))
    settings = campaign.parameters | wind | drone_settings
    settings |= {
        "docks": docks,
        "paced_by": len(others) + plan.paced_by_console,
        "docks_charge": plan.docks_charge,
    }
    if plan.start_s is not None:
        settings["start_s"] = plan.start_s
    timed = [replace(p, parameters={**p.parameters, "use_sim_time": True}) for p in others]
    return [Process("simulator", settings, restart=False), _fleet(campaign, docks), *timed]


def _fleet(campaign: Campaign, docks: list[str]) -> Process:
    return Process("fleet", {"site": campaign.parameters["site"], "docks": docks})


def _live_mast(nmea: str) -> list[Process]:
    return [Process("met_mast", {"nmea": nmea})] if nmea else []


def _embedded(docks: list[str], plan: Simulation) -> tuple[list[Drone], dict[str, Any]]:
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.socket(type=socket.SOCK_DGRAM)) for _ in docks]
        for probe in probes:
            probe.bind(("127.0.0.1", 0))
        ports = [probe.getsockname()[1] for probe in probes]
    drones = [
        Drone(dock, f"udpin://127.0.0.1:{port}", embedded_system_id(number))
        for number, (dock, port) in enumerate(zip(docks, ports, strict=True))
    ]
    return drones, {"ports": ports, "speed": plan.speed or _EMBEDDED_SPEED}


def _px4(docks: list[str], plan: Simulation) -> tuple[list[Drone], dict[str, Any]]:
    if plan.px4_binary and plan.attach:
        raise InputError("either start PX4 or attach to it, not both")
    if plan.attach and not len(docks) == len(plan.attach) == len(set(plan.attach)):
        raise InputError(
            f"{len(docks)} docks need as many different PX4 instances, not {list(plan.attach)}: "
            "choose the docks, in the order of their instances"
        )
    instances = list(plan.attach) or px4.free_instances(len(docks))
    drones = [
        Drone(dock, px4.url(number), px4.system_id(number))
        for dock, number in zip(docks, instances, strict=True)
    ]
    # PX4 takes real-time priority, and starves a small machine if it is asked for too much.
    speed = plan.speed or max(1.0, min(6.0, 8.0 / len(docks)))
    settings: dict[str, Any] = {"px4_instances": instances, "speed": speed}
    if plan.px4_binary:
        px4.installation(plan.px4_binary)
        settings["px4_binary"] = str(plan.px4_binary.resolve())
    return drones, settings
