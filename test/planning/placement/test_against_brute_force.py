"""Small random farms, with every option at once."""

import numpy as np
import pytest

from uav_inspection_planner.model.errors import InfeasibleError
from uav_inspection_planner.planning.placement import exact, place, search
from uav_inspection_planner.planning.placement.island import Island

from ...farms import box_at, farm_at
from ...sites import config_with
from .brute_force import best_site, check_site, in_range

ORIGINS = [(54, -3.5), (-38.5, 147), (51, 179.97)]


def request(seed, profile):
    """A farm, a config and the other arguments of `place`."""
    random = np.random.default_rng(seed)
    size, origin = int(random.integers(1, 11)), ORIGINS[seed % 3]
    columns, rows = random.choice([(6, 6), (12, 1), (8, 2), (4, 4)])
    cells = random.choice(columns * rows, size, replace=False)
    points = np.column_stack(divmod(cells, rows)) * 900 + random.uniform(-200, 200, (size, 2))
    hubs = random.choice([90, 80], size, p=[0.85, 0.15])
    farm = farm_at([(*xy, hub, 120) for xy, hub in zip(points, hubs, strict=True)], origin)
    placement = {
        "max_turbines": [None, None, 1, 2, 3, 4, 6][random.integers(7)],
        "radio": str(random.choice(["off", "neighbour", "connected"])),
        "radio_range_m": random.uniform(1500, 5000),
    }
    luck, ids = random.random(size), np.array(farm.ids)
    rules = {"docks": ids[luck < 0.06].tolist(), "forbidden": ids[luck > 0.85].tolist()}
    if profile == "falcon8":
        wall = box_at(430, -2500, 470, random.uniform(500, 4000), origin=origin)
        config = config_with(placement=placement, wind={"sectors": 8})
        return farm, config, {**rules, "no_fly": [wall] * (seed % 2)}
    placement["range"] = str(random.choice(["drift", "round-trip"]))
    battery = {"endurance_min": random.uniform(4, 12)}
    wind = {"max_mean_m_s": 3, "sectors": 8}
    return farm, config_with("paper", placement=placement, wind=wind, battery=battery), rules


def compare(seed, profile):
    farm, config, rules = request(seed, profile)
    fits = in_range(farm, config, no_fly=rules.get("no_fly", ()))
    best = best_site(farm, config, fits, rules["docks"], rules["forbidden"])
    if best is None:
        for method in ("optimal", "paper"):
            with pytest.raises(InfeasibleError, match=r"T\d"):
                place(farm, config, method=method, **rules)
        return
    site = place(farm, config, **rules)
    metres = check_site(site, fits, rules["docks"], rules["forbidden"])
    assert (len(site.docks), site.lower_bound, site.allocation.time_limited) == (
        best[0],
        best[0],
        False,
    )
    assert metres == pytest.approx(best[1], abs=0.1)
    published = place(farm, config, method="paper", **rules)
    check_site(published, fits, rules["docks"], rules["forbidden"])
    assert published.lower_bound <= best[0]


@pytest.mark.parametrize("seed", range(70))
def test_the_paper_profile_agrees(seed):
    compare(seed, "paper")


@pytest.mark.parametrize("seed", range(16))
def test_true_sorties_agree(seed):
    compare(seed, "falcon8")


@pytest.mark.parametrize("seed", range(100, 140))
def test_highs_agrees_without_the_local_search(seed, monkeypatch):
    monkeypatch.setattr(Island, "search", lambda *_: None)
    monkeypatch.setattr(Island, "price", lambda *_: None)
    monkeypatch.setattr(search, "_patience", lambda _: 0)
    compare(seed, "paper")


@pytest.mark.parametrize("seed", range(200, 225))
def test_the_local_search_and_its_bound_hold_without_highs(seed, monkeypatch):
    monkeypatch.setattr(exact, "within_reach", lambda _: False)
    monkeypatch.setattr(exact, "most_compact", lambda _, dock_of, __: dock_of)
    farm, config, rules = request(seed, "paper")
    fits = in_range(farm, config)
    if (best := best_site(farm, config, fits, rules["docks"], rules["forbidden"])) is None:
        with pytest.raises(InfeasibleError):
            place(farm, config, **rules)
        return
    site = place(farm, config, **rules)
    check_site(site, fits, rules["docks"], rules["forbidden"])
    assert site.lower_bound <= best[0] <= len(site.docks) <= best[0] + 1
