import pytest

from uav_inspection_planner.model.scenario import ACTIONS
from uav_inspection_planner.operations.safety import safety_table
from uav_inspection_planner.operations.safety.conditions import Reason
from uav_inspection_planner.operations.safety.safety_table import InAir, Latch, Level

from .farms import WALNEY
from .mutate.guards import GUARDS
from .soak import faults
from .soak.__main__ import soak
from .soak.campaign import campaign
from .soak.weather import Envelope


def test_two_hundred_seeded_sorties_break_no_promise():
    total = soak(200, lambda seed: campaign(seed, Envelope()))
    assert total.violations == []
    assert all(total.counts[f"fault {action}"] for action in ACTIONS) and total.counts["scans"]


def test_every_event_is_flown_singly_and_with_every_other():
    mixes = {frozenset(faults.mix_of(seed)) for seed in range(len(faults.MIXES))}
    assert mixes >= {frozenset([one, other]) for one in ACTIONS for other in ACTIONS}


@pytest.mark.parametrize(
    ("reason", "change", "violation"),
    [
        (Reason.EMERGENCY_STOP, {"latch": Latch.NEVER}, "launched after a latch"),
        (Reason.EMERGENCY_STOP, {"in_air": InAir.RETURN}, "landed on a blocked pad"),
        (Reason.LINK_LOST, {"air_level": Level.WARN}, "no ERROR while"),
    ],
)
def test_the_soak_notices_a_pilot_that_is_made_worse(monkeypatch, reason, change, violation):
    table = safety_table.SAFETY_TABLE
    monkeypatch.setitem(table, reason, table[reason]._replace(**change))
    seeds = (seed for seed in range(6000) if faults.mix_of(seed) == (reason.value,))
    assert any(violation in str(campaign(seed, Envelope()).violations) for seed in seeds)


@pytest.mark.parametrize("name", GUARDS)
def test_make_mutate_can_still_find_each_guard(name):
    file, text, _ = GUARDS[name]
    assert (WALNEY.parents[1] / file).read_text().count(text) == 1
