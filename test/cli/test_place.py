import json

import pytest

from uav_inspection_planner.formats.site_file import read_site

from ..farms import WALNEY_FIVE, box_at, farm_at


@pytest.fixture
def place(cli, tmp_path):
    def run(*flags, layout=WALNEY_FIVE):
        result = cli("place", layout, "-o", tmp_path / "site.json", *flags)
        result.site = read_site(tmp_path / "site.json") if result.status == 0 else None
        return result

    return run


def write_layout(path, points):
    rows = (f"{t.id},{t.lat},{t.lon}\n" for t in farm_at(points).turbines)
    path.write_text("id,lat,lon\n" + "".join(rows))
    return path


def write_area(path, area):
    ring = [[lon, lat] for lat, lon in (*area.outline, area.outline[0])]
    path.write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    return path


SIZES = ("--hub-height", 90, "--rotor-diameter", 120)


def test_it_writes_the_site_and_its_report_and_prints_the_answer(place, tmp_path):
    result = place()
    assert result.site.proven_optimal
    assert (tmp_path / "site.html").exists()
    for words in ("for 5 turbines", "met: proven optimal", " km ", "transit heights", "site.html"):
        assert words in result.out
    assert not result.err


def test_the_report_can_be_left_out(place, tmp_path):
    assert "site.html" not in place("--no-report").out
    assert [path.name for path in tmp_path.iterdir()] == ["site.json"]


def test_flags_override_the_config_file_and_the_site_carries_them(place, tmp_path):
    config = tmp_path / "config.yaml"
    config.write_text("placement: {max_turbines: 2, radio: connected}\nwind: {sectors: 12}")
    flags = "--profile paper --max-turbines 3 --max-wind 0 --range drift --endurance 30"
    site = place("--config", config, "--radio-range", 9000, *flags.split()).site
    assert site.config.to_dict()["placement"] == {
        "max_turbines": 3,
        "range": "drift",
        "radio": "connected",
        "radio_range_m": 9000,
    }
    assert (site.allocation.design_winds, site.config.battery.endurance_min) == ((0,) * 12, 30)


@pytest.mark.parametrize("cap", ["0", "none"])
def test_the_cap_can_be_lifted(place, cap):
    assert place("--max-turbines", cap, "--no-report").site.config.placement.max_turbines is None


def test_endurance_sizes_a_real_battery(place):
    battery = place("--endurance", 30, "--no-report").site.config.battery
    assert battery.capacity_wh == pytest.approx(106.6, abs=0.05)


def test_docks_can_be_fixed_and_forbidden(place):
    flags = "--profile paper --dock 1-A11 --dock 2-C14 --no-dock 1-B10 --no-report"
    names = {dock.id for dock in place(*flags.split()).site.docks}
    assert {"1-A11", "2-C14"} <= names and "1-B10" not in names


def test_a_wind_file_sets_the_design_winds(place, tmp_path):
    wind = tmp_path / "wind.csv"
    wind.write_text("speed (m/s),direction\n3,4\n2,6\n")
    layout = write_layout(tmp_path / "farm.csv", [(0, 0)])
    site = place(*SIZES, "--wind", wind, "--height", 90, "--no-report", layout=layout).site
    assert site.allocation.design_winds[:2] == pytest.approx((3, 8))


def test_areas_are_read_and_a_narrowed_ring_is_named(place, tmp_path):
    layout = write_layout(tmp_path / "farm.csv", [(0, 0), (900, 0)])
    mast = write_area(tmp_path / "mast.json", box_at(-20, 90, 20, 130))
    lease = write_area(tmp_path / "lease.json", box_at(-500, -500, 1500, 500))
    result = place(*SIZES, "--no-fly", mast, "--boundary", lease, "--no-report", layout=layout)
    assert (len(result.site.no_fly), len(result.site.boundary)) == (1, 1)
    assert "under the 30 m stand-off: T0 (21.9 m)\n" in result.out


def test_a_gap_and_a_cut_search_are_told(place, tmp_path):
    layout = write_layout(tmp_path / "farm.csv", [(x * 2000, 0) for x in range(9)])
    flags = "--profile paper --range drift --max-wind 6 --time-limit 0 --no-report"
    out = place(*flags.split(), layout=layout).out
    assert "not met: a gap of" in out and "time limit cut" in out


def test_an_impossible_request_exits_1_and_writes_nothing(place, tmp_path):
    result = place("--max-turbines", 1, "--no-dock", "1-B10")
    assert result.status == 1
    assert "1-B10" in result.err and "cap of 1" in result.err
    assert not list(tmp_path.iterdir())


def test_a_layout_with_no_sizes_is_refused_for_flying(place, tmp_path):
    result = place(layout=write_layout(tmp_path / "farm.csv", [(0, 0)]))
    assert result.status == 2
    assert "--hub-height and --rotor-diameter" in result.err


@pytest.mark.parametrize(
    "flags",
    ["--max-turbines -1", "--max-turbines 2.5", "--max-wind nan", "--endurance 0", "--dock X9"],
)
def test_a_bad_flag_is_named(place, flags):
    result = place(*flags.split())
    assert result.status == 2
    assert flags.split()[0] in result.err


def test_an_input_file_is_never_overwritten(cli, tmp_path):
    layout = write_layout(tmp_path / "farm.csv", [(0, 0)])
    before = layout.read_text()
    assert cli("place", layout, "-o", layout, *SIZES).status == 2
    assert layout.read_text() == before


@pytest.mark.parametrize("name", ["", "site.html"])
def test_the_output_must_be_able_to_hold_a_site(cli, tmp_path, name):
    assert cli("place", WALNEY_FIVE, "-o", tmp_path / name).status == 2
