"""A pilot with a simulated drone, dock and mast on a stepped clock: no sockets and no ROS."""

from dataclasses import dataclass, field

from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.journal import Journal, Order
from uav_inspection_planner.operations.pilot import Pilot, State
from uav_inspection_planner.operations.station import Station
from uav_inspection_planner.operations.wind_gate import WindGate
from uav_inspection_planner.sim.direct import DirectVehicle
from uav_inspection_planner.sim.dock import SimulatedDock
from uav_inspection_planner.sim.drone import SimulatedDrone
from uav_inspection_planner.sim.weather import SimulatedWind

STEP_S = 0.5


def steady(speed, from_deg=270):
    return SimulatedWind.steady(Wind.from_bearing(speed, from_deg)).at


@dataclass
class TrueFlight:
    """What the simulated drone really did."""

    positions: list = field(default_factory=list)
    top_airspeed: float = 0.0
    on_deck: bool = False
    charge: float = 1.0


class Killed(BaseException):
    """Raised inside a request, to end a pilot in the middle of it."""


class Rig:
    def __init__(self, site, run_dir, dock=None, wind=None, charges=False, **options):
        self.site, self.run_dir, self.dock_id = site, run_dir, dock or site.docks[0].id
        self.wind = wind or steady(3)
        self.now = 1_000_000.0
        self.mast_on = self.dock_on = True
        self.kill_in_request = False
        self.slowness = 1.0
        self.drone = SimulatedDrone(site.home(self.dock_id), site.config, 1, lambda t: self.wind(t))
        self.drone.advance(self.now)
        self.dock = SimulatedDock(self.drone, self.clock, 600 if charges else 60, charges)
        self.vehicle = DirectVehicle(self.drone, self.clock, self._request_takes)
        self.true_flights, self.commands, self.reasons = [], [], set()
        self._options = {"system_id": 1, "set_parameters": True, **options}
        self._status, self._mast_due, self._flying = None, 0.0, False
        self.pilot = None
        self.boot()

    def clock(self):
        return self.now

    def latest(self):
        return self._status

    def send(self, command):
        self.commands.append((command, self.drone.armed))
        if self.dock_on:
            self.dock.command(command)

    def boot(self):
        self.gate = WindGate(self.site.config)
        self.journal = Journal(self.run_dir, self.site, self.dock_id, self.now)
        parts = self.site, self.vehicle, self, self.gate, self.journal, self.clock
        self.pilot = Pilot(Station(*parts, **self._options))

    def kill(self):
        self.journal.close()
        self.pilot = None

    def start(self):
        self.pilot.give(Order.START)
        return self

    @property
    def status(self):
        return self.pilot.status()

    @property
    def reason(self):
        return self.status.refusal and self.status.refusal.reason.value

    def run(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self._pass(1.0)
            if self.pilot is not None:
                try:
                    self.pilot.tick()
                except Killed:
                    self.kill()
                else:
                    self.reasons.add(self.reason)
        return self

    def until(self, condition, within_s=10_000):
        end = self.now + within_s
        while not condition():
            assert self.now < end, f"still {self.status.state.value}: {self.status.refusal}"
            self.run(1)
        return self

    def until_state(self, state):
        return self.until(lambda: self.status.state is state)

    def finish(self):
        return self.until_state(State.DONE)

    def _request_takes(self, seconds):
        self._pass(seconds * self.slowness)
        if self.kill_in_request:
            self.kill_in_request = False
            raise Killed

    def _pass(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.now = min(self.now + STEP_S, end)
            self.drone.advance(self.now)
            self._record()
            status = self.dock.status()
            if self.dock_on:
                self._status = self.now, status
            if self.mast_on and self.now >= self._mast_due:
                self._mast_due, wind = self.now + 1, self.wind(self.now)
                self.gate.hear(self.now, wind.east, wind.north)

    def _record(self):
        drone = self.drone
        if drone.in_air and not self._flying:
            self.true_flights.append(TrueFlight())
        if drone.in_air or self._flying:
            flight = self.true_flights[-1]
            flight.positions.append(drone.position)
            flight.top_airspeed = max(flight.top_airspeed, drone.airspeed)
            flight.on_deck, flight.charge = drone.on_deck, drone.charge
        self._flying = drone.in_air
