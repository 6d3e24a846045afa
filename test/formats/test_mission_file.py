import json
import math
import socket

import numpy as np
import pytest

from uav_inspection_planner.formats.mission_file import read_mission
from uav_inspection_planner.formats.plan_file import plan_text
from uav_inspection_planner.formats.wpl_file import wpl_text
from uav_inspection_planner.model.errors import InputError

from ..missions import planned


def rows(items):
    return [(i.command, i.frame, *i.params, i.lat, i.lon, i.alt, i.autocontinue) for i in items]


def assert_planned(actual):
    np.testing.assert_allclose(np.array(actual, float), rows(planned().items), rtol=0, atol=1e-5)
    positions = np.array(actual, float)[:, 6:8], np.array(rows(planned().items))[:, 6:8]
    np.testing.assert_allclose(*positions, rtol=0, atol=1.01e-7)


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (path := tmp_path / "mission").write_text(text, encoding)
        return path

    return save


def test_a_plan_reads_back_with_its_fence_and_home(saved):
    mission, rally, fence_known = read_mission(saved(plan_text(planned())))
    assert_planned(rows(mission.items))
    assert (mission.fence, rally, fence_known) == (planned().fence, (), True)
    assert mission.home == pytest.approx(planned().home, abs=1e-7)


@pytest.mark.parametrize(
    "change",
    [
        str,
        lambda text: text.replace("\t", "  "),
        lambda text: text.replace("\t", ", "),
        lambda text: text.replace("\t", ";").replace(".", ","),
        lambda text: text.replace("\n", "\r\n\r\n# a remark\r\n"),
    ],
)
def test_a_wpl_file_reads_back_however_it_is_spaced(saved, change):
    mission, _, fence_known = read_mission(saved(change(wpl_text(planned())), "utf-16"))
    assert_planned(rows(mission.items))
    assert mission.home == pytest.approx(planned().home, abs=1e-7) and not fence_known


def test_pymavlink_loads_the_wpl_file(saved):
    from pymavlink.mavwp import MAVWPLoader

    loader = MAVWPLoader()
    loader.load(str(saved(wpl_text(planned()))))
    home, *items = loader.wpoints
    assert (home.x, home.y, home.z) == pytest.approx(planned().home, abs=1e-7)
    assert_planned([(*first_six(i), i.x, i.y, i.z, i.autocontinue) for i in items])


def first_six(item):
    return item.command, item.frame, item.param1, item.param2, item.param3, item.param4


@pytest.fixture
def importer():
    """MAVSDK's importer belongs to a vehicle, so one heartbeat makes it one."""
    import mavsdk
    from mavsdk.plugins.mission_raw import MissionRaw
    from pymavlink.dialects.v20 import common

    with socket.socket(type=socket.SOCK_DGRAM) as drone:
        drone.bind(("127.0.0.1", 0))
        drone.settimeout(10)
        sdk = mavsdk.Mavsdk(mavsdk.Configuration.create_manual(245, 190, True))
        try:
            sdk.add_any_connection(f"udpout://127.0.0.1:{drone.getsockname()[1]}")
            heartbeat = common.MAVLink_heartbeat_message(2, 12, 0, 0, 3, 3)
            drone.sendto(heartbeat.pack(common.MAVLink(None, 1, 1)), drone.recvfrom(512)[1])
            plugin = MissionRaw(sdk.first_autopilot(10))
            yield plugin.import_qgroundcontrol_mission
            plugin.destroy()
        finally:
            sdk.destroy()


def test_mavsdk_imports_the_plan(saved, importer):
    data = importer(str(saved(plan_text(planned()))))
    items = data.mission_items
    assert_planned([(*first_six(i), i.x / 1e7, i.y / 1e7, i.z, i.autocontinue) for i in items])
    assert len(data.geofence_items) == planned().fence.item_count
    assert {item.command for item in data.geofence_items} == {5001, 5004}


def test_real_files_are_read(shared):
    def read(name):
        return read_mission(shared / "missions" / name)

    sample = read("mavsdk_sample.plan").mission
    assert [item.command for item in sample.items] == [22, 16, 2000, 16, 16, 20]
    assert math.isnan(sample.items[0].params[3]) and sample.items[1].lon == 8.5466122
    assert len(read("mavsdk_python_rally.plan").rally) == 2
    assert read("dronekit_mpmission.waypoints").mission.home == (-35.363262, 149.165237, 584)
    assert read("sgp_tools_polygon_fence.plan").mission.fence.item_count == 4


def edited(change):
    document = json.loads(plan_text(planned()))
    change(document, document["mission"]["items"])
    return json.dumps(document)


def test_items_after_a_survey_keep_their_numbers(saved):
    survey = {"type": "ComplexItem", "TransectStyleComplexItem": {"Items": [{}] * 5}}
    mission = read_mission(saved(edited(lambda _, items: items.insert(3, survey)))).mission
    assert [item.command < 0 for item in mission.items[2:9]] == [False, *[True] * 5, False]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda plan, _: plan.update(fileType="Mission"), "not a QGroundControl plan"),
        (lambda plan, _: plan.pop("mission"), "lacks the field 'mission'"),
        (lambda plan, _: plan["mission"].update(items=3), "not a list"),
        (lambda plan, _: plan["mission"].update(plannedHomePosition=[1]), "plannedHomePosition"),
        (lambda plan, _: plan["geoFence"]["circles"].append({}), "geoFence: circle"),
        (lambda plan, _: plan.update(rallyPoints=[1]), "rallyPoints"),
        (lambda _, items: items[2]["params"].pop(), "item 3: it has 6 parameters"),
        (lambda _, items: items[2].pop("frame"), "item 3 lacks the field 'frame'"),
        (lambda _, items: items[2].update(command="go"), "item 3: 'go' is not a number"),
        (lambda _, items: items[2].update(autoContinue="no"), "item 3: 'no' is not true"),
        (lambda _, items: items[2].update(Altitude=90, AltitudeMode=1), "item 3: its Altitude"),
        (lambda _, items: items[2].update(type="simple"), "item 3: its type 'simple'"),
        (lambda _, items: items.insert(2, None), "item 3 is malformed"),
    ],
)
def test_a_malformed_plan_is_refused_by_place(saved, change, words):
    with pytest.raises(InputError, match=words):
        read_mission(saved(edited(change)))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("id,lat,lon", "not a mission"),
        ("QGC WPL 120", "version 110"),
        ("QGC WPL 110", "no rows"),
        ("QGC WPL 110\n0 1 0 16 0", "line 2: it has 5 fields"),
        ("QGC WPL 110\n\n0 1 0 16 0 0 0 0 54N 3 0 1", "line 3: '54N' is not a number"),
        ("QGC WPL 110\n0 1 3 22 0 0 0 0 54 3 4 1", "first row must be home"),
    ],
)
def test_a_malformed_wpl_file_is_refused_by_line(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_mission(saved(text))
