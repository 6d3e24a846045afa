"""The shape of one type of turbine."""

from __future__ import annotations

from dataclasses import astuple, dataclass, fields
from functools import cached_property

import numpy as np

from .errors import InputError
from .geo import Array

DIAMETER_TOLERANCE = 0.02
"""A model applies to the turbines whose rotor diameter is this near its own, as a share."""

EXACT, ENVELOPE, GENERIC = "exact", "envelope", "generic"


@dataclass(frozen=True)
class BladeShape:
    """Sections from root to tip, in the blade's own frame. A negative prebend is upwind.

    The leading edge is `le_offset_m` ahead of the axis. Each section is taken as an ellipse.
    """

    z_m: tuple[float, ...]
    prebend_m: tuple[float, ...]
    sweep_m: tuple[float, ...]
    chord_m: tuple[float, ...]
    twist_deg: tuple[float, ...]
    rel_thickness: tuple[float, ...]
    le_offset_m: tuple[float, ...]

    def __post_init__(self) -> None:
        for column in fields(self):
            if (count := len(getattr(self, column.name))) != len(self.z_m):
                raise InputError(
                    f"blade.{column.name} has {count} values, and blade.z_m has {len(self.z_m)}"
                )
        if len(self.z_m) < 2 or self.z_m[0] != 0 or not (np.diff(self.z_m) > 0).all():
            raise InputError("blade.z_m must start at 0 and rise, from root to tip")
        _require("blade.chord_m", self.chord_m, 0, 30)
        _require("the largest blade.chord_m", max(self.chord_m), 0.1, 30)
        _require("blade.rel_thickness", self.rel_thickness, 0.01, 1.05)
        _require("blade.twist_deg", self.twist_deg, -90, 90)
        _require("blade.le_offset_m", self.le_offset_m, -30, 30)
        _require("blade.prebend_m", self.prebend_m, -self.length_m / 4, self.length_m / 4)
        _require("blade.sweep_m", self.sweep_m, -self.length_m / 4, self.length_m / 4)

    @property
    def length_m(self) -> float:
        return self.z_m[-1]

    def sections(self, z_m: Array) -> tuple[Array, Array, Array, Array]:
        """At some distances from the root: middles, chords, thicknesses and twists in radians."""
        prebend, sweep, chord, twist, thickness, ahead = (
            np.interp(z_m, self.z_m, column) for column in self._columns[1:]
        )
        twist, behind = np.radians(twist), chord / 2 - ahead
        middle = np.column_stack(
            [prebend + behind * np.sin(twist), sweep + behind * np.cos(twist), z_m]
        )
        return middle, chord, chord * thickness, twist

    @cached_property
    def _columns(self) -> Array:
        return np.array(astuple(self))


@dataclass(frozen=True)
class TurbineModel:
    """A three-bladed upwind turbine. The nacelle is a box that runs downwind from the hub.

    `kind` says how well the blade is known: `exact` from its sections, an `envelope` round a
    datasheet's largest chord and prebend, or `generic`, which describes no real turbine.
    `hub_height_m` is that of the tower described here; a turbine's own comes from the layout.
    """

    name: str
    rotor_diameter_m: float
    hub_height_m: float
    hub_radius_m: float
    overhang_m: float
    shaft_tilt_deg: float
    precone_deg: float
    nacelle_size_m: tuple[float, ...]
    tower_height_m: tuple[float, ...]
    tower_diameter_m: tuple[float, ...]
    blade: BladeShape
    kind: str = EXACT

    def __post_init__(self) -> None:
        _require("rotor_diameter_m", self.rotor_diameter_m, 1, 1000)
        radius = self.rotor_diameter_m / 2
        _require("hub_height_m", self.hub_height_m, radius, 1000)
        _require("hub_radius_m", self.hub_radius_m, 0, radius / 4)
        _require("overhang_m", self.overhang_m, 0, radius / 2)
        _require("shaft_tilt_deg", self.shaft_tilt_deg, 0, 15)
        _require("precone_deg", self.precone_deg, 0, 15)
        _require("nacelle_size_m", self.nacelle_size_m, 0.1, radius)
        _require("tower.diameter_m", self.tower_diameter_m, 0.1, 30)
        if len(self.nacelle_size_m) != 3:
            raise InputError("nacelle_size_m must be a length, a width and a height")
        heights = self.tower_height_m
        if len(heights) != len(self.tower_diameter_m) or not (np.diff(heights) >= 0).all():
            raise InputError("tower.height_m must rise, with one height for each diameter")
        reach = self.hub_radius_m + self.blade.length_m
        if abs(reach / radius - 1) > 2 * DIAMETER_TOLERANCE:
            raise InputError(
                f"the hub and the blade reach {reach:g} m, which does not fit "
                f"rotor_diameter_m {self.rotor_diameter_m:g}"
            )
        if self.kind not in (EXACT, ENVELOPE, GENERIC):
            raise InputError(f"unknown kind of turbine model {self.kind!r}")

    @property
    def generic(self) -> bool:
        return self.kind == GENERIC

    def misfit(self, rotor_diameter_m: float) -> float:
        """How far a diameter is from this model's, as a share."""
        return abs(rotor_diameter_m / self.rotor_diameter_m - 1)

    def tower_radius_m(self, heights_m: Array, hub_height_m: float) -> Array:
        """On a hub at another height: the most that stretching, lifting or neither would give."""
        lifted = heights_m + self.hub_height_m - hub_height_m
        stretched = heights_m * self.hub_height_m / hub_height_m
        widths = np.interp(
            [heights_m, lifted, stretched], self.tower_height_m, self.tower_diameter_m
        )
        radius: Array = widths.max(axis=0) / 2
        return radius


def typical_blade(length_m: float, chord_m: float, prebend_m: float) -> BladeShape:
    """A blade of the usual proportions, with this largest chord and this prebend upwind."""
    span = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9, 0.97, 1])
    chord = chord_m * np.array([0.75, 0.78, 0.87, 1, 0.96, 0.8, 0.62, 0.48, 0.35, 0.25, 0.08])
    columns = (
        span * length_m,
        -abs(prebend_m) * span**3,
        0 * span,
        chord,
        np.interp(span, [0, 0.1, 0.45, 1], [14, 13, 3, -2]),
        np.interp(span, [0, 0.05, 0.2, 0.6, 1], [1, 0.93, 0.38, 0.25, 0.2]),
        chord * np.interp(span, [0, 0.2, 1], [0.5, 0.35, 0.35]),
    )
    return BladeShape(*(tuple(np.round(column, 4).tolist()) for column in columns))


def typical_nacelle_m(rotor_diameter_m: float) -> tuple[float, ...]:
    """A little larger than those of the reference turbines."""
    return tuple(round(share * rotor_diameter_m, 2) for share in (0.135, 0.05, 0.05))


def generic_model(rotor_diameter_m: float) -> TurbineModel:
    """A made-up turbine scaled by its diameter, for demonstrations. No real scan may rely on it."""
    size = rotor_diameter_m
    return TurbineModel(
        name=f"generic {size:g} m",
        rotor_diameter_m=size,
        hub_height_m=0.7 * size,
        hub_radius_m=0.015 * size,
        overhang_m=0.045 * size,
        shaft_tilt_deg=5.5,
        precone_deg=3.0,
        nacelle_size_m=typical_nacelle_m(size),
        tower_height_m=(0.0, 0.7 * size),
        tower_diameter_m=(min(0.045 * size, 10), min(0.028 * size, 7)),
        blade=typical_blade(0.485 * size, min(0.032 * size, 8), 0.018 * size),
        kind=GENERIC,
    )


def _require(name: str, values: float | tuple[float, ...], low: float, high: float) -> None:
    if not np.size(values):
        raise InputError(f"{name} is empty")
    for value in np.atleast_1d(values):
        if not low <= value <= high:
            raise InputError(f"{name} must be from {low:g} to {high:g}, not {value:g}")
