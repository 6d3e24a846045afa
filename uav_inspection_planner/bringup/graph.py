"""Which nodes run, and with which parameters. The launch files and `sim` both start from here.

This module does not import ROS.
"""

from __future__ import annotations

import math
import socket
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..formats.drones_file import Drone
from ..formats.scenario_file import read_scenario
from ..link.download import is_url
from ..model.errors import InputError
from ..model.site import Site
from ..operations.records.journal import dock_names
from ..sim import px4
from ..sim.camera_server import camera_url
from ..sim.fleets import embedded_system_id
from ..sim.ports import reserve_port
from ..sim.wind_source import WindSource

SIMULATED_WARM_UP_S = 30.0
"""A simulation does not sit through ten minutes for its first mean wind."""

_EMBEDDED_SPEED = 100.0
_LOOPBACK_TIMEOUT_S = 0.15
_MOST_PILOTS_IN_A_PROCESS = 20
"""More spend their time waiting for Python's global lock."""


@dataclass(frozen=True)
class Process:
    """An executable of this package. `namespace` is relative to the fleet's."""

    executable: str
    parameters: Mapping[str, Any]
    namespace: str = ""
    restart: bool = True
    name: str = ""
    """Its node's name, where that is not the usual one."""

    @property
    def label(self) -> str:
        return self.name or self.namespace or self.executable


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
    until_s: float | None = None
    scenario: Path | None = None
    forecast: str | None = None
    """A file or a URL."""
    real_docks: tuple[str, ...] = ()
    """Those whose dock node is someone else's."""
    standby: bool = True
    """Whether the first start is left to the operator."""
    watched: bool = False
    """Whether the clock also waits for `sim`, which holds it until every node is connected."""
    marks_seed: int | None = None
    """Where the blades are marked, if not as by default; -1 for nowhere."""
    console: Process | None = None
    """It is no part of the simulation's graph, and the clock never waits for it."""

    @property
    def on_px4(self) -> bool:
        return bool(self.px4_binary or self.attach)


def pilots(
    campaign: Campaign, drones: Sequence[Drone], process_per_dock: bool, **more: Any
) -> list[Process]:
    shared = campaign.parameters | _given(**more)
    if "forecast" in shared:
        shared["forecast"] = _absolute(str(shared["forecast"]))
    if process_per_dock:
        names = dock_names(campaign.site)
        own = [{key: value for key, value in d._asdict().items() if value} for d in drones]
        return [Process("pilot", shared | values, names[values["dock"]]) for values in own]
    count, processes = math.ceil(len(drones) / _MOST_PILOTS_IN_A_PROCESS), []
    for k in range(count):
        columns = zip(Drone._fields, zip(*drones[k::count], strict=True), strict=True)
        lists = {f"{key}s": list(values) for key, values in columns if any(values)}
        processes.append(Process("pilots", shared | lists, name=f"pilots_{k + 1}" * (k > 0)))
    return processes


def real_fleet(
    campaign: Campaign, drones: Sequence[Drone], process_per_dock: bool, nmea: str = "", **more: Any
) -> list[Process]:
    """With no `nmea` address, the met mast runs elsewhere.

    `more` are further parameters for the pilots, such as `forecast`. One that is None is left out.
    """
    flown = pilots(campaign, drones, process_per_dock, **more)
    return [_fleet(campaign, [drone.dock for drone in drones]), *_live_mast(nmea), *flown]


def one_dock(campaign: Campaign, drone: Drone, nmea: str = "", **more: Any) -> list[Process]:
    return [*_live_mast(nmea), *pilots(campaign, [drone], process_per_dock=True, **more)]


def simulation(campaign: Campaign, plan: Simulation) -> list[Process]:
    site, docks = campaign.site, [campaign.site.dock(dock).id for dock in plan.docks]
    site.require_flyable()
    if plan.scenario is not None:
        read_scenario(plan.scenario, site, docks, plan.on_px4)
    drones, drone_settings = (_px4 if plan.on_px4 else _embedded)(docks, plan)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        camera_port = probe.getsockname()[1]
    drones = [d._replace(camera_url=camera_url(camera_port, k)) for k, d in enumerate(drones)]
    forecast = _given(forecast=plan.forecast and _absolute(plan.forecast))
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
        **forecast,
        **_given(required_fix="3d" if plan.on_px4 else None),  # SITL's receiver has no RTK.
    )
    if plan.wind is not None:
        others.append(Process("met_mast", wind))
    settings = campaign.parameters | wind | drone_settings | forecast
    settings |= _given(
        docks=docks,
        camera_port=camera_port,
        marks_seed=plan.marks_seed,
        waits_for=len(others) + plan.watched,
        docks_charge=plan.docks_charge,
        real_docks=list(plan.real_docks) or None,
        standby=plan.standby,
        start_s=plan.start_s,
        until_s=plan.until_s,
        scenario=plan.scenario and str(plan.scenario.resolve()),
    )
    timed = [replace(p, parameters={**p.parameters, "use_sim_time": True}) for p in others]
    return [Process("simulator", settings, restart=False), _fleet(campaign, docks), *timed]


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _absolute(address: str) -> str:
    return address if is_url(address) else str(Path(address).resolve())


def _fleet(campaign: Campaign, docks: list[str]) -> Process:
    return Process("fleet", {"site": campaign.parameters["site"], "docks": docks})


def _live_mast(nmea: str) -> list[Process]:
    return [Process("met_mast", {"nmea": nmea})] if nmea else []


def _embedded(docks: list[str], plan: Simulation) -> tuple[list[Drone], dict[str, Any]]:
    ports = [reserve_port() for _ in docks]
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
