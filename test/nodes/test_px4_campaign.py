"""A campaign on real PX4 SITL. It takes about ten minutes, and runs only if PX4_BINARY is set."""

import os
from pathlib import Path

import pytest

from .. import truth
from ..farms import farm_at, grid
from ..ros import processes_marked
from ..sites import config_with, site_with
from .harness import Harness

pytestmark = pytest.mark.skipif(not os.environ.get("PX4_BINARY"), reason="PX4_BINARY is not set")


def test_two_drones_fly_a_battery_split_and_recalls(tmp_path):
    farm = farm_at(grid(4, 2), hub=83.5, rotor=107)
    groups = {1: [1, 0, 4, 5, 7], 6: [6, 2, 3]}  # Their ways cross, one above the other.
    site = site_with(farm, groups, config_with(battery={"change_min": 0.5}))

    def recall_when(dock, *moments):
        for moment in moments:
            yield lambda: run.report(dock).state == "flying"
            yield moment(dock)
            run.call(f"{run.names[dock]}/recall")
            yield lambda: run.report(dock).state == "standby"
            run.call(f"{run.names[dock]}/start")

    def flown_for(seconds):
        return lambda dock: lambda: run.now > run.flights(dock)[-1].started_s + seconds

    def in_a_ring(dock):
        return lambda: len(run.flights(dock)[-1].photos) >= 3

    def in_transit(dock):
        def far_from_all():
            position = truth.in_frame(site, [run.report(dock).position])
            return truth.clearance(site, position) > 150

        return far_from_all

    with Harness(site, tmp_path, px4_binary=Path(os.environ["PX4_BINARY"])) as run:
        run.call("fleet/start")
        run.together(a=recall_when("T1", flown_for(14), in_a_ring), b=recall_when("T6", in_transit))
        run.until_done(seconds=1500)
        flights = {dock: run.flights(dock) for dock in run.names}
    assert not processes_marked(tmp_path)

    tracks = {d: [truth.px4_truth(site, tmp_path / f.tlog) for f in flights[d]] for d in flights}
    for dock, recalls in (("T1", 2), ("T6", 1)):
        outcomes = [flight.outcome for flight in flights[dock]]
        assert outcomes[:recalls] == ["recalled"] * recalls
        assert set(outcomes[recalls:]) == {"completed"}
        for flight, track in zip(flights[dock], tracks[dock], strict=True):
            clear = truth.clearance(site, track)
            print(
                dock,
                flight.outcome,
                flight.plan.duration_s,
                flight.flown_s,
                clear,
                flight.battery_left,
            )
            assert clear >= 5
            if flight.outcome == "completed":
                assert flight.flown_s == pytest.approx(flight.plan.duration_s, rel=0.05)
    assert [flight.outcome for flight in flights["T1"]].count("completed") >= 2
    print("separation", truth.separation(tracks))
    assert 10 <= truth.separation(tracks) < 30
