"""What a simulation is to fly."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from ..formats.files import errors_at
from ..formats.winds import WindChoices, examine_wind
from ..model.site import Site
from ..model.wind import STANDARD_HEIGHT_M, Wind, WindRecord
from .weather import SimulatedWind, played_times


@dataclass(frozen=True)
class WindSource:
    """A file to replay from `origin_s` on the clock, or a steady wind at hub height."""

    file: Path | None = None
    choices: WindChoices = field(default_factory=WindChoices)
    steady: Wind | None = None
    origin_s: float | None = None
    record: WindRecord | None = None
    """Read from `file`, if it is not given."""

    def __post_init__(self) -> None:
        if self.file is not None and self.record is None:
            object.__setattr__(self, "record", examine_wind(self.file, self.choices)[0])

    def mast_height_m(self, site: Site) -> float | None:
        if self.record is None:
            return site.farm.wind_height_m
        return self.record.height_m or STANDARD_HEIGHT_M

    def weather(self, now: float, site: Site | None = None) -> SimulatedWind:
        """As the mast measures it, or with `site`, as it blows at hub height."""
        if self.record is None:
            return SimulatedWind.steady(self.steady or Wind())
        record = self.record
        if site is not None:
            record = record.at_height(site.farm.wind_height_m, site.config.wind.shear_exponent)
        with errors_at(self.file):
            return SimulatedWind(record, now if self.origin_s is None else self.origin_s)

    def starting_at(self, origin_s: float) -> WindSource:
        return replace(self, origin_s=origin_s)

    def as_played(self) -> WindRecord | None:
        """The record, with its times on the simulation's clock."""
        if self.record is None or self.origin_s is None:
            return None
        return replace(self.record, time_s=played_times(self.record, self.origin_s), dated=True)

    def parameters(self) -> dict[str, Any]:
        """The ROS parameters that stand for this source."""
        values = {f"wind_{name}": value for name, value in asdict(self.choices).items()}
        values |= {"wind_file": self.file and str(self.file.resolve())}
        values |= {"wind_origin_s": self.origin_s}
        if self.steady is not None:
            values |= {"wind_speed_m_s": self.steady.speed, "wind_from_deg": self.steady.from_deg}
        return {name: value for name, value in values.items() if value is not None}
