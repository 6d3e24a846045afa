import json
from dataclasses import replace

import pytest

from uav_inspection_planner.cli import route as route_command
from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.model.items import Fence

from ..farms import WALNEY_FIVE, farm_at, walney
from ..missions import planned, two_docks
from ..sites import config_with, site_with

PAPER = config_with("paper")


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def run(cli, tmp_path, out):
    def invoke(site=None, speed=8, *more):
        write_site(site or two_docks(), path := tmp_path / "site.json")
        return cli("route", path, "--wind-speed", speed, "--wind-from", 90, "-o", out, *more)

    return invoke


def index(out):
    return json.loads((out / "routes.json").read_text())


def names(out):
    return {path.name for path in out.iterdir()}


def test_it_writes_missions_that_pass_the_check(run, cli, out):
    result = run()
    assert (result.status, result.err) == (0, "")
    routes = index(out)
    assert (routes["format_version"], routes["waiting"]) == (2, [])
    assert sorted(t for s in routes["sorties"] for t in s["turbines"]) == ["T0", "T1", "T2", "T3"]
    files = [sortie[kind] for sortie in routes["sorties"] for kind in ("plan", "wpl")]
    assert names(out) == {*files, "routes.json", "routes.geojson", "routes.kml", "report.html"}
    wind = "--wind-speed", 8, "--wind-from", 90
    assert cli("check", out.parent / "site.json", *(out / f for f in files), *wind).status == 0


def test_the_paper_profile_gives_the_worked_case_and_no_missions(run, out):
    run()
    farm = walney(WALNEY_FIVE)
    site = site_with(farm, {farm.index["1-B10"]: range(5)}, PAPER)
    assert run(site, 8, "--method", "paper").status == 0
    sorties = index(out)["sorties"]
    assert sum(sortie["duration_s"] for sortie in sorties) == pytest.approx(1779.9, rel=1e-3)
    assert [sortie["plan"] for sortie in sorties] == [None, None]
    assert names(out) == {"routes.json", "routes.geojson", "routes.kml", "report.html"}


def test_a_storm_leaves_all_waiting_and_no_old_plan(run, out):
    run()
    result = run(speed=20)
    assert result.status == 1 and "would not launch" in result.err and "T3" in result.out
    assert len(index(out)["waiting"]) == 4 and not list(out.glob("dock_*"))


def test_the_rest_fly_while_some_wait(run, out):
    assert run(site_with(farm_at([(0, 0), (2500, 0)])), 13).status == 0
    assert index(out)["waiting"] == ["T1"]


def test_nothing_to_fly_and_nothing_waiting_is_done(run):
    assert run(site_with(farm_at([(0, 0)]), config=PAPER)).status == 0


def test_a_failed_check_writes_nothing_and_leaves_no_old_plan(run, out, monkeypatch):
    run()
    unfenced = replace(planned(), fence=Fence())
    monkeypatch.setattr(route_command, "build_mission", lambda *_: unfenced)
    result = run()
    assert result.status == 1 and "no geofence" in result.err and not names(out)


def test_the_users_files_are_kept_and_an_edited_plan_is_set_aside(run, out):
    run()
    plan = out / index(out)["sorties"][0]["plan"]
    (out / "mine.plan").write_bytes(plan.read_bytes())
    for edit in ("first", "second"):
        plan.write_text(edit)
        assert plan.name in run().err
    assert (out / "mine.plan").read_bytes() == plan.read_bytes()
    assert [path.read_text() for path in sorted(out.glob("*.old*"))] == ["first", "second"]


def test_old_plans_cannot_be_flown_even_if_their_index_is_lost(run, out):
    run()
    (out / "routes.json").write_text("{")
    run(speed=20)
    assert not list(out.glob("*.plan")) and not list(out.glob("*.waypoints"))


def test_a_failed_write_leaves_no_mission(run, out):
    (out / "routes.json").mkdir(parents=True)
    result = run()
    assert result.status == 2 and "routes.json" in result.err and names(out) == {"routes.json"}


def test_any_ids_make_distinct_plain_file_names(run, out):
    ids = ["../a", "A", "a", "風車"]
    turbines = farm_at([(k * 900, 0) for k in range(4)]).turbines
    farm = Farm(tuple(replace(t, id=name) for t, name in zip(turbines, ids, strict=True)))
    assert run(site_with(farm, {k: [k] for k in range(4)})).status == 0
    assert len({path.name.lower() for path in out.glob("*.plan")}) == 4


def test_bad_input_exits_2(run, cli, out):
    out.write_text("a file")
    assert run().status == 2 and out.read_text() == "a file"
    assert run(speed=-1).status == 2
    assert "--wind-speed" in cli("route", out.parent / "site.json", "-o", out).err
