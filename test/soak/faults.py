"""The faults that campaigns meet: each scenario event and some others, singly and in pairs."""

import itertools
import math

from uav_inspection_planner.model.scenario import ACTIONS, Event

OTHERS = ("killed", "killed_in_request", "lost_answer", "slow_link", "refused_missions")
"""What no scenario can ask for."""
FAULTS = (*ACTIONS, *OTHERS)
MIXES = [
    *((fault,) for fault in FAULTS * 3),
    *(
        pair
        for pair in itertools.combinations_with_replacement(FAULTS, 2)
        # Whatever a stalled disk has not written dies with the pilot. The safety page says so.
        if not ("disk_stalls" in pair and pair[1].startswith("killed"))
    ),
]
NEEDS_PARKED_ROTOR = {"rotor_turns", "turbine_silent"}


def mix_of(seed):
    """Seeds in a row meet very different faults, and in time meet every mix."""
    return MIXES[seed * 101 % len(MIXES)]


def draw(chance, mix, scans, envelope):
    """The second of a pair mostly begins while the first lasts."""
    at = chance.choice(
        ["start", "armed", "landed", *["takeoff", "returning"] * 3, *["scan"] * 3 * scans]
    )
    after_s = chance.uniform(
        0, {"takeoff": 400, "returning": 220, "armed": 6, "scan": 200}.get(at, 60)
    )
    events = []
    for fault in chance.sample(mix, len(mix)):
        for_s = _lasts_s(chance, fault, envelope)
        events.append(Event(at, fault, after_s, for_s, _value(chance, fault)))
        after_s += chance.uniform(0, 1.2 * min(for_s, 100))
    return events


def _lasts_s(chance, fault, envelope):
    if fault == "link_lost" or fault in OTHERS:
        return chance.uniform(5, envelope.outage_s)
    if fault in ("operator_hold", "operator_return", "clock_step") and chance.random() < 0.5:
        return math.inf
    return chance.choice([chance.uniform(1, 30), chance.uniform(30, 200), chance.uniform(200, 900)])


def _value(chance, fault):
    ranges = {"displace": (20, 400), "battery_level": (0.1, 0.7), "clock_step": (-900, 900)}
    return chance.uniform(*ranges.get(fault, (0, 0)))


def play_others(rig, chance):
    """Teach the rig's scenario player the faults in `OTHERS`."""
    play_scenario_event, ends = rig.player.play, []

    def play(event, dock, now):
        if event.do not in OTHERS:
            play_scenario_event(event, dock, now)
            return
        rig.player.played.append((now, dock, event))
        ends.append((now + event.for_s, event.do))
        _switch(rig, chance, event.do, True)

    def end_what_is_over():
        for end in [end for end in ends if end[0] <= rig.now]:
            ends.remove(end)
            _switch(rig, chance, end[1], False)
        return not ends

    rig.player.play = play
    return end_what_is_over


def _switch(rig, chance, fault, on):
    if fault.startswith("killed"):
        rig.kill_in_request = on and fault == "killed_in_request"
        rig.kill_in_tick = on and fault == "killed"
        if not on and rig.pilot is None:
            rig.boot()
    elif fault == "lost_answer":
        rig.vehicle.drop_next_ack = on
    elif fault == "slow_link":
        rig.slowness = chance.uniform(5, 40) if on else 1.0
    else:
        rig.drone.reject_missions = on
