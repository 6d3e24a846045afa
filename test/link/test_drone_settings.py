import pytest

from uav_inspection_planner.bringup import graph
from uav_inspection_planner.formats.drones_file import read_drones
from uav_inspection_planner.model.errors import InputError

from ..farms import farm_at, grid
from ..sites import site_with

KEY = "0123456789abcdef" * 4


@pytest.fixture(scope="module")
def site():
    return site_with(farm_at(grid(2, 1)), {0: [0], 1: [1]})


def drones(folder, site, first="", second="", key=KEY):
    (folder / "a.key").write_text(key + "\n")
    entries = [
        f"  - {{dock: T{k}, url: 'udpin://:{14601 + k}', system_id: {k + 1}, {more}}}"
        for k, more in enumerate((first, second))
    ]
    (folder / "drones.yaml").write_text("\n".join(["drones:", *entries]))
    return read_drones(folder / "drones.yaml", site)


@pytest.mark.parametrize("process_per_dock", [False, True])
def test_a_pilot_is_told_where_its_key_is_and_never_the_key(tmp_path, site, process_per_dock):
    listed = drones(tmp_path, site, "key_file: a.key", "camera_url: 'mftp://'")
    campaign = graph.Campaign(site, tmp_path / "site.json", tmp_path)
    told = repr(graph.real_fleet(campaign, listed, process_per_dock))
    assert str(tmp_path / "a.key") in told and "mftp://" in told and KEY not in told


@pytest.mark.parametrize(
    "change, words",
    [
        ({"first": "key_file: a.key", "key": KEY[1:]}, "64 hexadecimal digits"),
        ({"first": "key_file: a.key", "key": "0" * 64}, "turns signing off"),
        ({"first": "key_file: b.key"}, "no such key file"),
        ({"first": f"key_file: {KEY}"}, "not be the key itself"),
        ({"first": f"key: {KEY}"}, "optionally camera_url and key_file"),
        ({"first": "key_file: "}, "key_file must be text"),
        ({"first": "key_file: a.key", "second": "key_file: a.key"}, "key is shared with dock T0"),
        ({"first": "camera_url: 'ftp://camera'"}, "camera_url must"),
        ({"first": "camera_url: 'http://me:word@camera'"}, "camera_url must"),
        ({"first": "camera_url: 'http://camera:99999'"}, "camera_url must"),
    ],
)
def test_a_bad_key_or_camera_is_refused_without_showing_the_key(tmp_path, site, change, words):
    with pytest.raises(InputError, match=rf"drones.yaml: entry \d: .*{words}") as error:
        drones(tmp_path, site, **change)
    assert KEY[1:20] not in str(error.value)
