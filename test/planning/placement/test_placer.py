import numpy as np
import pytest

from uav_inspection_planner.model.errors import InfeasibleError, InputError
from uav_inspection_planner.model.wind import WindRecord
from uav_inspection_planner.planning.placement import place, reach, search

from ...farms import box_at, farm_at, grid, walney
from ...sites import config_with
from .brute_force import check_site, in_range


def paper(**placement):
    """Its range is 6,400 m."""
    return config_with("paper", placement=placement)


def drift(**placement):
    """Its range is 2,400 m."""
    return config_with("paper", placement={"range": "drift", **placement}, wind={"max_mean_m_s": 6})


def row(*easts):
    return farm_at([(east, 0) for east in easts])


def groups(site):
    return {dock.id: set(dock.turbines) for dock in site.docks}


@pytest.mark.parametrize(
    ("profile", "cap", "docks"),
    [
        (paper, 5, 38),
        (paper, 8, 24),
        (paper, 10, 19),
        (drift, 5, 38),
        (drift, 8, 25),
        (drift, 10, 21),
    ],
)
def test_walney_gets_its_proven_fewest_docks(profile, cap, docks):
    farm, config = walney(), profile(max_turbines=cap)
    site = place(farm, config)
    metres = check_site(site, in_range(farm, config))
    assert (len(site.docks), site.lower_bound) == (docks, docks)
    assert cap != 5 or metres <= 158_000


def test_the_same_seed_gives_the_same_site():
    farm, config = farm_at(grid(8, 7)), drift(max_turbines=8)
    assert place(farm, config, seed=3).docks == place(farm, config, seed=3).docks


@pytest.mark.parametrize("config", [drift(max_turbines=None), config_with(wind={"sectors": 4})])
def test_with_no_time_the_site_is_still_valid_and_says_that_it_was_cut(config):
    farm = farm_at(grid(7, 3, 1500))
    site = place(farm, config, time_limit_s=0)
    check_site(site, in_range(farm, config))
    assert site.allocation.time_limited


def test_progress_tells_the_docks_and_the_bound():
    lines = []
    place(farm_at(grid(4, 3)), paper(), progress=lines.append)
    assert any(line.startswith("3 docks, lower bound 3") for line in lines)


@pytest.mark.parametrize("method", ["optimal", "paper"])
@pytest.mark.parametrize("radio", ["neighbour", "connected"])
def test_one_dock_needs_no_link(radio, method):
    site = place(row(0, 2000, 4000), drift(radio=radio, radio_range_m=100), method=method)
    assert (groups(site), site.lower_bound) == ({"T1": {"T0", "T1", "T2"}}, 1)


@pytest.mark.parametrize(("radio", "docks"), [("off", 2), ("neighbour", 4), ("connected", 6)])
def test_docks_are_added_for_links_alone(radio, docks):
    farm, config = row(*range(0, 9000, 1000), 9100), drift(radio=radio, radio_range_m=1050)
    site = place(farm, config.override({"placement": {"max_turbines": None}}))
    assert (len(site.docks), site.lower_bound) == (docks, docks)


def test_the_connected_network_may_lie_in_the_smaller_of_two_clusters():
    farm = farm_at(
        [(0, 0), (900, 0), (1800, 0), (2700, 0), (200, 1500), (1100, 1500), (2000, 1500)]
    )
    config = paper(radio="connected", radio_range_m=1000, max_turbines=4)
    assert set(groups(place(farm, config, docks=["T5"]))) in ({"T4", "T5"}, {"T5", "T6"})


def test_a_light_record_lengthens_the_range_and_is_scaled_to_the_hub():
    farm, bearings = row(0, 7500), np.arange(5.0, 360, 10)
    light = WindRecord(np.full(36, 2.0), bearings, bearings * np.nan, height_m=10)
    site = place(farm, paper(radio="off"), record=light)
    assert site.allocation.design_winds == pytest.approx([2 * 9**0.14] * 36)
    assert (len(site.docks), len(place(farm, paper(radio="off")).docks)) == (1, 2)


def test_a_detour_round_a_no_fly_area_counts_in_range():
    farm, config = row(0, 2000), config_with()
    assert len(place(farm, config).docks) == 1
    walled = place(farm, config, no_fly=[box_at(900, -3000, 1100, 3000)])
    assert (len(walled.docks), walled.lower_bound, len(walled.no_fly)) == (2, 2, 1)


def test_drift_on_a_real_drone_needs_the_disc_and_the_true_sortie():
    def docks(metres, limit):
        config = config_with(
            placement={"range": "drift", "radio": "off"}, wind={"max_mean_m_s": limit}
        )
        return len(place(row(0, metres), config).docks)

    assert (docks(1500, 6), docks(2500, 6), docks(6500, 0.5)) == (1, 2, 2)


def test_where_groups_at_full_range_leave_no_transit_height_it_places_more_docks():
    farm = farm_at([(0, 0), (0, 400), (3600, 100), (3600, 225)], hub=50, rotor=40)
    config = config_with(
        placement={"max_turbines": 2}, wind={"sectors": 4}, airspace={"transit_step_m": 75}
    )
    site = place(farm, config, docks=["T0", "T1"])
    assert (len(site.docks), site.lower_bound) == (3, 2)


@pytest.mark.parametrize("cap", [4, None])
def test_past_the_limit_on_pairs_the_site_and_the_bound_stay_valid(cap, monkeypatch):
    farm, config = farm_at(grid(10, 8)), drift(max_turbines=cap, radio="off")
    fewest = len(place(farm, config).docks)
    monkeypatch.setattr(search, "_LONG_SEARCH", 1)
    monkeypatch.setattr(reach, "MOST_PAIRS", 700)
    site = place(farm, config)
    check_site(site, in_range(farm, config))
    assert site.lower_bound <= fewest <= len(site.docks) <= fewest + 2


@pytest.mark.parametrize(
    ("farm", "config", "rules", "message"),
    [
        (row(0, 500, 9000), paper(), {"forbidden": ["T2"]}, r"(?s)T2 in range.*T2: .*forbidden"),
        (
            row(0, 500, 1000),
            paper(max_turbines=2),
            {"forbidden": ["T1", "T2"]},
            r"cap of 2 .* for T1, T2: .* on T0",
        ),
        (row(0, 500, 20_000), paper(max_turbines=2), {}, r"radio rule \(a neighbour .* T2:"),
        (
            row(0, 500, 1000, 20_000, 20_500),
            paper(radio="connected"),
            {},
            r"radio rule \(one connected .* T3, T4:",
        ),
        (farm_at([(0, 0)], hub=75), config_with(), {}, "T0: there is no room .* under the blades"),
        (
            farm_at([(0, 0, 75, 120), (800, 0)]),
            config_with(),
            {"docks": ["T0"]},
            r"(?s)asked for on T0.*no room",
        ),
        (row(0), config_with(battery={"capacity_wh": 10}), {}, "T0: even the sortie round"),
    ],
    ids=["range", "cap", "neighbour", "connected", "blades", "fixed", "battery"],
)
@pytest.mark.parametrize("method", ["optimal", "paper"])
def test_an_impossible_request_names_the_turbines_and_the_rule(
    farm, config, rules, message, method
):
    with pytest.raises(InfeasibleError, match=message):
        place(farm, config, method=method, **rules)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"docks": ["T9"]}, "--dock: the layout has no turbine 'T9'"),
        ({"forbidden": ["T9"]}, "--no-dock: the layout has no turbine 'T9'"),
        ({"docks": ["T0"], "forbidden": ["T0"]}, "T0 cannot be both"),
        ({"method": "best"}, "unknown method"),
        ({"time_limit_s": float("nan")}, "time limit"),
        ({"seed": -1}, "seed"),
        ({"no_fly": [box_at(300, 300, 400, 400)]}, "paper profile has no obstacles"),
        ({"boundary": [box_at(-900, -900, 900, 900)]}, "paper profile has no obstacles"),
    ],
)
def test_a_malformed_request_is_bad_input(rules, message):
    with pytest.raises(InputError, match=message):
        place(row(0, 500), paper(), **rules)
