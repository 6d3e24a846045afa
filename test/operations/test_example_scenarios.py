"""Each shipped scenario does what its comment says."""

from pathlib import Path

import pytest

from uav_inspection_planner.formats.scenario_file import read_scenario
from uav_inspection_planner.operations.states.machine import State

EXAMPLES = Path(__file__).parents[2] / "examples" / "scenarios"
ENDINGS = {
    "bad_day": (State.DONE, "link_lost"),
    "closed_cover": (State.DONE, "cover_not_open"),
    "rotor_turns": (State.FAULT, "rotor_moved"),
    "safety_pilot": (State.FAULT, "holding"),
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.iterdir()), ids=lambda path: path.stem)
def test_an_example_raises_its_alarm_and_ends_on_the_dock(make_rig, pair, blades, path):
    site, (state, reason) = blades if path.stem == "rotor_turns" else pair, ENDINGS[path.stem]
    events = read_scenario(path, site, ["T0"])
    rig = make_rig(site, events=events, simulation_only=True).start().until_state(state)
    assert (reason, "error") in rig.alarms
    assert {flight.landed for flight in rig.true_flights} == {"dock"}
