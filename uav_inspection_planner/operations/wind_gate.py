"""Decides from the met mast whether the wind allows flight."""

from __future__ import annotations

import math
import threading
from collections import deque
from dataclasses import dataclass

from ..model.config import Config
from ..model.wind import Wind
from .reasons import Reason, Refusal

_PRESENT_S = 20.0
"""Routes and leg speeds use the mean over this time, so that one gust does not set them."""

_ROUNDING_M_S = 1e-6


@dataclass(frozen=True)
class GateReading:
    """Speeds are at hub height. `present` is the last wind known, if any."""

    refusal: Refusal | None
    recall: bool
    """Whether a drone in the air must come home. Merely settling is no cause."""
    present: Wind | None
    mean_m_s: float
    gust_m_s: float


class _Window:
    """The vector mean and the peak of the samples in a span of time."""

    def __init__(self, span_s: float) -> None:
        self._span_s = span_s
        self._samples: deque[tuple[float, complex]] = deque()
        self._peaks: deque[tuple[float, float]] = deque()
        self._sum = 0j

    def add(self, now: float, velocity: complex) -> None:
        self._samples.append((now, velocity))
        self._sum += velocity
        while self._peaks and self._peaks[-1][1] <= abs(velocity):
            self._peaks.pop()
        self._peaks.append((now, abs(velocity)))
        while self._samples[0][0] <= now - self._span_s:
            self._sum -= self._samples.popleft()[1]
        while self._peaks[0][0] <= now - self._span_s:
            self._peaks.popleft()

    @property
    def mean(self) -> Wind | None:
        if not self._samples:
            return None
        mean = self._sum / len(self._samples)
        return Wind(mean.real, mean.imag)

    @property
    def peak(self) -> float:
        return self._peaks[0][1] if self._peaks else math.nan


class WindGate:
    """`scale` turns the mast's speeds into speeds at hub height. Any thread may call it."""

    def __init__(self, config: Config, scale: float = 1.0) -> None:
        self._gate, self._limits, self._scale = config.gate, config.wind, scale
        self._lock = threading.Lock()
        self._reset()

    def _reset(self) -> None:
        self._long, self._short = _Window(self._gate.mean_window_s), _Window(_PRESENT_S)
        self._listening_since: float | None = None
        self._heard: float | None = None
        self._value, self._changed = complex(math.nan), 0.0
        self._bad_sample: Refusal | None = None
        self._opens = math.inf
        self._closed_by: Reason | None = None

    def hear(self, now: float, east: float, north: float, stamp: float | None = None) -> None:
        """Take a sample. With no `stamp` it counts as measured now."""
        with self._lock:
            if self._heard is not None and now < self._heard - self._gate.silent_after_s:
                self._reset()  # The clock was set back.
            if self._heard is not None and now - self._heard > self._gate.silent_after_s:
                self._close(now, Reason.WIND_SILENT)
            self._bad_sample = self._flaw(now, east, north, stamp)
            if self._bad_sample is not None:
                self._close(now, self._bad_sample.reason)
                return
            if self._opens == math.inf:
                self._opens = now + self._gate.warm_up_s
            value = complex(east, north)
            if value != self._value:
                self._value, self._changed = value, now
            self._heard = now
            self._long.add(now, value * self._scale)
            self._short.add(now, value * self._scale)
            self._closure(now)

    def read(self, now: float) -> GateReading:
        with self._lock:
            if self._listening_since is None:
                self._listening_since = now
            refusal = self._closure(now)
            recall = refusal is not None
            if self._heard is None and self._bad_sample is None:
                refusal = Refusal(Reason.WIND_SILENT, "nothing heard from the met mast yet")
                recall = now - self._listening_since > self._gate.silent_after_s
            mean, present = self._long.mean, self._short.mean
            refusal = refusal or self._settling(now, present)
            speed = math.nan if mean is None else mean.speed
            return GateReading(refusal, recall, present, speed, self._long.peak)

    def _flaw(self, now: float, east: float, north: float, stamp: float | None) -> Refusal | None:
        if not math.hypot(east, north) < 200:
            return Refusal(Reason.WIND_INVALID, f"the met mast reported ({east}, {north}) m/s")
        if stamp is not None and abs(now - stamp) > self._gate.silent_after_s:
            age = f"{abs(now - stamp):.0f} s {'old' if stamp < now else 'in the future'}"
            return Refusal(Reason.WIND_STALE, f"the met mast's samples are {age}")
        return None

    def _closure(self, now: float) -> Refusal | None:
        """What closes the gate at this moment. The calm spell counts from the last such moment."""
        refusal = self._bad_sample or self._broken_limit(now)
        if refusal is not None:
            self._close(now, refusal.reason)
        return refusal

    def _broken_limit(self, now: float) -> Refusal | None:
        mean, gust, limits = self._long.mean, self._long.peak, self._limits
        if self._heard is None or mean is None:
            return None
        if (silence := now - self._heard) > self._gate.silent_after_s:
            return Refusal(Reason.WIND_SILENT, f"no word from the met mast for {silence:.0f} s")
        if gust > limits.max_gust_m_s + _ROUNDING_M_S:
            detail = f"a gust of {gust:.1f} m/s passed the limit of {limits.max_gust_m_s:g}"
            return Refusal(Reason.WIND_GUST, detail)
        if mean.speed > limits.max_mean_m_s + _ROUNDING_M_S:
            detail = (
                f"the mean of {mean.speed:.1f} m/s is over the limit of {limits.max_mean_m_s:g}"
            )
            return Refusal(Reason.WIND_MEAN, detail)
        if (still := self._heard - self._changed) > self._gate.frozen_after_s:
            return Refusal(Reason.WIND_FROZEN, f"the met mast has read the same for {still:.0f} s")
        return None

    def _close(self, now: float, reason: Reason) -> None:
        self._opens = now + max(self._gate.calm_spell_s, self._gate.warm_up_s)
        self._closed_by = reason

    def _settling(self, now: float, present: Wind | None) -> Refusal | None:
        if now < self._opens:
            cause = f"a calm spell after {self._closed_by.value}" if self._closed_by else "a mean"
            return Refusal(Reason.WIND_SETTLING, f"waiting {self._opens - now:.0f} s for {cause}")
        if present is not None and present.speed > self._limits.max_mean_m_s + _ROUNDING_M_S:
            return Refusal(Reason.WIND_SETTLING, f"it blows {present.speed:.1f} m/s just now")
        return None
