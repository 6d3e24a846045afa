import json

import pytest

from uav_inspection_planner.operations.safety.safety_table import Level

from ..ros import wait_for
from .served import Served

CIRCLE = {"name": "Vessel", "lat": 54.0, "lon": -3.5, "radius_m": 200}


def test_an_order_goes_to_every_dock_or_to_those_named(served):
    assert served.post("pause").json["taken"] == ["T0", "T2"]
    assert served.post("recall", {"docks": ["T2"]}).json["taken"] == ["T2"]
    assert served.post("queue", {"turbines": ["T1"]}).json["taken"] == ["T0"]
    assert served.post("close_area", CIRCLE).json["taken"] == ["T0", "T2"]
    assert [request.arguments for request in served.sent[2:]] == [
        {"turbines": ["T1"]},
        CIRCLE | {"lat": [54.0], "lon": [-3.5]},
    ]


def test_an_order_fails_unless_every_pilot_takes_it_and_is_recorded(site, tmp_path):
    with Served(site, tmp_path) as served:
        served.deaf = ["T2"]
        reply = served.post("recall")
    assert (reply.status, reply.json["ok"], reply.json["not_taken"]) == (504, False, ["T2"])
    entry = json.loads((tmp_path / "orders.jsonl").read_text())
    assert (entry["order"], entry["source"]) == ("recall", "console, from 127.0.0.1")
    with Served(site, tmp_path) as again:
        assert again.get().json["orders"] == [entry]


def test_a_malformed_order_reaches_no_pilot(served):
    for order, body, cause in [
        ("start", {"dock": "T0"}, "not dock"),
        ("start?dock=T0", None, "JSON body"),
        ("start", {"docks": []}, "one or more"),
        ("start", {"docks": None}, "one or more"),
        ("start", {"docks": ["T1"]}, "T1"),
        ("start", b"[]", "object"),
        ("start", b"dock=T0", "not valid JSON"),
        ("queue", None, "turbines"),
        ("queue", {"turbines": ["X"]}, "no turbine X"),
        ("open_area", {"name": "a\nb"}, "printable"),
        ("close_area", CIRCLE | {"radius_m": None}, "three corners"),
        ("close_area", CIRCLE | {"for_s": 0}, "above 0"),
        ("close_area", CIRCLE | {"lat": -3.5, "lon": 54}, "swapped"),
        ("close_area", CIRCLE | {"lat": float("nan")}, "finite"),
        ("close_area", {"name": "Bow", "xy": [[0, 0], [9, 9], [0, 9], [9, 0]]}, "valid polygon"),
    ]:
        reply = served.post(order, body)
        assert reply.status == 400 and cause in reply.json["message"], reply.text
    assert not served.sent


def test_a_start_does_not_clear_a_fault_that_its_sender_has_not_seen(served):
    served.hear("T0", Level.ERROR, {"off_dock": "", "overdue": ""}, latched="off_dock,overdue")
    reply = served.post("start", {"clears": {"T0": ["off_dock"]}})
    assert reply.status == 409 and "overdue at T0" in reply.text and not served.sent
    assert served.post("start").json["cleared"] == {"T0": ["off_dock", "overdue"]}


def test_a_dock_that_two_fleets_claim_can_be_recalled_but_not_started(served):
    served.view.twins = {"T0": ["/real/dock_t0", "/sitl/dock_t0"]}
    assert [served.post(order).status for order in ("start", "recall")] == [409, 200]


@pytest.mark.parametrize("file", ["orders.jsonl", "alarms.json"])
def test_a_disk_that_fails_is_shown_and_stops_no_recall(served, tmp_path, file):
    (tmp_path / file).mkdir()
    served.hear("T0", Level.WARN, {"rain": ""})
    assert served.post("recall").status == 200
    wait_for(lambda: file in "".join(served.get().json.get("notices", "")), file)
