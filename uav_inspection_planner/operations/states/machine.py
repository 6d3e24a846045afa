"""The states, the transitions that their handlers declare, and the diagram made from those."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from ..context import Context


class State(str, Enum):
    IDLE = "idle"
    STANDBY = "standby"
    WAITING = "waiting"
    DONE = "done"
    FAULT = "fault"
    SERVICING = "servicing"
    PARKING = "parking"
    OPENING = "opening"
    UPLOADING = "uploading"
    ARMING = "arming"
    ARMED = "armed"
    TAKING_OFF = "taking_off"
    DISARMING = "disarming"
    AIRBORNE = "airborne"
    FLYING = "flying"
    HOMEWARD = "homeward"
    RETURNING = "returning"
    WAITING_CLEAR = "waiting_clear"
    LAST_RESORT = "last_resort"
    TAKEN_OVER = "taken_over"
    LANDED = "landed"

    @property
    def phase(self) -> str:
        """The coarser name that the status gives as its `state`."""
        return _PHASES.get(self, self.value)


_PHASES = {
    State.IDLE: "waiting",
    **dict.fromkeys([State.PARKING, State.OPENING, State.UPLOADING, State.ARMING], "preparing"),
    **dict.fromkeys([State.ARMED, State.DISARMING], "taking_off"),
    **dict.fromkeys([State.AIRBORNE, State.HOMEWARD, State.TAKEN_OVER, State.LANDED], "flying"),
    **dict.fromkeys([State.WAITING_CLEAR, State.LAST_RESORT], "returning"),
}
PHASES = tuple(dict.fromkeys(state.phase for state in State))
FLIGHT_PHASES = ("taking_off", "flying", "returning")

Handler = Callable[["Context"], State]


class Declaration(NamedTuple):
    handler: Handler
    leads_to: Mapping[State, str]
    """Each state that may come next, and when."""


STATES: dict[State, Declaration] = {}


def handles(state: State, leads_to: Mapping[State, str]) -> Callable[[Handler], Handler]:
    def declare(handler: Handler) -> Handler:
        STATES[state] = Declaration(handler, leads_to)
        return handler

    return declare


def step(context: Context) -> State:
    """Run the present state's handler. A transition that it did not declare is a bug."""
    handler, leads_to = STATES[context.state]
    following = handler(context)
    if following is not context.state and following not in leads_to:
        raise RuntimeError(f"{context.state.value} may not lead to {following.value}")
    return following


def diagram() -> str:
    """In Mermaid's notation."""
    lines = ["stateDiagram-v2", "[*] --> idle", "[*] --> airborne: the journal has an open flight"]
    lines += [
        f"{state.value} --> {following.value}{f': {when}' if when else ''}"
        for state in State
        for following, when in STATES[state].leads_to.items()
    ]
    return "\n    ".join(lines)
