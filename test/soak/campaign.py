"""One seeded campaign: a dock, a wind, one or two faults, and an operator."""

import math
import random
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from uav_inspection_planner.operations.records.journal import Order
from uav_inspection_planner.operations.states.machine import State
from uav_inspection_planner.planning.placement import place

from ..farms import box_at, farm_at, grid, walney
from ..rig import Rig
from ..sites import QUICK_GATE, config_with, site_with
from . import faults
from .judge import Judge
from .weather import LONGEST_S, Fronts

RINGS, SCANS, LOW_TIPS = (0, 0, 1, 2), (3,), (4,)
_IN_MEMORY = "/dev/shm" if Path("/dev/shm").is_dir() else None
_RESTING = State.STANDBY, State.FAULT


@cache
def site(number):
    config = config_with(gate=QUICK_GATE | {"mean_window_s": 300})
    if number == 0:
        return place(walney(), config)
    if number == 1:
        scatter, sizes = random.Random(1), [(80, 90), (100, 130), (140, 200)]
        mixed = [
            (x + scatter.uniform(-60, 60), y + scatter.uniform(-60, 60), *scatter.choice(sizes))
            for x, y in grid(5, 4, 520)
        ]
        config = config.override({"pilot": {"last_resort": "alternate"}})
        return place(farm_at(mixed, origin=(-38.5, 179.99)), config)
    if number == 2:
        crossing = {0: [0, 8], 2: [2, 6], 1: [1, 7], 3: [3, 4, 5]}
        config = config.override({"inspection": {"heights": 2}, "pilot": {"last_resort": "pad"}})
        return site_with(farm_at(grid(3, 3, 700)), crossing, config, [box_at(250, 100, 450, 550)])
    if number == 3:
        farm = farm_at(grid(3, 1, 700), hub=100, rotor=126).with_models([], generic=True)
        return place(farm, config.override({"inspection": {"pattern": "blades"}}), docks=["T1"])
    farm = farm_at(grid(3, 1, 700), hub=85, rotor=126).with_models([], generic=True)
    config = config.override({"pilot": {"last_resort": "alternate"}})
    return place(farm, config, docks=["T1"], park_for_launch=True)


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    least: dict = field(default_factory=dict)
    tracks: list = field(default_factory=list)
    violations: list = field(default_factory=list)


def campaign(seed, envelope, with_faults=True, forecast=False, watch=None):
    chance = random.Random(seed)
    mix = faults.mix_of(seed) if with_faults else ()
    parked = faults.NEEDS_PARKED_ROTOR.intersection(mix) or chance.random() < 0.06
    number = chance.choice(SCANS + LOW_TIPS if parked else RINGS)
    chosen = site(number)
    events = faults.draw(chance, mix, chosen.config.scans, envelope)
    with tempfile.TemporaryDirectory(dir=_IN_MEMORY) as folder:
        dock, charges = chance.choice(chosen.docks).id, chance.random() < 0.2
        rig = Rig(chosen, Path(folder), dock, None, charges, events, True, simulation_only=True)
        rig.wind, rig.step_s = (
            Fronts(chance, envelope, rig.now),
            chance.choice([1.0, 2.0, 2.0, 2.0]),
        )
        if forecast:
            rig.use_forecast(rig.wind.forecast(random.Random(-seed), rig.wall() - rig.now))
        rig.drone.battery_health = chance.choice([1.0, chance.uniform(envelope.battery_health, 1)])
        rig.dock.fresh_charge = chance.choice([1.0, 1.0, chance.uniform(0.6, 1)])
        judge, others_over = Judge(rig), faults.play_others(rig, chance)
        rig.watchers += [lambda: watch(rig)] * bool(watch)
        _operate(rig, chance, others_over, judge)
        flights = rig.journal.flights()
        _judge_record(rig, flights, judge)
        rig.kill()
    counts = judge.counts + Counter(f"fault {event.do}" for _, _, event in rig.player.played)
    counts.update(f"outcome {flight.outcome}" for flight in flights)
    counts.update(
        {"sorties": len(rig.true_flights), "scans": len(rig.true_flights) * (number in SCANS)}
    )
    played = "; ".join(f"{e.do} at {e.at}+{e.after_s:.0f} for {e.for_s:.0f}" for e in events)
    violations = [f"seed {seed}: {violation} [{played}]" for violation in judge.violations]
    tracks = [((number, dock), track) for track in judge.steered_tracks]
    return Tally(counts, judge.least, tracks, violations)


def _operate(rig, chance, others_over, judge):
    """Fly until a sortie has followed the faults. The operator only ever calls `start`."""
    began_s, rested_s, wanted, step_s = rig.start().now, math.inf, None, rig.step_s
    while rig.now < began_s + LONGEST_S - 1500 and rig.drone.landed in (None, "dock"):
        rig.run(2)
        over = others_over() and rig.player.next_s == math.inf
        # The steps grow while no fault is under way: at rest, and in the sortie after the faults.
        resting = over and rig.pilot is not None and rig.state in (State.WAITING, *_RESTING)
        rig.step_s = 5.0 if resting else 2.0 if over and wanted is not None else step_s
        if rig.pilot is None or rig.drone.armed:
            continue
        if over and wanted is None and (rig.player.played or rig.true_flights):
            wanted = len(rig.true_flights) + 1
        finished = wanted is not None and len(rig.true_flights) >= wanted
        if (finished and not rig.context.flight) or (over and rig.state is State.DONE):
            break
        rested_s = min(rested_s, rig.now) if over and rig.state in _RESTING else math.inf
        if rig.now - rested_s > 20:
            rested_s = rig.start().now
        if resting and rig.now > began_s + 1200 and rig.reason in ("out_of_reach", "off_dock"):
            break
    end_s, rig.step_s = rig.now + 1500, step_s
    while not others_over() or rig.drone.armed:
        if rig.run(2).now > end_s:
            judge.fail("never came down")
            return
    rig.run(18 * (rig.drone.landed != "dock")).computer.disk_stalls = False
    (rig if rig.pilot else rig.boot()).give(Order.PAUSE)


def _judge_record(rig, flights, judge):
    finished = set()
    for flight in flights:
        if again := finished & set(flight.plan.turbines):
            judge.fail(f"{min(again)} was flown again")
        finished |= set(flight.turbines)
    recorded = {
        photo.image_index for flight in flights for photo in flight.photos if photo.confirmed
    }
    if not recorded <= set(range(len(rig.drone.photos))):
        judge.fail("a photo is recorded that was never taken")
