"""Getting a rig's drone to some point of a flight, and judging how the flight ended."""

import shapely

from uav_inspection_planner.operations.fleet.requests import carry_out
from uav_inspection_planner.operations.in_flight.way_home import Goal, Landing
from uav_inspection_planner.operations.safety.safety_table import Level
from uav_inspection_planner.operations.states.machine import State

from .. import truth

GOALS = Goal(Landing.PAD), Goal(waits=True), Goal(Landing.SEA), Goal(Landing.ALTERNATE)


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


def order(rig, name, /, **arguments):
    answer = carry_out(rig.pilot, name, "a test", arguments)
    rig.write()
    return answer


def close(rig, east_m, radius_m, north_m=0, name="vessel", **more):
    """A circle, placed from the first turbine."""
    centre = rig.site.farm.xy[0] + (east_m, north_m)
    lat, lon = rig.site.farm.frame.to_latlon(*centre.tolist())
    order(rig, "close_area", name=name, lat=lat, lon=lon, radius_m=radius_m, **more)
    return shapely.Point(centre).buffer(radius_m)


def closed(rig):
    return [closure.name for closure in rig.equipment.airspace.closures]
