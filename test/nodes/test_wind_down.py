from types import SimpleNamespace

import pytest

from uav_inspection_planner.nodes.piloting.wind_down import WindDown
from uav_inspection_planner.operations.ports.vehicle import Mode
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.safety.conditions import Condition, Reason
from uav_inspection_planner.operations.states.machine import State


def started_pilot(state, mode, *reasons, parked=()):
    readings = SimpleNamespace(drone=mode and SimpleNamespace(mode=mode), dock=None)
    conditions = [Condition(reason, "") for reason in reasons]
    status = SimpleNamespace(
        state=state, order=Order.START, readings=readings, conditions=conditions, parked=parked
    )
    return SimpleNamespace(
        status=lambda: status,
        give=lambda order, _: setattr(status, "order", order),
        context=SimpleNamespace(recorder=SimpleNamespace(cover_opened=False)),
    )


@pytest.mark.parametrize(
    ("pilot", "order", "ends"),
    [
        (started_pilot(State.WAITING, Mode.HOLD), Order.PAUSE, [True, True]),
        (started_pilot(State.WAITING, Mode.HOLD, parked={"T1"}), Order.PAUSE, [False, True]),
        (started_pilot(State.FLYING, Mode.MISSION), Order.RECALL, [False, False]),
        (started_pilot(State.TAKEN_OVER, Mode.HOLD), Order.PAUSE, [False, False]),
        (started_pilot(State.FLYING, None, Reason.LINK_LOST), Order.PAUSE, [False, False]),
        (started_pilot(State.FLYING, None, Reason.OVERDUE), Order.PAUSE, [True, True]),
    ],
)
def test_a_pilot_stays_while_its_drone_is_out_and_never_undoes_a_persons_hold(pilot, order, ends):
    wind_down = WindDown(iter([0.0, 3600.0]).__next__)
    assert [wind_down.finished([pilot]) for _ in range(2)] == ends
    assert pilot.status().order is order
