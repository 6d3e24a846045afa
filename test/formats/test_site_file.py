import json
from dataclasses import asdict

import pytest

from uav_inspection_planner.formats.drones_file import read_drones
from uav_inspection_planner.formats.files import safe_names
from uav_inspection_planner.formats.site_file import read_site, write_site
from uav_inspection_planner.model.errors import InputError

from ..farms import box_at, farm_at, grid
from ..sites import site_with

SITE = site_with(farm_at(grid(3, 1)), {0: [0, 1], 2: [2]}, no_fly=[box_at(300, -50, 400, 50)])


def test_a_site_comes_back_whole(tmp_path):
    write_site(SITE, tmp_path / "site.json")
    assert asdict(read_site(tmp_path / "site.json")) == asdict(SITE)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda site: site.update(format_version=99), "newer than this release"),
        (lambda site: site.pop("format_version"), "not a site file"),
        (lambda site: site.pop("docks"), "lacks the field 'docks'"),
        (lambda site: site["turbines"][1].update(lat="north"), "turbine 2: 'north' is not a"),
        (lambda site: site["docks"][0]["turbines"].pop(), "no dock serves: T1"),
        (lambda site: site["docks"][1]["turbines"].append("T1"), "served more than once: T1"),
        (lambda site: site["config"]["wind"].update(limit=3), "unknown key 'wind.limit'"),
    ],
)
def test_a_spoiled_site_is_refused_by_name(tmp_path, spoil, message):
    write_site(SITE, path := tmp_path / "site.json")
    spoil(document := json.loads(path.read_text()))
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"site.json.*{message}"):
        read_site(path)


def test_names_are_safe_and_distinct_whatever_the_ids():
    names = safe_names(["1-B10", "1_b10", "1 B10 2", "../x", "Ø", "Å", "a" * 300])
    assert names["1-B10"] == "dock_1_b10" and len(set(names.values())) == len(names)
    assert all(name.isidentifier() and name.isascii() and len(name) < 60 for name in names.values())


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (
            "{dock: T2, url: 'udpin://127.0.0.1:2', system_id: 1}",
            "system_id 1 is shared with dock T0",
        ),
        ("{dock: T2, url: 'udpin://127.0.0.1:1', system_id: 2}", "url .* is shared"),
        ("{dock: T1, url: 'udpin://127.0.0.1:2', system_id: 2}", "no dock on 'T1'"),
        ("{dock: 010, url: 'udpin://127.0.0.1:2', system_id: 2}", "in quotes"),
        ("{dock: T2, url: '127.0.0.1:2', system_id: 2}", "must start with"),
        ("{dock: T2, url: 'udpin://127.0.0.1:2', system_id: 0}", "from 1 to 255"),
        ("{dock: T2, address: x}", "expected the keys"),
    ],
)
def test_a_bad_drones_file_names_the_entry(tmp_path, second, message):
    first = "{dock: T0, url: 'udpin://127.0.0.1:1', system_id: 1}"
    (tmp_path / "drones.yaml").write_text(f"drones: [{first}, {second}]")
    with pytest.raises(InputError, match=f"drones.yaml: entry 2: .*{message}"):
        read_drones(tmp_path / "drones.yaml", SITE)
