import math

import pytest

from uav_inspection_planner.formats.scenario_file import read_scenario
from uav_inspection_planner.formats.site_file import write_site
from uav_inspection_planner.model.errors import InputError
from uav_inspection_planner.model.scenario import ACTIONS, EMBEDDED_ONLY, VALUE_RANGES, Event

from ..farms import farm_at, grid
from ..sites import site_with


@pytest.fixture(scope="module")
def site():
    return site_with(farm_at(grid(2, 1)))


@pytest.fixture
def read(site, tmp_path):
    def events(*lines, on_px4=False):
        (path := tmp_path / "faults.yaml").write_text("\n  - ".join(["events:", *lines]))
        return read_scenario(path, site, ["T0"], on_px4)

    return events


def test_an_event_comes_at_once_for_every_dock_and_lasts_for_good(read):
    first, second = read(
        "{at: takeoff, do: cover_closes}",
        '{at: returning, after_s: 5, do: crew_present, for_s: 9, dock: "T0", turbine: "T1"}',
    )
    assert first == Event("takeoff", "cover_closes", 0, math.inf, dock=None)
    assert second == Event("returning", "crew_present", 5, 9, dock="T0", turbine="T1")


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ("{at: takeoff, do: cover_close}", "unknown event 'cover_close'; did you mean 'cover_cl"),
        ("{at: lunch, do: rain}", "unknown moment 'lunch'; choose from start"),
        ("{at: start, do: rain, for: 5}", "unknown key 'for'; did you mean 'for_s'"),
        ("{at: start, do: rain, after_s: -1}", "after_s must be a number"),
        ("{at: start, do: battery_level, value: 30}", "value must be a number from 0 to 1"),
        ("{at: start, do: displace}", "displace needs a value"),
        ("{at: start, do: rain, dock: T1}", "dock 'T1' is not a dock of this run"),
        ("{at: start, do: rain, dock: 010}", "put the dock's id in quotes"),
        ("{at: start, do: crew_present, turbine: T9}", "turbine 'T9' is not in the site"),
        ("{at: scan, do: rain}", "never comes"),
        ("rain", "expected the keys 'at' and 'do'"),
    ],
)
def test_a_bad_event_is_named_with_its_file_and_place(read, event, message):
    with pytest.raises(InputError, match=rf"faults\.yaml.*event 2.*{message}"):
        read("{at: start, do: pause}", event)


def test_px4_refuses_by_name_only_the_events_that_reach_into_the_drone(read):
    lines = {a: f"{{at: start, do: {a}{', value: 1' * (a in VALUE_RANGES)}}}" for a in ACTIONS}
    with pytest.raises(InputError, match=".*".join(EMBEDDED_ONLY)):
        read(*lines.values(), on_px4=True)
    assert read(*(lines[a] for a in ACTIONS if a not in EMBEDDED_ONLY), on_px4=True)


def test_an_unknown_event_is_bad_input_and_nothing_is_written(cli, site, tmp_path):
    write_site(site, tmp_path / "site.json")
    (tmp_path / "faults.yaml").write_text("events: [{at: start, do: meteor}]")
    wind = "--wind-speed", 3, "--wind-from", 0
    flags = "--scenario", tmp_path / "faults.yaml", "-o", tmp_path / "run"
    result = cli("sim", tmp_path / "site.json", *wind, *flags)
    assert result.status == 2 and "meteor" in result.err and not (tmp_path / "run").exists()
