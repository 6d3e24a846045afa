"""A pilot with simulated equipment on a stepped clock: no sockets, no threads and no ROS."""

from dataclasses import dataclass, field

from uav_inspection_planner.link.forecast_source import ForecastStatus
from uav_inspection_planner.model.flying_rules import FlyingRules
from uav_inspection_planner.model.scenario import Event
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.clocks import Clocks
from uav_inspection_planner.operations.equipment import Equipment
from uav_inspection_planner.operations.pilot import Pilot
from uav_inspection_planner.operations.ports.dock import DockFeed
from uav_inspection_planner.operations.ports.turbine import TurbineFeed
from uav_inspection_planner.operations.records.journal import Journal, Order
from uav_inspection_planner.operations.records.recorder import Recorder
from uav_inspection_planner.operations.safety.wind_gate import WindGate
from uav_inspection_planner.operations.states.machine import State
from uav_inspection_planner.sim.direct import DirectVehicle
from uav_inspection_planner.sim.direct_camera import DirectCamera
from uav_inspection_planner.sim.dock import SimulatedDock
from uav_inspection_planner.sim.fleets import drone_on
from uav_inspection_planner.sim.scenario import DockScene, ScenarioPlayer
from uav_inspection_planner.sim.turbines import SimulatedTurbine
from uav_inspection_planner.sim.weather import SimulatedWind

MIDSUMMER_S = 1_750_464_000.0
"""Midnight on 21 June 2025, UTC. A rig begins on the next morning."""
STEADY_ZERO_S = -200_000.0
"""A steady clock's zero means nothing, so the pilot is tried on one that is below it."""


def steady(speed, from_deg=270):
    return SimulatedWind.steady(Wind.from_bearing(speed, from_deg)).at


@dataclass
class TrueFlight:
    """What the simulated drone really did."""

    began_s: float
    positions: list = field(default_factory=list)
    landed: str | None = None
    charge: float = 1.0


class Killed(BaseException):
    """Raised inside a request, to end a pilot in the middle of it."""


class DirectDock:
    def __init__(self, dock, commands):
        self.feed, self._dock, self._commands = DockFeed(), dock, commands

    def send(self, command):
        self._commands.append((command, self._dock.drone.armed))
        self._dock.command(command)


class DirectTurbines:
    def __init__(self, turbines):
        self.feed, self._turbines = TurbineFeed(), turbines

    def park(self, turbine, pose):
        self._turbines[turbine].park(pose)

    def release(self, turbine):
        self._turbines[turbine].release()


class SteppedRecorder(Recorder):
    """Writes when the rig steps, in place of on a thread."""

    def __init__(self, rig):
        super().__init__(rig.journal, rig.clocks)
        self._rig = rig

    def flush(self):
        self._rig.write()
        if self._queue:
            self._rig.request_takes(10)
        return not self._queue


class Rig:
    """`now` is the steady clock. `events` are those of a scenario."""

    def __init__(
        self, site, run_dir, dock=None, wind=None, charges=False, events=(), camera=False, **options
    ):
        self.site, self.run_dir, self.dock_id = site, run_dir, dock or site.docks[0].id
        self.wind, self.now = wind or steady(3), STEADY_ZERO_S
        self.first_wall_s = FlyingRules.of(site.farm, site.limits).default_start(MIDSUMMER_S) + 60
        self.kill_in_request = self.kill_in_tick = False
        self.slowness = self.step_s = 1.0
        self.starts = 0
        self.drone = drone_on(site, self.dock_id, 1, lambda t: self.wind(t))
        self.drone.advance(self.now)
        self.dock = SimulatedDock(self.drone, self.clock, 600 if charges else 60, charges)
        self.vehicle = DirectVehicle(self.drone, self.clock, self.request_takes)
        served = site.dock(self.dock_id).turbines
        self.turbines = {name: SimulatedTurbine(self.clock, name, 0) for name in served}
        self._heard_turbines = site.config.scans or site.needs_parking(self.dock_id)
        self.scene = DockScene(self.drone, self.dock)
        self.computer = self.scene.computer
        self.clocks = Clocks(self.clock, self.wall)
        self.player = ScenarioPlayer(
            events, site, {self.dock_id: self.scene}, self.turbines, self._give
        )
        self.mast, self._has_events = self.player.mast, bool(events)
        self.true_flights, self.commands, self.watchers = [], [], []
        self._options = {"system_id": 1, "set_parameters": True, **options}
        self._has_camera = camera or site.config.scans
        self._mast_due = self._watch_due = self._write_due = self.now
        self.pilot, self._flying = None, False
        self.boot()

    def clock(self):
        return self.now

    def wall(self):
        return self.first_wall_s + self.now - STEADY_ZERO_S + self.computer.clock_step_s

    def boot(self):
        self.gate = WindGate(self.site.limits)
        self.journal = Journal(self.run_dir, self.site, self.dock_id, self.wall())
        self.recorder = SteppedRecorder(self)
        self.equipment = Equipment(
            *(self.site, self.vehicle, DirectDock(self.dock, self.commands)),
            *(DirectTurbines(self.turbines), self.gate, self.recorder, self.clocks),
            camera=DirectCamera(self.drone, self.clock) if self._has_camera else None,
            **self._options,
        )
        self.pilot, self.drone.link_up = Pilot(self.equipment), True
        self.context = self.pilot.context
        return self

    def use_forecast(self, forecast, problem=None, grounded=False):
        status = ForecastStatus(forecast, problem, "as the test has it", grounded)
        self._options["forecast"] = lambda: status
        return self.kill().boot()

    def kill(self):
        self.journal.close()
        self.pilot, self.drone.link_up = None, False
        return self

    def give(self, order):
        self._give(self.dock_id, order)
        self.write()
        self._tell_player()
        return self

    def start(self):
        return self.give(Order.START)

    def recall(self):
        return self.give(Order.RECALL)

    def play(self, action, **more):
        """Begin one of a scenario's events now."""
        self._has_events = True
        self.scene.inspecting = self.status.inspecting
        self.player.play(Event("start", action, **more), self.dock_id, self.now)
        return self

    @property
    def status(self):
        return self.pilot.status()

    @property
    def state(self):
        return self.context.state

    @property
    def reason(self):
        return self.status.condition and self.status.condition.reason.value

    @property
    def reasons(self):
        return {condition.reason.value for condition in self.status.conditions}

    @property
    def alarms(self):
        return [(alarm.reason, alarm.level) for alarm in self.journal.alarms()]

    def run(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self._pass(self.step_s)
            if self.kill_in_tick and self.pilot is not None:
                self.write()
                self.kill()
            if self.pilot is not None:
                try:
                    self.pilot.tick()
                except Killed:
                    self.kill()
                else:
                    self._watch_due = self.now + 2
                    self.write()
                    self._tell_player()
        return self

    def until(self, condition, within_s=10_000):
        end = self.now + within_s
        while not condition():
            assert self.now < end, f"still {self.state.value}: {self.status.conditions}"
            self.run(1)
        return self

    def until_state(self, state, within_s=10_000):
        return self.until(lambda: self.state is state, within_s)

    def finish(self):
        return self.until_state(State.DONE)

    def write(self):
        due = self.recorder.wake.is_set() or self.now >= self._write_due
        if self.pilot is not None and due and not self.computer.disk_stalls:
            self._write_due = self.now + 10
            self.recorder.wake.clear()
            self.recorder.catch_up()

    def request_takes(self, seconds):
        self._pass(seconds * self.slowness)
        if self.kill_in_request:
            self.kill_in_request = False
            raise Killed

    def _give(self, _, order):
        if self.pilot is not None:
            self.starts += order == Order.START
            self.pilot.give(Order(order), "a test")

    def _tell_player(self):
        if self._has_events:
            flight, started = self.context.flight, self.recorder.order is Order.START
            self.scene.inspecting = next(iter(flight.turbines_ahead), "") if flight else ""
            photos = len(flight.record.passed) if flight else 0
            self.player.hear(self.dock_id, self.now, started, self.state.value, photos)

    def _pass(self, seconds):
        end = self.now + seconds
        while self.now < end:
            self.now = min(self.now + self.step_s, end)
            self.drone.advance(self.now)
            self.player.advance(self.now)
            self._report()
            self._record()
            if self.pilot is not None and self.now > self._watch_due:
                self.pilot.watch()  # As the node does while a request blocks.
                self.write()
            for watcher in self.watchers:
                watcher()

    def _report(self):
        now, status = self.now, self.dock.status()
        if not self.dock.silent:
            self.equipment.dock.feed.hear(now, status)
        if now >= self._mast_due:
            self._mast_due, wind = now + 0.99, self.mast.reading(self.wind(now), now)
            if wind is not None:
                stamps = self.wall() - self.computer.clock_step_s, self.wall()
                self.gate.hear(now, wind.east, wind.north, stamps=stamps)
            for name, turbine in self.turbines.items():
                heard = (
                    self._heard_turbines
                    or turbine.crew_present
                    or name in self.equipment.turbines.feed
                )
                if heard and (status := turbine.status()):
                    self.equipment.turbines.feed.hear(now, name, status)

    def _record(self):
        drone, flying = self.drone, self.drone.landed is None
        if flying and not self._flying:
            self.true_flights.append(TrueFlight(self.now))
        if flying or self._flying:
            flight = self.true_flights[-1]
            flight.positions.append(drone.position)
            flight.landed, flight.charge = drone.landed, drone.charge
        self._flying = flying
