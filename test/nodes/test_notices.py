from contextlib import closing

from ..ros import wait_for  # isort: skip

from rclpy.node import Node

from uav_inspection_planner.bringup.isolation import PrivateDomain
from uav_inspection_planner.model.closure import Closure
from uav_inspection_planner.model.task import Task
from uav_inspection_planner.nodes.messages.pilot_report import PilotReport, write_report
from uav_inspection_planner.nodes.piloting.notice_exchange import NoticeExchange
from uav_inspection_planner.operations.fleet.peers import Announcement, Peers
from uav_inspection_planner.operations.records.work_record import LEFT_OUT, REMAINING, WorkRecord

from ..operations.conftest import make_rig, pair, rig  # noqa: F401
from .harness import ros_context, spinning


def test_closures_records_and_landings_reach_a_pilot_in_another_process(rig):  # noqa: F811
    sender, board = Peers(), rig.equipment.peers.board
    closure = Closure("crew boat", 1.5, ((54.0, -3.49),), 80.0)
    tasks = {Task("A 1"): 7.25, Task("A 2"): REMAINING, Task("A 3", "blade1-suction"): LEFT_OUT}
    record, landed = WorkRecord("A 1", "site", 9.0, 2.0, tasks), {("A 1", "1-abc"): "an operator"}
    sender.board.merge([closure], [record], landed)

    def arrived():
        sender.hear(Announcement("the other", ["T0"], ""))
        exchange.send_if_due()
        return board.landed

    with closing(PrivateDomain()) as domain, ros_context(domain) as context:
        node = Node("pilots", context=context)
        NoticeExchange(node, "notices", rig.site, rig.equipment.peers)
        exchange = NoticeExchange(node, "notices", rig.site, sender)
        with spinning(node):
            assert wait_for(arrived, "the notices") == landed and board.records["A 1"] == record
    report = PilotReport.read(write_report("/dock_t0", rig.equipment, rig.run(1).status))
    assert report.closures == {"crew boat": closure}
