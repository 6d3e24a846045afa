"""What pilots hear of each other, and what they pass on."""

import itertools

from uav_inspection_planner.model.closure import Closure
from uav_inspection_planner.operations.fleet.noticeboard import Noticeboard
from uav_inspection_planner.operations.fleet.peers import Announcement, Peers
from uav_inspection_planner.operations.records.work_record import WorkRecord


def test_another_process_is_remembered_for_fifteen_seconds():
    now = 100
    peers = Peers(lambda: now)

    def conflicts():
        return [condition.reason.value for condition in peers.conflicts("T0", "mm")]

    peers.hear(Announcement(peers.process, ["T0"], "zz"))
    assert (peers.others, conflicts()) == (set(), [])
    peers.hear(Announcement("0", ["T0"], "mm"))
    now = 114.5
    peers.hear(Announcement("z", ["T1"], "zz"))
    assert (peers.others, conflicts()) == ({"0", "z"}, ["second_pilot", "site_differs"])
    now = 115
    assert (peers.others, conflicts()) == ({"z"}, ["site_differs"])
    now = 300
    assert (peers.others, conflicts()) == (set(), [])
    peers.hear(Announcement("z", ["T1"], "aa"))
    assert conflicts() == ["site_differs"]
    peers.hear(Announcement("z", ["T1"], "mm"))
    assert conflicts() == []


def test_the_later_order_about_an_area_stands_and_at_one_time_the_one_that_closes():
    def closing(at_s):
        return Closure("ship", at_s, ((54.0, -3.5),), 50.0)

    for orders in itertools.permutations([closing(5), Closure("ship", 9), closing(9)]):
        (board := Noticeboard()).merge(orders)
        assert (before := board.closures) == {"ship": closing(9)}
        board.merge(orders)
        assert board.closures is before
        board.merge([Closure("ship", 10)])
        assert not board.closures["ship"].corners


def test_a_docks_latest_record_stands_but_nobody_overwrites_its_own():
    def record(dock, written_s, began_s=0):
        return WorkRecord(dock, "site", written_s, began_s, {})

    (board := Noticeboard()).post_own(record("T0", 1))
    board.post_own(record("T2", 1))
    board.post_own(record("T2", 2))
    board.merge(records=[record("T0", 9), record("T2", 9), record("T1", 5, 2), record("T1", 4)])
    assert list(board.records.values()) == [record("T0", 1), record("T2", 2), record("T1", 5, 2)]
    for news in (record("T1", 5, 1), record("T1", 6)):
        board.merge(records=[news])
        assert (before := board.records)["T1"] == news
    board.merge(records=[record("T1", 6)])
    assert board.records is before


def test_the_first_word_of_a_landing_stands():
    (board := Noticeboard()).merge(landed={("T0", "c"): "its pilot"})
    board.merge(landed={("T0", "c"): "an operator", ("T1", "c"): "an operator"})
    assert (before := board.landed) == {("T0", "c"): "its pilot", ("T1", "c"): "an operator"}
    for known in ({("T1", "c"): "another"}, dict(before)):
        board.merge(landed=known)
        assert board.landed is before


def test_processes_that_have_gone_are_not_kept_for_ever():
    now = 100
    peers = Peers(lambda: now)
    for now in (100, 190, 200, 205):
        peers.hear(Announcement(str(now), ["T0"], "mm"))
    assert list(peers._heard) == ["200", "205"]
