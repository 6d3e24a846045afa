"""The recorder with a real thread behind it, and what it keeps in memory."""

import threading

import pytest

from uav_inspection_planner.model.task import Task
from uav_inspection_planner.operations.records import recorder as module
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.records.recorder import Recorder


@pytest.fixture
def recorder(rig):
    return Recorder(rig.journal, rig.clocks)


def test_a_flush_returns_once_another_thread_has_written_the_queue(recorder):
    recorder.note_order("pause", "a test")
    writer = threading.Thread(target=recorder.catch_up)
    writer.start()
    assert recorder.flush() and len(recorder.journal.orders()) == 1
    writer.join()


def test_a_flush_gives_up_when_nothing_writes(recorder, monkeypatch):
    monkeypatch.setattr(module, "_LAUNCH_WAITS_S", 0.01)
    assert recorder.flush()
    recorder.note_order("pause", "a test")
    assert not recorder.flush()


@pytest.mark.parametrize("order", Order)
def test_a_new_campaign_ends_a_start_before_the_disk_has_it(recorder, order):
    recorder.give(order, "a test")
    recorder.begin_campaign()
    assert recorder.order is (Order.PAUSE if order is Order.START else order)


@pytest.mark.parametrize("campaign", [0, 1, 2])
def test_only_a_task_of_the_present_campaign_is_finished(recorder, campaign):
    for name in ("T1", "T9"):
        recorder.finish(Task(name), campaign)
    assert recorder.tasks == {Task("T0"): False, Task("T1"): campaign == 1}
    assert not recorder.settled and recorder.wake.is_set()
    recorder.catch_up()
    assert recorder.settled


def test_nothing_is_written_for_what_has_not_changed(recorder):
    recorder.catch_up()
    recorder.wake.clear()
    recorder.set_cover_opened(False)
    recorder.set_crews(frozenset())
    recorder.set_parked("T1", False)
    assert not recorder.wake.is_set()


def test_orders_and_recalls_are_counted_and_a_stored_recall_counts(rig, recorder):
    assert (recorder.orders_taken, recorder.recalls) == (0, 0)
    for order in (Order.START, Order.RECALL, Order.PAUSE, Order.RECALL):
        recorder.give(order, "a test")
    assert (recorder.orders_taken, recorder.recalls) == (4, 2)
    recorder.catch_up()
    assert Recorder(rig.journal, rig.clocks).recalls == 1
