"""The real nodes in their own processes, with the simulator in this one, to be broken."""

from contextlib import ExitStack, closing, contextmanager

from ..ros import wait_for  # isort: skip

import rclpy
from rclpy.parameter import Parameter

from uav_inspection_planner.bringup import graph
from uav_inspection_planner.bringup.isolation import PrivateDomain
from uav_inspection_planner.bringup.processes import Processes
from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.nodes.common.runtime import Spinner
from uav_inspection_planner.nodes.messages.standard import dock_namespaces
from uav_inspection_planner.nodes.operator import OperatorNode
from uav_inspection_planner.nodes.simulator import SimulatorNode
from uav_inspection_planner.operations.records.journal import Journal, dock_names
from uav_inspection_planner.sim.wind_source import WindSource

BREEZE = WindSource(steady=Wind.from_bearing(4, 250))


@contextmanager
def ros_context(domain):
    context = rclpy.Context()
    rclpy.init(args=[], context=context, domain_id=domain.id)
    try:
        yield context
    finally:
        context.try_shutdown()


@contextmanager
def spinning(node):
    spinner = Spinner(node)
    try:
        yield node
    finally:
        spinner.stop()
        node.destroy_node()


class Harness(ExitStack):
    """The drones of a scan carry cameras. Those of a ring do only with `cameras`."""

    def __init__(self, site, folder, wind=BREEZE, cameras=False, **plan):
        super().__init__()
        self.site, self.folder, self.names = site, folder, dock_names(site)
        write_site(site, folder / "site.json")
        self.plan = graph.Simulation(tuple(self.names), wind, **plan)
        campaign = graph.Campaign(site, folder / "site.json", folder)
        self._simulator, *self.graph = graph.simulation(campaign, self.plan)
        self._cameras = cameras or site.config.scans or self.plan.on_px4
        for process in () if self._cameras else self.graph:
            process.parameters.pop("camera_url", None)
            process.parameters.pop("camera_urls", None)

    def __enter__(self):
        with ExitStack() as stack:
            domain = stack.enter_context(closing(PrivateDomain()))
            self.context = context = stack.enter_context(ros_context(domain))
            values = [Parameter(name, value=v) for name, v in self._simulator.parameters.items()]
            simulator = SimulatorNode(context=context, parameter_overrides=values)
            self.simulator = stack.enter_context(spinning(simulator))
            self.operator = stack.enter_context(
                spinning(OperatorNode(dock_namespaces(self.site, ""), context=context))
            )
            self.processes = Processes(self.graph, self.folder / "logs", domain.environment())
            stack.callback(self.processes.stop)
            self.drones, self.docks = simulator.fleet.drones, simulator.docks
            self.links = getattr(simulator.fleet, "links", None)
            for link in () if self._cameras else self.links.values():
                link.payload.camera = None
            self.processes.start()
            self.until(lambda: len(self.operator.reports) == len(self.names))
            self.push(stack.pop_all())
        return self

    @property
    def now(self):
        return self.simulator.fleet.time_s

    def report(self, dock):
        return self.operator.reports[dock]

    def until(self, condition, seconds=240):
        reports = self.operator.reports
        return wait_for(condition, lambda: {d: r.message for d, r in reports.items()}, seconds)

    def until_done(self, *docks, seconds=240):
        self.until(
            lambda: all(self.report(d).state == "done" for d in docks or self.names), seconds
        )

    def call(self, service):
        def answered():
            asked = wait_for(lambda: self.operator.call(service), service)
            return wait_for(asked.done, service) and asked.result().success

        wait_for(answered, f"{service} to succeed")

    def kill(self, label):
        self.processes.running[label].kill()
        self.processes.running[label].wait()

    def flights(self, dock):
        with closing(Journal(self.folder, self.site, dock, self.now)) as journal:
            return journal.flights()

    def together(self, **scripts):
        """Run generators side by side. Each yields the condition that it waits for next."""
        waiting = {name: (script, lambda: True) for name, script in scripts.items()}

        def step():
            for name, (script, ready) in list(waiting.items()):
                if ready():
                    waiting[name] = script, next(script, None)
                    if waiting[name][1] is None:
                        del waiting[name]
            return not waiting

        reports = self.operator.reports
        wait_for(step, lambda: (list(waiting), {d: r.message for d, r in reports.items()}), 300)
