"""Simulated turbines, which keep to the interface in docs/turbines.md."""

from __future__ import annotations

import math
import random
from dataclasses import replace

from ..model.pose import RotorPose
from ..operations.clocks import Clock
from ..operations.ports.turbine import TurbineStatus
from ..planning.replay import PARK_S


class SimulatedTurbine:
    """It parks within `scatter_deg` of the azimuth asked for, and reports a little wrong."""

    def __init__(self, clock: Clock, seed: str, scatter_deg: float, parks_in_s: float = PARK_S):
        self._clock, self._chance = clock, random.Random(seed)
        self._scatter_deg, self._parks_in_s = scatter_deg, parks_in_s
        self.silent = self.crew_present = self._brake_fails = False
        self._asked: RotorPose | None = None
        self._parks_s = math.inf
        self._reported = self._true = RotorPose(0, 0)

    @property
    def held(self) -> bool:
        return self._asked is not None

    @property
    def true_pose(self) -> RotorPose | None:
        """None while it turns."""
        return self._true if self._clock() >= self._parks_s and not self._brake_fails else None

    @property
    def brake_fails(self) -> bool:
        """While true, the rotor turns whatever is asked."""
        return self._brake_fails

    @brake_fails.setter
    def brake_fails(self, fails: bool) -> None:
        if self._brake_fails and not fails and self._asked is not None:
            self._begin_parking(self._asked)
        self._brake_fails = fails

    def park(self, pose: RotorPose) -> None:
        if not self.silent and self._asked is None:
            self._begin_parking(pose)

    def release(self) -> None:
        if not self.silent:
            self._asked, self._parks_s = None, math.inf

    def status(self) -> TurbineStatus | None:
        """None while it is silent."""
        pose = self.true_pose and self._reported
        return None if self.silent else TurbineStatus(pose, self.held, self.crew_present)

    def _begin_parking(self, pose: RotorPose) -> None:
        off = self._chance.uniform
        self._asked, self._parks_s = pose, self._clock() + self._parks_in_s
        azimuth = round(pose.azimuth_deg + off(-1, 1) * self._scatter_deg, 1)
        self._reported = RotorPose(
            pose.yaw_deg, azimuth % 360 if self._scatter_deg else pose.azimuth_deg
        )
        self._true = replace(
            self._reported,
            yaw_deg=self._reported.yaw_deg + off(-0.5, 0.5),
            azimuth_deg=self._reported.azimuth_deg + off(-0.5, 0.5),
        )
