"""One source of wind samples: its means, and whether it can be believed."""

from __future__ import annotations

import cmath
import math
from collections import deque

from ...model.limits import Limits
from ...model.wind import Wind
from .conditions import Condition, Reason

_PRESENT_S = 20.0
"""Routes and leg speeds use the mean over this time, so that one gust does not set them."""
_ROUNDING = 1e-4
_STALLED_CUPS_M_S = 1.0
"""Cups that have stopped read their calibration's offset, which is under this."""
_TURNS_A_VANE_M_S = 3.0
_LEAST_STEADINESS = 0.5
"""The vector mean over the scalar mean. Real wind stays near 1, and a spinning vane near 0."""


class _RecentSamples:
    """The samples in a span of time, as complex velocities."""

    def __init__(self, span_s: float) -> None:
        self._span_s = span_s
        self._samples: deque[tuple[float, complex]] = deque()
        self._peaks: deque[tuple[float, float]] = deque()
        self._velocities, self._speeds = 0j, 0.0

    def add(self, now: float, velocity: complex) -> None:
        speed = abs(velocity)
        self._samples.append((now, velocity))
        self._velocities, self._speeds = self._velocities + velocity, self._speeds + speed
        while self._peaks and self._peaks[-1][1] <= speed:
            self._peaks.pop()
        self._peaks.append((now, speed))
        while self._samples[0][0] <= now - self._span_s:
            old = self._samples.popleft()[1]
            self._velocities, self._speeds = self._velocities - old, self._speeds - abs(old)
        while self._peaks[0][0] <= now - self._span_s:
            self._peaks.popleft()

    @property
    def speed(self) -> float:
        return max(self._speeds, 0.0) / len(self._samples)

    @property
    def velocity(self) -> complex:
        return self._velocities / len(self._samples)

    @property
    def peak(self) -> float:
        return self._peaks[0][1]


class Anemometer:
    """Speeds are scalar means at hub height. Vectors give only the direction."""

    def __init__(self, limits: Limits, scale: float) -> None:
        self._wind, self._gate, self._scale = limits.wind, limits.gate, scale
        self._long, self._short = (
            _RecentSamples(limits.gate.mean_window_s),
            _RecentSamples(_PRESENT_S),
        )
        self._speed = self._angle = self._heading = self._stamp_offset_s = math.nan
        self._speed_since = self._angle_since = self.heard_s = -math.inf
        self.mean_m_s = self.gust_m_s = math.nan
        self.present: Wind | None = None
        self.objection: Condition | None = None

    def hear(
        self, now: float, east: float, north: float, stamps: tuple[float, float] | None
    ) -> None:
        self.heard_s = now
        if not math.hypot(east, north) < 200:
            detail = f"the met mast reported ({east}, {north}) m/s"
            self.objection = Condition(Reason.WIND_INVALID, detail)
        elif stamps is not None and not self._fresh(now, *stamps):
            age_s = stamps[1] - stamps[0]
            age = f"{abs(age_s):.0f} s {'old' if age_s > 0 else 'in the future'}"
            self.objection = Condition(Reason.WIND_STALE, f"the met mast's samples are {age}")
        else:
            self._add(now, complex(east, north))
            self.objection = self._over_limit() or self._broken(now)

    def _fresh(self, now: float, stamp: float, wall: float) -> bool:
        """Stamps that once agreed with the wall clock stay good when that clock jumps."""
        if abs(wall - stamp) <= self._gate.silent_after_s:
            self._stamp_offset_s = wall - now
        return abs(now + self._stamp_offset_s - stamp) <= self._gate.silent_after_s

    def _add(self, now: float, velocity: complex) -> None:
        speed, angle = cmath.polar(velocity)
        if not abs(speed - self._speed) <= _ROUNDING:
            self._speed, self._speed_since = speed, now
        if not abs(angle - self._angle) <= _ROUNDING:
            self._angle, self._angle_since = angle, now
        for window in (self._long, self._short):
            window.add(now, velocity * self._scale)
        self.mean_m_s, self.gust_m_s = self._long.speed, self._long.peak
        if math.isnan(self._heading) or not self._vane_spins():
            self._heading = cmath.phase(self._short.velocity)
        present = cmath.rect(self._short.speed, self._heading)
        self.present = Wind(present.real, present.imag)

    def _vane_spins(self) -> bool:
        speed = self._short.speed
        return speed > _TURNS_A_VANE_M_S and abs(self._short.velocity) < _LEAST_STEADINESS * speed

    def _over_limit(self) -> Condition | None:
        gust, mean, limits = self.gust_m_s, self.mean_m_s, self._wind
        if gust > limits.max_gust_m_s + _ROUNDING:
            detail = f"a gust of {gust:.1f} m/s passed the limit of {limits.max_gust_m_s:g}"
            return Condition(Reason.WIND_GUST, detail)
        if mean > limits.max_mean_m_s + _ROUNDING:
            detail = f"the mean of {mean:.1f} m/s is over the limit of {limits.max_mean_m_s:g}"
            return Condition(Reason.WIND_MEAN, detail)
        return None

    def _broken(self, now: float) -> Condition | None:
        same_speed_s, same_angle_s = now - self._speed_since, now - self._angle_since
        cups_stalled = self._speed < _STALLED_CUPS_M_S and same_angle_s < _PRESENT_S < same_speed_s
        if cups_stalled or same_speed_s > self._gate.frozen_after_s:
            detail = f"the wind's speed has read {self._speed:.2f} m/s for {same_speed_s:.0f} s"
            return Condition(Reason.WIND_FROZEN, detail)
        if same_angle_s > self._gate.frozen_after_s and self._short.speed > _TURNS_A_VANE_M_S:
            detail = f"the wind's direction has read the same for {same_angle_s:.0f} s"
            return Condition(Reason.WIND_FROZEN, detail)
        if self._vane_spins():
            return Condition(Reason.WIND_INVALID, "the direction swings all round the compass")
        return None
