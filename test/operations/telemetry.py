"""Made-up telemetry, for tests of one part of the pilot at a time."""

from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.equipment import Readings
from uav_inspection_planner.operations.ports.vehicle import Fix, Mode, VehicleState
from uav_inspection_planner.operations.safety.conditions import Condition
from uav_inspection_planner.operations.safety.wind_gate import GateReading

_FLYING = VehicleState(
    *(0.0, 0.0, 0.0, 1, False, True, True, True, Fix.RTK, Mode.MISSION),
    *(54.0, -3.5, 60.0, 18.0, 0.0, 0.9, 0, 0, False),
)


def drone_at(now, **changes):
    """A healthy drone in Mission mode, heard at `now`."""
    return _FLYING._replace(**{"heard_s": now, "position_s": now, "boot_s": now, **changes})


def readings_at(now, position=(0.0, 0.0, 60.0), dock=None, **changes):
    drone = drone_at(now, **changes)
    return Readings(now, drone, position, dock, GateReading(None, Wind(), 0.0, 0.0), drone)


def record_calls(rig, target, method):
    """From now on, the time and the arguments of each call of a method."""
    calls, original = [], getattr(target, method)
    setattr(target, method, lambda *args: calls.append((rig.now, *args)) or original(*args))
    return calls


def gaps(calls):
    return [later[0] - call[0] for call, later in zip(calls, calls[1:], strict=False)]


def sense(context, *reasons):
    """Make these the only conditions that are sensed."""
    conditions = [Condition(reason, "a test") for reason in reasons]
    context.alarms.sense(conditions, context.flight is not None)
