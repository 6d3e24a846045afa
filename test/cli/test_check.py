import pytest

from uav_inspection_planner.formats.plan_file import plan_text
from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.formats.wpl_file import wpl_text

from ..missions import go, outing, planned, two_docks


@pytest.fixture
def check(cli, tmp_path):
    write_site(two_docks(), site := tmp_path / "site.json")

    def invoke(*texts, paths=(), flags=()):
        for k, text in enumerate(texts):
            (tmp_path / f"{k}.plan").write_text(text)
        written = (tmp_path / f"{k}.plan" for k in range(len(texts)))
        return cli("check", site, *written, *paths, *flags)

    return invoke


def test_a_good_plan_passes_and_shows_its_margins(check):
    result = check(plan_text(planned()))
    assert result.status == 0 and "PASS" in result.out and "still air" in result.out
    assert "tower 0.5 m" in " ".join(result.out.split())


def test_a_wpl_file_passes_without_a_fence_and_says_so(check):
    result = check(wpl_text(planned()))
    assert result.status == 0 and "cannot carry a geofence" in result.out


@pytest.mark.parametrize("write", [plan_text, wpl_text])
def test_a_fault_names_its_item_and_turbine(check, write):
    result = check(plan_text(planned()), write(outing(go(790, 30, 90))))
    assert result.status == 1 and "1 of 2 missions pass" in result.out
    assert "item 3: the drone may run into the blades of T1" in result.out


def test_the_given_wind_is_used(check):
    result = check(plan_text(planned()), flags=("--wind-speed", 8, "--wind-from", 90))
    assert result.status == 1 and "[airspeed]" in result.out


def test_an_unreadable_file_exits_2_and_the_rest_are_still_judged(check, tmp_path):
    result = check("{", plan_text(planned()), paths=[tmp_path / "absent.plan"])
    assert result.status == 2 and "PASS" in result.out
    assert "0.plan: line 1" in result.err and "absent.plan" in result.err


def test_other_peoples_missions_are_judged_and_fail(check, shared):
    result = check(paths=sorted((shared / "missions").iterdir()))
    assert (result.status, result.err) == (1, "") and "PASS" not in result.out
    assert result.out.count("item 2: cannot judge a survey") == 1 and "[rally]" in result.out
