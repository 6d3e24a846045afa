"""Decides from the met masts whether the wind allows flight."""

from __future__ import annotations

import math
import threading
from collections.abc import Hashable
from typing import NamedTuple

from ...model.limits import Limits
from ...model.wind import Wind
from .anemometer import Anemometer
from .conditions import Condition, Reason


class GateReading(NamedTuple):
    """Speeds are at hub height, from the mast that reads highest.

    The gate is open if nothing has closed it. `present` is the last wind known, if there is one.
    """

    closed_by: Condition | None
    present: Wind | None
    mean_m_s: float
    gust_m_s: float


class WindGate:
    """`scale` turns a mast's speeds into speeds at hub height. Any thread may call it.

    Each source of samples is judged by itself, and the worst one decides.
    """

    def __init__(self, limits: Limits, scale: float = 1.0) -> None:
        self._limits, self._gate, self._scale = limits, limits.gate, scale
        self._lock = threading.Lock()
        self._sources: dict[Hashable, Anemometer] = {}
        self._listening_since: float | None = None
        self._opens = math.inf
        self._last_closed_by: Reason | None = None

    def hear(
        self,
        now: float,
        east: float,
        north: float,
        source: Hashable = "",
        stamps: tuple[float, float] | None = None,
    ) -> None:
        """Take a sample at `now`, on the steady clock.

        `stamps` are the sample's own stamp and the wall time. With none, it counts as fresh.
        """
        with self._lock:
            if self._sources and self._silence_s(now) > self._gate.silent_after_s:
                self._close(now, Reason.WIND_SILENT)
            if source not in self._sources:
                self._sources[source] = Anemometer(self._limits, self._scale)
            self._sources[source].hear(now, east, north, stamps)
            if self._opens == math.inf:
                self._opens = now + self._gate.warm_up_s
            # A mast that restarts comes back as a new source, so silent ones are forgotten.
            self._sources = {
                name: mast
                for name, mast in self._sources.items()
                if now - mast.heard_s <= self._gate.silent_after_s
            }
            self._closure(now)

    def read(self, now: float) -> GateReading:
        with self._lock:
            if self._listening_since is None:
                self._listening_since = now
            masts = [mast for mast in self._sources.values() if mast.present is not None]
            present = max((m.present for m in masts), key=lambda w: w.speed, default=None)  # type: ignore[union-attr]
            mean = max((mast.mean_m_s for mast in masts), default=math.nan)
            gust = max((mast.gust_m_s for mast in masts), default=math.nan)
            return GateReading(
                self._closure(now) or self._settling(now, present), present, mean, gust
            )

    def _silence_s(self, now: float) -> float:
        last = (mast.heard_s for mast in self._sources.values())
        return now - max(last, default=self._listening_since or now)

    def _closure(self, now: float) -> Condition | None:
        """What closes the gate at this moment. The calm spell counts from the last such moment."""
        closure = next((mast.objection for mast in self._sources.values() if mast.objection), None)
        if (silence := self._silence_s(now)) > self._gate.silent_after_s:
            closure = Condition(Reason.WIND_SILENT, f"no wind sample for {silence:.0f} s")
        if closure is not None and self._sources:
            self._close(now, closure.reason)
        return closure

    def _close(self, now: float, reason: Reason) -> None:
        self._opens = now + max(self._gate.calm_spell_s, self._gate.warm_up_s)
        self._last_closed_by = reason

    def _settling(self, now: float, present: Wind | None) -> Condition | None:
        if present is None:
            return Condition(Reason.WIND_SETTLING, "waiting for the first wind sample")
        if now < self._opens:
            earlier = self._last_closed_by
            cause = f"a calm spell after {earlier.value}" if earlier else "a mean"
            return Condition(Reason.WIND_SETTLING, f"waiting {self._opens - now:.0f} s for {cause}")
        if present.speed > self._limits.wind.max_mean_m_s + 1e-6:
            return Condition(Reason.WIND_SETTLING, f"it blows {present.speed:.1f} m/s just now")
        return None
