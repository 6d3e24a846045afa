from dataclasses import replace

import pytest

from uav_inspection_planner import build_mission, check_mission, place, route
from uav_inspection_planner.formats.site_file import read_site, write_site
from uav_inspection_planner.model.farm import Farm
from uav_inspection_planner.model.input_warning import InputWarning
from uav_inspection_planner.model.wind import Wind

from ..farms import box_at, farm_at, grid
from ..sites import config_with, site_with, write_areas, write_layout

FARM = farm_at(grid(3, 3, 700))
ROWS = {1: [1, 0, 2], 4: [4, 3, 5], 7: [7, 6, 8]}
WRECK = box_at(2500, 0, 2600, 100, "wreck")


@pytest.fixture(scope="module")
def old():
    return site_with(FARM, ROWS, config_with(inspection={"photos": 6}), no_fly=[WRECK])


@pytest.fixture
def revise(old, cli, tmp_path):
    def run(*flags, farm=FARM):
        write_site(old, tmp_path / "old.json")
        layout = [write_layout(farm, tmp_path)] if farm else []
        new = tmp_path / "new.json"
        result = cli("place", *layout, "--from", tmp_path / "old.json", *flags, "-o", new)
        if result.status == 0:
            result.site = site = read_site(new)
            result.groups = {dock.id: set(dock.turbines) for dock in site.docks}
            routes = route(site, Wind.from_bearing(8, 200))
            assert routes.waiting == site.unserved
            for sortie in routes.sorties:
                assert check_mission(site, build_mission(site, sortie), routes.wind).ok
        return result

    return run


def test_with_nothing_new_nothing_changes(revise, old):
    result = revise(farm=None)
    assert result.site.airspace_fingerprint == old.airspace_fingerprint
    assert result.site.config == old.config and not result.site.allocation.earlier
    assert "none to the turbines" in result.out


def test_neighbours_take_over_from_a_dead_dock_and_keep_their_own(revise, old):
    result = revise("--no-dock", "T4")
    assert set(result.groups) == {"T1", "T7"} and not result.site.unserved
    assert all(set(old.dock(dock).turbines) <= group for dock, group in result.groups.items())
    assert [d.transit_m for d in result.site.docks] == [d.transit_m for d in old.docks[::2]]
    assert "T3 (T4 to T" in result.out and "docks removed" in result.out


def test_no_dock_is_added_unless_told_and_the_unserved_are_named(revise):
    result = revise("--no-dock", "T4", "--max-turbines", 4)
    (name,) = result.site.unserved
    assert f"cannot be served  {name}" in result.out and "--max-turbines" in result.err
    assert name in result.site.farm.ids and set(result.groups) == {"T1", "T7"}
    result = revise("--no-dock", "T4", "--max-turbines", 4, "--dock", "T3")
    assert not result.site.unserved and set(result.groups) == {"T1", "T3", "T7"}


def test_turbines_come_and_go_and_one_out_of_range_is_unserved(revise):
    turbines = farm_at([*grid(3, 3, 700), (700, -700), (30_000, 0)]).turbines
    result = revise(farm=Farm(turbines[:8] + turbines[9:]))
    assert result.groups["T1"] == {"T0", "T1", "T2", "T9"} and result.groups["T7"] == {"T6", "T7"}
    assert result.site.unserved == ("T10",)
    assert "T9 (to T1), T10 (to no dock)" in result.out and "turbines removed  T8" in result.out


def test_areas_are_added_redrawn_and_dropped(revise, tmp_path):
    def names(*areas):
        result = revise("--no-fly", write_areas(areas, tmp_path / "new.geojson"))
        return [area.name for area in result.site.no_fly], result.site.unserved

    assert names(box_at(-50, -50, 50, 50, "jack-up")) == (["wreck", "jack-up"], ("T0",))
    assert names(box_at(2550, 0, 2700, 100, "wreck")) == (["wreck"], ())
    assert names(box_at(2900, 0, 3000, 100, "wreck")) == (["wreck", "wreck"], ())
    assert revise("--drop-area", "wreck").site.no_fly == ()
    assert "it has 'wreck'" in revise("--drop-area", "reef").err


def test_a_layout_of_another_farm_or_with_other_numbers_is_refused(revise):
    shifted = Farm(tuple(replace(t, id=f"T{i}") for i, t in enumerate(FARM.turbines[1:])))
    for farm, words in ((shifted, "renumbered"), (farm_at(grid(3, 3), (55, 2)), "no turbine has")):
        result = revise(farm=farm)
        assert result.status == 2 and words in result.err


def test_the_last_dock_cannot_be_taken_away(revise):
    result = revise(*(word for dock in ("T1", "T4", "T7") for word in ("--no-dock", dock)))
    assert result.status == 1 and "--dock" in result.err


def test_groups_are_rearranged_when_no_transit_height_is_left():
    one_height = config_with(airspace={"transit_max_m": 50}, placement={"max_turbines": 3})
    points = [(0, 0), (0, 700), (-700, 350), (700, 350)]
    old = site_with(farm_at(points[:3]), {0: [0, 1], 2: [2]}, one_height)
    site = place(farm_at(points), one_height.override({"placement": {"max_turbines": 2}}), old=old)
    assert [dock.turbines for dock in site.docks] == [("T0", "T3"), ("T2", "T1")]


def test_docks_that_lose_their_radio_link_are_named():
    config = config_with(placement={"radio_range_m": 800})
    with pytest.warns(InputWarning, match="T1, T7 no longer keep the radio rule"):
        place(FARM, config, forbidden=["T4"], old=site_with(FARM, ROWS, config))


def test_route_writes_its_maps_for_a_site_with_an_unserved_turbine(revise, cli, tmp_path):
    (name,) = revise("--no-dock", "T4", "--max-turbines", 4).site.unserved
    wind = "--wind-speed", 3, "--wind-from", 0
    assert cli("route", tmp_path / "new.json", *wind, "-o", tmp_path / "routes").status == 0
    assert name in (tmp_path / "routes" / "routes.geojson").read_text()
