"""Who is flying the drone: the pilot, a person, or one of the autopilot's failsafes."""

from __future__ import annotations

import math

from ..equipment import Readings
from ..ports.vehicle import Mode
from ..safety.conditions import Condition, Reason

_MODE_SHOWS_S = 1.5
_RESUMES_WITHIN_S = 6.0
"""The autopilot ends a blind descent by itself, a few seconds after the fix is back."""


class TakeoverMonitor:
    """Follows the drone's mode in the air. The `recalls` given so far undo no takeover."""

    def __init__(self, recalls: int) -> None:
        self.mode = Mode.MISSION
        self.since_s = -math.inf
        self.own_hold = False
        """Whether a hover is the pilot's doing, so that nobody need be asked to end it."""
        self.left_path = False
        """Whether a Return may have begun outside Mission mode, and so follows no checked path."""
        self.may_refuse_until_s = -math.inf
        """Until then, a Hold may be the autopilot's answer to a way home that it refused."""
        self._blind_descent = False
        self._blind_s = self._asked_s = -math.inf
        self._recalls_before = recalls

    def hold_is_ours(self, now: float) -> None:
        """The pilot has just stopped the drone, or has asked a hovering one to go on."""
        self.own_hold, self._asked_s = True, now

    def update(self, readings: Readings, recalls: int, own_mission: bool, unseen: bool) -> None:
        """`recalls` counts the pilot's recalls. An `unseen` drone may have been in any mode."""
        drone = readings.drone
        assert drone is not None
        if readings.position is None:
            self._blind_s = readings.now
        if drone.mode is not self.mode:
            self.left_path = drone.mode is Mode.RETURN and (self.mode is not Mode.MISSION or unseen)
            self._blind_descent = drone.mode is Mode.LAND and readings.now - self._blind_s < 2
            self.own_hold &= drone.mode is Mode.HOLD or self._blind_descent
            self.mode, self.since_s = drone.mode, readings.now
        refused = drone.mission_refused and readings.now < self.may_refuse_until_s
        self.own_hold |= refused and drone.mode in (Mode.HOLD, Mode.RETURN)
        if self.mode is Mode.MISSION:
            # A Hold that began and ended between two looks shows as no change of mode.
            self.own_hold &= drone.heard_s < self._asked_s + _MODE_SHOWS_S
            self._recalls_before = recalls if own_mission else self._recalls_before

    @property
    def condition(self) -> Condition | None:
        if self.mode is Mode.MISSION or self.own_hold or self._blind_descent:
            return None
        if self.mode is Mode.HOLD:
            return Condition(Reason.HOLDING, "the drone was put in Hold")
        return Condition(Reason.TAKEN_OVER, f"the drone is in {self.mode.value} mode")

    @property
    def flown_by_hand(self) -> bool:
        return self.mode in (Mode.POSITION, Mode.OTHER)

    def resuming(self, now: float) -> bool:
        return self._blind_descent and now - self._blind_s < _RESUMES_WITHIN_S

    def recalled_since(self, recalls: int) -> bool:
        """Whether a recall came after the takeover. An earlier one does not undo it."""
        return recalls > self._recalls_before
