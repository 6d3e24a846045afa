import re
from pathlib import Path

import pytest
import yaml

from uav_inspection_planner.formats.config_file import load_config
from uav_inspection_planner.model.errors import InputError


def load(tmp_path, text, profile="falcon8"):
    (tmp_path / "mine.yaml").write_text(text)
    return load_config(profile, tmp_path / "mine.yaml")


def test_a_file_overrides_only_what_it_names(tmp_path):
    config = load(
        tmp_path, "wind: {max_mean_m_s: 6}\nplacement: {radio: off, max_turbines: null}", "paper"
    )
    assert (config.wind.max_mean_m_s, config.wind.max_gust_m_s) == (6, 15)
    assert (config.placement.radio, config.placement.max_turbines) == ("off", None)
    assert config.battery.endurance_min == 20 and not config.flyable


def test_an_empty_file_is_the_profile(tmp_path):
    assert load(tmp_path, "# nothing yet\n") == load_config()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("wind: {max_mean: 6}", "unknown key 'wind.max_mean'; did you mean 'wind.max_mean_m_s'"),
        ("photos: 6", "did you mean 'inspection.photos'"),
        ("batery: {}", "did you mean 'battery'"),
        ("wind: 6", "wind must hold keys"),
        ("- 1", "expected sections"),
        ("inspection: {photos: 2.5}", "inspection.photos must be a whole number"),
        ("vehicle: {max_speed_m_s: .nan}", "vehicle.max_speed_m_s must be above 0"),
        ("vehicle: {max_speed_m_s: yes}", "must be a number"),
        ("placement: {radio: mesh}", "one of neighbour, connected, off"),
        ("airspace: {clearance_m: 1}", "at least 5"),
        ("airspace: {transit_step_m: 5}", "transit_step_m must be at least 15"),
        ("dock: {offset_m: 5}", "dock.offset_m must be at least 7.5"),
    ],
)
def test_an_error_names_the_file_the_key_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=f"mine.yaml: .*{re.escape(message)}"):
        load(tmp_path, text)


def test_the_docs_give_every_key_with_its_default():
    page = (Path(__file__).parents[2] / "docs" / "config.md").read_text()
    shown = {}
    for part in page.split("\n## ")[1:]:
        rows = re.findall(r"^\| `(\w+)` \| (.*?) \|", part, re.MULTILINE)
        shown[part.split()[0]] = {key: yaml.safe_load(value.strip("`")) for key, value in rows}
    defaults = {name: keys for name, keys in load_config().to_dict().items() if name in shown}
    assert shown == defaults and set(load_config().to_dict()) - set(shown) == {"flight_model"}
