"""Getting a rig's drone to some point of a flight, and judging how the flight ended."""

from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .. import truth


def tracks(rig):
    return [truth.in_frame(rig.site, flight.positions) for flight in rig.true_flights]


def assert_home_and_clear(rig):
    assert rig.true_flights and all(flight.landed == "dock" for flight in rig.true_flights)
    assert min(flight.charge for flight in rig.true_flights) >= 0.1
    assert min(truth.clearance(rig.site, track) for track in tracks(rig)) >= 5
    assert min(truth.area_clearance(rig.site, track) for track in tracks(rig)) >= 5


def down(rig):
    return rig.until(lambda: not rig.drone.armed, 1500).run(3)


def landed(rig):
    assert_home_and_clear(down(rig))
    return rig.journal.flights()[-1]


def on_leg(rig, kind, after_s=0, homeward=False):
    def there():
        flight = rig.context.flight
        heading = (
            flight and flight.progress.leg[1].leg is kind and flight.progress.homing >= homeward
        )
        return rig.drone.in_air and heading

    return rig.start().until(there).run(after_s)


def assert_latched(rig, reason):
    """It stands at ERROR through a restart, nothing flies until a start, and then all goes on."""
    flights = len(rig.true_flights)
    rig.run(200).kill().boot().run(200)
    assert (rig.state, rig.status.level) == (State.FAULT, Level.ERROR)
    assert reason in [latch.reason for latch in rig.status.latched]
    assert len(rig.true_flights) == flights and (reason, "error") in rig.alarms
    assert all(rig.start().finish().status.work.values())
