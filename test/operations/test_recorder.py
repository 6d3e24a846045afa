"""The recorder with a real thread behind it, and what it keeps in memory."""

import threading

import pytest

from uav_inspection_planner.model.task import Task
from uav_inspection_planner.operations.records import recorder as module
from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.records.recorder import Recorder

from .flights import close
from .telemetry import record_calls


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


def test_queued_work_is_listed_at_once_and_settled_once_it_is_read_back(recorder):
    recorder.finish(Task("T1"), 1)
    recorder.catch_up()
    for change in (lambda: recorder.queue(["T1"], "a test"), lambda: recorder.inherit({})):
        change()
        assert Task("T1") in recorder.remaining and not recorder.settled
        recorder.catch_up()
        assert recorder.settled


@pytest.mark.parametrize("change", ["order", "finish"])
def test_what_is_read_back_does_not_undo_a_change_made_meanwhile(recorder, change):
    def read_and_be_overtaken():
        del recorder.journal.record
        if change == "order":
            recorder.give(Order.RECALL, "a test")
        else:
            recorder.finish(Task("T0"), 1)
        return recorder.journal.record()

    recorder.inherit({})
    recorder.journal.record = read_and_be_overtaken
    recorder.catch_up()
    assert not recorder.settled
    assert recorder.order is Order.RECALL or recorder.tasks[Task("T0")]


@pytest.mark.parametrize("standing", Order)
@pytest.mark.parametrize("given", Order)
def test_any_order_replaces_any_other_but_a_pause_does_not_end_a_recall(recorder, standing, given):
    recorder.give(standing, "a test")
    recorder.give(given, "a test")
    kept = (standing, given) == (Order.RECALL, Order.PAUSE)
    assert recorder.order is (standing if kept else given)


@pytest.mark.parametrize("order", Order)
def test_only_a_start_lapses_while_the_pilot_is_down(rig, order):
    rig.give(order).kill().computer.clock_step_s = 1000
    assert rig.boot().recorder.order is (Order.PAUSE if order is Order.START else order)
    assert rig.recorder.orders_taken == (order is Order.START)


def test_a_crew_and_the_cover_are_stored_as_they_come_and_go(recorder):
    for opened, crews in ((True, {"T0"}), (False, {"T1"}), (True, set())):
        recorder.set_cover_opened(opened)
        recorder.set_crews(frozenset(crews))
        recorder.catch_up()
        assert (recorder.journal.cover_opened, recorder.journal.crews) == (opened, crews)


def test_a_running_pilot_leaves_the_time_in_its_journal(rig):
    assert rig.run(200).wall() - rig.journal.seen_s < 70


def test_a_closure_is_stored_once(rig):
    stored = record_calls(rig, rig.journal, "set_closure")
    close(rig, 600, 50, name="a")
    close(rig.run(5), 600, 50, name="b")
    assert [closure.name for _, closure in rig.run(5) and stored] == ["a", "b"]
