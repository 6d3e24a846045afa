"""Seeded sorties in random wind and faults, judged on the simulator's own truth: `make soak`.

The pilot, dock and drone are the product's, joined directly on a stepped clock.
"""

import argparse
import math
import random
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np

from uav_inspection_planner.model.wind import Wind
from uav_inspection_planner.operations.journal import Order
from uav_inspection_planner.operations.pilot import State
from uav_inspection_planner.planning.placement import place

from . import truth
from .farms import box_at, farm_at, grid, walney
from .rig import Rig
from .sites import QUICK_GATE, config_with, site_with

CAMPAIGN_S = 5000


@dataclass(frozen=True)
class Envelope:
    mean_m_s: float = 10.0
    rise_m_s_per_min: float = 1.0
    veer_deg_per_min: float = 30.0
    gust_m_s: float = 15.5
    gust_s: float = 5.0
    battery_health: float = 0.8
    outage_s: float = 60.0


@cache
def sites():
    config = config_with(gate=QUICK_GATE)
    scatter = random.Random(1)
    mixed = [
        (x + scatter.uniform(-60, 60), y + scatter.uniform(-60, 60), *scatter.choice(sizes))
        for sizes in [[(80, 90), (100, 130), (140, 200)]]
        for x, y in grid(5, 4, 520)
    ]
    wall = [box_at(250, 100, 450, 550, "substation")]
    crossing = {0: [0, 8], 2: [2, 6], 1: [1, 7], 3: [3, 4, 5]}
    return [
        place(walney(), config),
        place(farm_at(mixed, origin=(-38.5, 179.99)), config),
        site_with(
            farm_at(grid(3, 3, 700)),
            crossing,
            config.override({"inspection": {"heights": 2}}),
            wall,
        ),
    ]


class Fronts:
    """A mean wind that moves between random levels as fast as the envelope allows, with gusts."""

    def __init__(self, chance, envelope, start_s):
        self._envelope, self._start_s = envelope, start_s
        times, speeds, bearings = [0.0], [chance.uniform(0, 7.9)], [chance.uniform(0, 360)]
        while times[-1] < 2 * CAMPAIGN_S:
            stormy = chance.random() < 0.25
            speed = chance.uniform(8, envelope.mean_m_s) if stormy else chance.uniform(0, 7.9)
            if stormy and chance.random() < 0.5:
                speed = envelope.mean_m_s
            veer = chance.uniform(-120, 120)
            minutes = max(
                abs(speed - speeds[-1]) / envelope.rise_m_s_per_min,
                abs(veer) / envelope.veer_deg_per_min * chance.choice([0, 1]),
            )
            veer = math.copysign(min(abs(veer), minutes * envelope.veer_deg_per_min), veer)
            ramped = times[-1] + 60 * minutes + 1
            times += [ramped, ramped + chance.uniform(200, 900)]
            speeds += [speed] * 2
            bearings += [bearings[-1] + veer] * 2
        seconds = np.arange(int(times[-1]))
        self._speed = np.interp(seconds, times, speeds)
        self._bearing = np.interp(seconds, times, bearings).tolist()
        moment = 0
        while (moment := moment + chance.randint(40, 200)) < len(seconds):
            gust = slice(moment, moment + int(envelope.gust_s))
            factor = chance.uniform(1.1, 1.9)
            self._speed[gust] = np.minimum(self._speed[gust] * factor, envelope.gust_m_s)
        self._speed = self._speed.tolist()

    def __call__(self, time_s):
        k = min(int(time_s - self._start_s), len(self._speed) - 1)
        return Wind.from_bearing(self._speed[k] + 0.02, self._bearing[k] + math.sin(time_s))


def inject(rig, chance, envelope):
    """One fault, from its onset until it is cleared. Returns its name."""

    def for_a_while(thing, name, value, seconds):
        before = getattr(thing, name)
        setattr(thing, name, value)
        rig.run(seconds)
        setattr(thing, name, before)

    outage = chance.uniform(5, envelope.outage_s)
    fault = chance.choice(
        [
            "recall",
            "link",
            "kill",
            "kill_in_request",
            "lost_ack",
            "slow_link",
            "mast",
            "dock_offline",
            "jam",
            "emergency_stop",
            "reject",
            "weak_battery",
            "part_charge",
        ]
    )
    if fault == "recall":
        rig.pilot.give(Order.RECALL)
        rig.run(chance.uniform(20, 200)).start()
    elif fault == "link":
        for_a_while(rig.vehicle, "link_down", True, outage)
    elif fault in ("kill", "kill_in_request"):
        rig.kill_in_request = fault == "kill_in_request"
        if rig.kill_in_request:
            rig.pilot.give(Order.RECALL)
            rig.run(4)
            rig.kill_in_request = False
        if rig.pilot is not None:
            rig.kill()
        rig.run(outage).boot()
        rig.run(20).start()
    elif fault == "lost_ack":
        rig.vehicle.drop_next_ack = True
    elif fault == "slow_link":
        rig.pilot.give(Order.RECALL)
        for_a_while(rig, "slowness", chance.uniform(5, 40), 60)
        rig.start()
    elif fault in ("mast", "dock_offline"):
        for_a_while(rig, "mast_on" if fault == "mast" else "dock_on", False, outage)
    elif fault in ("jam", "emergency_stop"):
        for_a_while(rig.dock, "jammed" if fault == "jam" else fault, True, 3 * outage)
    elif fault == "reject":
        for_a_while(rig.drone, "reject_missions", True, outage)
    elif fault == "weak_battery":
        rig.drone.battery_health = chance.uniform(envelope.battery_health, 1)
    else:
        rig.dock.fresh_charge = chance.uniform(0.6, 1)
    return fault


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    least: dict = field(default_factory=dict)
    tracks: list = field(default_factory=list)
    violations: list = field(default_factory=list)


def campaign(seed, envelope):
    chance = random.Random(seed)
    number = chance.choice([0, 0, 0, 1, 2])
    site, tally = sites()[number], Tally()
    dock = chance.choice(site.docks).id
    with tempfile.TemporaryDirectory() as folder:
        rig = Rig(site, Path(folder), dock, charges=chance.random() < 0.2)
        rig.wind = Fronts(chance, envelope, rig.now)
        end = rig.start().now + CAMPAIGN_S
        while rig.now < end and rig.status.state is not State.DONE:
            rig.run(chance.uniform(60, 700))
            tally.counts[f"fault {inject(rig, chance, envelope)}"] += 1
            if rig.status.state is State.FAULT:
                rig.start()
        rig.pilot.give(Order.PAUSE)
        rig.until(lambda: not rig.drone.armed).run(5)
        flights, work = rig.journal.flights(), rig.journal.work()
        rig.kill()

    tally.counts.update(f"outcome {flight.outcome}" for flight in flights)
    tally.counts["sorties"] = len(rig.true_flights)
    tally.counts["turbines inspected"] = sum(work.values())
    problems = _record_problems(site, rig, flights, work)
    for flight in rig.true_flights:
        track = truth.in_frame(site, flight.positions)
        tally.tracks.append(((number, dock), track.astype(np.float32)))
        margins = {
            "blade or tower clearance, m": (truth.clearance(site, track), 5),
            "no-fly clearance, m": (truth.area_clearance(site, track), 5),
            "battery left, %": (100 * flight.charge, 10),
        }
        for name, (value, limit) in margins.items():
            tally.least[name] = min(tally.least.get(name, math.inf), value)
            problems += [f"{name}: {value:.1f}"] * (value < limit)
        problems += ["ended off the dock"] * (not flight.on_deck)
    tally.violations = [f"seed {seed}: {problem}" for problem in problems]
    return tally


def _record_problems(site, rig, flights, work):
    problems = ["closed on an armed drone" for c, armed in rig.commands if armed and c != "open"]
    finished = set()
    for flight in flights:
        problems += [f"{name} was flown again" for name in finished & set(flight.plan.turbines)]
        finished |= set(flight.turbines)
    shots = [(photo.lat, photo.lon, photo.height_m) for photo in rig.drone.photos]
    for photo in (photo for flight in flights for photo in flight.photos):
        place_ = truth.in_frame(site, [(photo.lat, photo.lon, photo.height_m)])
        if not shots or np.linalg.norm(truth.in_frame(site, shots) - place_, axis=1).min() > 8:
            problems.append(f"a photo of {photo.turbine} is recorded but was never taken")
    return problems


def soak(sorties, envelope, first_seed=0, workers=2):
    total, tracks, seed = Tally(), defaultdict(lambda: defaultdict(list)), first_seed
    sites()
    with ProcessPoolExecutor(workers) as pool:
        while total.counts["sorties"] < sorties:
            seeds = range(seed, seed + max(2, min(40, (sorties - total.counts["sorties"]) // 4)))
            seed = seeds.stop
            for tally in pool.map(campaign, seeds, [envelope] * len(seeds)):
                total.counts += tally.counts
                total.violations += tally.violations
                for name, value in tally.least.items():
                    total.least[name] = min(total.least.get(name, math.inf), value)
                for (number, dock), track in tally.tracks:
                    tracks[number][dock].append(track)
            print(f"{total.counts['sorties']} sorties flown", file=sys.stderr)
    apart = total.least["distance between docks' tracks, m"] = min(
        truth.separation(by_dock) for by_dock in tracks.values()
    )
    total.violations += [f"two docks' tracks came within {apart:.1f} m"] * (apart < 10)
    return total


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sorties", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    for name, value in vars(Envelope()).items():
        parser.add_argument(f"--{name.replace('_', '-')}", type=float, default=value)
    options = vars(parser.parse_args())
    sorties, seed = options.pop("sorties"), options.pop("seed")
    total = soak(sorties, Envelope(**options), seed)
    print(Envelope(**options))
    for name, count in sorted(total.counts.items()):
        print(f"{name:<42}{count}")
    for name, value in total.least.items():
        print(f"{'least ' + name:<42}{value:.1f}")
    print(*total.violations, f"{len(total.violations)} violations", sep="\n")
    return 1 if total.violations else 0


if __name__ == "__main__":
    sys.exit(main())
