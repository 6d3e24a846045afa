"""Options that choose the config and the rules of placement, for `place` and `study`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import click

from ..formats.areas import read_areas
from ..formats.config_file import PROFILES, load_config, with_file
from ..model.config import Config
from ..model.power import power_w
from .options import PATH, POSITIVE, Number

NO_CAP = 0


class Cap(click.ParamType):
    """A number of turbines to a dock. `none` is read as `NO_CAP`."""

    name = "cap"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        text = str(value).strip().lower()
        if text != "none" and not (text.isdecimal() and len(text) < 10):
            self.fail(f"{value} is not a number of turbines, or 0 or 'none'.", param, ctx)
        return NO_CAP if text == "none" else int(text)


@dataclass(frozen=True)
class PlanningFlags:
    """None stands for a flag that was not given."""

    profile: str | None = None
    config_file: Path | None = None
    max_wind: float | None = None
    max_turbines: int | None = None
    range_model: str | None = None
    endurance: float | None = None
    radio: str | None = None
    radio_range: float | None = None
    docks: tuple[str, ...] = ()
    forbidden: tuple[str, ...] = ()
    no_fly: tuple[Path, ...] = ()
    boundary: tuple[Path, ...] = ()
    partial_rings: bool = False
    boundary_margin: float | None = None
    seed: int = 0

    def config(self, base: Config | None = None) -> Config:
        """The profile, or with none named the `base`, under the config file, under the flags."""
        config = base if base and not self.profile else load_config(self.profile or "falcon8")
        config = with_file(config, self.config_file)
        for flag, value, section, key in (
            ("--max-wind", self.max_wind, "wind", "max_mean_m_s"),
            ("--range", self.range_model, "placement", "range"),
            ("--radio", self.radio, "placement", "radio"),
            ("--radio-range", self.radio_range, "placement", "radio_range_m"),
            (
                "--partial-rings",
                "partial" if self.partial_rings else None,
                "inspection",
                "crowded_rings",
            ),
            ("--boundary-margin", self.boundary_margin, "airspace", "boundary_margin_m"),
        ):
            if value is not None:
                config = config.override({section: {key: value}}, flag)
        if self.max_turbines is not None:
            cap = {"max_turbines": self.max_turbines or None}
            config = config.override({"placement": cap}, "--max-turbines")
        if self.endurance is not None:
            config = config.override({"battery": _battery(config, self.endurance)}, "--endurance")
        return config

    def rules(self) -> dict[str, Any]:
        """The keyword arguments of `place` that these flags set, with the area files read."""
        no_fly = tuple(area for path in self.no_fly for area in read_areas(path))
        boundary = tuple(area for path in self.boundary for area in read_areas(path))
        return {
            "docks": self.docks,
            "forbidden": self.forbidden,
            "no_fly": no_fly,
            "boundary": boundary,
            "seed": self.seed,
        }


def _battery(config: Config, minutes: float) -> dict[str, float]:
    if not config.flyable:
        return {"endurance_min": minutes}
    return {"capacity_wh": power_w(config.vehicle.max_speed_m_s, config.power) * minutes / 60}


_OPTIONS: dict[str, tuple[str, str | None, Any, str]] = {
    "profile": ("--profile", None, click.Choice(PROFILES), "The drone.  [default: falcon8]"),
    "config_file": ("--config", "FILE", PATH, "YAML whose keys replace the profile's."),
    "max_wind": ("--max-wind", "M/S", Number(0, 100), "The most mean wind to fly in, at the hub."),
    "max_turbines": (
        "--max-turbines",
        "P",
        Cap(),
        "The most turbines to a dock, its own included; 0 or 'none' for no cap.",
    ),
    "range_model": ("--range", None, click.Choice(["round-trip", "drift"]), "The range model."),
    "endurance": ("--endurance", "MIN", POSITIVE, "Minutes that a battery lasts at top speed."),
    "radio": (
        "--radio",
        None,
        click.Choice(["neighbour", "connected", "off"]),
        "Each dock links to another, all form one network, or no rule.",
    ),
    "radio_range": ("--radio-range", "M", POSITIVE, "The longest link between docks."),
    "docks": ("--dock", "ID", str, "A turbine that has, or must get, a dock. Repeatable."),
    "forbidden": ("--no-dock", "ID", str, "A turbine that may not hold a dock. Repeatable."),
    "no_fly": ("--no-fly", "FILE", PATH, "A GIS file of areas to fly round. Repeatable."),
    "boundary": ("--boundary", "FILE", PATH, "A GIS file of the area never to leave."),
    "partial_rings": (
        "--partial-rings",
        None,
        bool,
        "Where an area cuts into a photo ring, fly only the part that fits.",
    ),
    "boundary_margin": (
        "--boundary-margin",
        "M",
        Number(0, 5000),
        "How far outside the boundary a drone may fly.",
    ),
    "seed": ("--seed", "N", click.IntRange(min=0), "The same seed gives the same site."),
}


def planning_options(*without: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Add an option for each field of `PlanningFlags`, except those named.

    The command takes `planning_flags`.
    """
    chosen = [field for field in fields(PlanningFlags) if field.name not in without]

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def gather(*args: Any, **values: Any) -> Any:
            given = {field.name: values.pop(field.name) for field in chosen}
            return command(*args, **values, planning_flags=PlanningFlags(**given))

        for field in reversed(chosen):
            flag, metavar, kind, text = _OPTIONS[field.name]
            repeatable = isinstance(field.default, tuple)
            settings = {"metavar": metavar, "type": kind, "help": text, "default": field.default}
            settings |= {"is_flag": True} if kind is bool else {}
            click.option(flag, field.name, multiple=repeatable, **settings)(gather)
        return gather

    return decorate
