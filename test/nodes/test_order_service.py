from contextlib import closing

from ..ros import wait_for  # isort: skip

from rclpy.node import Node
from std_srvs.srv import Trigger

from uav_inspection_planner.bringup.isolation import PrivateDomain
from uav_inspection_planner.nodes.clients.orders import OrderSender
from uav_inspection_planner.nodes.piloting.order_service import serve_orders
from uav_inspection_planner.operations.records.journal import Order

from ..operations.conftest import make_rig, pair, rig  # noqa: F401
from .harness import ros_context, spinning


def test_orders_carry_their_source_and_arguments_and_still_reach_a_trigger(rig):  # noqa: F811
    def trigger(_, response):
        response.success = True
        return response

    with closing(PrivateDomain()) as domain, ros_context(domain) as context:
        node = Node("pilot", namespace="/new", context=context)
        serve_orders(node, rig.pilot, lambda: None)
        node.create_service(Trigger, "/old/recall", trigger)
        sender = OrderSender(node, {"new": "/new", "old": "/old"})

        def answers(*order, **arguments):
            given = sender.give(*order, **arguments)
            wait_for(lambda: sender.pump({}) or not sender.pending, "answers")
            return [order.answer for order in given]

        turbine = rig.journal.dock.id
        with spinning(node):
            assert all(a.success for a in answers(Order.RECALL, ["new", "old"], "console"))
            assert answers("queue", ["new"], "terminal", turbines=(turbine,))[0].success
            assert answers("queue", ["new"], turbines=["X9"]) == [(False, "no turbine X9")]
            assert "'speed'" in answers("start", ["new"], speed=3)[0].message
    rig.pilot.context.recorder.catch_up()
    recorded = [order[1:] for order in rig.journal.orders()[-2:]]
    assert recorded == [("recall", "console"), (f"queue {turbine}", "terminal")]
